"""A `SolvedRun` that no solver made, whose every mean is known in closed form."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scrollmesh import build_mesh, load_example
from scrollmesh.solver_coupling.schedule import Schedule
from scrollmesh.solver_coupling.series import Series
from scrollmesh.solver_coupling.solved_run import RowFlows, RunGrid, SolvedRun

CASE = {"mesh.along": 320, "mesh.across": 3, "mesh.axial": 2, "mesh.step": "5 deg"}
FRAMES, FRAMES_PER_WRITE = 72, 12


@dataclass
class MadeUpRun(SolvedRun):
    """The air expander, full of gas in one state, with steady flows and a force that turns with it.

    `growth` makes the flows rise steadily, by that share in each revolution.
    """

    revolutions: float = 3
    pressure: float = 4e5
    temperature: float = 280.0
    density: float = 5.0
    inflow: float = 5e-3
    outflow: float = 5e-3
    growth: float = 0.0
    inlet_temperature: float = 300.0
    outlet_temperature: float = 230.0
    # Axial, radial and tangential, in N.
    forces: tuple = (700.0, 40.0, 300.0)
    # Outwards along the rows on each side, and out of the tips' vent.
    leak: float = 0.0
    vent: float = 0.0
    limited: tuple = ()
    # The monitors stop so many steps before the end, by name.
    cut: tuple = ()

    def __post_init__(self):
        self.case = load_example("air-expander", CASE)
        self.mesh, speed = build_mesh(self.case), -self.case.operation.speed
        frames = round(self.revolutions * FRAMES)
        self.schedule = Schedule(0.3, speed, FRAMES, FRAMES_PER_WRITE, 1, frames)
        self.path, self.events, self.lead = Path("made-up"), ("It was made up.",), 0.0
        self.openings = "mouth1", "mouth2", "port"
        # Of the gas that the monitors carry, in J/(kg K). A test of the energy must set it.
        self.cv = 718.0

    def versions(self):
        return ("none",)

    def grid(self):
        mesh = self.mesh
        return RunGrid(mesh.parts, mesh.along, mesh.across, mesh.along + 1, 10.0)

    def writes(self):
        return list(range(1, self.schedule.frames // FRAMES_PER_WRITE + 1))

    def nodes(self, write):
        return self.mesh.nodes(self.schedule.angle(write * self.schedule.write_time))

    def field(self, write, name):
        count = self.mesh.cell_count
        if name == "velocity":
            return np.tile([3.0, 0.0, 4.0], (count, 1))
        return np.full(count, getattr(self, name))

    def row_flows(self, write):
        along = self.mesh.along
        # Side 2's rows come first, and run inwards.
        outwards = np.where(np.arange(along - 1) < along // 2, -1, 1)
        return RowFlows(self.leak * outwards, np.zeros(along - 1), np.zeros(along + 1), self.vent)

    def limited_times(self, gas):
        return np.array(self.limited) * self.schedule.period

    def monitor(self, name, opening=""):
        if name == "lift":
            return Series(np.empty(0), np.empty((0, 1)), name)
        steps = self.schedule.frames - dict(self.cut).get(name, 0)
        times = self.schedule.time_step * np.arange(1, steps + 1)
        flow = 1 + self.growth * times / self.schedule.period
        flow *= -self.inflow if opening == "port" else self.outflow / 2
        carried = self.inlet_temperature if opening == "port" else self.outlet_temperature
        outwards = np.array(
            [self.mesh.scroll.offset(angle) for angle in self.schedule.angle(times)]
        )
        axial, radial, tangential = self.forces
        force = (1j * tangential - radial) * outwards / np.abs(outwards)
        columns = {
            "outflow": [flow],
            "carried": [flow * self.cv * carried, 0 * flow, flow * carried],
            "mass": [np.full(steps, 1e-4)],
            "energy": [np.zeros(steps), np.zeros(steps)],
            "force": [force.real, force.imag, np.full(steps, -axial - 9)],
            "pipe_end_force": [np.full(steps, 9.0)],
        }
        return Series(times, np.column_stack(columns[name]), name)

    @property
    def power(self):
        return (
            self.forces[2] * self.mesh.scroll.machine.orbit_radius * math.tau / self.schedule.period
        )

    def _unused(self, *arguments):
        raise AssertionError("Comparing a whole machine must not need this.")

    has_inner_contacts = frames = turbulence_fields = _unused
    wall_faces = wall_layout = on_walls = heated_faces = _unused

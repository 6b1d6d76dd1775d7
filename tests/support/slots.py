"""A tip gap laid out straight between two channels: as a film, in layers, and to its walls."""

import math

import numpy as np
from scipy.optimize import brentq
from small_cases import DEPTH, constraints, write_settings, write_turbulence

from scrollmesh import build_mesh, distributions, load_example
from scrollmesh.meshgen.surroundings.collar import COLUMNS
from scrollmesh.meshgen.surroundings.tip_gap import tip_fractions
from scrollmesh.meshgen.topology.faces import Faces, PartFaces, in_order, join
from scrollmesh.meshgen.topology.prisms import Edges, Prisms, structured_quads
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.write import film
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter
from scrollmesh.solver_coupling.openfoam.write.film_friction import write_speed_table
from scrollmesh.solver_coupling.openfoam.write.laminar_throats import laminar_constraint
from scrollmesh.solver_coupling.openfoam.write.patches import WALL, Patch, matching
from scrollmesh.solver_coupling.openfoam.write.poly_mesh import write_faces, write_zones

TEMPERATURE = 300.0
AIR = {"molar_mass": 0.02896, "heat_capacity": 1005, "viscosity": 18.5e-6, "conductivity": 0.026}
# About R134a: four times as dense, with a low speed of sound.
HEAVY = {"molar_mass": 0.11, "heat_capacity": 750, "viscosity": 12.5e-6, "conductivity": 0.014}
# Dynamic heads spent at the entry: one to speed the gas up, and 0.674 to develop its profile
# (Shah and London, Laminar Flow Forced Convection in Ducts, 1978).
ENTRY = 1.674
OPEN = {"type": "patch"}


def slot_case(example, gas, microns, high, low, options=None):
    """The pressures are in bar."""
    duty = {"mode": "expander", "fluid": gas, "inlet_temperature": TEMPERATURE}
    duty |= {"inlet_pressure": 1e5 * high, "outlet_pressure": 1e5 * low}
    changes = {f"operation.{key}": value for key, value in duty.items()}
    return load_example(example, changes | {"machine.tip_gap": 1e-6 * microns} | (options or {}))


def laminar_flux(case):
    """Isothermal Poiseuille flow. A parabolic profile carries 6/5 of the mean flow's momentum."""
    gas, machine = case.operation.fluid, case.machine
    high, low = case.operation.high_pressure, case.operation.low_pressure
    pv = gas.gas_constant * TEMPERATURE

    def excess(flux):
        friction = 24 * gas.viscosity * machine.thickness * flux / machine.tip_gap**2
        return (
            (high - ENTRY * flux**2 * pv / high / 2) ** 2
            - low**2
            - pv * (friction + 2.4 * flux**2 * math.log(high / low))
        )

    return brentq(excess, 0, high / math.sqrt(pv))


class Strips:
    """Rows of cells along x, one cell deep, each with its own points."""

    def __init__(self, *strips):
        self.parts, points, centres = [], [], []
        for xs, levels in strips:
            quads = structured_quads(np.arange(2 * len(xs)).reshape(-1, 2))
            prisms = Prisms(quads, levels, quads[:, 0])
            numbers = sum(map(len, points)) + np.arange(prisms.point_count)
            self.parts.append(PartFaces(prisms, numbers, sum(map(len, centres))))
            points.append(prisms.points(xs[:, None] + 1j * np.array([0, DEPTH])))
            centres.append(points[-1][prisms.hexahedra(), 0].mean(axis=1))
        self.points, self.centres = np.vstack(points), np.concatenate(centres)

    def sides(self):
        edges = ((p, np.arange(len(p.prisms.quads)), k) for p in self.parts for k in (0, 2))
        faces = join(*(part.sides(Edges.along((quads, k))) for part, quads, k in edges))
        return Patch(faces, {"type": "symmetry"})

    def write(self, folder, patches, joints=()):
        inside = in_order([*(group for part in self.parts for group in part.inside()), *joints])
        write_faces(
            Axes("x").to_solver(self.points), *inside, patches, folder / "constant/polyMesh"
        )
        return inside


def start(part, layers=slice(None)):
    return part.sides(Edges.along(([0], 3)), layers)


def end(part, layers=slice(None)):
    return part.sides(Edges.along(([len(part.prisms.quads) - 1], 1)), layers)


def channel_widths(mesh):
    """From a flank, a quarter turn from a contact, where the channel has its mean width."""
    mouth = mesh.plane(math.pi / 2)[-1]
    return np.abs(mouth - mouth[0])


def write_gas(fields, case, places, wall="fixedValue"):
    """`places` run from 0 at the slot's entry to 1 at its exit."""

    def write(name, dimensions, value, wall, opening, upstream=None, cells=None):
        conditions = {"wall": wall, "high": upstream or opening, "low": opening}
        fields.write(name, f"[{dimensions} 0 0 0]", value, conditions | constraints(), cells)

    high, low = case.operation.high_pressure, case.operation.low_pressure
    fixed, free = {"type": "fixedValue"}, {"type": "zeroGradient"}
    ends = [dict.fromkeys(("p0", "value"), f"uniform {p}") for p in (low, high)]
    ends = [{"type": "totalPressure", **each} for each in ends]
    write("p", "1 -1 -2 0", low, free, *ends, high + (low - high) * np.clip(places, 0, 1))
    backflow = {"type": "inletOutlet", "inletValue": f"uniform {TEMPERATURE}"}
    write("T", "0 0 0 1", TEMPERATURE, {"type": wall}, backflow)
    write("U", "0 1 -1 0", (0, 0, 0), fixed, {"type": "pressureInletOutletVelocity"})


def solve(folder, openfoam, case, patch, step, steps, options=None, version="v2412"):
    """The mass flux through the gap at each step, from the flow through a patch."""
    monitors = {"flow": (patch, "sum", ["phi"])}
    write_settings(folder, case, solver_gas(case.operation), step, steps, monitors, options)
    openfoam(folder, "rhoPimpleFoam", version=version)
    return np.abs(read_monitor(folder, "flow").values[:, 0]) / (case.machine.tip_gap * DEPTH)


def film_fluxes(folder, openfoam, case, wall="fixedValue", version="v2412", steps=100):
    """With the machine's own levels, widths of cell, interfaces, law and time step."""
    mesh, step = build_mesh(case, cfd=True), case.mesh.step / case.operation.speed
    widths, length, own = channel_widths(mesh), case.machine.thickness, mesh.films[0]
    (layer, levels), collar = own.level, own.middle.inset * COLUMNS[::-1]
    cells = np.linspace(collar[-1], length - collar[-1], own.middle.across + 1)
    strips = Strips(
        (-widths[::-1], mesh.channel.levels),
        (length + widths, mesh.channel.levels),
        *((xs, levels) for xs in (collar, cells, length - collar[::-1])),
    )
    high, low, entry, middle, exit_ = strips.parts
    flanks, joints = [end(high), start(low)], []
    for flank, slit in zip(flanks, (start(entry), end(exit_)), strict=True):
        joints.append((Faces(slit.points[:, ::-1], flank.owners[[layer]]), slit.owners))
        top = strips.points[flank.points[layer, 2:]] - (0, 0, levels[1] - levels[0])
        flank.points[layer, 2:] = len(strips.points) + np.arange(2)
        strips.points = np.vstack([strips.points, top])
    film_walls = [join(part.floor(), part.lids()) for part in (entry, exit_, middle)]
    seal = {"fixedSeal": Patch(film_walls.pop(), WALL)} if case.machine.tip_seal else {}
    patches = {
        "high": Patch(start(high), OPEN),
        "low": Patch(end(low), OPEN),
        "walls": Patch(join(high.floor(), low.floor(), high.lids(), low.lids(), *flanks), WALL),
        "fixedTip": Patch(join(*film_walls), WALL),
        **seal,
        "sides": strips.sides(),
        **matching({"entry": start(middle), "atEntry": end(entry)}),
        **matching({"exit": end(middle), "atExit": start(exit_)}),
    }
    inside = strips.write(folder, patches, joints)
    in_film = np.arange(entry.first_cell, len(strips.centres))
    write_zones(folder / "constant/polyMesh", "cell", {"film": in_film})
    write_speed_table(folder / "constant")
    fields = FieldWriter(folder / "0", patches)
    write_gas(fields, case, strips.centres / length, wall)
    fields.write_blending(*inside, in_film)
    lids = film.film_conditions(mesh, solver_gas(case.operation), case.operation, step)
    write_turbulence(fields, 1e-5, more=lids)
    return solve(
        folder, openfoam, case, "exit", step, steps, {"film": laminar_constraint("film")}, version
    )


def layered_fluxes(folder, openfoam, case, steps=150):
    """A resolved tip gap, with the machine's own levels, widths of cell and interfaces."""
    mesh, step = build_mesh(case), case.mesh.step / case.operation.speed
    widths, length = channel_widths(mesh), case.machine.thickness
    strips = Strips(
        (-widths[::-1], mesh.channel.levels),
        (length * tip_fractions(mesh.counts.tip_across), mesh.tip_gaps[0].prisms.levels),
        (length + widths, mesh.channel.levels),
    )
    (high, slot, low), lining, above = strips.parts, slice(mesh.lining), slice(mesh.lining, None)
    plates = [wall for part in strips.parts for wall in (part.floor(), part.lids())]
    patches = {
        "high": Patch(start(high), OPEN),
        "low": Patch(end(low), OPEN),
        "walls": Patch(join(*plates, end(high, above), start(low, above)), WALL),
        "sides": strips.sides(),
        **matching({"entry": start(slot), "atEntry": end(high, lining)}),
        **matching({"exit": end(slot), "atExit": start(low, lining)}),
    }
    strips.write(folder, patches)
    fields = FieldWriter(folder / "0", patches)
    write_gas(fields, case, strips.centres / length)
    write_turbulence(fields, 1e-5)
    return solve(folder, openfoam, case, "exit", step, steps)


def wall_resolved_fluxes(folder, openfoam, case, steps=300):
    """One conformal grid with y⁺ under 1, from a wide space through the sharp entry to the exit."""
    gap, length = case.machine.tip_gap, case.machine.thickness
    across = gap * distributions.tanh(24, start=0.004, end=0.004)
    above = gap + np.geomspace(0.01 * gap, 12 * gap, 14)
    before = -np.append(np.geomspace(12 * gap, 0.05 * gap, 14), 0)
    along = length * distributions.tanh(50, start=0.05 * gap / length, end=0.3 * gap / length)
    strips = Strips((before, np.append(across, above)), (along, across))
    space, slot = strips.parts
    inside, beside = slice(len(across) - 1), slice(len(across) - 1, None)
    patches = {
        "high": Patch(join(start(space), space.lids()), OPEN),
        "low": Patch(end(slot), OPEN),
        "walls": Patch(join(space.floor(), end(space, beside), slot.floor(), slot.lids()), WALL),
        "sides": strips.sides(),
    }
    strips.write(folder, patches, [(end(space, inside), start(slot).owners)])
    fields = FieldWriter(folder / "0", patches)
    write_gas(fields, case, strips.centres / length, "zeroGradient")
    write_turbulence(fields, 1e-5)
    step = 0.03 * length / solver_gas(case.operation).sound_speed(case.operation)
    return solve(folder, openfoam, case, "low", step, steps)

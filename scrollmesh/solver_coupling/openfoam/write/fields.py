"""The fields at time 0, with their boundary conditions."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.model.openings import HIGH, LOW, PORT
from scrollmesh.exporters.foam_file import Entries, format_value, write_dictionary
from scrollmesh.geometry.polygons import equal_diameter
from scrollmesh.meshgen.boundaries import (
    FILM_FLOORS,
    FILM_LIDS,
    boundary_reservoirs,
    internal_faces,
)
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.parts import cell_range
from scrollmesh.meshgen.topology.faces import Faces
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.write import tuning
from scrollmesh.solver_coupling.openfoam.write.film import (
    adiabatic_walls,
    film_conditions,
    share_of_orbit,
)
from scrollmesh.solver_coupling.openfoam.write.gas_path.moving_valves import (
    RESISTANCE,
    RESISTANCE_DIMENSIONS,
    first_resistance,
)
from scrollmesh.solver_coupling.openfoam.write.gas_path.plenums import (
    first_states,
    plenum_conditions,
    start_lines,
)
from scrollmesh.solver_coupling.openfoam.write.gas_path.valves import (
    end_conditions,
    end_valves,
    first_velocity,
    moving_valves,
)
from scrollmesh.solver_coupling.openfoam.write.heated_walls import HeatedWall
from scrollmesh.solver_coupling.openfoam.write.numerics import UPWIND_IN_FILMS
from scrollmesh.solver_coupling.openfoam.write.patches import Patch
from scrollmesh.solver_coupling.openfoam.write.pocket_start import (
    PocketFlow,
    inflow_pressures,
    pocket_flow,
)
from scrollmesh.solver_coupling.openfoam.write.setup import Setup
from scrollmesh.solver_coupling.openfoam.write.start import start_cells, start_flow, start_rows
from scrollmesh.solver_coupling.openfoam.write.turbulence import C_MU, turbulent_fields
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import FLANKS

_PLATES = ("fixedPlate", "fixedPlateAtPort", "orbitingPlate")
_OVER_RECESS = "orbitingPlateAtRecess"
_EACH_STEP: Entries = {"type": "timeVaryingMappedFixedValue", "mapMethod": "nearest"}
# For a scalar this is zeroGradient. With that name, the solver would also find the gas's state
# three more times on each face in each pass, which is a twentieth of a real gas's step.
_ADIABATIC: Entries = {"type": "slip"}
_Patches = dict[str, Entries]
_Rows = dict[str, Floats] | None
_Value = float | tuple[int, ...]


@dataclass(frozen=True, eq=False)
class FieldWriter:
    """Writes fields into the folder of a time, for a mesh with these patches."""

    folder: Path
    patches: Mapping[str, Patch]

    def write(
        self,
        name: str,
        dimensions: str,
        value: _Value,
        conditions: _Patches,
        cells: Floats | None = None,
    ) -> None:
        """Write one field of cell values, with its boundary `conditions` by patch.

        `value` stands wherever `cells` or a condition gives none.
        """
        boundary = {key: {"value": _uniform(value), **each} for key, each in conditions.items()}
        for key, (faces, entries) in self.patches.items():
            if "neighbourPatch" in entries:
                # Versions differ in what an interface with no value starts from.
                own = _uniform(value) if cells is None else _listed(cells[faces.owners])
                boundary[key] = {"type": entries["type"], "value": own}
        inside = _uniform(value) if cells is None else _listed(cells)
        write_dictionary(
            self.folder / name,
            {"dimensions": dimensions, "internalField": inside, "boundaryField": boundary},
            "volVectorField" if isinstance(value, tuple) else "volScalarField",
        )

    def write_blending(self, inside: Faces, neighbours: Ints, cells: Ints) -> None:
        """Write the schemes' blending fields: 0 on the faces of these cells, and 1 elsewhere.

        0 makes a face upwind. `inside` are the mesh's internal faces, and `neighbours` the cell
        beyond each.
        """
        boundary = {
            name: {
                "type": "calculated" if entries["type"] in ("wall", "patch") else entries["type"],
                "value": _uniform(0.0 if np.isin(faces.owners, cells).all() else 1.0),
            }
            for name, (faces, entries) in self.patches.items()
        }
        touches = np.isin(inside.owners, cells) | np.isin(neighbours, cells)
        values = _listed(np.where(touches, 0.0, 1.0))
        field = {
            "dimensions": "[0 0 0 0 0 0 0]",
            "internalField": values,
            "boundaryField": boundary,
        }
        for name in UPWIND_IN_FILMS:
            write_dictionary(self.folder / f"{name}BlendingFactor", field, "surfaceScalarField")


def write_fields(
    folder: Path, setup: Setup, patches: Mapping[str, Patch], walls: Mapping[str, HeatedWall]
) -> None:
    """Write all the fields of time 0 into `folder`, with their boundary conditions.

    `walls` has the conditions on T that come from [walls], by patch.
    """
    fields = FieldWriter(folder, patches)
    rows = None
    if setup.prediction is not None and setup.case.cfd.start == "chamber":
        rows = start_rows(setup.mesh, setup.schedule.start_angle, setup.prediction.traces)
    flow = None
    if rows is not None and not setup.mesh.is_periodic:
        flow = pocket_flow(setup.mesh, setup.schedule, setup.gas.sound_speed(setup.operation))
    _write_gas_state(fields, setup, walls, rows, flow)
    _write_velocity(fields, setup, rows, flow)
    if setup.case.cfd.turbulence != "laminar" or setup.mesh.films:
        _write_turbulence(fields, setup, flow)
    if setup.mesh.films:
        films = [cell_range(setup.mesh.parts, film) for film in setup.mesh.tip_gaps]
        fields.write_blending(*internal_faces(setup.mesh), np.concatenate(films))
    if valves := moving_valves(setup):
        follows: _Patches = {'".*"': {"type": "calculated"}}
        cells = first_resistance(valves, setup.mesh.cell_count)
        fields.write(RESISTANCE, RESISTANCE_DIMENSIONS, 0.0, follows, cells)


def opening_temperature(gas: SolverGas, pressure: float, temperature: float) -> Entries:
    """Build the condition on T for an opening to a reservoir at this state, in Pa and K."""
    gamma = gas.temperature_gamma(pressure, temperature)
    values = dict.fromkeys(("T0", "value"), _uniform(temperature))
    return {"type": "inletOutletTotalTemperature", "psi": "thermo:psi", "gamma": gamma, **values}


def _write_gas_state(
    fields: FieldWriter,
    setup: Setup,
    walls: Mapping[str, HeatedWall],
    rows: _Rows,
    flow: PocketFlow | None,
) -> None:
    """Write p and T. They start from the chamber model's `rows`, or with None are uniform.

    `rows` has "p" and "T" for each of the channel's rows of cells. `flow` is the first motion in
    layout "pocket", which sets the pressure in the port's pipe.
    """
    case, operation, mesh, states = setup.case, setup.operation, setup.mesh, setup.reservoir_states
    inlet = setup.gas.ends.inlet.temperature
    low = operation.low_pressure

    cells: dict[str, Floats] = {}
    if rows is not None:
        opened = [valve.name for valve in moving_valves(setup) if valve.first_lift > 0]
        for k, name in enumerate("pT"):
            beyond = {reservoir: state[k] for reservoir, state in first_states(setup).items()}
            cells[name] = start_cells(mesh, setup.schedule.start_angle, rows[name], beyond, opened)
        if flow is not None and flow.pipe_speed > 0:
            inflow = inflow_pressures(mesh, flow, rows["p"], states[HIGH][0], setup.density(HIGH))
            cells["p"][cell_range(mesh.parts, mesh.pipes[PORT])] = inflow

    wall = case.cfd.wall_temperature
    heated = _ADIABATIC if wall is None else {"type": "fixedValue", "value": _uniform(wall)}
    pressures: _Patches = {"wall": {"type": "zeroGradient"}}
    temperatures: _Patches = {"wall": heated, **adiabatic_walls(setup)["T"]}
    temperatures |= {name: {**own, "value": _listed(at)} for name, (own, at) in walls.items()}
    total = {"psi": "thermo:psi", "gamma": setup.gas.gamma}
    for reservoir in mesh.scroll.reservoirs:
        pattern, (pressure, temperature) = _open_patches(mesh, reservoir), states[reservoir]
        temperatures[pattern] = opening_temperature(setup.gas, pressure, temperature)
        if reservoir == LOW:
            pressures[pattern] = {"type": "totalPressure", "p0": _uniform(low), **total}
            continue
        # From a uniform start, the pressure rises over a quarter turn.
        first = pressure if cells else low
        ramp = format_value([(0.0, first), (setup.schedule.period / 4, pressure)])
        pressures[pattern] = {
            "type": "uniformTotalPressure",
            "p0": f"table {ramp}",
            **total,
            "value": _uniform(first),
        }
    pressures |= end_conditions(setup, end_valves(setup.mesh), "p") | plenum_conditions(
        setup, "p", is_ramped=not cells
    )
    temperatures |= plenum_conditions(setup, "T")
    # Heat that was conducted only while gas came in would make a still cell oscillate and cool.
    if mesh.films:
        temperatures["tipVent"] = {"type": "zeroGradient"}
    for opening in mesh.scroll.openings:
        if opening.name in mesh.layered_valves:
            supply = opening_temperature(setup.gas, *states[opening.reservoir])
            always = {**supply, "type": "totalTemperature"}
            temperatures[opening.name] = (
                always if opening.hole.inwards else {"type": "zeroGradient"}
            )
    fields.write("p", "[1 -1 -2 0 0 0 0]", low, pressures, cells.get("p"))
    fields.write("T", "[0 0 0 1 0 0 0]", inlet, temperatures, cells.get("T"))


def _open_patches(mesh: MovingMesh, reservoir: str | None = None) -> str:
    """Make the pattern that matches a reservoir's patches, or with None all open patches."""
    beyond = boundary_reservoirs(mesh.scroll)
    names = [name for name in beyond if reservoir in (None, beyond[name])]
    return f'"({"|".join(names)})"' if len(names) > 1 else names[0]


def _write_velocity(
    fields: FieldWriter, setup: Setup, rows: _Rows, flow: PocketFlow | None
) -> None:
    """Write U, and the fluxes if a whole machine starts from the chamber model's flow.

    Walls get their true velocity. A pocket's ends follow its contacts. `rows` has the first "p" and
    "T" of each row of cells, and `flow` a pocket's first motion. With neither, the gas starts at
    rest.
    """
    schedule = setup.schedule
    times = np.linspace(0, schedule.period, 181)
    offsets = setup.mesh.scroll.offset(schedule.start_angle + schedule.speed * times)
    axes, orbiting = Axes.of(setup.mesh), -1j * schedule.speed * offsets
    vectors = axes.to_solver(np.column_stack([orbiting.real, orbiting.imag, 0 * times]))

    def orbit_times(share: float) -> Entries:
        table = format_value(list(zip(times.tolist(), (share * vectors).tolist(), strict=True)))
        return {
            "type": "uniformFixedValue",
            "uniformValue": f"table {table}",
            "outOfBounds": "repeat",
        }

    orbit = orbit_times(1.0)
    patches: _Patches = {
        "wall": {"type": "fixedValue"},
        **dict.fromkeys(FLANKS, _EACH_STEP),
        "innerContacts": {"type": "movingWallVelocity"},
        "outerContacts": {"type": "movingWallVelocity"},
        "orbitingPlate": orbit,
        "orbitingTipAtPort": orbit,
        _open_patches(setup.mesh): {"type": "pressureInletOutletVelocity"},
    }
    if setup.mesh.recess is not None:
        patches |= {_OVER_RECESS: orbit, "recessFloor": orbit}
        patches["recessWall"] = {"type": "movingWallVelocity"}
    for side in range(len(setup.mesh.films)):
        patches |= dict.fromkeys(
            FILM_LIDS[side] + FILM_FLOORS[side], orbit_times(share_of_orbit(setup.mesh, side))
        )
        patches["filmEnds"] = {"type": "movingWallVelocity"}
    patches |= end_conditions(setup, end_valves(setup.mesh), "U") | adiabatic_walls(setup)["U"]
    patches |= plenum_conditions(setup, "U")
    cells = None if flow is None else axes.to_solver(flow.velocity)
    if rows is not None and setup.prediction is not None and setup.mesh.is_periodic:
        inlet, traces = setup.gas.ends.inlet, setup.prediction.traces
        density = rows["p"] / setup.operation.inlet_pressure * inlet.temperature / rows["T"]
        cells, fluxes = start_flow(setup.mesh, schedule, traces, inlet.density * density)
        _write_fluxes(fields, setup.mesh, fluxes, start_lines(setup, cells))
        cells = axes.to_solver(cells)
        for valve in moving_valves(setup):
            cells[valve.cells.ravel()] = first_velocity(setup, valve)
    fields.write("U", "[0 1 -1 0 0 0 0]", (0, 0, 0), patches, cells)


def _write_fluxes(
    fields: FieldWriter, mesh: MovingMesh, flow: Floats, lines: Mapping[str, float]
) -> None:
    """Write the faces' mass fluxes, phi, from each cell's `flow` towards the next row.

    `flow` is (cell,), in kg/s. Fluxes that the solver found from U would not conserve mass.
    `lines` has the outflow at the end of each plenum's line.
    """
    inside, neighbours = internal_faces(mesh)
    owners, row = inside.owners, mesh.across * mesh.channel.layers
    # A face with the plenum is at one of the two mouths.
    at_mouth = (neighbours >= mesh.along * row) * np.where(owners < row, -1, 1)
    signs = np.where(at_mouth, at_mouth, neighbours - owners == row)
    signs[neighbours >= mesh.channel.cell_count] = 0
    boundary: _Patches = {}
    for name, (faces, entries) in fields.patches.items():
        out = flow[faces.owners] * {"mouth1": 1, "mouth2": -1}.get(name, 0)
        out += lines.get(name, 0.0) / max(len(faces), 1)
        kind = entries["type"] if "neighbourPatch" in entries else "calculated"
        boundary[name] = {"type": kind, "value": _listed(out) if out.any() else _uniform(0.0)}
    header = {"dimensions": "[1 0 -1 0 0 0 0]", "oriented": "oriented"}
    field = {**header, "internalField": _listed(signs * flow[owners]), "boundaryField": boundary}
    write_dictionary(fields.folder / "phi", field, "surfaceScalarField")


def _write_turbulence(fields: FieldWriter, setup: Setup, flow: PocketFlow | None) -> None:
    """Write the turbulence model's fields. Inflow is as in a pipe at the port's mean speed."""
    scroll = setup.mesh.scroll
    speed = scroll.displacement / scroll.volume_ratio / setup.schedule.period / scroll.port_area
    inlet = setup.gas.ends.inlet
    speed = min(speed, math.sqrt(setup.operation.inlet_pressure / inlet.density))
    k = 1.5 * (tuning.INFLOW_INTENSITY * speed) ** 2
    diameter = equal_diameter(scroll.port_area)
    omega = math.sqrt(k) / (C_MU**0.25 * tuning.INFLOW_MIXING_LENGTH * diameter)
    viscosity = inlet.viscosity / inlet.density
    levels, model = setup.mesh.channel.levels, setup.case.cfd.turbulence
    found = turbulent_fields(
        k,
        omega,
        viscosity,
        levels,
        model,
        leaks=setup.mesh.is_periodic,
        heated=setup.case.cfd_is_heated,
    )
    schedule = setup.schedule
    lids = film_conditions(
        setup.mesh, setup.gas, setup.operation, schedule.time_step, schedule.start_angle
    )
    plates = _PLATES if setup.mesh.recess is None else (*_PLATES, _OVER_RECESS)
    for name, field in found.items():
        conditions = {"wall": field.wall, _open_patches(setup.mesh): field.opening}
        conditions |= dict.fromkeys(plates, field.plate) | lids.get(name, {})
        cells = None
        if flow is not None and flow.pipe_speed > 0:
            # The pipe's gas is on its way in already.
            cells = np.full(setup.mesh.cell_count, field.start)
            cells[cell_range(setup.mesh.parts, setup.mesh.pipes[PORT])] = field.fresh
        fields.write(name, field.dimensions, field.start, conditions, cells)


def _uniform(value: _Value) -> str:
    """Format one value as that of a whole field or patch."""
    return f"uniform {format_value(value)}"


def _listed(values: Floats) -> str:
    """Format scalars (n,) or vectors (n, 3) as OpenFOAM's nonuniform list, in text."""
    kind, form = ("scalar", "%.7g\n") if values.ndim == 1 else ("vector", "(%.5g %.5g %.5g)\n")
    # Most values repeat the one before, so each run of them is formatted once. 0 and −0 differ.
    bits = np.ascontiguousarray(values, float).view(np.int64)
    is_new = np.ones(bits.shape, bool)
    is_new[1:] = bits[1:] != bits[:-1]
    starts = np.flatnonzero(is_new if values.ndim == 1 else is_new.any(axis=1))
    lines = (form * len(starts) % tuple(values[starts].ravel().tolist())).splitlines(keepends=True)
    text = "".join(map(operator.mul, lines, np.diff(starts, append=len(values)).tolist()))
    return f"nonuniform List<{kind}> {len(values)}\n(\n{text})"

"""The fields at time 0, with their boundary conditions."""

import math
from pathlib import Path

import numpy as np

from scrollmesh.arrays import Floats
from scrollmesh.exporters.foam_file import Entries, format_value, write_dictionary
from scrollmesh.meshgen.boundaries import LOW_PRESSURE, OPENINGS
from scrollmesh.solver_coupling.motion import POINT_DISPLACEMENT
from scrollmesh.solver_coupling.setup import Setup
from scrollmesh.solver_coupling.start import start_cells, start_rows

_ENDS, _OPENINGS = (f'"({"|".join(names)})"' for names in (LOW_PRESSURE, OPENINGS))
_TURBULENT_INTENSITY = 0.05
_Patches = dict[str, Entries]
_Value = float | tuple[int, ...]


def write_fields(folder: Path, setup: Setup) -> None:
    write_dictionary(folder / "pointDisplacement", POINT_DISPLACEMENT, "pointVectorField")
    _write_gas_state(folder, setup)
    _write_velocity(folder, setup)
    if setup.case.cfd.turbulence != "laminar":
        _write_turbulence(folder, setup)


def _write_gas_state(folder: Path, setup: Setup) -> None:
    case, operation, mesh, prediction = setup.case, setup.operation, setup.mesh, setup.prediction
    inlet, outlet = setup.gas.ends.inlet.temperature, setup.gas.ends.ideal.temperature
    if prediction is not None:
        outlet = prediction.outlet_temperature
    ends, port = (inlet, outlet)[:: operation.direction]
    low, high = operation.ends_pressure, operation.port_pressure

    cells: dict[str, Floats] = {}
    if prediction is not None and case.cfd.start == "chamber":
        angle = setup.schedule.start_angle
        rows = start_rows(mesh, angle, prediction.traces)
        for name, inside, outside in (("p", high, low), ("T", port, ends)):
            cells[name] = start_cells(mesh, angle, rows[name], inside, outside)
    # From a uniform start, the port's pressure rises over a quarter turn.
    first = high if cells else low
    ramp = format_value([(0.0, first), (setup.schedule.period / 4, high)])

    total = {"psi": "thermo:psi", "gamma": setup.gas.gamma}
    patches: _Patches = {
        "wall": {"type": "zeroGradient"},
        _ENDS: {"type": "totalPressure", "p0": _uniform(low), **total},
        "port": {
            "type": "uniformTotalPressure",
            "p0": f"table {ramp}",
            **total,
            "value": _uniform(first),
        },
    }
    _write_field(folder / "p", "[1 -1 -2 0 0 0 0]", low, patches, cells.get("p"))

    wall, opening = case.cfd.wall_temperature, {"type": "inletOutletTotalTemperature", **total}
    patches = {
        "wall": {"type": "zeroGradient"}
        if wall is None
        else {"type": "fixedValue", "value": _uniform(wall)},
        _ENDS: {**opening, "T0": _uniform(ends), "value": _uniform(ends)},
        "port": {**opening, "T0": _uniform(port), "value": _uniform(port)},
    }
    _write_field(folder / "T", "[0 0 0 1 0 0 0]", inlet, patches, cells.get("T"))


def _write_velocity(folder: Path, setup: Setup) -> None:
    """Flanks follow their nodes, so that no gas crosses them. Plates get their true velocity."""
    schedule = setup.schedule
    times = np.linspace(0, schedule.period, 181)
    offsets = setup.mesh.scroll.offset(schedule.start_angle + schedule.speed * times)
    rows = [
        (t, (v.real, v.imag, 0)) for t, v in zip(times, -1j * schedule.speed * offsets, strict=True)
    ]
    orbit = {
        "type": "uniformFixedValue",
        "uniformValue": f"table {format_value(rows)}",
        "outOfBounds": "repeat",
    }
    patches: _Patches = {
        "wall": {"type": "fixedValue"},
        "fixedFlank": {"type": "movingWallVelocity"},
        "orbitingFlank": {"type": "movingWallVelocity"},
        "innerContacts": {"type": "movingWallVelocity"},
        "outerContacts": {"type": "movingWallVelocity"},
        "orbitingPlate": orbit,
        "orbitingTipAtPort": orbit,
        _OPENINGS: {"type": "pressureInletOutletVelocity"},
    }
    _write_field(folder / "U", "[0 1 -1 0 0 0 0]", (0, 0, 0), patches)


def _write_turbulence(folder: Path, setup: Setup) -> None:
    """Inflow carries the turbulence of pipe flow at the port's mean speed.

    The gas starts with no more eddy viscosity than its own: more would wreck the gaps' flow.
    """
    scroll = setup.mesh.scroll
    speed = scroll.displacement / scroll.volume_ratio / setup.schedule.period / scroll.port_area
    inlet = setup.gas.ends.inlet
    speed = min(speed, math.sqrt(setup.operation.inlet_pressure / inlet.density))
    k = 1.5 * (_TURBULENT_INTENSITY * speed) ** 2
    omega = math.sqrt(k) / (0.09**0.25 * 0.07 * math.sqrt(4 * scroll.port_area / math.pi))
    for name, dimensions, value, wall in (
        ("k", "[0 2 -2 0 0 0 0]", k, "kqRWallFunction"),
        ("omega", "[0 0 -1 0 0 0 0]", omega, "omegaWallFunction"),
        ("nut", "[0 2 -1 0 0 0 0]", 0.0, "nutkWallFunction"),
        ("alphat", "[1 -1 -1 0 0 0 0]", 0.0, "compressible::alphatWallFunction"),
    ):
        inflow = {"type": "inletOutlet", "inletValue": _uniform(value)}
        opening = inflow if value else {"type": "calculated"}
        first = min(k, omega * inlet.viscosity / inlet.density) if name == "k" else value
        _write_field(folder / name, dimensions, first, {"wall": {"type": wall}, _OPENINGS: opening})


def _uniform(value: _Value) -> str:
    return f"uniform {format_value(value)}"


def _write_field(
    path: Path, dimensions: str, value: _Value, patches: _Patches, cells: Floats | None = None
) -> None:
    """`value` stands wherever `cells` or a patch gives none."""
    inside = _uniform(value)
    if cells is not None:
        inside = (
            f"nonuniform List<scalar> {len(cells)}\n(\n"
            + "%.7g\n" * len(cells) % tuple(cells)
            + ")"
        )
    overlap: Entries = {"type": "cyclicACMI"}
    if cells is not None:
        overlap = {**overlap, "value": patches["port"]["value"]}
    # With no value, a tip's interface starts from its two sides' cells. The pipes' would abort.
    boundary = {"cyclicAMI": {"type": "cyclicAMI"}} | {
        name: {**entries, "value": entries.get("value", _uniform(value))}
        for name, entries in {"cyclicACMI": overlap, **patches}.items()
    }
    entries = {"dimensions": dimensions, "internalField": inside, "boundaryField": boundary}
    write_dictionary(
        path, entries, "volVectorField" if isinstance(value, tuple) else "volScalarField"
    )

"""The fields at time 0, with their boundary conditions."""

import math
from pathlib import Path

import numpy as np

from scrollmesh.chamber.duty import Operation
from scrollmesh.exporters.foam_file import Entries, format_value, write_dictionary
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.motion import POINT_DISPLACEMENT
from scrollmesh.solver_coupling.schedule import Schedule

_MOUTHS, _OPENINGS = '"mouth[12]"', '"(mouth[12]|port)"'
_VALUE = {"value": "$internalField"}
_TURBULENT_INTENSITY = 0.05


def write_fields(
    folder: Path, scroll: Scroll, operation: Operation, gas: SolverGas, schedule: Schedule
) -> None:
    write_dictionary(folder / "pointDisplacement", POINT_DISPLACEMENT, "pointVectorField")
    _write_gas_state(folder, operation, gas, schedule)
    _write_velocity(folder, scroll, schedule)
    _write_turbulence(folder, scroll, operation)


def _write_gas_state(
    folder: Path, operation: Operation, gas: SolverGas, schedule: Schedule
) -> None:
    """The machine starts at the low pressure, and the port's rises over a quarter turn."""
    low, high = operation.ends_pressure, operation.port_pressure
    stagnation = {"psi": "thermo:psi", "gamma": gas.gas.gamma, **_VALUE}
    ramp = format_value([(0.0, low), (schedule.period / 4, high)])
    _write_field(
        folder / "p",
        "[1 -1 -2 0 0 0 0]",
        low,
        {
            "wall": {"type": "zeroGradient"},
            _MOUTHS: {"type": "totalPressure", "p0": f"uniform {low!r}", **stagnation},
            "port": {"type": "uniformTotalPressure", "p0": f"table {ramp}", **stagnation},
        },
    )
    ends, port = (gas.inlet_temperature, gas.outlet_temperature)[:: operation.direction]
    opening = {"type": "inletOutletTotalTemperature", **stagnation}
    _write_field(
        folder / "T",
        "[0 0 0 1 0 0 0]",
        gas.inlet_temperature,
        {
            "wall": {"type": "zeroGradient"},
            _MOUTHS: {**opening, "T0": f"uniform {ends!r}"},
            "port": {**opening, "T0": f"uniform {port!r}"},
        },
    )


def _write_velocity(folder: Path, scroll: Scroll, schedule: Schedule) -> None:
    """Flanks follow their nodes, so that no gas crosses them. Plates get their true velocity."""
    times = np.linspace(0, schedule.period, 181)
    velocities = -1j * schedule.speed * scroll.offset(schedule.start_angle + schedule.speed * times)
    rows = [(t, (v.real, v.imag, 0)) for t, v in zip(times, velocities, strict=True)]
    orbit = {
        "type": "uniformFixedValue",
        "uniformValue": f"table {format_value(rows)}",
        "outOfBounds": "repeat",
    }
    _write_field(
        folder / "U",
        "[0 1 -1 0 0 0 0]",
        (0, 0, 0),
        {
            "wall": {"type": "fixedValue", **_VALUE},
            "fixedFlank": {"type": "movingWallVelocity", **_VALUE},
            "orbitingFlank": {"type": "movingWallVelocity", **_VALUE},
            "orbitingPlate": orbit,
            "orbitingTipAtPort": orbit,
            _OPENINGS: {"type": "pressureInletOutletVelocity", **_VALUE},
        },
    )


def _write_turbulence(folder: Path, scroll: Scroll, operation: Operation) -> None:
    """Inflow carries the turbulence of pipe flow at the port's mean speed."""
    port_area = math.pi * scroll.port.diameter**2 / 4
    speed = scroll.displacement / scroll.volume_ratio * operation.speed / math.tau / port_area
    k = 1.5 * (_TURBULENT_INTENSITY * speed) ** 2
    omega = math.sqrt(k) / (0.09**0.25 * 0.07 * scroll.port.diameter)
    inflow = {"type": "inletOutlet", "inletValue": "$internalField"}
    computed = {"type": "calculated"}
    for name, dimensions, value, wall, opening in (
        ("k", "[0 2 -2 0 0 0 0]", k, "kqRWallFunction", inflow),
        ("omega", "[0 0 -1 0 0 0 0]", omega, "omegaWallFunction", inflow),
        ("nut", "[0 2 -1 0 0 0 0]", 0.0, "nutkWallFunction", computed),
        ("alphat", "[1 -1 -1 0 0 0 0]", 0.0, "compressible::alphatWallFunction", computed),
    ):
        patches = {"wall": {"type": wall, **_VALUE}, _OPENINGS: {**opening, **_VALUE}}
        _write_field(folder / name, dimensions, value, patches)


def _write_field(
    path: Path, dimensions: str, value: float | tuple[int, ...], patches: Entries
) -> None:
    entries = {
        "dimensions": dimensions,
        "internalField": f"uniform {format_value(value)}",
        "boundaryField": {"cyclicACMI": {"type": "cyclicACMI", **_VALUE}, **patches},
    }
    write_dictionary(
        path, entries, "volVectorField" if isinstance(value, tuple) else "volScalarField"
    )

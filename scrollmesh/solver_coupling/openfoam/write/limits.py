"""The bounds within which the solver keeps its gas.

They lie far from any real state, so they only catch a cell that is on its way to diverging.

A real gas needs more. The solver finds a cell's temperature from its internal energy by Newton's
method, and aborts if that fails. It fails where the energy is so low that the vapour cannot exist
at the cell's pressure. A floor on temperature cannot prevent that: one that is high enough at the
high pressure is above the gas at the low pressure. So a real gas has a floor on energy.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Bools, Floats
from scrollmesh.case import Case
from scrollmesh.case.model.openings import reservoirs
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.fluids.duty import Operation
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.write import tuning
from scrollmesh.solver_coupling.openfoam.write.gas_properties import LIMIT_MARKERS
from scrollmesh.solver_coupling.peng_robinson import PengRobinson

# OpenFOAM's search stops at this relative change. It allows 100 steps, and we ask for half.
_TOLERANCE, _STEPS = 1e-4, 50


@dataclass(frozen=True)
class Limits:
    """The lowest and highest values that the solver allows.

    Attributes:
        pressure: The bounds on pressure, in Pa.
        temperature: Those on temperature, in K. They act only if `energy` is None.
        sound: The duty's highest speed of sound, in m/s.
        energy: A real gas's internal energy in J/kg, from the solver's zero.
        safe_pressure: Up to this pressure, in Pa, every allowed energy has a temperature.
    """

    pressure: tuple[float, float]
    temperature: tuple[float, float]
    sound: float
    energy: tuple[float, float] | None = None
    safe_pressure: float | None = None


def wide_limits(operation: Operation, gas: SolverGas) -> Limits:
    """Choose bounds on pressure and temperature alone, as for an ideal gas.

    Every run of format 1 or 2 has these.
    """
    coldest, hottest = sorted((gas.ends.inlet.temperature, gas.ends.ideal.temperature))
    (lower, higher), (colder, hotter) = tuning.PRESSURE_BOUNDS, tuning.TEMPERATURE_BOUNDS
    pressure = lower * operation.low_pressure, higher * operation.high_pressure
    return Limits(pressure, (colder * coldest, hotter * hottest), gas.sound_speed(operation))


def limits(case: Case, gas: SolverGas, volume_ratio: float) -> Limits:
    """Choose the bounds on a case's gas, with those on energy if it is a real gas.

    `volume_ratio` is the machine's built-in one.
    """
    operation = case.require_operation()
    wide, model, inlet = wide_limits(operation, gas), gas.model, gas.ends.inlet
    if not isinstance(model, PengRobinson):
        return wide
    # An expander's pockets may end below the low pressure.
    lowest = min(operation.low_pressure, operation.high_pressure / volume_ratio**gas.gamma)
    lowest = operation.low_pressure if operation.direction > 0 else lowest
    sources = [(operation.inlet_pressure, inlet.temperature)]
    sources += [(each.pressure, each.temperature) for each in reservoirs(case) if each.temperature]
    if case.cfd.wall_temperature is not None:
        sources.append((operation.high_pressure, case.cfd.wall_temperature))
    if case.walls is not None:
        coldest = min(min(case.walls.table(face)[1]) for face in WALL_FACES)
        sources.append((operation.high_pressure, coldest))
    pressure, temperature = np.transpose(sources)

    def expanded_to(end: float) -> float:
        # Along an isentrope, de = (p/ρ)·d(ln ρ).
        shares = 1 - (end / pressure) ** (1 - 1 / gas.gamma)
        drops = pressure / model.density(pressure, temperature) * shares / (gas.gamma - 1)
        return float((model.energy(pressure, temperature) - drops).min())

    # A jet may expand further than is usual, so the floor goes as much lower as is safe.
    starts = np.linspace(0.8, 2, 7) * inlet.temperature
    usual, deepest = (expanded_to(share * lowest) for share in tuning.JET_PRESSURE_SHARES)
    floors = np.linspace(usual, deepest, 17)
    top = np.array(tuning.SAFE_OVERPRESSURE * operation.high_pressure)
    is_safe = finds_temperature(model, top, floors[:, None], starts)
    floor = float(floors[_last_safe_row(is_safe)])
    ceiling = float(model.energy(np.array(lowest), np.array(wide.temperature[1])))

    pressures = np.geomspace(*wide.pressure, 200)
    found = finds_temperature(model, pressures[:, None], np.array(floor), starts)
    safe = float(pressures[_last_safe_row(found)])
    return replace(wide, energy=(floor, ceiling), safe_pressure=safe)


def _last_safe_row(passed: Bools) -> int:
    """Find the row before the first one that holds a False, or row 0 if there is none before."""
    return max(int(np.cumprod(passed.all(axis=1)).sum()) - 1, 0)


def limiter(bounds: Limits) -> Entries:
    """Build the entry of constant/fvOptions that bounds the temperature, or a real gas's energy."""
    lowest, highest = bounds.temperature if bounds.energy is None else LIMIT_MARKERS
    return {"type": "limitTemperature", "selectionMode": "all", "min": lowest, "max": highest}


def finds_temperature(gas: PengRobinson, pressure: Floats, energy: Floats, start: Floats) -> Bools:
    """Whether OpenFOAM's search for the temperature at this energy converges from `start`.

    `energy` is the internal energy in J/kg, and `start` the first guess in K. Arrays broadcast.
    """
    pressure, energy, start = np.broadcast_arrays(pressure, energy, start)
    temperature, done = start.astype(float), np.zeros(start.shape, dtype=bool)
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            miss = gas.energy(pressure, temperature) - energy
            step = miss / gas.heat_at_constant_volume(pressure, temperature)
            temperature = np.where(done, temperature, np.clip(temperature - step, 10, math.inf))
            done |= np.abs(step) < _TOLERANCE * start
    return done

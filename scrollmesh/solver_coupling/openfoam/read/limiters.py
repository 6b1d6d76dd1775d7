"""Finds the steps in which the solver had to limit the gas's state."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scrollmesh._support.arrays import Floats
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.limits import wide_limits


def limited_times(run: RunFolder, gas: SolverGas, floor_steps: int = 1) -> Floats:
    """List the times at which pressure, temperature or energy stood at the solver's limits.

    A real gas's floor on energy counts only where it acts for `floor_steps` steps in a row.
    """
    limits = wide_limits(run.case.require_operation(), gas)
    # The temperature is limited before the pressure is corrected, so it may end a little inside.
    low, high = np.transpose([limits.pressure, limits.temperature]) * [[1.02], [0.98]]
    lowest, highest = (read_monitor(run.path, name) for name in ("lowest", "highest"))
    found = [np.empty(0)]
    if len(lowest.times) and len(highest.times):
        found.append(lowest.times[(lowest.values[:, :2] < low).any(axis=1)])
        found.append(highest.times[(highest.values[:, :2] > high).any(axis=1)])
        if run.energy_limits is not None and len(lowest.times) >= floor_steps:
            floor, ceiling = run.energy_limits
            at_floor = sliding_window_view(
                lowest.values[:, 2] < floor + 1e-5 * (ceiling - floor), floor_steps
            )
            found.append(lowest.times[: len(at_floor)][at_floor.all(axis=1)])
            found.append(highest.times[highest.values[:, 2] > ceiling - 0.01 * (ceiling - floor)])
    return np.unique(np.concatenate(found))

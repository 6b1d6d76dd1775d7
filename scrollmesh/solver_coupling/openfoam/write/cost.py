"""About how long the solver takes."""

from scrollmesh.fluids.duty import IdealGas
from scrollmesh.solver_coupling.openfoam.write.numerics import outer_correctors
from scrollmesh.solver_coupling.openfoam.write.setup import Setup

# CPU seconds in a step, on a core of an AMD EPYC with v2412: for each column of cells that moves,
# and for each cell in each outer corrector, with an ideal gas and with a real one.
_COLUMN, _IDEAL, _REAL = 22e-6, 4.9e-6, 8.5e-6
# More for each cell of a film, which has two walls with expressions, and interfaces.
_FILM = 20e-6


def revolution_seconds(setup: Setup) -> float:
    """The CPU time of one revolution. Other computers may differ by a factor of two."""
    mesh, schedule = setup.mesh, setup.schedule
    columns = sum(len(part.prisms.quads) for part in mesh.moving_parts)
    cell = _IDEAL if isinstance(setup.gas.model, IdealGas) else _REAL
    passes = outer_correctors(mesh.across, tip_gap=mesh.tip is not None)
    step = _COLUMN * columns + cell * passes * mesh.cell_count
    if mesh.films:
        step += _FILM * sum(film.prisms.cell_count for film in mesh.tip_gaps)
    return step * schedule.frames_per_revolution * schedule.substeps

"""Estimates of what a case costs: its size on disk, and the solver's time."""

from scrollmesh.fluids.duty import IdealGas
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.solver_coupling.openfoam.write.numerics import outer_correctors
from scrollmesh.solver_coupling.openfoam.write.setup import Setup
from scrollmesh.solver_coupling.schedule import Schedule

# CPU seconds in a step, on a core of an AMD EPYC (Zen 5) with v2412: for each column of cells that
# moves, and for each cell in each outer corrector, with an ideal gas and with a real one. They are
# fitted to the runs of `make validate`, and benchmarks/cfd_sweep.py checks them on other machines.
_COLUMN, _IDEAL, _REAL = 15e-6, 3.3e-6, 5.7e-6
# More for each cell of a film, which has two walls with expressions, and interfaces.
_FILM = 14e-6
# On disk: for a node in a frame, and for a cell in the mesh and its fields.
_BYTES_PER_NODE, _BYTES_PER_CELL = 36, 150
# More for a node in a frame, where the walls' temperatures are in files.
_BYTES_FOR_TEMPERATURES = 12
_USUAL_SUBSTEPS = 2


def case_bytes(mesh: MovingMesh, schedule: Schedule, *, has_table: bool = False) -> int:
    """Estimate the size of a case on disk, before it is solved. `has_table` is for [walls]."""
    planes = schedule.frames_per_revolution if mesh.is_periodic else schedule.frames
    planes += planes // schedule.frames_per_write
    nodes = sum(part.prisms.node_count for part in mesh.moving_parts)
    # Each flank has a velocity for each row, at up to three substeps.
    nodes += 2 * mesh.along * _USUAL_SUBSTEPS
    per_node = _BYTES_PER_NODE + (_BYTES_FOR_TEMPERATURES if has_table else 0)
    return planes * nodes * per_node + _BYTES_PER_CELL * mesh.cell_count


def revolution_seconds(setup: Setup) -> float:
    """Estimate the solver's CPU time for one revolution. Other computers may differ twofold."""
    mesh, schedule = setup.mesh, setup.schedule
    columns = sum(len(part.prisms.quads) for part in mesh.moving_parts)
    cell = _IDEAL if isinstance(setup.gas.model, IdealGas) else _REAL
    passes = outer_correctors(mesh.across, tip_gap=mesh.tip is not None)
    step = _COLUMN * columns + cell * passes * mesh.cell_count
    if mesh.films:
        step += _FILM * sum(film.prisms.cell_count for film in mesh.tip_gaps)
    return step * schedule.frames_per_revolution * schedule.substeps

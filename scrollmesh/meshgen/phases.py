"""A case's meshes, one for each phase, and which of them serves each crank angle."""

from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.errors import InputError
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.assembly import Layout
from scrollmesh.meshgen.channel.machine_layout import Channel
from scrollmesh.meshgen.channel.pocket_layout import PHASES, Pockets
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.channel.travelling_rows import TravellingRows
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.pipes.conformal import EmbeddedPort
from scrollmesh.meshgen.resolution.counts import choose_counts
from scrollmesh.meshgen.resolution.heated_walls import HeatedWalls
from scrollmesh.meshgen.resolution.sizing import Sizing
from scrollmesh.meshgen.resolution.solver_needs import SolverNeeds
from scrollmesh.meshgen.resolution.version_0_1 import Version01Sizing
from scrollmesh.meshgen.spans import describe_span, out_of_range


def mesh_phases(
    scroll: Scroll,
    settings: MeshSettings,
    needs: SolverNeeds,
    *,
    film: bool = False,
    valves: frozenset[str] = frozenset(),
    heated: HeatedWalls | None = None,
) -> list[MovingMesh]:
    """Build a machine's meshes: one in layout "machine", or one for each phase of the pockets.

    `needs` are what the solver asks of the grid. `film` makes the tip gaps films, in place of
    resolving them. `valves` names the holes whose pipes end in the layers of a valve.
    `heated` spaces the cells for walls that pass heat.
    """
    if min(scroll.machine.flank_gap, scroll.flank_gaps[0]) <= 0:
        raise InputError(
            "machine.flank_gap must be above zero to mesh, or the cells at each contact would "
            'have no volume. Give the real clearance, such as "20 um".'
        )
    stations = Stations(scroll, arcs=settings.cross_lines == "arcs")
    # The key mesh.rows makes two choices at once: where the rows lie, and how all else is sized.
    travelling = TravellingRows(stations) if settings.rows_travel else None
    sizing = (Sizing if settings.rows_travel else Version01Sizing)(settings, needs, heated)
    counts = choose_counts(stations, travelling, sizing)
    along, fractions = counts.along, sizing.fractions(stations, counts.across)
    layouts: list[Layout] = [Channel(stations, along, fractions, travelling)]
    if settings.pipe == "conformal":
        layouts = [EmbeddedPort(Pockets(stations, along, fractions, "centre"))]
    elif settings.layout == "pocket":
        phases = PHASES if scroll.has_equal_lengths else PHASES[1:]
        layouts = [Pockets(stations, along, fractions, phase) for phase in phases]
    return [MovingMesh(layout, sizing, counts, film=film, valves=valves) for layout in layouts]


def phase_at(phases: list[MovingMesh], angle: float | None, direction: int = 1) -> MovingMesh:
    """Pick the mesh that serves a crank angle, or with no angle the last: the centre's.

    Where two phases meet, it is the one that lies ahead in `direction`, which is 1 or −1.
    """
    if angle is None:
        return phases[-1]
    for mesh in reversed(phases) if direction > 0 else phases:
        if mesh.covers(angle):
            return mesh
    span = phases[0].span[0], phases[-1].span[1]
    if phases[0].is_conformal:
        raise out_of_range(angle, span, "a conformal pipe needs the port fully open, which it is")
    raise out_of_range(angle, span, "the pockets live")


def choose_steps(phases: list[MovingMesh], angle: float | None) -> list[tuple[MovingMesh, float]]:
    """List the crank angle of every step, or only `angle`, each with the mesh that serves it."""
    if angle is not None:
        return [(phase_at(phases, angle), angle)]
    steps = [(mesh, each) for mesh in phases for each in mesh.angles.tolist()]
    if not steps:
        span = describe_span(phases[0].span)
        raise InputError(f"mesh.step: no step lies in this mesh's range, {span}. Shorten it.")
    return steps

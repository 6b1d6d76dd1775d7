"""A moving mesh: one connectivity, and a function from the crank angle to the points."""

import math
from functools import cached_property

import numpy as np

from scrollmesh.arrays import Bools, Floats, Ints, Points
from scrollmesh.errors import InputError
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.channel import Channel
from scrollmesh.meshgen.counts import choose_counts
from scrollmesh.meshgen.embedded_port import EmbeddedPort
from scrollmesh.meshgen.pipe import extrude_pipe
from scrollmesh.meshgen.pockets import STAGES, Pockets
from scrollmesh.meshgen.port_grid import port_grid
from scrollmesh.meshgen.prisms import Prisms, structured_quads
from scrollmesh.meshgen.settings import MeshSettings
from scrollmesh.meshgen.spacing import spread
from scrollmesh.meshgen.stations import Stations

_Layout = Channel | Pockets | EmbeddedPort
_SLACK = 1e-9


class MovingMesh:
    """The channel's four blocks, then the pipe. Angles are in radians and points in metres.

    A sliding pipe shares no points with the channel: they meet on an interface in the fixed plate.
    A pocket's life needs a mesh for each of its stages, and `span` is this one's.
    """

    def __init__(self, layout: _Layout, settings: MeshSettings, axial: int) -> None:
        self.scroll = scroll = layout.stations.scroll
        self.settings, self._layout = settings, layout
        self.along, self.across = layout.along, len(layout.fractions) - 1
        self.span, self.is_split, self.has_mouths = layout.span, layout.is_split, layout.has_mouths
        self.is_periodic = isinstance(layout, Channel)
        self.is_conformal = isinstance(layout, EmbeddedPort)

        rows, half = self.along + 1 + self.is_split, self.along // 2
        nodes = np.arange(rows * (self.across + 1)).reshape(rows, -1)
        quads = np.vstack(
            [structured_quads(nodes[: half + 1]), structured_quads(nodes[-half - 1 :])]
        )
        centre, arm = layout.centre_rows * self.across, (half - layout.centre_rows) * self.across
        height = scroll.machine.height
        levels = height * spread(axial, height, settings, both_ends=True)
        self.channel = Prisms(quads, levels, np.repeat([3, 4, 2, 1], [arm, centre, centre, arm]))

        # The channel's nodes that a conformal pipe stands on.
        self.shared_nodes = np.empty(0, dtype=np.int64)
        if isinstance(layout, EmbeddedPort):
            self.shared_nodes, shape = nodes[layout.patch].ravel(), layout.nodes.shape
            section = (
                structured_quads(np.arange(math.prod(shape)).reshape(shape)),
                layout.nodes.ravel(),
            )
        else:
            section = _sliding_section(scroll, settings, self.across)
        self._pipe = extrude_pipe(scroll, *section, levels[-1] - levels[-2])
        self.pipe, self.pipe_nodes = self._pipe.prisms, self._pipe.nodes
        self.pipe_points = self._pipe.points

    @property
    def angles(self) -> Floats:
        """The crank angle of each step: of one revolution, or of this stage."""
        step = math.tau / self.settings.steps
        # The step at which the mouths close belongs to what follows.
        last = self.span[1] + (-_SLACK if self.has_mouths else _SLACK)
        first = math.ceil((self.span[0] - _SLACK) / step)
        return step * np.arange(first, math.floor(last / step) + 1, dtype=np.float64)

    @property
    def cell_count(self) -> int:
        return self.channel.cell_count + self.pipe.cell_count

    @property
    def point_count(self) -> int:
        return self.channel.point_count + self.pipe.point_count - len(self.shared_nodes)

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.scroll.machine.tip_gap > 0:
            return ("The mesh leaves machine.tip_gap out: its wraps touch the plates.",)
        return ()

    def covers(self, angle: float) -> bool:
        return self.is_periodic or self.span[0] - _SLACK <= angle <= self.span[1] + _SLACK

    def plane(self, angle: float) -> Points:
        """The channel's nodes in one plane, as x + iy: a row for each line from wall to wall."""
        if not self.covers(angle):
            raise _out_of_range(angle, self.span, "this stage of the pockets' life runs")
        return self._layout.plane(angle)

    def points(self, angle: float) -> Floats:
        return self.extrude(self.plane(angle))

    def extrude(self, plane: Points) -> Floats:
        """All points, the pipe's too, from the channel's plane."""
        return np.vstack([self.channel.points(plane), self.pipe_points[self._pipe_owns]])

    def hexahedra(self) -> Ints:
        return np.vstack([self.channel.hexahedra(), self.pipe_point_numbers[self.pipe.hexahedra()]])

    def blocks(self) -> Ints:
        """Each cell's block: 1 and 3 are the arms, 2 and 4 the centre, and 5 the pipe."""
        parts = (self.channel, self.pipe)
        return np.concatenate([np.repeat(part.quad_blocks, part.layers) for part in parts])

    @cached_property
    def pipe_point_numbers(self) -> Ints:
        """Where each of the pipe's points stands among all points."""
        numbers = self.channel.point_count - 1 + np.cumsum(self._pipe_owns)
        numbers[~self._pipe_owns] = (self.shared_nodes + 1) * len(self.channel.levels) - 1
        return numbers

    @cached_property
    def _pipe_owns(self) -> Bools:
        owns = np.ones((len(self.pipe_nodes), len(self.pipe.levels)), dtype=bool)
        owns[: len(self.shared_nodes), 0] = False
        return owns.ravel()


def mesh_stages(scroll: Scroll, settings: MeshSettings) -> list[MovingMesh]:
    """One mesh in layout "machine", and one for each stage that the pockets can be meshed in."""
    if scroll.machine.flank_gap <= 0:
        raise InputError(
            "machine.flank_gap must be above zero to mesh, or the cells at each contact would "
            'have no volume. Give the real clearance, such as "20 um".'
        )
    stations = Stations(scroll, arcs=settings.cross_lines == "arcs")
    along, across, axial = choose_counts(stations, settings)
    width = 1.0 if settings.first_cell is None else stations.widest_wall_slope
    fractions = spread(across, width, settings, both_ends=True)
    layouts: list[_Layout] = [Channel(stations, along, fractions)]
    if settings.pipe == "conformal":
        layouts = [EmbeddedPort(Pockets(stations, along, fractions, "centre"))]
    elif settings.layout == "pocket":
        layouts = [Pockets(stations, along, fractions, stage) for stage in STAGES]
    return [MovingMesh(layout, settings, axial) for layout in layouts]


def stage_at(stages: list[MovingMesh], angle: float | None, direction: int = 1) -> MovingMesh:
    """Where two stages meet, the one that lies ahead in `direction`. By default the centre's."""
    if angle is None:
        return stages[-1]
    for mesh in stages[::-direction]:
        if mesh.covers(angle):
            return mesh
    span = stages[0].span[0], stages[-1].span[1]
    if stages[0].is_conformal:
        raise _out_of_range(angle, span, "a conformal pipe needs the port fully open, which it is")
    raise _out_of_range(angle, span, "the pockets live")


def choose_steps(stages: list[MovingMesh], angle: float | None) -> list[tuple[MovingMesh, float]]:
    """Every step, or the one at `angle`, each with its mesh."""
    if angle is not None:
        return [(stage_at(stages, angle), angle)]
    steps = [(mesh, each) for mesh in stages for each in mesh.angles.tolist()]
    if not steps:
        span = describe_span(stages[0].span)
        raise InputError(f"mesh.step: no step lies in this mesh's range, {span}. Shorten it.")
    return steps


def describe_span(span: tuple[float, float]) -> str:
    """Rounded inwards, so that the printed angles themselves will do."""
    first, last = (10 * math.degrees(angle) for angle in span)
    return f"from {math.ceil(first - 1e-9) / 10:g} to {math.floor(last + 1e-9) / 10:g} deg"


def _out_of_range(angle: float, span: tuple[float, float], reason: str) -> InputError:
    return InputError(
        f"Crank angle {math.degrees(angle):.6g} deg cannot be meshed: {reason} "
        f"{describe_span(span)}. Choose an angle in that range."
    )


def _sliding_section(scroll: Scroll, settings: MeshSettings, across: int) -> tuple[Ints, Points]:
    """With a first cell to meet, the cells that it needs go to the ring and not to the core."""
    side = max(across if settings.first_cell is None else across // 3, 4)
    cells = math.ceil(max(across, 4) / 2)
    depth = 0.7 * math.sqrt(scroll.port_area / math.pi)
    return port_grid(scroll, side, spread(cells, depth, settings, both_ends=False))

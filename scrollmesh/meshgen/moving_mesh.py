"""A moving mesh: one connectivity, and a function from the crank angle to the points."""

import math
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints, Points
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.errors import InputError
from scrollmesh.meshgen.channel.machine_layout import Channel
from scrollmesh.meshgen.channel.pocket_layout import Pockets
from scrollmesh.meshgen.parts import PLENUM_BLOCK, Part
from scrollmesh.meshgen.pipes.conformal import EmbeddedPort
from scrollmesh.meshgen.pipes.extrusion import extrude_pipe, housing_pipe
from scrollmesh.meshgen.pipes.o_grid import disc_grid, port_grid
from scrollmesh.meshgen.resolution.counts import Counts
from scrollmesh.meshgen.resolution.spacing import axial_fractions, spread
from scrollmesh.meshgen.surroundings.plenum import Plenum
from scrollmesh.meshgen.surroundings.tip_gap import TipGrid, lined_levels
from scrollmesh.meshgen.topology.prisms import Prisms, structured_quads

Layout = Channel | Pockets | EmbeddedPort
_SLACK = 1e-9


class MovingMesh:
    """Angles are in radians and points in metres.

    The parts are the channel, which takes in the plenum, and the pipe. Then come the two tip gaps
    and the housing's pipe, where there are any. Parts share no points, but for a conformal pipe:
    they meet on interfaces. A pocket's life needs a mesh for each stage, and `span` is this one's.
    """

    def __init__(self, layout: Layout, settings: MeshSettings, counts: Counts) -> None:
        self.scroll = scroll = layout.stations.scroll
        self.settings, self.counts, self._layout = settings, counts, layout
        self.along, self.across = layout.along, len(layout.fractions) - 1
        self.span, self.is_split, self.has_mouths = layout.span, layout.is_split, layout.has_mouths
        self.is_periodic = isinstance(layout, Channel)
        self.is_conformal = isinstance(layout, EmbeddedPort)
        height, gap = scroll.machine.height, scroll.machine.tip_gap * self.is_periodic
        # The turning between rows, in a pocket and at a contact.
        self.spacing = self.throat_spacing = 2 * math.tau / self.along
        if isinstance(layout, Channel):
            self.spacing, self.throat_spacing = layout.spacing, layout.throat_spacing
        housing, turning = scroll.housing, self.spacing

        rows, half = self.along + 1 + self.is_split, self.along // 2
        self.rows = nodes = np.arange(rows * (self.across + 1)).reshape(rows, -1)
        quads = np.vstack(
            [structured_quads(nodes[: half + 1]), structured_quads(nodes[-half - 1 :])]
        )
        centre, arm = layout.centre_rows * self.across, (half - layout.centre_rows) * self.across
        blocks = np.repeat([3, 4, 2, 1], [arm, centre, centre, arm])
        self.plenum: Plenum | None = None
        if housing is not None and self.is_periodic:
            self.plenum = Plenum(scroll, housing.diameter / 2, nodes, turning)
            quads = np.vstack([quads, self.plenum.quads])
            blocks = np.append(blocks, np.full(len(self.plenum.quads), PLENUM_BLOCK))
        levels = height * axial_fractions(scroll, counts.axial, settings)
        # `lining` counts the layers on each plate that meet the tip gap.
        lined, self.lining = lined_levels(levels, gap, settings)
        self.channel = Prisms(quads, lined, blocks)

        self.shared_nodes, pipe_quads, self.pipe_nodes = self._pipe_section()
        pipe = extrude_pipe(scroll, pipe_quads, self.pipe_nodes, levels[-1] - levels[-2])
        self.pipe, self.pipe_points = pipe.prisms, pipe.points(self.pipe_nodes)
        self.parts: tuple[Part, ...] = Part("channel", self.channel), pipe

        self.tip = TipGrid(layout.stations, turning, counts.tip_across) if gap else None
        if self.tip is not None:
            self.parts += self.tip.parts(self.channel.node_count, counts.tip_layers)
        if housing is not None and self.plenum is not None:
            disc = disc_grid(
                *_o_grid(math.pi * housing.pipe_diameter**2 / 4, settings, self.across)
            )
            self.parts += (housing_pipe(scroll, housing, *disc),)

    def _pipe_section(self) -> tuple[Ints, Ints, Points]:
        """The channel's nodes that a conformal pipe stands on, and the pipe's quads and nodes."""
        layout = self._layout
        if isinstance(layout, EmbeddedPort):
            quads = structured_quads(np.arange(layout.nodes.size).reshape(layout.nodes.shape))
            return self.rows[layout.patch].ravel(), quads, layout.nodes.ravel()
        counts = _o_grid(self.scroll.port_area, self.settings, self.across)
        return np.empty(0, dtype=np.int64), *port_grid(self.scroll, *counts)

    @property
    def angles(self) -> Floats:
        """The crank angle of each step: of one revolution, or of this stage."""
        step = math.tau / self.settings.steps
        # The step at which the mouths close belongs to what follows.
        last = self.span[1] + (-_SLACK if self.has_mouths else _SLACK)
        first = math.ceil((self.span[0] - _SLACK) / step)
        return step * np.arange(first, math.floor(last / step) + 1, dtype=np.float64)

    @property
    def rows_per_throat(self) -> float:
        """The rows from a contact to where its gap is twice as wide."""
        return self.scroll.machine.throat_angle / self.throat_spacing

    @property
    def moving_parts(self) -> list[Part]:
        return [part for part in self.parts if part.moves]

    @property
    def cell_count(self) -> int:
        return sum(part.prisms.cell_count for part in self.parts)

    @property
    def point_count(self) -> int:
        return sum(part.prisms.point_count for part in self.parts) - len(self.shared_nodes)

    @property
    def warnings(self) -> tuple[str, ...]:
        given = {"machine.tip_gap": self.scroll.machine.tip_gap, "[housing]": self.scroll.housing}
        return tuple(
            f'Layout "pocket" leaves {name} out. Layout "machine" meshes it.'
            for name, value in given.items()
            if value and not self.is_periodic
        )

    def covers(self, angle: float) -> bool:
        return self.is_periodic or self.span[0] - _SLACK <= angle <= self.span[1] + _SLACK

    def plane(self, angle: float) -> Points:
        """The channel's nodes in one plane, as x + iy: a row for each line from wall to wall."""
        if not self.covers(angle):
            raise out_of_range(angle, self.span, "this stage of the pockets' life runs")
        return self._layout.plane(angle)

    def nodes(self, angle: float) -> Points:
        """All the nodes that move, as x + iy. The channel's rows come first."""
        plane = self.plane(angle)
        found = [plane.ravel()]
        if self.plenum is not None:
            found.append(self.plenum.nodes(angle, plane))
        if self.tip is not None:
            found.append(self.tip.nodes(angle))
        return np.concatenate(found)

    def points(self, angle: float) -> Floats:
        return self.extrude(self.nodes(angle))

    def extrude(self, nodes: Points) -> Floats:
        """All points, from the nodes that move."""
        points, first = np.empty((self.point_count, 3)), 0
        for k, part in enumerate(self.parts):
            count = part.prisms.point_count - len(self.shared_nodes) * (k == 1)
            if part.moves:
                part.prisms.points(part.plane(nodes), points[first : first + count])
            else:
                points[first : first + count] = (
                    self._own_pipe_points if k == 1 else part.rest_points
                )
            first += count
        return points

    def hexahedra(self) -> Ints:
        numbered = zip(self.parts, self.point_numbers, strict=True)
        return np.vstack([numbers[part.prisms.hexahedra()] for part, numbers in numbered])

    def blocks(self) -> Ints:
        """Each cell's block.

        1 and 3 are the arms, 2 and 4 the centre, and 5 the pipe. 6 and 7 are the gaps at the fixed
        and the orbiting tip, 8 the plenum and 9 the housing's pipe.
        """
        parts = [part.prisms for part in self.parts]
        return np.concatenate([np.repeat(part.quad_blocks, part.layers) for part in parts])

    @cached_property
    def point_numbers(self) -> list[Ints]:
        """Where each part's points stand among all points."""
        pipe = self.channel.point_count - 1 + np.cumsum(self._pipe_owns)
        pipe[~self._pipe_owns] = (self.shared_nodes + 1) * len(self.channel.levels) - 1
        numbers = [np.arange(self.channel.point_count), pipe]
        for part in self.parts[2:]:
            numbers.append(numbers[-1][-1] + 1 + np.arange(part.prisms.point_count))
        return numbers

    @cached_property
    def _own_pipe_points(self) -> Floats:
        return self.pipe_points[self._pipe_owns]

    @cached_property
    def _pipe_owns(self) -> Bools:
        owns = np.ones((len(self.pipe_nodes), len(self.pipe.levels)), dtype=bool)
        owns[: len(self.shared_nodes), 0] = False
        return owns.ravel()


def describe_span(span: tuple[float, float]) -> str:
    """Rounded inwards, so that the printed angles themselves will do."""
    first, last = (10 * math.degrees(angle) for angle in span)
    return f"from {math.ceil(first - 1e-9) / 10:g} to {math.floor(last + 1e-9) / 10:g} deg"


def out_of_range(angle: float, span: tuple[float, float], reason: str) -> InputError:
    return InputError(
        f"Crank angle {math.degrees(angle):.6g} deg cannot be meshed: {reason} "
        f"{describe_span(span)}. Choose an angle in that range."
    )


def _o_grid(area: float, settings: MeshSettings, across: int) -> tuple[int, Floats]:
    """A pipe's core and ring. The cells that a first cell needs go to the ring."""
    # With travelling rows, as fine as the channel's cells that pass under it.
    count = max(round(0.7 * across), 3) if settings.rows_travel else max(across, 4)
    side = count if settings.first_cell is None else max(count // 3, 4)
    cells = math.ceil(count / 2)
    return side, spread(cells, 0.7 * math.sqrt(area / math.pi), settings, both_ends=False)

"""A moving mesh: one connectivity, and a function from the crank angle to the points."""

import math
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, for_both
from scrollmesh.case.model.clearances import uneven_tips
from scrollmesh.case.model.openings import PORT
from scrollmesh.geometry.pipe_ends import HOUSING_PORT
from scrollmesh.meshgen import assembly
from scrollmesh.meshgen.channel.machine_layout import Channel
from scrollmesh.meshgen.parts import Part
from scrollmesh.meshgen.pipes.conformal import EmbeddedPort
from scrollmesh.meshgen.plenums.building import build_plenums
from scrollmesh.meshgen.resolution.counts import Counts
from scrollmesh.meshgen.resolution.sizing import Sizing
from scrollmesh.meshgen.spans import out_of_range
from scrollmesh.meshgen.topology.prisms import Edges

# In radians: how far rounding may put a crank angle outside a mesh's range.
_SLACK = 1e-9


class MovingMesh:
    """A grid of hexahedra whose points, in m, are a function of the crank angle, in radians.

    The parts are the channel, which takes in the plenum, and the port's pipe. Then come the two tip
    gaps, the recess, the housing's pipe and the other holes' pipes, where there are any. Last come
    any plenums beyond the pipes. Cells and points are numbered part by part. Parts meet on
    interfaces and share no points, except for a conformal pipe. In layout "pocket", each phase of
    the pockets' life has a mesh of its own.

    A *node* lies in the plane, and has a *point* on each level above it. Unrolled and seen from the
    fixed plate, a channel with `along` = 4 and `across` = 2 has these nodes and (quads):

        orbiting wall   2 ----- 5 ----- 8 ----- 11 ---- 14
                        |  (1)  |  (3)  |  (5)  |  (7)  |
                        1 ----- 4 ----- 7 ----- 10 ---- 13
                        |  (0)  |  (2)  |  (4)  |  (6)  |
        fixed wall      0 ----- 3 ----- 6 ----- 9 ----- 12
                        row 0           row middle      row along
                        side 2's mouth  the centre      side 1's mouth

    Where the two sides are apart, each has its own middle row of nodes. `Prisms` shows how points
    and cells are numbered from nodes and quads.

    Attributes:
        scroll: The geometry that it fills.
        settings: The case's [mesh] table.
        counts: The cell counts, whether given or chosen by the preset.
        along: The channel's cells from one end to the other.
        across: Its cells from wall to wall.
        middle: How many of its rows of cells are side 2's. They come first.
        rows: The numbers of its nodes, as (along + 1, across + 1). One more row if `is_split`.
        channel: Its quads and layers, with the plenum's.
        lining: How many of its layers on each plate meet a resolved tip gap.
        span: The first and last crank angle that this mesh serves.
        is_periodic: Whether it is the whole machine, and so serves every angle.
        is_split: Whether its two sides are apart.
        has_mouths: Whether its outer ends are the mouths, and not contacts.
        is_conformal: Whether the port's pipe shares the channel's points.
        is_heated: Whether its cells are spaced for walls that pass heat.
        parts: Its pieces, in the order of their cells.
        pipes: The part on each hole in the fixed plate, by the hole's name.
        pipe: The quads and layers of the port's pipe.
        pipe_nodes: That pipe's nodes on the plate, as x + iy: (pipe.node_count,).
        pipe_points: Its points: (pipe.point_count, 3).
        shared_nodes: The numbers of the channel's nodes that it stands on, if it is conformal.
        tip_gaps: The parts over the fixed wrap's tip and the orbiting wrap's, if it has any.
        films: How those join the channel, if they are films. Empty if they are resolved.
        recess: The part in the orbiting plate, which orbits as one body, or None.
        layered_valves: The names of the holes whose pipes end in the layers of a valve.
        plenums: The part beyond the pipes for [suction] and for [discharge], by the table's name.
            They are not `plenum`, which is the grid between the wraps and a housing.
    """

    def __init__(
        self,
        layout: assembly.Layout,
        sizing: Sizing,
        counts: Counts,
        *,
        film: bool = False,
        valves: frozenset[str] = frozenset(),
    ) -> None:
        self.settings, self.counts = sizing.settings, counts
        self.layered_valves, self.is_heated = valves, sizing.heated is not None
        self._describe_layout(layout)
        levels, for_pipes = sizing.channel_levels(self.scroll, counts.axial)
        if self.is_periodic and self.scroll.recess is not None:
            levels, for_pipes = sizing.over_recess(levels), sizing.over_recess(for_pipes)
        resolved_gap = self.scroll.machine.tip_gap if self.is_periodic and not film else 0.0
        self._add_channel(sizing, levels, resolved_gap)
        self._add_pipes(sizing, for_pipes, resolved_gap)
        self._add_tip_gaps(sizing, resolved_gap, film=film)
        self._add_recess(sizing, for_pipes, resolved_gap)
        self._add_plenums()
        self.parts = self._parts_in_order()

    def _describe_layout(self, layout: assembly.Layout) -> None:
        """Take the geometry, the counts of rows and the range of angles from a channel's layout."""
        self._layout, self.scroll, self.span = layout, layout.stations.scroll, layout.span
        self.along, self.middle = layout.along, layout.middle
        self.across = len(layout.fractions) - 1
        self.is_split, self.has_mouths = layout.is_split, layout.has_mouths
        self.is_periodic = isinstance(layout, Channel)
        self.is_conformal = isinstance(layout, EmbeddedPort)
        # The turning between rows, in a pocket and at a contact.
        self.spacing, self.throat_spacing = layout.spacing, layout.throat_spacing

    def _add_channel(self, sizing: Sizing, levels: Floats, resolved_gap: float) -> None:
        """Build the channel, with its plenum and its lining for a resolved tip gap.

        `levels` bound its layers, in m. `resolved_gap` is the tip gap in m, or 0 if it is not
        meshed in its true shape. The lining is the thin layers on each plate that meet that gap.
        """
        self._grid = grid = assembly.build_channel(self._layout, sizing, levels, resolved_gap)
        self.rows, self.channel = grid.rows, grid.prisms
        self.plenum, self.lining = grid.plenum, grid.lining

    def _add_pipes(self, sizing: Sizing, levels: Floats, resolved_gap: float) -> None:
        """Build the pipes on the fixed plate's holes, and the housing's.

        `levels` bound the channel's layers, and `resolved_gap` is the tip gap or 0. Both are in m.
        """
        holes = assembly.build_hole_pipes(
            self._layout, sizing, self._grid, levels, resolved_gap, self.layered_valves
        )
        self.pipes, self.pipe_nodes, self.shared_nodes = holes
        port = self.pipes[PORT]
        self.pipe, self.pipe_points = port.prisms, port.points(self.pipe_nodes)
        self.housing_pipe = assembly.build_housing_pipe(self._layout, sizing)

    def _add_tip_gaps(self, sizing: Sizing, resolved_gap: float, *, film: bool) -> None:
        """Build any gaps over the wraps' tips, as films or in their true shape.

        A film is one layer of cells. `resolved_gap` is the true shape's thickness, in m. 0 gives
        none.
        """
        layout, grid = self._layout, self._grid
        if film:
            gaps = assembly.build_films(layout, sizing, grid)
        else:
            gaps = assembly.build_resolved_gaps(layout, sizing, grid, self.counts, resolved_gap)
        self.tip_gaps, self.tips, self.films = gaps.parts, gaps.grids, gaps.films
        self.tip = self.tips[0] if self.tips else None

    def _add_recess(self, sizing: Sizing, levels: Floats, resolved_gap: float) -> None:
        """Build any recess in the orbiting plate. Its nodes follow those of the tip gaps.

        `levels` bound the channel's layers, and `resolved_gap` is the tip gap or 0. Both are in m.
        """
        before = self.channel.node_count + sum(gap.prisms.node_count for gap in self.tip_gaps)
        lining = resolved_gap / max(self.lining, 1)
        self.recess, self._recess_nodes = assembly.build_recess(
            self._layout, sizing, levels, lining, before
        )

    def _add_plenums(self) -> None:
        """Build any plenums beyond the pipes, with their lines. Layout "pocket" has none."""
        pipes = self.pipes | ({HOUSING_PORT: self.housing_pipe} if self.housing_pipe else {})
        self.plenums: dict[str, Part] = {}
        self._plenum_warnings: list[str] = []
        if self.is_periodic:
            built = build_plenums(self.scroll, self.settings.preset, pipes)
            self.plenums, self._plenum_warnings = built

    def _parts_in_order(self) -> tuple[Part, ...]:
        """List the parts in the order of their cells."""
        port, *other_pipes = self.pipes.values()
        optional = [part for part in (self.recess, self.housing_pipe) if part is not None]
        machine = Part("channel", self.channel), port, *self.tip_gaps, *optional, *other_pipes
        return *machine, *self.plenums.values()

    @property
    def angles(self) -> Floats:
        """The crank angle of each step, in rad: of one revolution, or of this phase."""
        step = math.tau / self.settings.steps
        # The step at which the mouths close belongs to what follows.
        last = self.span[1] + (-_SLACK if self.has_mouths else _SLACK)
        first = math.ceil((self.span[0] - _SLACK) / step)
        return step * np.arange(first, math.floor(last / step) + 1, dtype=np.float64)

    @property
    def rows_per_throat(self) -> float:
        """How many rows of cells lie between a contact and where its gap is twice as wide."""
        return self.scroll.throat_angle / self.throat_spacing

    @property
    def flanks(self) -> tuple[Edges, Edges]:
        """The channel's edges on the fixed wrap, and those on the orbiting wrap."""
        return self._grid.flanks

    @property
    def moving_parts(self) -> list[Part]:
        """The parts whose points move: the channel, the tip gaps and the recess."""
        return [part for part in self.parts if part.moves]

    @property
    def cell_count(self) -> int:
        """The number of cells in all parts."""
        return sum(part.prisms.cell_count for part in self.parts)

    @property
    def point_count(self) -> int:
        """The number of points in all parts, with the extra ones of the films' slits."""
        own = sum(part.prisms.point_count for part in self.parts) - len(self.shared_nodes)
        return own + sum(len(film.flank_nodes) for film in self.films)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what the case has and the mesh leaves out."""
        given = {
            "machine.tip_gap": self.scroll.machine.tip_gap,
            "[housing]": self.scroll.housing,
            "[recess]": self.scroll.recess,
            **{f"[{plenum.table}]": plenum for plenum in self.scroll.plenums},
        }
        found = [
            f'Layout "pocket" leaves {name} out. Layout "machine" meshes it.'
            for name, value in given.items()
            if value and not self.is_periodic
        ]
        if not self.films:
            found += [
                f"Resolved tips are flat and bare, so this mesh leaves {key} out. The film has it."
                for key in uneven_tips(self.scroll.machine.offsets, self.scroll.machine.tip_seal)
            ]
        return (*self.scroll.warnings, *found, *self._plenum_warnings)

    def covers(self, angle: float) -> bool:
        """Whether this mesh serves a crank angle.

        Args:
            angle: The crank angle, in radians.
        """
        return self.is_periodic or self.span[0] - _SLACK <= angle <= self.span[1] + _SLACK

    def plane(self, angle: float) -> Points:
        """Find the channel's nodes as x + iy, in the shape of `rows`: (row, wall to wall).

        Args:
            angle: The crank angle, in radians.
        """
        if not self.covers(angle):
            raise out_of_range(angle, self.span, "this phase of the pockets' life runs")
        return self._layout.plane(angle)

    def nodes(self, angle: float) -> Points:
        """Find all the nodes that move, as x + iy: (node,). The channel's rows come first.

        Args:
            angle: The crank angle, in radians.
        """
        plane = self.plane(angle)
        found = [plane.ravel()]
        if self.plenum is not None:
            found.append(self.plenum.nodes(angle, plane))
        if self.tips:
            fixed, orbiting = for_both(lambda tip: tip.nodes(angle), self.tips)
            found += [fixed, self.scroll.offset(angle % math.tau) - orbiting]
        nodes = np.concatenate(found)
        films = [film.nodes(angle, nodes) for film in self.films]
        recess = self._recess_nodes + self.scroll.offset(angle % math.tau)
        return np.concatenate([nodes, *films, recess])

    def points(self, angle: float) -> Floats:
        """Find all points at a crank angle, as x, y and z: (point_count, 3).

        Args:
            angle: The crank angle, in radians.
        """
        return self.extrude(self.nodes(angle))

    def extrude(self, nodes: Points) -> Floats:
        """Find all points from the nodes that move, as x, y and z: (point_count, 3).

        Args:
            nodes: As `nodes` gives them.
        """
        points, first = np.empty((self.point_count, 3)), 0
        for part in self.parts:
            if part.rest_points is None:
                count = part.prisms.point_count
                part.prisms.points(part.plane(nodes), points[first : first + count])
            else:
                own = self._own_pipe_points if part is self.pipes[PORT] else part.rest_points
                count = len(own)
                points[first : first + count] = own
            first += count
        # A slit takes its area off the flank's face, which then ends short of the layer's top.
        for film in self.films:
            flank, (layer, (floor, lid)) = nodes[film.flank_nodes], film.level
            top = np.full(len(flank), self.channel.levels[layer + 1] - (lid - floor))
            points[first : first + len(flank)] = np.column_stack([flank.real, flank.imag, top])
            first += len(flank)
        return points

    def hexahedra(self) -> Ints:
        """List each cell's points in VTK's order, the same at every angle: (cell_count, 8)."""
        numbered = zip(self.parts, self.point_numbers, strict=True)
        return np.vstack([numbers[part.prisms.hexahedra()] for part, numbers in numbered])

    def blocks(self) -> Ints:
        """List the number of each cell's block: (cell_count,).

        1 and 3 are the arms, 2 and 4 the centre, and 5 the pipes on the fixed plate. 6 and 7 are
        the gaps at the fixed and the orbiting tip, 8 the plenum, 9 the housing's pipe, and
        10 the recess. 11 and 12 are the discharge plenum and its line, and 13 and 14 the suction's.
        """
        parts = [part.prisms for part in self.parts]
        return np.concatenate([np.repeat(part.quad_blocks, part.layers) for part in parts])

    @cached_property
    def point_numbers(self) -> list[Ints]:
        """For each part, the numbers that its points have in the whole mesh."""
        pipe = self.channel.point_count - 1 + np.cumsum(self._pipe_owns)
        pipe[~self._pipe_owns] = (self.shared_nodes + 1) * len(self.channel.levels) - 1
        numbers = [np.arange(self.channel.point_count), pipe]
        for part in self.parts[2:]:
            numbers.append(numbers[-1][-1] + 1 + np.arange(part.prisms.point_count))
        return numbers

    @cached_property
    def _own_pipe_points(self) -> Floats:
        """The points of the port's pipe, without those that it shares with the channel."""
        return self.pipe_points[self._pipe_owns]

    @cached_property
    def _pipe_owns(self) -> Bools:
        """A mask of the points of the port's pipe that are not the channel's too."""
        owns = np.ones((len(self.pipe_nodes), len(self.pipe.levels)), dtype=bool)
        owns[: len(self.shared_nodes), 0] = False
        return owns.ravel()

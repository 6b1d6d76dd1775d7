"""A moving mesh: one connectivity, and a function from the crank angle to the points."""

import math
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, for_both
from scrollmesh.case.model.clearances import uneven_tips
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.case.model.openings import PORT
from scrollmesh.errors import InputError
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.meshgen.channel.machine_layout import Channel
from scrollmesh.meshgen.channel.pocket_layout import Pockets
from scrollmesh.meshgen.parts import PLENUM_BLOCK, Part
from scrollmesh.meshgen.pipes.conformal import EmbeddedPort
from scrollmesh.meshgen.pipes.extrusion import PipeStart, extrude_pipe, housing_pipe
from scrollmesh.meshgen.pipes.o_grid import disc_grid, opening_grid
from scrollmesh.meshgen.resolution.counts import Counts, film_across
from scrollmesh.meshgen.resolution.spacing import axial_fractions, spread
from scrollmesh.meshgen.surroundings.plenum import Plenum
from scrollmesh.meshgen.surroundings.tip_film import TipFilm, middle_grid
from scrollmesh.meshgen.surroundings.tip_gap import (
    TipGrid,
    lined_levels,
    resolved_grid,
    resolved_levels,
    tip_parts,
)
from scrollmesh.meshgen.topology.prisms import Edges, Prisms, structured_quads

Layout = Channel | Pockets | EmbeddedPort
_SLACK = 1e-9


class MovingMesh:
    """A grid of hexahedra whose points, in m, are a function of the crank angle, in radians.

    The parts are the channel, which takes in the plenum, and the port's pipe. Then come the two tip
    gaps, the housing's pipe and the other holes' pipes, where there are any. Parts share no points,
    but for a conformal pipe: they meet on interfaces. In layout "pocket", each phase of the
    pockets' life has a mesh of its own.

    Attributes:
        scroll: The geometry that it fills.
        settings: The case's [mesh] table.
        counts: The cell counts, whether given or chosen by the preset.
        along: The channel's cells from one end to the other.
        across: Its cells from wall to wall.
        middle: How many of its rows of cells are side 2's. They come first.
        span: The first and last crank angle that this mesh serves.
        is_periodic: Whether it is the whole machine, and so serves every angle.
        parts: Its pieces, in the order of their cells.
        pipes: The part on each hole in the fixed plate, by the hole's name.
        tip_gaps: The parts over the fixed wrap's tip and the orbiting wrap's, if it has any.
        films: How those join the channel, if they are films. Empty if they are resolved.
    """

    def __init__(
        self, layout: Layout, settings: MeshSettings, counts: Counts, *, film: bool = False
    ) -> None:
        self.scroll = scroll = layout.stations.scroll
        self.settings, self.counts, self._layout = settings, counts, layout
        self.along, self.across, self.middle = (
            layout.along,
            len(layout.fractions) - 1,
            layout.middle,
        )
        self.span, self.is_split, self.has_mouths = layout.span, layout.is_split, layout.has_mouths
        self.is_periodic = isinstance(layout, Channel)
        self.is_conformal = isinstance(layout, EmbeddedPort)
        # The turning between rows, in a pocket and at a contact.
        self.spacing = self.throat_spacing = 2 * math.tau / self.along
        if isinstance(layout, Channel):
            self.spacing, self.throat_spacing = layout.spacing, layout.throat_spacing
        resolved_gap = scroll.machine.tip_gap if self.is_periodic and not film else 0.0
        levels = scroll.machine.height * axial_fractions(scroll, counts.axial, settings)

        self._build_channel(levels, resolved_gap)
        self._build_pipes(levels, resolved_gap)
        # The fixed wrap's, and the orbiting wrap's.
        self.tips: tuple[TipGrid, TipGrid] | tuple[()] = ()
        self.films: tuple[TipFilm, ...] = ()
        self.tip_gaps: tuple[Part, ...] = ()
        if resolved_gap:
            self._build_resolved_gaps(resolved_gap)
        elif film and self.is_periodic and scroll.greatest_tip_gap > 0:
            self._build_films()
        self.tip = self.tips[0] if self.tips else None
        parts = Part("channel", self.channel), self.pipes[PORT], *self.tip_gaps, self.housing_pipe
        self.parts = tuple(dict.fromkeys(filter(None, (*parts, *self.pipes.values()))))

    def _build_channel(self, levels: Floats, resolved_gap: float) -> None:
        layout, middle, housing = self._layout, self.middle, self.scroll.housing
        rows, rest = self.along + 1 + self.is_split, self.along - middle
        self.rows = nodes = np.arange(rows * (self.across + 1)).reshape(rows, -1)
        quads = np.vstack(
            [structured_quads(nodes[: middle + 1]), structured_quads(nodes[-rest - 1 :])]
        )
        centre = layout.centre_rows
        blocks = np.repeat([3, 4, 2, 1], [middle - centre, centre, centre, rest - centre])
        blocks = blocks.repeat(self.across)
        self.plenum: Plenum | None = None
        if housing is not None and self.is_periodic:
            self.plenum = Plenum(layout.stations, housing.diameter / 2, nodes, self.spacing)
            quads = np.vstack([quads, self.plenum.quads])
            blocks = np.append(blocks, np.full(len(self.plenum.quads), PLENUM_BLOCK))
        # `lining` counts the layers on each plate that meet a resolved tip gap.
        lined, self.lining = lined_levels(levels, resolved_gap, self.settings)
        self.channel = Prisms(quads, lined, blocks)

    def _build_pipes(self, levels: Floats, resolved_gap: float) -> None:
        scroll, settings = self.scroll, self.settings
        # Even rows keep version 0.1's grid, whose pipes ignore the lining and the preset.
        start = PipeStart(levels[-1] - levels[-2])
        if settings.rows_travel:
            start = PipeStart(start.plate_cell, resolved_gap / max(self.lining, 1), len(levels) - 1)
        self.shared_nodes, pipe_quads, self.pipe_nodes = self._port_section()
        pipe = extrude_pipe(scroll, scroll.openings[0], pipe_quads, self.pipe_nodes, start)
        self.pipe, self.pipe_points = pipe.prisms, pipe.points(self.pipe_nodes)
        self.pipes = {PORT: pipe} | {
            opening.name: extrude_pipe(scroll, opening, *self._section(opening), start)
            for opening in scroll.openings[1:]
        }
        self.housing_pipe: Part | None = None
        if scroll.housing is not None and self.plenum is not None:
            size = _o_grid(math.pi * scroll.housing.pipe_diameter**2 / 4, settings, self.across)
            self.housing_pipe = housing_pipe(scroll, scroll.housing, *disc_grid(*size))

    def _build_resolved_gaps(self, gap: float) -> None:
        stations, counts = self._layout.stations, self.counts
        self.tips = for_both(
            lambda side: resolved_grid(stations, side, self.spacing, counts.tip_across),
            stations.sides,
        )
        levels = resolved_levels(self.scroll.machine.height, gap, counts.tip_layers)
        self.tip_gaps = tip_parts([tip.quads for tip in self.tips], levels, self.channel.node_count)

    def _build_films(self) -> None:
        stations, across = self._layout.stations, film_across(self.settings, self.across)
        middles = for_both(
            lambda side: middle_grid(stations, side, self.spacing, across), stations.sides
        )
        lips, films = (self.rows[-1, 0], self.rows[0, -1]), []
        for side, edges in enumerate(self.flanks):
            quads, sides = self.channel.in_sequence(edges, int(lips[side]))
            over_end = 0 if self.plenum is None else self.plenum.over_ends[side]
            flank, is_housed = Edges(quads[over_end:], sides[over_end:]), self.plenum is not None
            films.append(
                TipFilm(self.scroll, side, middles[side], self.channel, flank, is_housed=is_housed)
            )
        self.films = tuple(films)
        levels = [film.level.levels for film in films]
        self.tip_gaps = tip_parts([film.quads for film in films], levels, self.channel.node_count)

    def _section(self, opening: Opening) -> tuple[Ints, Points]:
        """A sliding pipe's quads and nodes."""
        if self.is_conformal:
            raise InputError(
                f"mesh.pipe: a conformal pipe leaves no room for [{opening.hole.table}]. "
                'Use "sliding".'
            )
        return opening_grid(opening, *_o_grid(opening.area, self.settings, self.across))

    def _port_section(self) -> tuple[Ints, Ints, Points]:
        """The channel's nodes that a conformal pipe stands on, and the pipe's quads and nodes."""
        layout = self._layout
        if isinstance(layout, EmbeddedPort):
            quads = structured_quads(np.arange(layout.nodes.size).reshape(layout.nodes.shape))
            return self.rows[layout.patch].ravel(), quads, layout.nodes.ravel()
        return np.empty(0, dtype=np.int64), *self._section(self.scroll.openings[0])

    @property
    def angles(self) -> Floats:
        """The crank angle of each step: of one revolution, or of this phase."""
        step = math.tau / self.settings.steps
        # The step at which the mouths close belongs to what follows.
        last = self.span[1] + (-_SLACK if self.has_mouths else _SLACK)
        first = math.ceil((self.span[0] - _SLACK) / step)
        return step * np.arange(first, math.floor(last / step) + 1, dtype=np.float64)

    @property
    def rows_per_throat(self) -> float:
        """The rows from a contact to where its gap is twice as wide."""
        return self.scroll.throat_angle / self.throat_spacing

    @cached_property
    def flanks(self) -> tuple[Edges, Edges]:
        """The channel's edges on the fixed wrap, and those on the orbiting wrap."""
        quads = np.arange(self.along * self.across).reshape(self.along, self.across)
        fixed, orbiting = Edges.along((quads[:, 0], 0)), Edges.along((quads[:, -1], 2))
        if self.plenum is None:
            return fixed, orbiting
        return (
            Edges.along(fixed, self.channel.rim_on(self.plenum.on_fixed)),
            Edges.along(orbiting, self.channel.rim_on(self.plenum.on_orbiting)),
        )

    @property
    def moving_parts(self) -> list[Part]:
        """The channel and the tip gaps."""
        return [part for part in self.parts if part.moves]

    @property
    def cell_count(self) -> int:
        """In all parts."""
        return sum(part.prisms.cell_count for part in self.parts)

    @property
    def point_count(self) -> int:
        """In all parts."""
        own = sum(part.prisms.point_count for part in self.parts) - len(self.shared_nodes)
        return own + sum(len(film.flank_nodes) for film in self.films)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the case has and the mesh leaves out."""
        given = {"machine.tip_gap": self.scroll.machine.tip_gap, "[housing]": self.scroll.housing}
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
        return (*self.scroll.warnings, *found)

    def covers(self, angle: float) -> bool:
        """Whether this mesh serves a crank angle.

        Args:
            angle: The crank angle, in radians.
        """
        return self.is_periodic or self.span[0] - _SLACK <= angle <= self.span[1] + _SLACK

    def plane(self, angle: float) -> Points:
        """The channel's nodes in one plane, as x + iy: a row for each line from wall to wall.

        Args:
            angle: The crank angle, in radians.
        """
        if not self.covers(angle):
            raise out_of_range(angle, self.span, "this phase of the pockets' life runs")
        return self._layout.plane(angle)

    def nodes(self, angle: float) -> Points:
        """All the nodes that move, as x + iy. The channel's rows come first.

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
        return np.concatenate([nodes, *(film.nodes(angle, nodes) for film in self.films)])

    def points(self, angle: float) -> Floats:
        """All points, as rows of x, y and z.

        Args:
            angle: The crank angle, in radians.
        """
        return self.extrude(self.nodes(angle))

    def extrude(self, nodes: Points) -> Floats:
        """All points, from the nodes that move.

        Args:
            nodes: As `nodes` gives them.
        """
        points, first = np.empty((self.point_count, 3)), 0
        for part in self.parts:
            is_port = part is self.pipes[PORT]
            count = part.prisms.point_count - len(self.shared_nodes) * is_port
            if part.moves:
                part.prisms.points(part.plane(nodes), points[first : first + count])
            else:
                points[first : first + count] = (
                    self._own_pipe_points if is_port else part.rest_points
                )
            first += count
        # A slit takes its area off the flank's face, which then ends short of the layer's top.
        for film in self.films:
            flank, (layer, (floor, lid)) = nodes[film.flank_nodes], film.level
            top = np.full(len(flank), self.channel.levels[layer + 1] - (lid - floor))
            points[first : first + len(flank)] = np.column_stack([flank.real, flank.imag, top])
            first += len(flank)
        return points

    def hexahedra(self) -> Ints:
        """Each cell's eight points, in VTK's order. They are the same at every angle."""
        numbered = zip(self.parts, self.point_numbers, strict=True)
        return np.vstack([numbers[part.prisms.hexahedra()] for part, numbers in numbered])

    def blocks(self) -> Ints:
        """Each cell's block.

        1 and 3 are the arms, 2 and 4 the centre, and 5 the pipes on the fixed plate. 6 and 7 are
        the gaps at the fixed and the orbiting tip, 8 the plenum and 9 the housing's pipe.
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

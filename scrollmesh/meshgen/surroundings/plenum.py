"""The plenum round the wraps, joined to the channel's two mouths node for node.

It has a *sector* for each side, from that side's mouth to the other wrap's end, between that wrap's
outer flank and the housing. A sector starts with an *apron*, a structured block that opens out from
the mouth and from the *step*: the end of the side's own wrap, and on to the housing. gmsh fills the
rest, laid out straight. Each node then keeps its place on a line from the flank to the housing.

    housing     +-----------+-------------------------+
                |           |                         |  the next apron
    wrap's end  |   apron   |          gmsh           +--------
    mouth       |           |                         |  this wrap's end
    flank       +-----------+-------------------------+

One wrap may be so much longer that a sector has no room for gmsh's part. Its apron then runs into
the next one. Where the two mouths lie side by side, that apron is only its first line.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.surroundings.tip_gap import slide_with_mouth
from scrollmesh.meshgen.surroundings.unstructured import fill_rim
from scrollmesh.meshgen.topology.prisms import structured_quads

# An apron's length, in distances from the flank to the other wrap's outer corner.
_APRON_LENGTH = 2.5
# In radians: a longer sector always has room for gmsh's part.
_ROOMY = 2.4


class _Step(NamedTuple):
    """The line over a wrap's end and on to the housing, in that wrap's frame.

    `corner` is the end's outer corner, and `wall` is where the line meets the housing.
    """

    corner: complex
    wall: complex
    radius: float
    # The cells over the wrap's end, and from its corner to the housing.
    thick: int
    beyond: int


class Plenum:
    """The plane grid between the wraps and a housing of this `radius`, in m.

    `rows` are the numbers of the channel's nodes, whose rows are `spacing` radians apart. The
    plenum's own nodes are numbered after those.
    """

    def __init__(self, stations: Stations, radius: float, rows: Ints, spacing: float) -> None:
        scroll, across = stations.scroll, rows.shape[1] - 1
        wrap, end = scroll.guide.wrap, max(side.end_angle for side in scroll.sides)
        lip, corner = complex(wrap.inner.point(end)), complex(wrap.outer.point(end))
        rise = scroll.machine.channel_width + abs(corner - lip)
        # As long as the channel's last cells, if gmsh can join that to the mouth's width of cell.
        size = float(np.clip(spacing * abs(corner), rise / (across + 2), 2 * rise / (across + 2)))
        steps = [_step(scroll, side, radius, size, across) for side in (0, 1)]

        # The shorter comes first, as the other may start from its last line.
        side = 1 if scroll.sides[1].bare_turn < scroll.sides[0].bare_turn else 0
        first = _Sector(stations, side, steps, size, across, rise, None)
        before = None if first.filled else first
        rise *= 2 - first.opened if before else 1
        self._sectors = first, _Sector(stations, 1 - side, steps, size, across, rise, before)
        self._number(rows)
        # The cells over the end of each wrap, from its lip to its outer corner.
        self.over_ends = tuple(step.thick for step in steps)

    def nodes(self, angle: float, plane: Points) -> Points:
        """Find the plenum's own nodes at a crank angle, given the channel's nodes in `plane`."""
        mouths, found, behind = (plane[-1, ::-1], plane[0]), [], None
        for sector in self._sectors:
            line = sector.first_line(angle, mouths[sector.side], behind)
            apron = sector.apron(angle, line)
            found += [line[len(plane[0]) :][: sector.own_step], apron[1:].ravel()]
            found.append(sector.filling(angle))
            behind = None if sector.filled else apron[-1]
        return np.concatenate(found)

    def _number(self, rows: Ints) -> None:
        """Number the plenum's nodes after the channel's `rows`, and list its quads and walls."""
        mouths, count = (rows[-1, ::-1], rows[0]), rows.size
        aprons: list[Ints] = []
        fillings = []
        for sector in self._sectors:
            sizes = np.cumsum([sector.own_step, sector.apron_rows * sector.columns])
            numbers = count + np.arange(sizes[-1] + sector.is_own.sum())
            (step, apron, own), count = np.split(numbers, sizes), count + len(numbers)
            behind: list[Ints] = (
                list(aprons[0][-1:]) if aprons and not self._sectors[0].filled else []
            )
            line = np.concatenate([mouths[sector.side], step, *behind])
            aprons.append(np.append(line, apron).reshape(-1, sector.columns))
            fillings.append(own)

        quads, flanks, housing = [], {}, []
        for k, sector in enumerate(self._sectors):
            # The next sector's first line, from its wrap's lip.
            apron, ahead = aprons[k], aprons[1 - k][0, rows.shape[1] - 1 :]
            places, thick = sector.places, self._sectors[1 - k].step.thick
            filled = np.empty(len(places), dtype=np.int64)
            if sector.filled:
                filled[sector.is_own] = fillings[k]
                filled[~sector.is_own] = np.append(apron[-1], ahead[thick:][::-1])
            quads += [structured_quads(apron[:, ::-1]), filled[sector.quads]]
            on_flank = apron[:, 0], filled[places.imag < 1e-9], ahead[: thick + 1]
            flanks[sector.side] = np.concatenate(on_flank)
            housing += [apron[:, -1], filled[places.imag > 1 - 1e-9]]
        self.quads: Ints = np.vstack(quads)
        # The nodes on each wall.
        self.on_orbiting, self.on_fixed = flanks[0], flanks[1]
        self.on_housing = np.concatenate(housing)


class _Sector:
    """The part of the plenum from one side's mouth to the other wrap's end.

    Places along it run from 0 to 1. A line's *shape* is its nodes, scaled to run from 0 to 1.

    `rise` is how far out its first line is uneven. `before` is the sector that runs into it.
    """

    def __init__(
        self,
        stations: Stations,
        side: int,
        steps: list[_Step],
        size: float,
        across: int,
        rise: float,
        before: "_Sector | None",
    ) -> None:
        scroll, self._stations, self.side = stations.scroll, stations, side
        self._scroll, self.step, ahead = scroll, steps[side], steps[1 - side]
        self._turn, self._start = (
            scroll.sides[side].bare_turn,
            scroll.sides[side].end_angle - math.pi,
        )
        count = _even(self._turn * abs(ahead.corner) / size) if self._turn else 0
        wanted = _even(_APRON_LENGTH * rise / size)
        self.filled = self._turn > _ROOMY or count >= 2 * wanted + 4
        if self.filled:
            count = max(count, 6)
        self.apron_rows = length = min(wanted, count // 6 * 2) if self.filled else count
        self._apron_places = np.arange(1, length + 1) / max(count, 1)
        opening = np.minimum(np.arange(1, length + 1) / (length if self.filled else wanted), 1)
        # How far each line of the apron has gone from the first line's shape to the far one.
        self._blends = (opening**2 * (3 - 2 * opening))[:, None]
        self.opened = float(self._blends.max(initial=0))

        # The housing's points are given by their turn from the step's.
        self._wall = self.step.wall
        if before is not None and not before.apron_rows:
            self._wall = -ahead.wall
        whole = self._turn + float(np.angle(-ahead.wall / self._wall / np.exp(1j * self._turn)))
        self._wall_turns = [0.0, 1.0], [0.0, whole]

        flank, behind = scroll.guide.wrap.outer, None if before is None else before._rest_line
        mouth = _line(-flank.point(self._start), self._own_end(None)[0], across)
        line = self.first_line(None, -mouth if side else mouth, behind)
        self.columns = len(line)
        self.own_step = self.step.thick + (self.step.beyond if behind is None else -1)
        self._far_shape = (_shape(line).real + np.linspace(0, 1, len(line))) / 2
        self._rest_line: Points = self.apron(None, line)[-1]

        self.quads, self.places = np.empty((0, 4), dtype=np.int64), np.empty(0, dtype=complex)
        if self.filled:
            far = self._heading(length / count)
            foot = -complex(flank.point(far))
            far_wall = _ray_to_wall(foot, 1j * np.exp(1j * far), self.step.radius)
            apron_turn = float(np.angle(far_wall / self._wall)) % math.tau
            self._wall_turns = [0.0, length / count, 1.0], [0.0, apron_turn, whole]
            sides = abs(far_wall - foot), abs(ahead.wall - ahead.corner)
            self.quads, self.places = _fill(
                tuple(self._far_shape), ahead.beyond, count - length, size, sides
            )
        # The first and last lines of gmsh's rim belong to the aprons.
        self.is_own = (self.places.real > 1e-9) & (self.places.real < 1 - 1e-9)
        own = self.places[self.is_own]
        self._filling = np.interp(own.real, [0, 1], [length / max(count, 1), 1]), own.imag

    def first_line(self, angle: float | None, mouth: Points, behind: Points | None) -> Points:
        """Find the line of nodes across the mouth, over the wrap's end and on to the housing.

        Nodes are x + iy in m, and `mouth` has the channel's. `angle` is the crank's, or None for
        concentric wraps. `behind` is the last line of any sector that runs into this one. It then
        takes the place of the piece from the wrap's outer corner to the housing.
        """
        if behind is None:
            corner = self._placed(self.side, angle, self._own_end(angle)[1:])[0]
            wall = -self._wall if self.side else self._wall
            behind = _line(corner, wall, self.step.beyond)
        over_end = _line(mouth[-1], behind[0], self.step.thick)[1:-1]
        return np.concatenate([mouth, over_end, behind])

    def apron(self, angle: float | None, line: Points) -> Points:
        """Find the nodes of the apron, the structured block outside a mouth: (line, node).

        Each line runs from the flank to the housing, and the first is `line`. `angle` is the
        crank's, or None for concentric wraps.
        """
        near = _shape(line)
        shapes = near + self._blends * (self._far_shape - near)
        return np.vstack([line, self._between_walls(angle, self._apron_places[:, None], shapes)])

    def filling(self, angle: float) -> Points:
        """Place the nodes of the sector's unstructured part at a crank angle, as x + iy in m.

        Those that it shares with the structured blocks at its two ends are left out.
        """
        return self._between_walls(angle, *self._filling)

    def _between_walls(
        self, angle: float | None, places: Floats, shapes: Points | Floats
    ) -> Points:
        """Place nodes between the other wrap's outer flank and the housing, as x + iy in m.

        `places` run from 0 to 1 along the sector. `shapes` run from 0 on the flank to 1 on the
        housing, and an imaginary part moves a node sideways. With no crank `angle`, the wraps are
        concentric.
        """
        if not len(places):
            return np.asarray(shapes, dtype=complex)
        other, sides = 1 - self.side, self._scroll.sides
        headings = slide_with_mouth(sides[self.side], angle, self._heading(places))
        headings = headings + places * (self._lip(other, angle) - sides[other].end_angle)
        flank = self._placed(other, angle, self._stations.walls[other].outer(headings))
        wall = self._wall * np.exp(1j * np.interp(places, *self._wall_turns))
        return np.asarray(flank + ((-wall if self.side else wall) - flank) * shapes)

    def _heading(self, places: Floats | float) -> Floats:
        """Find the other wrap's involute angle, in rad, at places along its outer flank.

        `places` run from 0 at the mouth to 1 at that wrap's end.
        """
        end = self._scroll.sides[1 - self.side].end_angle
        return np.asarray(end - self._turn * (1 - places))

    def _own_end(self, angle: float | None) -> Points:
        """Find the inner and the outer corner of the end of the wrap that stops at this mouth.

        They are x + iy in m, in that wrap's frame. With no crank `angle`, they lie at its end
        angle.
        """
        wall, end = self._stations.walls[self.side], np.array(self._lip(self.side, angle))
        return np.array([wall.inner(end), wall.outer(end)])

    def _lip(self, side: int, angle: float | None) -> float:
        """Find the involute angle, in rad, at which a side's inner flank meets its mouth.

        It may move with the crank `angle`. With None it is the wrap's end angle.
        """
        own = self._scroll.sides[side]
        return own.end_angle if angle is None else float(own.lip(angle % math.tau))

    def _placed(self, side: int, angle: float | None, points: Points) -> Points:
        """Turn points from the frame of the wrap that a side owns into the machine's frame.

        Side 0 owns the fixed wrap, whose points stay as they are, and side 1 the orbiting one. With
        no crank `angle`, the wraps are concentric.
        """
        offset = 0j if angle is None else complex(self._scroll.offset(angle % math.tau))
        return offset - points if side else points


def _step(scroll: Scroll, side: int, radius: float, size: float, across: int) -> _Step:
    """Lay out the grid line that crosses a wrap's outer end and goes straight on to the housing.

    `side` is 0 for the fixed wrap and 1 for the orbiting one. `radius` is the housing's and `size`
    the wanted length of a cell, both in m. It returns the wrap's outer corner, the point on the
    housing, and the counts of cells over the wrap's end and beyond. Their sum with `across`, the
    cells across the mouth, is even, as gmsh's part needs.
    """
    wrap, end = scroll.guide.wrap, scroll.sides[side].end_angle
    lip, corner = complex(wrap.inner.point(end)), complex(wrap.outer.point(end))
    wall = _ray_to_wall(corner, -1j * np.exp(1j * end), radius)
    thick = _even(abs(corner - lip) / size + across % 2) - across % 2
    beyond = _even(abs(wall - corner) / (size * math.sqrt(radius / abs(corner))))
    return _Step(corner, wall, radius, thick, beyond)


@lru_cache(maxsize=1)
def _fill(
    first: tuple[float, ...], last_cells: int, cells: int, size: float, sides: tuple[float, float]
) -> tuple[Ints, Points]:
    """Mesh a sector of the plenum, laid out straight as a trapezium, with gmsh.

    It is `cells` cells long, each of `size` m. `sides` are its widths at its start and its end, in
    m. `first` has the nodes across its start, as shares from 0 to 1, and its end has `last_cells`
    even cells. It returns the quads, and each node's share of the length plus i times its share of
    the width. Equal wraps ask for the same one twice.
    """
    along, last = np.arange(1, cells) / cells, np.linspace(1, 0, last_cells + 1)
    rim = np.concatenate([1j * np.array(first), along + 1j, 1 + 1j * last, along[::-1]])
    # The housing lies to the right.
    straight = cells * size * rim.real - 1j * rim.imag * np.interp(rim.real, [0, 1], sides)
    filling = fill_rim(straight, "the housing's grid")
    places = filling.nodes.real / (cells * size)
    shares = -filling.nodes.imag / np.interp(places, [0, 1], sides)
    return filling.quads, np.asarray(places + 1j * shares, dtype=complex)


def _line(start: complex | Points, end: complex, cells: int) -> Points:
    """Space `cells` + 1 nodes evenly on a straight line."""
    return np.asarray(np.linspace(start, end, cells + 1), dtype=complex)


def _shape(line: Points) -> Points:
    """Scale and turn a line's nodes so that they run from 0 to 1."""
    return np.asarray((line - line[0]) / (line[-1] - line[0]))


def _even(cells: float) -> int:
    """Round a count of cells to an even number, and to at least 2."""
    return 2 * max(round(cells / 2), 1)


def _ray_to_wall(start: complex, direction: complex, radius: float) -> complex:
    """Find where a ray from inside the housing meets its circle. `direction` is a unit vector."""
    ahead = float(dot(start, direction))
    return complex(start + direction * (math.sqrt(ahead**2 + radius**2 - abs(start) ** 2) - ahead))

"""Cuts that follow the contacts all the way to the centre, and the chambers between them.

Past its last contact a tip that is not perfect leaves the other wrap, so the cut there widens
into an opening. Arrays have a row for each crank angle and a column for each cut or chamber of
side 1, outermost first. Side 2 is the image. The first cut is the mouth.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats, Points, cross
from scrollmesh.geometry.chambers.table import side_open_areas, tip_seal_length
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll


@dataclass(frozen=True, eq=False)
class Cuts:
    """`count` contacts, the outermost at heading end_angle − θ. θ may pass a full turn."""

    scroll: Scroll
    angles: Floats
    count: int

    @cached_property
    def contacts(self) -> Floats:
        first = self.scroll.machine.end_angle - self.angles[:, None]
        return np.asarray(first - math.tau * np.arange(self.count))

    @cached_property
    def inner(self) -> Floats:
        """Headings on the fixed wall: the mouth, the contacts, and the start of the flank."""
        ones = np.ones((len(self.angles), 1))
        wrap = self.scroll.wrap
        return np.hstack([wrap.end_angle * ones, self.contacts, wrap.inner.start_heading * ones])

    @cached_property
    def outer(self) -> Floats:
        """The same on the orbiting wall."""
        mouth = self.scroll.mouth_heading(self.angles)
        return np.column_stack([mouth, self.inner[:, 1:] - math.pi])

    @cached_property
    def offsets(self) -> Points:
        return self.scroll.offset(self.angles)[:, None]

    @cached_property
    def ends(self) -> tuple[Points, Points]:
        """Each cut's ends on the fixed and the orbiting wall. The last joins the two tips."""
        wrap = self.scroll.wrap
        fixed, outer = wrap.inner.point(self.inner), wrap.outer.point(self.outer)
        fixed[:, -1] = outer[:, -1] = wrap.inner.origin
        return fixed, self.offsets - outer

    @cached_property
    def volumes(self) -> Floats:
        within = self.scroll.enclosed_volume(
            self.angles[:, None], self.inner[:, :-1], self.outer[:, :-1]
        )
        return -np.diff(within, append=0, axis=1) / 2

    @cached_property
    def wall_lengths(self) -> Floats:
        """Both walls together."""
        wrap = self.scroll.wrap
        lengths = wrap.inner.length(self.inner[:, :-1]) + wrap.outer.length(self.outer[:, :-1])
        return -np.diff(lengths, append=0, axis=1)

    def tip_areas(self) -> Floats:
        """∫ thickness·ds along both walls: the area of the tips that border each chamber."""
        wrap, within = self.scroll.wrap, np.zeros_like(self.volumes)
        for flank, cuts in ((wrap.inner, self.inner), (wrap.outer, self.outer)):
            headings = np.linspace(flank.start_heading, wrap.end_angle + 1, 400)
            lengths = np.append(0.0, flank.length(headings))
            middles = np.append(headings[0], (headings[1:] + headings[:-1]) / 2)
            areas = np.append(0.0, np.cumsum(wrap.thickness(middles) * np.diff(lengths)))
            within += np.interp(flank.length(cuts[:, :-1]), lengths, areas)
        return -np.diff(within, append=0, axis=1)

    @property
    def turnings(self) -> Floats:
        return -np.diff(self.inner + self.outer, axis=1) / 2

    def widths(self) -> Floats:
        """The narrowest passage at the mouth, at each contact, and between the two sides."""
        scroll, wrap = self.scroll, self.scroll.wrap
        fixed, orbiting = self.ends
        mouth = np.abs(fixed - orbiting)[:, 0]
        reach, middle = wrap.involute_seal + math.pi, self.offsets[:, 0] / 2
        centre = 2 * np.minimum(*(f.distance(middle, reach) for f in (wrap.inner, wrap.outer)))
        # A contact too near either end to have a chamber behind it still closes that end.
        mouth = np.where(self.angles >= math.tau, scroll.machine.flank_gap, mouth)
        hidden = wrap.end_angle - self.angles - math.tau * self.count
        start = wrap.inner.start_heading
        at_hidden = self._contact_widths(np.maximum(hidden, start)[:, None])[:, 0]
        centre = np.where(hidden >= start, np.minimum(centre, at_hidden), centre)
        return np.column_stack([mouth, self._contact_widths(self.contacts), centre])

    def _contact_widths(self, headings: Floats) -> Floats:
        wrap = self.scroll.wrap
        widths = np.full(headings.shape, self.scroll.machine.flank_gap)
        past = headings < wrap.last_seal
        tips = (self.offsets - wrap.outer.point(headings - math.pi))[past]
        widths[past] = wrap.inner.distance(tips, wrap.involute_seal + math.pi)
        return widths

    def throat_radii(self) -> Floats:
        """sqrt(ρ₁·ρ₂) of the walls at each cut, which sets the flank gap's length."""
        wrap = self.scroll.wrap
        return np.sqrt(wrap.inner.radius(self.inner) * wrap.outer.radius(self.outer))

    def sweeps(self) -> Floats:
        """The volume that each cut sweeps outwards, per radian of θ: (side, angle, cut)."""
        wrap = self.scroll.wrap
        inner_rate, outer_rate = -np.ones((2, *self.inner.shape))
        inner_rate[:, [0, -1]] = outer_rate[:, -1:] = 0
        outer_rate[:, 0] = np.gradient(self.outer[:, 0], self.angles, edge_order=2)
        fixed = inner_rate * wrap.inner.radius(self.inner) * np.exp(1j * self.inner)
        orbiting = -outer_rate * wrap.outer.radius(self.outer) * np.exp(1j * self.outer)
        # Side 2 is side 1 as seen from the orbiting wrap.
        drift = -1j * self.offsets
        velocities = np.stack([fixed + orbiting + drift, fixed + orbiting - drift]) / 2
        return self.scroll.machine.height * cross(velocities, self.ends[1] - self.ends[0])

    def wall_vectors(self) -> Points:
        """The force on the orbiting wrap per unit pressure: (side, angle, chamber)."""
        fixed, orbiting = self.ends
        chords = np.stack([-np.diff(orbiting, axis=1), -np.diff(fixed, axis=1)])
        return np.asarray(1j * self.scroll.machine.height * chords)

    def centroids(self) -> Points:
        """Of side 1's chambers. They move smoothly, so polygons at a few angles will do."""
        rows = np.unique(np.linspace(0, len(self.angles) - 1, 20).astype(int))
        inner, outer, wrap = self.inner[rows], self.outer[rows], self.scroll.wrap
        fixed = wrap.inner.point(np.linspace(inner[:, 1:], inner[:, :-1], 48, axis=2))
        facing = wrap.outer.point(np.linspace(outer[:, :-1], outer[:, 1:], 48, axis=2))
        start = np.concatenate([fixed, self.offsets[rows, :, None] - facing], axis=2)
        end = np.roll(start, -1, axis=2)
        areas = cross(start, end)
        centres = ((start + end) * areas).sum(axis=2) / (3 * areas.sum(axis=2))
        every = np.arange(len(self.angles))
        return np.column_stack([np.interp(every, rows, column) for column in centres.T])

    def open_areas(self, opening: Opening) -> Floats:
        """How much of a hole is open to each chamber: (side, angle, chamber)."""
        return side_open_areas(self.scroll, opening, self.angles, self.inner, self.outer)

    def tip_seal(self, inside: int, outside: int) -> tuple[Floats, Floats]:
        """The length and mean width of tip between chamber `inside` and chamber `outside`.

        They are on opposite sides. Chamber −1 is the plenum round the wraps.
        """
        beyond = np.full((len(self.angles), 1), np.inf)
        inner = np.hstack([self.inner[:, :-1], -beyond])
        outer = np.hstack([beyond, self.outer[:, :-1], -beyond])
        start = np.maximum(inner[:, inside + 1], outer[:, outside + 2])
        end = np.minimum(inner[:, inside], outer[:, outside + 1])
        end, wrap = np.maximum(start, end), self.scroll.wrap
        first, last = np.clip([start, end], wrap.outer.start_heading, wrap.end_angle)
        middles = first + (last - first) * (np.arange(8)[:, None] + 0.5) / 8
        return tip_seal_length(self.scroll, start, end), wrap.thickness(middles).mean(axis=0)

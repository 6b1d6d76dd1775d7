"""The chambers into which cuts divide the channel: volumes, port openings and leak paths."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll

_WALL_POINTS = 160


@dataclass(frozen=True, eq=False)
class ChamberTable:
    """Chambers against crank angle, one row per angle. NaN marks what does not exist then.

    Each side has a column for its outer chamber, which is open at the wrap's end, and then one
    for each sealed pocket, outermost first. The centre is all that lies within the innermost
    contacts. Leak areas have a column for each contact, and count both sides.

    Attributes:
        angles: The crank angles, in radians.
        side_volumes: Of one side's chambers, in m³.
        centre_volume: In m³.
        mouth_area: Of one side's outer chamber to its surroundings, in m².
        side_port_areas: For each side, the port's area that is open to its chambers, in m².
        centre_port_area: The port's area that is open to the centre, in m².
        flank_leak_areas: The flank gaps' cross-section at each contact, in m².
        tip_leak_areas: The tip gaps' cross-section over the half turn within each contact, in m².
    """

    angles: Floats
    side_volumes: Floats
    centre_volume: Floats
    mouth_area: Floats
    side_port_areas: tuple[Floats, Floats]
    centre_port_area: Floats
    flank_leak_areas: Floats
    tip_leak_areas: Floats

    @property
    def port_area(self) -> Floats:
        """The part of the port that the orbiting wrap leaves open, in m²."""
        sides = sum(np.nansum(side, axis=1) for side in self.side_port_areas)
        return self.centre_port_area + sides


def tabulate_chambers(scroll: Scroll, angles: Floats) -> ChamberTable:
    machine = scroll.machine
    theta, inner, outer, exists, innermost = _cuts(scroll, angles)
    volumes = -np.diff(scroll.enclosed_volume(theta, inner, outer), axis=1) / 2
    side_ports, centre_port = chamber_open_areas(scroll, scroll.openings[0], angles)
    seals = tip_seal_length(scroll, outer[:, 1:], inner[:, 1:])
    return ChamberTable(
        angles=angles,
        side_volumes=np.maximum(volumes, 0.0) * exists,
        centre_volume=scroll.enclosed_volume(theta[:, 0], innermost),
        mouth_area=machine.height * scroll.cut_width(theta, machine.end_angle, outer[:, :1])[:, 0],
        side_port_areas=side_ports,
        centre_port_area=centre_port,
        flank_leak_areas=2 * machine.height * machine.flank_gap * exists,
        tip_leak_areas=2 * machine.tip_gap * seals * exists,
    )


def chamber_open_areas(
    scroll: Scroll, opening: Opening, angles: Floats
) -> tuple[tuple[Floats, Floats], Floats]:
    """A hole's area that is open to each side's chambers and to the centre, as in the table."""
    theta, inner, outer, exists, innermost = _cuts(scroll, angles)
    first, second = side_open_areas(scroll, opening, theta, inner, outer) * exists
    return (first, second), opening.overlap(_centre_outlines(scroll, theta[:, 0], innermost))


def _cuts(scroll: Scroll, angles: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """θ, the cuts' headings on both flanks, NaN where a contact has parted, and the last one."""
    wrap, theta = scroll.wrap, np.mod(angles, math.tau)[:, None]
    contacts = scroll.contact_headings(0.0) - theta
    exists = np.where(contacts >= wrap.last_seal, 1.0, np.nan)
    innermost = np.nanmin(contacts * exists, axis=1)
    contacts = np.maximum(contacts, wrap.last_seal)
    inner = np.hstack([np.full_like(theta, scroll.machine.end_angle), contacts])
    outer = np.hstack([scroll.mouth_heading(theta), contacts - math.pi])
    return theta, inner, outer, exists, innermost


def tip_seal_length(scroll: Scroll, start: Floats, end: Floats) -> Floats:
    """The length of one wrap's tip between two headings: the mean of its two flanks."""
    total = np.zeros(np.broadcast_shapes(start.shape, end.shape))
    for flank in (scroll.wrap.inner, scroll.wrap.outer):
        first, last = (np.maximum(heading, flank.start_heading) for heading in (start, end))
        total += (flank.length(last) - flank.length(first)) / 2
    return total


def side_open_areas(
    scroll: Scroll, opening: Opening, angle: Floats, inner: Floats, outer: Floats
) -> Floats:
    """A hole's area that is open to each chamber between successive cuts: (side, angle, chamber).

    `inner` and `outer` have a row for each angle and a column for each cut, outermost first.
    """
    areas = np.zeros((2, len(inner), inner.shape[1] - 1))
    offset = scroll.offset(angle).reshape(-1, 1)
    reach = np.abs(opening.outline).max() + scroll.machine.orbit_radius
    for k in range(areas.shape[2]):
        near = np.abs(scroll.wrap.outer.point(outer[:, k + 1])) < reach
        near |= inner[:, k + 1] < scroll.wrap.involute_seal
        fixed = np.linspace(inner[near, k + 1], inner[near, k], _WALL_POINTS, axis=1)
        orbiting = np.linspace(outer[near, k], outer[near, k + 1], _WALL_POINTS, axis=1)
        outline = np.hstack(
            [scroll.wrap.inner.point(fixed), offset[near] - scroll.wrap.outer.point(orbiting)]
        )
        areas[0, near, k] = opening.overlap(outline)
        areas[1, near, k] = opening.overlap(offset[near] - outline)
    return areas


def centre_port_area(scroll: Scroll, angle: Floats, cut: Floats) -> Floats:
    """The port's opening into all that lies within the cut at inner heading `cut`."""
    return scroll.openings[0].overlap(_centre_outlines(scroll, angle, cut))


def _centre_outlines(scroll: Scroll, angle: Floats, cut: Floats) -> Points:
    wrap = scroll.wrap
    inner = np.linspace(np.full_like(cut, wrap.inner.start_heading), cut, _WALL_POINTS, axis=1)
    wall = np.hstack([wrap.outer.point(inner[:, ::-1] - math.pi), wrap.inner.point(inner)])
    return np.hstack([wall, scroll.offset(angle)[:, None] - wall])

"""What the growth of both scrolls, the housing and the crank does to the gaps."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.case.model.materials import Materials
from scrollmesh.chamber.running.growth import grow
from scrollmesh.chamber.running.metal import HEIGHT_WEIGHTS, Metal
from scrollmesh.chamber.running.wall_gas import even_angles
from scrollmesh.geometry.checks.gaps import with_offsets
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.offsets import offset_at

NAMES = ("fixed", "orbiting")
# In m: the model is never given a narrower flank gap, even where the wraps would touch.
_NARROWEST = 1e-7


@dataclass(frozen=True, eq=False)
class Growth:
    """How much wider each gap is when hot, in m.

    Attributes:
        headings: In rad.
        flanks: (side, heading of its inner flank, height above that flank's root).
        tips: (scroll, heading), with plates that the housing holds.
    """

    headings: Floats
    flanks: Floats
    tips: Floats

    def at(self, values: Floats, headings: Floats) -> Floats:
        """Interpolate `values`, given at this growth's own headings, to other `headings`.

        Headings are wrap angles, in rad. `values` is one-dimensional, such as a row of `tips`.
        """
        return np.asarray(np.interp(headings, self.headings, values), dtype=float)

    @property
    def mean_flanks(self) -> Floats:
        """The growth of the flank gaps, averaged over the height: (side, heading)."""
        return np.asarray(self.flanks @ HEIGHT_WEIGHTS)


def table_headings(scroll: Scroll, degrees: int) -> Floats:
    """Wrap angles in radians that cover both wraps, at whole multiples of so many `degrees`."""
    wraps, step = (scroll.fixed, scroll.orbiting), math.radians(degrees)
    first = math.floor(min(wrap.outer.start_heading for wrap in wraps) / step)
    last = math.ceil(max(wrap.end_angle for wrap in wraps) / step)
    return np.radians(degrees * np.arange(first, last + 1.0))


def housing_temperature(materials: Materials, metals: tuple[Metal, Metal]) -> float:
    """The housing's temperature in K: the case's, or else that of the fixed plate's rim."""
    return materials.housing_temperature or float(metals[0].plate[-1])


def gap_growth(scroll: Scroll, materials: Materials, metals: tuple[Metal, Metal]) -> Growth:
    """Find how much each flank gap and tip gap widens at these temperatures of the two scrolls.

    Each scroll grows about its own origin, and the crank's throw grows between those.

    Δflank = u_inner(φ) − u_outer(φ − π) − α_crank·ΔT_housing·r_orbit
    Δtip = α_housing·ΔT_housing·H − w_tip − w_plate

    The plate that a tip faces is taken at its mean height round the orbit.
    """
    headings, machine, cold = table_headings(scroll, 4), scroll.machine, materials.cold_temperature
    rise = housing_temperature(materials, metals) - cold
    scrolls = [
        grow(side.own, machine.height, metal, materials.of(name), cold)
        for side, metal, name in zip(scroll.sides, metals, NAMES, strict=True)
    ]
    orbit = scroll.offset(even_angles(12))[:, None]
    flanks, tips = [], []
    for side, own, other in zip(scroll.sides, scrolls, scrolls[::-1], strict=True):
        contacts = np.clip(headings, side.last_seal, side.end_angle)
        inner, outer = own.flank("inner", contacts), other.flank("outer", contacts - math.pi)
        # One wrap's root faces the other's tip.
        flanks.append(inner - outer[:, ::-1])
        radii = np.interp(headings, own.metal.wrap_angles, own.metal.wall_radii)
        tips.append(-own.tip(headings) - other.plate(orbit + radii).mean(axis=0))
    return Growth(
        headings,
        np.array(flanks) - materials.of("crank").expansion * rise * machine.orbit_radius,
        np.array(tips) + materials.of("housing").expansion * rise * machine.height,
    )


def tip_headings(scroll: Scroll, number: int) -> Floats:
    """Closely spaced wrap angles in rad, along the whole fixed (0) or orbiting (1) wrap."""
    wrap = scroll.sides[number].own
    return np.linspace(wrap.outer.start_heading, wrap.end_angle, 2000)


def seated(scroll: Scroll, growth: Growth, materials: Materials) -> Growth:
    """Adjust the tip gaps' growth for plates that can move axially. Rigid plates change nothing.

    Compliant plates move together or apart, until the least tip gap is the cold one.
    """
    if materials.axial == "rigid":
        return growth
    headings = [tip_headings(scroll, k) for k in (0, 1)]
    cold = np.array([side.tip_gap(at) for side, at in zip(scroll.sides, headings, strict=True)])
    hot = cold + [growth.at(tips, at) for tips, at in zip(growth.tips, headings, strict=True)]
    return replace(growth, tips=growth.tips + cold.min() - hot.min())


def _contact_offsets(offsets: Offsets | None, headings: Floats) -> tuple[Floats, Floats]:
    """The offsets of the inner and of the outer flank at each side's contacts.

    An offset is metal taken off a flank, in m. Both results are (side, heading). `headings` are the
    inner flank's wrap angles, in rad, and the outer flank meets it at π less.
    """
    return (
        np.array([offset_at(offsets, f"{name}_inner", headings) for name in NAMES]),
        np.array([offset_at(offsets, f"{name}_outer", headings - math.pi) for name in NAMES[::-1]]),
    )


def gap_offsets(before: Offsets | None, headings: Floats, flanks: Floats, tips: Floats) -> Offsets:
    """Build the offsets that widen each side's flank gap by `flanks`, and each tip gap by `tips`.

    Both are (side, heading), in m. Each of the two flanks at a contact takes half.

    Metal that the offsets `before` only moved from one flank to its mate stays where they put it.

    An offset is metal taken off a face, and `headings` are wrap angles in rad.
    """
    inner, outer = _contact_offsets(before, headings)
    moved = np.where(inner * outer < 0, np.sign(inner) * np.minimum(abs(inner), abs(outer)), 0)
    faces = {"wrap_angle": headings}
    for k, name in enumerate(NAMES):
        faces[f"{name}_inner"], faces[f"{name}_tip"] = flanks[k] / 2 + moved[k], tips[k]
        mate = flanks[k] / 2 - moved[k]
        faces[f"{NAMES[1 - k]}_outer"] = np.interp(headings + math.pi, headings, mate)
    return Offsets(**{name: tuple(values.tolist()) for name, values in faces.items()})


def with_other_offsets(scroll: Scroll, offsets: Offsets | None) -> Scroll:
    """Copy a scroll with other offsets, without checking it or fitting a table of points again.

    Offsets are the metal taken off the wraps' faces. With None, the wraps are as drawn.
    """
    fixed, orbiting = (wrap.as_drawn or wrap for wrap in (scroll.fixed, scroll.orbiting))
    machine, mate = replace(scroll.machine, offsets=offsets), scroll.mate and orbiting
    return with_offsets(replace(scroll, machine=machine, wrap=fixed, mate=mate))


def hot_scroll(scroll: Scroll, growth: Growth) -> Scroll:
    """Copy the cold scroll with the hot gaps. A gap that would close is left only just open."""
    cold = scroll.machine.offsets
    corners = np.array(cold.wrap_angle if cold and isinstance(cold.wrap_angle, tuple) else ())
    headings = np.concatenate([growth.headings, corners - math.pi, corners, corners + math.pi])
    headings = np.unique(headings.round(9))
    flanks, tips = np.add(*_contact_offsets(cold, headings)), np.zeros((2, len(headings)))
    for k, side in enumerate(scroll.sides):
        wider = growth.at(growth.mean_flanks[k], headings)
        flanks[k] += np.maximum(wider, 2 * _NARROWEST - side.gap(headings))
        tips[k] = offset_at(cold, f"{NAMES[k]}_tip", headings) + growth.at(growth.tips[k], headings)
    tips = np.maximum(tips, -scroll.machine.tip_gap)
    for _ in range(20):
        hot = with_other_offsets(scroll, gap_offsets(cold, headings, flanks, tips))
        # Between the table's angles, and where blending rounds it off, a gap may be narrower.
        if not scroll.machine.flank_gap or (lack := _NARROWEST - hot.flank_gaps[0]) <= 0:
            break
        flanks += 2 * lack + _NARROWEST
    return hot

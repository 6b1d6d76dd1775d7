"""Where a pocket is last sealed on its way in, and the volume ratio that the gas then undergoes.

A revolution has two *segments*, each with a fixed set of chambers: a pair is born or merges at the
mouths, and another at the centre.
"""

import math
from collections.abc import Callable

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.openings import HIGH, PORT
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll

_ROW_ANGLE = math.radians(1)
# In displacements: below these, a chamber counts as part of its neighbour.
_LEAST_OUTER, _LEAST_CENTRE = 1e-5, 1e-3


def segment_cuts(scroll: Scroll, direction: int = 1) -> list[Cuts]:
    """Each segment's cuts, about a degree apart, in order of time for this direction of turning."""
    end, start = scroll.machine.end_angle, scroll.wrap.inner.start_heading
    birth = _first_reach(
        lambda a: (
            (scroll.fluid_volume(a) - scroll.enclosed_volume(a, end - a)) / scroll.displacement
        ),
        _LEAST_OUTER,
    )
    residue = scroll.enclosed_volume(end - start, start)
    last = start + _first_reach(
        lambda a: (
            (scroll.enclosed_volume(end - start - a, start + a) - residue) / scroll.displacement
        ),
        _LEAST_CENTRE,
    )
    laps, span = divmod(end - birth - last, math.tau)
    merge = birth + float(np.clip(span, 1e-3, math.tau - 1e-3))
    segments = []
    for first, final, count in ((birth, merge, laps + 1), (merge, birth + math.tau, laps)):
        angles = np.linspace(first, final, max(math.ceil((final - first) / _ROW_ANGLE), 3) + 1)
        segments.append(Cuts(scroll, angles[::direction], int(count)))
    return segments[::direction]


def ends_the_seal(opening: Opening) -> bool:
    """Whether a pocket that meets it is open to the high pressure. A bypass's valve may be shut."""
    valve = opening.hole.shape.valve
    return opening.reservoir == HIGH and (opening.name == PORT or valve is None)


def last_sealed(segments: list[Cuts], exposure: float) -> tuple[float, float]:
    """The angle of a pocket's life, in rad, and its volume, in m³, where it is last sealed.

    There its inner contact parts, unless it has met the port before, at the angle `exposure`.
    """
    wrap = segments[0].scroll.wrap
    life: list[tuple[float, float]] = []
    for cuts in segments:
        life += zip(_ages(cuts).ravel(), cuts.volumes.ravel(), strict=True)
    # Just before, as a merge there would add the centre's volume.
    angle = max(min(wrap.end_angle - wrap.last_seal, exposure) - 1e-9, math.tau)
    return angle, float(np.interp(angle, *np.transpose(sorted(life))))


def true_volume_ratio(scroll: Scroll, fixed_port_area: float | None = None) -> float:
    """The displacement over what the pockets hold as they meet the port or their contacts part.

    A port of fixed area, in m², serves the centre alone and so uncovers no pocket early.
    """
    segments, exposures = segment_cuts(scroll), np.full(2, np.inf)
    for cuts in segments:
        for opening in filter(ends_the_seal, scroll.openings):
            if opening.name == PORT and fixed_port_area is not None:
                exposures = np.minimum(exposures, _ages(cuts)[:, -1].min())
            else:
                exposed = np.where(cuts.open_areas(opening) > 0, _ages(cuts), np.inf)
                exposures = np.minimum(exposures, exposed.min(axis=(1, 2)))
    return scroll.displacement / sum(last_sealed(segments, at)[1] for at in exposures.tolist())


def _ages(cuts: Cuts) -> Floats:
    """The angle of each chamber's life, as (row, level)."""
    return cuts.angles[:, None] + math.tau * np.arange(cuts.count + 1)


def _first_reach(share: Callable[[Floats], Floats], least: float) -> float:
    turns = np.linspace(0, 2, 201)
    return float(np.interp(least, np.maximum.accumulate(share(turns)), turns))

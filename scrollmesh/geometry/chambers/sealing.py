"""Where a pocket is last sealed on its way in, and the volume ratio that the gas then undergoes.

A revolution has two *segments*, each with a fixed set of chambers: a pair is born or merges at the
mouths, and another at the centre.
"""

import math
from collections.abc import Callable

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.openings import HIGH
from scrollmesh.geometry.chambers.cuts import Cuts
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


def true_volume_ratio(scroll: Scroll, fixed_port_area: float | None = None) -> float:
    """The displacement over what the pockets hold as they meet the port or their contacts part.

    A port of fixed area, in m², serves the centre alone and so uncovers no pocket early.
    """
    # For each side, the angle of a pocket's life at which it is last sealed.
    last = np.full(2, scroll.wrap.end_angle - scroll.wrap.last_seal)
    life: list[tuple[float, float]] = []
    for cuts in segment_cuts(scroll):
        ages = cuts.angles[:, None] + math.tau * np.arange(cuts.count + 1)
        life += zip(ages.ravel(), cuts.volumes.ravel(), strict=True)
        for k, opening in enumerate(scroll.openings):
            if k == 0 and fixed_port_area is not None:
                last = np.minimum(last, ages[:, -1].min())
            elif opening.reservoir == HIGH:
                exposed = np.where(cuts.open_areas(opening) > 0, ages, np.inf)
                last = np.minimum(last, exposed.min(axis=(1, 2)))
    # Just before, as a merge there would add the centre's volume.
    volumes = np.interp(np.maximum(last - 1e-9, math.tau), *np.transpose(sorted(life)))
    return scroll.displacement / float(np.sum(volumes))


def _first_reach(share: Callable[[Floats], Floats], least: float) -> float:
    turns = np.linspace(0, 2, 201)
    return float(np.interp(least, np.maximum.accumulate(share(turns)), turns))

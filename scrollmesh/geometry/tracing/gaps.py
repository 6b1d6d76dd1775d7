"""How the flank gap would vary along a wrap whose flanks were each fitted on their own.

Conjugate flanks have inner + outer = 2·centre − width·normal at each heading. What is left over is
the *opening*: how much wider than its nominal size the gap is when the contact is there. A *relief*
is a stretch over which it opens far more than elsewhere. The rest is *error of form*.
"""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, dot
from scrollmesh.geometry.tracing.curve import Curve
from scrollmesh.geometry.tracing.samples import INNER, OUTER

# In radians.
_STEP = 0.005
# The share of the seal that must be free of reliefs.
_SOUND_SHARE = 0.55
# In channel widths: a shallower dip is an error of form.
_LEAST_RELIEF = 1e-3


@dataclass(frozen=True, eq=False)
class Gaps:
    """The gap's openings from the nose's inflection to the end, with the best channel width."""

    headings: Floats
    openings: Floats
    width: float
    # Marks the headings that seal, outside the reliefs. They fix the centre and the width.
    sound: Bools
    # Each relief's range of indices.
    reliefs: tuple[slice, ...] = ()

    @property
    def form_error(self) -> float:
        """The largest error of the flank gap, of either sign, where the flanks seal, in m.

        It leaves out the reliefs, where a flank is cut back on purpose.
        """
        return float(np.abs(self.openings[self.sound]).max())

    @property
    def least_form_error(self) -> float:
        """The smallest `form_error`, in m, that any choice of wrap centre and channel width gives.

        That is the flank gap's largest error outside the reliefs. Lawson's reweighting minimises
        it.
        """
        headings, openings = self.headings[self.sound], self.openings[self.sound]
        columns = np.column_stack([np.cos(headings), np.sin(headings), np.ones(len(headings))])
        weights, least = np.ones(len(headings)), math.inf
        for _ in range(40):
            weighted = columns.T * weights
            found = np.linalg.lstsq(weighted @ columns, weighted @ openings)[0]
            errors = np.abs(openings - columns @ found)
            least = min(least, float(errors.max()))
            weights *= errors / (weights @ errors + 1e-30)
        return least


def measure_gaps(curve: Curve, first: float, noise: float) -> Gaps:
    """Measure how much wider than nominal the flank gap is at each heading along a wrap, in m.

    The wrap runs against a copy of itself. It also finds the reliefs, where a flank is cut back.
    The centre and the channel's width are fitted outside those, from the heading (tangent
    direction) `first` outwards. `noise` is the points' scatter, in m.
    """
    end = min(curve.reach)
    headings = np.linspace(curve.start, end, math.ceil((end - curve.start) / _STEP) + 1)
    normals = 1j * np.exp(1j * headings)
    sums = dot(normals, curve.point(INNER, headings) + curve.point(OUTER, headings))
    columns = np.column_stack([normals.real, normals.imag, -np.ones(len(headings))])

    def fitted(sound: Bools, reliefs: tuple[slice, ...] = ()) -> Gaps:
        """The openings, with the centre and the width fitted to the `sound` headings."""
        found = np.linalg.lstsq(columns[sound], sums[sound])[0]
        return Gaps(headings, columns @ found - sums, float(found[2]), sound, reliefs)

    def trimmed(sound: Bools) -> Gaps:
        """Least trimmed squares, by Rousseeuw and Van Driessen's concentration steps."""
        for _ in range(8):
            sizes = np.abs(fitted(sound).openings)
            sound = sealed & (sizes <= np.quantile(sizes[sealed], _SOUND_SHARE))
        return fitted(sound)

    sealed = headings >= first
    plain = fitted(sealed)
    least = max(_LEAST_RELIEF * abs(plain.width), 4 * noise)
    if plain.form_error < least / 2:
        return plain
    # From the seal's inner, middle and outer part, as a relief may lie in any of the others.
    share = (headings - first) / (end - first)
    starts = (sealed & (np.abs(share - middle) < 0.3) for middle in (0.3, 0.5, 0.7))
    core = min(map(trimmed, starts), key=lambda gaps: gaps.form_error)
    level = max(core.form_error, -float(core.openings[sealed].min()))
    reliefs = tuple(
        run
        for run in _runs(sealed & (core.openings > level))
        if core.openings[run].max() > max(least, 2 * level)
    )
    sound = sealed.copy()
    for run in reliefs:
        sound[run] = False
    relieved = fitted(sound, reliefs)
    # A wave's crests can be fitted well too, by a centre that is far out.
    is_likely = relieved.openings[sealed].max() < 3 * plain.form_error
    return relieved if is_likely and relieved.form_error < 0.6 * plain.form_error else plain


def _runs(chosen: Bools) -> list[slice]:
    """The ranges of indices over which `chosen` is True without a break."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return [slice(first, last) for first, last in edges.reshape(-1, 2).tolist()]

"""A user's limits on the mesh's quality."""

import math
from collections.abc import Mapping

from scrollmesh.errors import InputError
from scrollmesh.meshgen.quality.measures import ALL_MEASURES, JACOBIAN_BETWEEN, MEASURES, Measure

# By the measures' names, in their own units.
QualityLimits = Mapping[str, float]
_LIMITED = {measure.name: measure for measure in ALL_MEASURES if measure is not JACOBIAN_BETWEEN}


def check_limits(limits: QualityLimits) -> None:
    """Refuse a limit that names no measure, or that even a perfect cell could not meet."""
    for name, limit in limits.items():
        if name not in _LIMITED:
            raise InputError(f"{name!r} cannot have a limit. Use one of {', '.join(_LIMITED)}.")
        measure = _LIMITED[name]
        if not math.isfinite(limit) or measure.sign * (limit - measure.ideal) < 0:
            side = "least" if measure.sign > 0 else "most"
            raise InputError(
                f"The limit on {measure.label[0].lower()}{measure.label[1:]} must be a number of "
                f"at {side} {measure.ideal:g}, which is a perfect cell's."
            )


def limit_on(measure: Measure, limits: QualityLimits) -> float | None:
    """Look up a measure's limit, or None. The Jacobian's applies between the steps too."""
    return limits.get((MEASURES[0] if measure is JACOBIAN_BETWEEN else measure).name)


def is_beyond(measure: Measure, value: float, limits: QualityLimits) -> bool:
    """Whether a measure has a limit, and this value is worse than it or is NaN."""
    limit = limit_on(measure, limits)
    return limit is not None and not measure.sign * value <= measure.sign * limit

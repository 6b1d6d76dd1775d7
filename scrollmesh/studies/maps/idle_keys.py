"""Warns of keys that a map varies, but that have no effect or not the expected one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import Value, value_of
from scrollmesh.studies.prediction import FIGURE_UNITS, PART_UNITS, Prediction

Solved = tuple[Mapping[str, Value], Prediction]

_RATIO = "semi_empirical.volume_ratio"
_GAPS = ("machine.flank_gap", "machine.tip_gap")
_NOT_OF_THE_OUTLINE = (*_GAPS, "machine.height", "machine.offsets.", "machine.tip_seal.")
# For each model, the starts of keys that it ignores, and what acts in their place.
_IN_PLACE = {
    "chamber": {
        _RATIO: "machine.end_angle",
        "semi_empirical.clearance": " or ".join(_GAPS),
        "semi_empirical.": "",
    },
    "semi-empirical": {
        **dict.fromkeys((*_GAPS, "chamber.flank_gap_growth"), "semi_empirical.clearance"),
        "walls.": "chamber.wall_temperature",
        "chamber.thrust_friction": "chamber.friction_torque",
        **dict.fromkeys(("housing.", "materials.", "discharge.", "suction.", "recess."), ""),
        **dict.fromkeys(("machine.offsets.", "machine.tip_seal."), "semi_empirical.clearance"),
    },
}
_SAME_WITHIN = 1e-9


def idle_key_warnings(case: Case, solved: Sequence[Solved]) -> Iterator[str]:
    """Yield a warning for each varied key that the model ignores, or that changes no result.

    `solved` has, for each point of a map that worked, the case keys that it sets and its results.
    """

    def values_of(key: str) -> set[Value | None]:
        return {values.get(key, value_of(case, key)) for values, _ in solved}

    keys = dict.fromkeys(key for values, _ in solved for key in values)
    varied = [key for key in keys if len(values_of(key)) > 1]
    models = values_of("study.model")
    model = str(*models) if len(models) == 1 else ""
    in_place = _IN_PLACE.get(model, {})
    for key in varied:
        if start := next(filter(key.startswith, in_place), None):
            advice = f" Vary {in_place[start]} instead." if in_place[start] else ""
            yield f"The {model} model ignores {key}.{advice}"
        elif _has_no_effect(key, solved):
            yield f"{key} has no effect on this map: the model does not use it with these settings."

    shaping = [
        key
        for key in varied
        if key.startswith("machine.") and not key.startswith(_NOT_OF_THE_OUTLINE)
    ]
    has_fixed_ratio = _RATIO not in varied and values_of(_RATIO) != {None}
    if shaping and has_fixed_ratio and "semi-empirical" in models:
        yield (
            f"{_RATIO} stays fixed while {shaping[0]} varies, so the intake's volume is not the "
            "wraps' own. Remove that key from the case."
        )


def _has_no_effect(key: str, solved: Sequence[Solved]) -> bool:
    """Whether some points differ in this key alone, and all of those give the same figures."""
    lines: dict[object, dict[Value | None, list[float]]] = defaultdict(dict)
    for values, found in solved:
        others = frozenset(item for item in values.items() if item[0] != key)
        figures = (getattr(found, name) for name in FIGURE_UNITS | PART_UNITS)
        lines[others][values.get(key)] = [figure or 0.0 for figure in figures]
    tables = [np.array(list(line.values())) for line in lines.values() if len(line) > 1]
    return bool(tables) and all(np.allclose(t, t[0], rtol=_SAME_WITHIN, atol=0) for t in tables)

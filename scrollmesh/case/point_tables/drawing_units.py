"""Decides the unit of a drawing, from its own $INSUNITS and from the case file's `unit`.

A template's metres or inches often stay in a drawing that was made in millimetres. So the case
file's unit overrules one in which the machine would be unusually large. Errors are ValueErrors.
"""

import math
from collections.abc import Callable

# By $INSUNITS: the unit's name, and its size in m.
_UNITS = {
    1: ("inches", 0.0254),
    2: ("feet", 0.3048),
    4: ("mm", 1e-3),
    5: ("cm", 1e-2),
    6: ("m", 1.0),
    8: ("microinches", 2.54e-8),
    9: ("mils", 2.54e-5),
    10: ("yards", 0.9144),
    13: ("um", 1e-6),
    14: ("dm", 0.1),
}
_GIVE_UNIT = 'Give the key a unit, as in {file = "wrap.dxf", unit = "mm"}.'
# In m, across: the largest that is read, and the largest that is usual.
_LARGEST = {"wrap": 1.5, "port": 0.2}
_USUAL = {"wrap": 0.5, "port": 0.06}
# In m. No port is under 1 mm, so one that is under 25 mm in inches was not drawn in millimetres.
_SMALL_PORT = 0.025


def own_unit(code: int) -> float:
    """Return the size in m of the unit with this $INSUNITS code."""
    if code not in _UNITS:
        raise ValueError(f"the drawing names no unit that suits a machine. {_GIVE_UNIT}")
    return _UNITS[code][1]


def check_unit(
    code: int, given: float | None, part: str, across: float, wrap_across: Callable[[], float]
) -> None:
    """Raise a ValueError if the drawing's unit makes the machine too large, or is not the case's.

    `code` is the drawing's $INSUNITS, and `given` the case file's unit in m, or None. `part` is
    "wrap" or "port", and `across` its width in drawing units. One drawing has one unit, so a port
    is also judged by the wrap beside it. `wrap_across` finds that wrap's width, or 0 for none.
    """
    if code not in _UNITS:
        return
    name, size = _UNITS[code]
    if given is not None and math.isclose(given, size):
        return
    widths = {part: across * size}
    is_in_doubt = given is not None or (size > 1e-3 and widths[part] > _SMALL_PORT)
    if part == "port" and is_in_doubt and widths[part] <= _LARGEST[part]:
        widths["wrap"] = wrap_across() * size
    limits = _USUAL if given is not None and given < size else _LARGEST
    too_large = next((each for each, width in widths.items() if width > limits[each]), None)
    if given is None and too_large:
        raise ValueError(
            f"the drawing's unit is {name}, which makes the {too_large} "
            f"{widths[too_large]:.3g} m across. {_GIVE_UNIT}"
        )
    if given is not None and not too_large:
        raise ValueError(
            f"the drawing's unit is {name}, and the key gives another. Remove the key's, or "
            "correct the drawing's, which is $INSUNITS."
        )

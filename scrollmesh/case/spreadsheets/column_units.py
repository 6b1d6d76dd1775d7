"""The unit in a column's heading. Every unit that a case file takes is known here too."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from scrollmesh.case.text.wording import show
from scrollmesh.case.units import kinds
from scrollmesh.case.units.kinds import Kind
from scrollmesh.case.units.quantities import GAUGE, read_quantity

_BRACKETED = re.compile(r"([^\[\]]+?) ?(\[[^\[\]]*\])|(.+?) ?(\((?:[^()]|\([^()]*\))*\))")


def split_brackets(text: str) -> tuple[str, str]:
    """Split "speed [rpm]" or "speed (rpm)" into name and unit. Other text has no unit."""
    match = _BRACKETED.fullmatch(text)
    return (match[1] or match[3], bare_unit(match[2] or match[4])) if match else (text, "")


def suffix_splits(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read text such as "flow_g_s" as a name and a unit, shortest unit first.

    They are only candidates, such as ("flow", "g/s"). No unit is checked.
    """
    for cut in reversed(list(re.finditer("[ _/,-]+", text))):
        name, rest = text[: cut.start()], bare_unit(text[cut.end() :])
        if not name.lower().endswith(" in"):
            rest = re.sub("(?i)[ _]per[ _]", "/", re.sub("(?i)^in_", "", rest))
            for unit in (rest, rest.replace("_", " "), re.sub("[ _]", "/", rest)):
                yield name, unit


def bare_unit(text: str) -> str:
    """Remove the brackets or the "in" around a unit. "[-]" gives an empty text."""
    if text[:1] + text[-1:] in ("[]", "()"):
        text = "" if text == "[1]" else text[1:-1].strip()
    text = re.sub("(?i)^in (?=.)", "", text)
    return "" if text in ("-", "–", "—", "−") else text


def is_unit(unit: str, kind: Kind) -> bool:
    """Whether the text is a unit of this kind. A gauge pressure counts, and is refused later."""
    return bool(unit_size(unit, kind) or (kind is kinds.PRESSURE and GAUGE.search(unit)))


def unit_size(unit: str, kind: Kind) -> tuple[float, float] | None:
    """Return what 0 and 1 of the unit are in SI, or None if it is not a unit of this kind.

    For degC as a temperature that is (273.15, 274.15), and for mm (0, 0.001).
    """
    return _zero_and_one(usual_spelling(unit, kind), kind.si, kind.absolute) if unit else None


def exact_size(unit: str, kind: Kind) -> Decimal:
    """Return a unit's size in SI as a decimal, so that 1 mm and 1000 um give the same float."""
    if not re.match(r"[^\W\d]|[°º˚]", unit.strip()):
        raise ValueError(f'{show(unit)} is not a unit. Give one such as "{kind.unit}".')
    one = f"1 {usual_spelling(unit, kind)}"
    return Decimal(repr(read_quantity(one, replace(kind, sane=(0, math.inf)))))


def exact_zero(unit: str, kind: Kind) -> Decimal:
    """Return what 0 of a unit is in SI, as a decimal: 273.15 for degC as a temperature."""
    found = unit_size(unit, kind) if kind.absolute else None
    return Decimal(repr(found[0])) if found else Decimal(0)


def usual_spelling(unit: str, kind: Kind) -> str:
    """Respell a unit from a column's title as we know it: a torque's "nm" is "N m", "Deg C" "degC".

    Any other text is returned as it is.
    """
    letters = re.sub(r"[\s_.,-]", "", unit).casefold()
    if kind is kinds.TORQUE and letters == "nm":
        return "N m"
    if kind is kinds.TEMPERATURE_DIFFERENCE:
        unit = re.sub("(?i)^(Δ|delta)[ _]?(?=.)", "", unit)
        unit = "degR" if unit == "R" else unit
    degrees = re.fullmatch(r"(?:deg(?:rees?)?|grad)[ ._]*([cfk])", unit, re.IGNORECASE)
    return f"deg{degrees[1].upper()}" if degrees else {"kpa": "kPa", "mm": "mm"}.get(letters, unit)


@lru_cache(maxsize=1024)
def _zero_and_one(unit: str, si: str, absolute: bool) -> tuple[float, float] | None:
    """Return what 0 and 1 of `unit` are in the SI unit `si`, or None if it cannot be converted.

    With `absolute`, degC and degF count from their own zeros. Otherwise they are differences.
    """
    usual = next(k for k in vars(kinds).values() if isinstance(k, Kind) and k.si == si)
    kind = replace(usual, sane=(0, 1e300), absolute=absolute)
    try:
        return read_quantity(f"0 {unit}", kind), read_quantity(f"1 {unit}", kind)
    except ValueError:
        return None

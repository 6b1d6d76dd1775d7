"""Quantities as text: "2.37 mm" to SI and back. Errors are ValueErrors that give the remedy."""

import math
import numbers
import re
import unicodedata
from fractions import Fraction

from scrollmesh.case.text.decoding import MINUS, tidy
from scrollmesh.case.text.wording import listing, show
from scrollmesh.case.units.kinds import FORCE, PRESSURE, TORQUE, ZERO_CELSIUS, Kind, Scale
from scrollmesh.errors import InputError

_LONGEST = 80
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
GAUGE = re.compile(r"(bar|psi|pa|atm)[ (_-]*(g|gauge|gage)\)?$", re.IGNORECASE)
_ABSOLUTE = re.compile(r" ?\((a|abs)\)$| (a|abs|absolute)$", re.IGNORECASE)
# Before NFKC, which would turn the look-alikes of the degree sign into other things.
_DEGREES = str.maketrans("\u00ba\u02da", "°°")
# After NFKC, which merges the two micro signs and lowers superscripts.
_SYMBOLS = str.maketrans("\u03bc\u00b7\u22c5\u2212", "u  -") | {0x3A9: "ohm"}


def read_quantity(raw: object, kind: Kind) -> float:
    """Return the SI value of a number, or of text that holds one number and its unit.

    It raises a ValueError for a wrong unit or an absurd size. A number with no unit is taken as SI
    only where that is likely for this kind, and never for an angle or a speed.
    """
    try:
        number, unit = _split(raw, kind)
        value = _to_si(number, unit, kind) if unit else _bare(float(number), kind)
    except OverflowError:
        raise ValueError(f"{show(raw)} is too large. Check the exponent.") from None
    low, high = kind.sane
    # A vacuum may be as low as some tens of mPa, but those are far more often meant as MPa.
    low = max(low, 0.1) if unit == "mPa" else low
    # Zero and negative values are left to the key's own range, which has the better message.
    if abs(value) > high or 0 < value < low:
        size = "large" if abs(value) > high else "small"
        amount = f"{value:.4g} {kind.si}".strip()
        raise ValueError(f"{show(raw)} is {amount}, too {size} to be right. Check the unit.")
    return value


def read_option(text: str, kind: Kind, name: str) -> float:
    """Read a command's option as a quantity in SI. An error names the option by `name`."""
    try:
        return read_quantity(text, kind)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def in_usual_unit(value: float, kind: Kind) -> float:
    """Convert an SI value to its kind's preferred unit, such as mm or bar."""
    scale, offset = _conversion(kind.unit, kind)
    return float((value - offset) / scale)


def write_quantity(value: float, kind: Kind) -> str:
    """Write text that reads back as exactly `value`, in the most readable unit that allows it."""
    value = float(value)
    if math.isfinite(value):
        trials = [(unit, 12) for unit in kind.units] + [(kind.unit, n) for n in (15, 16, 17)]
        for unit, digits in trials:
            scale, offset = _conversion(unit, kind)
            number = f"{(value - offset) / scale:.{digits}g}"
            if "inf" not in number and _to_si(Fraction(number), unit, kind) == value:
                return f"{number} {unit}".strip()
    return f"{value!r} {kind.si}".strip()


def _split(raw: object, kind: Kind) -> tuple[Fraction, str]:
    """Split a quantity into its exact number, and its unit in plain letters."""
    if isinstance(raw, numbers.Real) and not isinstance(raw, bool):
        if not math.isfinite(raw):
            raise ValueError(f"{show(raw)} is not finite. Give {kind.noun}.")
        return Fraction(float(raw)), ""
    text = " ".join(tidy(raw).translate(MINUS).split()) if isinstance(raw, str) else ""
    if re.match(r"[+-]?[0-9.]*,[0-9]", text):
        raise ValueError(
            f"{show(raw)} has a decimal comma or a thousands separator. "
            "Use a decimal point, and do not group digits."
        )
    match = _NUMBER.match(text)
    unit = text[match.end() :].strip() if match else ""
    more_digits = unit[:1].isdigit() and not re.match("1 ?/", unit)
    if not match or more_digits or len(text) > _LONGEST:
        form = f' Write one number and its unit, such as "2.5 {kind.unit}".' if kind.si else ""
        raise ValueError(f"{show(raw)} is not {kind.noun}.{form or ' Write one such as 0.5.'}")
    unit = unicodedata.normalize("NFKC", unit.translate(_DEGREES)).translate(_SYMBOLS)
    return Fraction(match[0]), re.sub(r"(°|\bdeg(?:rees?)?) ?(?=[CFKRcf]\b)|°", "deg", unit)


def _bare(value: float, kind: Kind) -> float:
    """Return a number that had no unit as it is, in SI, or raise a ValueError that asks for one.

    It passes only if its size is likely for this kind. An angle or a speed always needs a unit.
    """
    options = listing(f'"{value:.12g} {unit}"' for unit in kind.units)
    if kind.bare is None:
        raise ValueError(f"{kind.noun} without a unit is ambiguous. Write {options}.")
    low, high = kind.bare
    if abs(value) > high or 0 < value < low:
        raise ValueError(
            f"a bare number is SI, and {value:.12g} {kind.si} is unlikely. "
            f"Give the unit: {options}."
        )
    return value


def _to_si(number: Fraction, unit: str, kind: Kind) -> float:
    scale, offset = _conversion(unit, kind)
    return float(number * scale + offset)


def _conversion(unit: str, kind: Kind) -> tuple[Scale, Scale]:
    """Return the scale and the offset that take `unit` to SI: value·scale + offset.

    An unknown unit, one of another kind, or a gauge pressure raises a ValueError.
    """
    if unit in kind.units:
        return kind.units[unit], ZERO_CELSIUS if kind.absolute and unit == "degC" else 0
    if kind.si == PRESSURE.si:
        if GAUGE.search(unit):
            raise ValueError(
                f"{show(unit)} is a gauge pressure. Add the atmosphere's, and give the absolute "
                "pressure in bar, kPa or psi."
            )
        unit = _ABSOLUTE.sub("", unit) or unit
    if re.match("M+(btu|BTU|Btu)|mbtu", unit):
        raise ValueError(f"the M of {show(unit)} may be a thousand or a million. Use Btu or kBtu.")
    if kind.si in (TORQUE.si, FORCE.si):
        # The pound of "lb-ft" is a force.
        unit = re.sub(r"(?i)\blbs?\b", "lbf", unit)

    from scrollmesh.case.units.registry import WrongKindError, convert

    problem = "is not a known unit"
    # Letter case is forgiven only once the unit makes no sense as written: mPa is not MPa.
    usual = [name for name in kind.units if name.lower() == unit.lower()]
    for spelling in (unit, *usual, unit.lower()):
        try:
            scale, offset = convert(spelling, kind.si)
        except WrongKindError:
            problem = f"is not a unit for {kind.noun}"
        except ValueError:
            continue
        else:
            if spelling in kind.units:
                return _conversion(spelling, kind)
            return scale, offset if kind.absolute else 0
    remedy = f"Use a unit such as {listing(kind.units)}" if kind.si else "Give the number alone"
    raise ValueError(f"{show(unit)} {problem}. {remedy}.")

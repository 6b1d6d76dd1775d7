"""Every unit that a case may use, as a small pint registry.

Pint's own takes a quarter of a second to build, and has traps for us: angles have no dimension,
so 50 Hz is 50 rad/s; C is a coulomb; Nm is a yarn count. Here an angle is a dimension.
"""

import functools
import re
from fractions import Fraction
from typing import Any

import pint

_DEFINITIONS = """
nano- = 1e-9 = n-
micro- = 1e-6 = u-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
deci- = 1e-1 = d-
hecto- = 1e2 = h-
kilo- = 1e3 = k-
mega- = 1e6 = M-
giga- = 1e9 = G-
metre = [length] = m = meter
second = [time] = s = sec
gram = [mass] = g
kelvin = [temperature]; offset: 0 = K = degK
mole = [substance] = mol
radian = [angle] = rad
ppm = 1e-6
ampere = [current] = A
micron = 1e-6 * metre
inch = 0.0254 * metre = in = inches
thou = inch / 1000 = mil
foot = 12 * inch = ft = feet
litre = 1e-3 * metre ** 3 = L = l = liter
cc = 1e-6 * metre ** 3
minute = 60 * second = min
hour = 60 * minute = h = hr
pound = 453.59237 * gram = lb = lbm
pph = pound / hour
revolution = 6.283185307179586476925287 * radian = rev = turn
degree = revolution / 360 = deg
rpm = revolution / minute
rps = revolution / second
hertz = revolution / second = Hz
celsius = kelvin; offset: 273.15 = degC = C
fahrenheit = 5 / 9 * kelvin; offset: 45967 / 180 = degF = F
rankine = 5 / 9 * kelvin; offset: 0 = degR
newton = 1000 * gram * metre / second ** 2 = N
lbf = 9.80665 * pound * metre / second ** 2
kgf = 9.80665 * newton
newton_metre = newton * metre = Nm
pascal = newton / metre ** 2 = Pa
bar = 1e5 * pascal = _ = bara
atmosphere = 101325 * pascal = atm
torr = atmosphere / 760 = Torr
psi = lbf / inch ** 2 = _ = psia
joule = newton * metre = J
Btu = 1055.05585262 * joule = _ = BTU = btu
watt = joule / second = W
horsepower = 550 * foot * lbf / second = hp = bhp
metric_horsepower = 75 * kgf * metre / second = PS
Btuh = Btu / hour = _ = BTUH = btuh
MBH = 1000 * Btu / hour = _ = mbh
ton_of_refrigeration = 12000 * Btu / hour = TR = RT
volt = watt / ampere = V
ohm = volt / ampere = _ = Ohm
henry = ohm * second = H
poise = pascal * second / 10 = P
"""

_FACTOR = re.compile(r"[ *.()-]*([A-Za-z]+)(?:(?:\^|\*\*)?(-?[1-4]))?[ )]*")


class WrongKindError(ValueError):
    """The unit is known, but measures something else."""


@functools.cache
def _registry() -> Any:
    """Build the pint registry of our units, once. It calculates in exact fractions."""
    return pint.UnitRegistry(_DEFINITIONS.splitlines(), non_int_type=Fraction)


def _parse(text: str) -> Any:
    """Turn a unit's text into a pint unit. All that follows a slash divides, as in "J/kg K".

    Only names with whole powers are allowed. Pint's parser would do arithmetic, so it sees only
    what is put together here.
    """
    # "W/mK" and "J/kgK" are common, and nobody means per millikelvin.
    text = re.sub(r"(/\(?(?:m|kg))K", r"\1 K", text)
    # Only a rate may call a revolution "r": alone, that could as well be a radian.
    text = re.sub(r"^(1|r|U|tr) ?/", "/", text)
    if not re.match(r"$|/|\(?[A-Za-z]", text) or text.count("(") != text.count(")"):
        raise ValueError(text)
    powers = []
    for index, part in enumerate(text.split("/")):
        factors = list(_FACTOR.finditer(part))
        if "".join(factor[0] for factor in factors) != part or (index and not part):
            raise ValueError(text)
        sign = -1 if index else 1
        for factor in factors:
            # Raises for a name that is not ours, such as "nan", which the parser takes as a number.
            if not _registry().get_name(factor[1]):
                raise ValueError(text)
            powers.append(f"{factor[1]} ** {sign * int(factor[2] or 1)}")
    return _registry().parse_units(" * ".join(powers))


@functools.lru_cache(maxsize=256)
def convert(unit: str, si: str) -> tuple[Fraction, Fraction]:
    """Return the scale and the offset that take `unit` to the unit `si`: value·scale + offset.

    A unit of another quantity raises WrongKindError, and an unknown one a plain ValueError.
    """
    registry = _registry()
    try:
        source, target = _parse(unit), _parse(si)
        if si == "rad/s" and source.dimensionality == registry.get_dimensionality("1/s"):
            source *= registry.revolution
        # The radian is often left out of "V s/rad". A "V min" would be per revolution.
        per_radian = (source / registry.radian).dimensionality == target.dimensionality
        if si.endswith("/rad") and per_radian and "minute" not in str(source):
            source /= registry.radian
        zero, one = (registry.convert(Fraction(x), source, target) for x in (0, 1))
    except pint.DimensionalityError:
        raise WrongKindError(unit) from None
    except (pint.PintError, KeyError):
        raise ValueError(unit) from None
    return Fraction(one - zero), Fraction(zero)

"""The kinds of quantity, each with its usual units.

The usual units are the ones that we write and suggest, and the first is preferred. They are read
without importing pint, which would double the time to load a case. Pint reads all others.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

# Decimal scales are fractions, so that "2.37 mm" is the same float as 0.00237.
Scale = Fraction | float
MILLI = Fraction(1, 10**3)
MICRO = Fraction(1, 10**6)
ZERO_CELSIUS = Fraction("273.15")


@dataclass(frozen=True)
class Kind:
    """What a quantity measures."""

    noun: str
    si: str
    # The size of each usual unit in SI.
    units: Mapping[str, Scale]
    # The sizes at which a number with no unit is taken as SI. With None, it always needs a unit.
    bare: tuple[float, float] | None = (0.0, math.inf)
    # Beyond these sizes the unit must be a mistake, such as mPa for MPa.
    sane: tuple[float, float] = (0.0, 1e12)
    # Whether degC and degF count from their own zeros.
    absolute: bool = False

    @property
    def unit(self) -> str:
        """The preferred unit, in which values are shown."""
        return next(iter(self.units))


NUMBER = Kind("a number", "", {"": 1, "%": Fraction(1, 100)})
LENGTH = Kind("a length", "m", {"mm": MILLI, "um": MICRO, "m": 1}, (0, 0.2), (0, 100))
# A bare 0.001 is more often a micron in mm, or a thou in inches, than a gap of a millimetre.
GAP = Kind("a length", "m", {"um": MICRO, "mm": MILLI, "m": 1}, (0, 0.0009), (0, 1))
OFFSET = Kind("a length", "m", GAP.units, (-0.0009, 0.0009), (-1, 1))
AREA = Kind("an area", "m2", {"mm2": MICRO, "m2": 1}, (0, 0.1), (0, 1e4))
ANGLE = Kind("an angle", "rad", {"deg": math.pi / 180, "rad": 1}, bare=None)
SPEED = Kind("a speed", "rad/s", {"rpm": math.pi / 30, "Hz": math.tau, "rad/s": 1}, bare=None)
PRESSURE = Kind(
    "a pressure", "Pa", {"bar": 10**5, "kPa": 1000, "MPa": 10**6, "Pa": 1}, (1e4, 1e9), (0.01, 1e9)
)
TEMPERATURE = Kind("a temperature", "K", {"K": 1, "degC": 1}, (200, 1e4), (1, 1e4), absolute=True)
TEMPERATURE_DIFFERENCE = Kind("a temperature difference", "K", {"K": 1, "degC": 1})
MOLAR_MASS = Kind("a molar mass", "kg/mol", {"g/mol": MILLI, "kg/mol": 1}, (0, 1), (1e-3, 10))
HEAT_CAPACITY = Kind("a heat capacity", "J/kg/K", {"J/kg/K": 1, "kJ/kg/K": 1000}, (20, 1e6))
VISCOSITY = Kind("a dynamic viscosity", "Pa s", {"Pa s": 1}, (0, 1))
CONDUCTIVITY = Kind("a thermal conductivity", "W/m/K", {"W/m/K": 1})
EXPANSION = Kind(
    "a thermal expansion",
    "1/K",
    {"um/m/K": MICRO, "ppm/K": MICRO, "1/K": 1},
    (0, 1e-3),
    (1e-8, 1e-3),
)
MODULUS = Kind("a modulus", "Pa", {"GPa": 10**9, "MPa": 10**6, "Pa": 1}, (1e8, 1e15), (1e8, 1e15))
CONDUCTANCE = Kind("a thermal conductance", "W/K", {"W/K": 1})
DENSITY = Kind("a density", "kg/m3", {"kg/m3": 1})
MASS = Kind("a mass", "kg", {"g": MILLI, "kg": 1}, (0, 0.1))
STIFFNESS = Kind("a force per length", "N/m", {"N/m": 1, "N/mm": 1000})
LINEAR_DAMPING = Kind("a force per speed", "N s/m", {"N s/m": 1})
FORCE = Kind("a force", "N", {"N": 1, "kN": 1000})
TORQUE = Kind("a torque", "N m", {"N m": 1})
POWER = Kind("a power", "W", {"W": 1, "kW": 1000})
MASS_FLOW = Kind("a mass flow", "kg/s", {"g/s": MILLI, "kg/s": 1}, (0, 1))
COMPLIANCE = Kind("a length per pressure", "m/Pa", {"um/bar": Fraction(1, 10**11)}, (0, 1e-8))
VOLUME = Kind("a volume", "m3", {"cm3": MICRO, "m3": 1}, (0, 0.1), (0, 100))
TIME = Kind("a time", "s", {"s": 1, "ms": MILLI})
INERTIA = Kind("a moment of inertia", "kg m2", {"kg m2": 1, "g cm2": Fraction(1, 10**7)})
DAMPING = Kind("a torque per speed", "N m s/rad", {"N m s": 1, "N m s/rad": 1})
CURRENT = Kind("a current", "A", {"A": 1})
RESISTANCE = Kind("a resistance", "ohm", {"ohm": 1})
INDUCTANCE = Kind("an inductance", "H", {"mH": MILLI, "H": 1})
TORQUE_CONSTANT = Kind("a torque per current", "N m/A", {"N m/A": 1})
VOLTAGE_CONSTANT = Kind("a voltage per speed", "V s/rad", {"V s/rad": 1, "V/krpm": 0.03 / math.pi})

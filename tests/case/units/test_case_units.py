import math

import pint
import pytest

from scrollmesh.case import parse_angle
from scrollmesh.case.units import kinds
from scrollmesh.case.units.quantities import read_quantity
from scrollmesh.case.units.registry import convert
from scrollmesh.errors import InputError

KINDS = {name: kind for name, kind in vars(kinds).items() if isinstance(kind, kinds.Kind)}

SPELLINGS = [
    (kinds.LENGTH, 0.00237, ["2.37 mm", "2.37mm", " +2.37\u00a0mm ", "2.37 MM", "0.237 cm"]),
    (kinds.LENGTH, 0.00237, [0.00237, "0.00237", "2.37E-3 m", "2.37 Millimetres"]),
    (kinds.LENGTH, -0.007, ["-7 mm", "\u22127 mm"]),
    (kinds.LENGTH, 0.004064, ["0.16 in", ".16 inches", "160 thou"]),
    (kinds.GAP, 2e-5, ["20 um", "20 \u00b5m", "20\u202f\u03bcm", "20 microns", 2e-5]),
    (kinds.AREA, 3e-4, ["300 mm2", "300 mm²", "300 mm^2", "3 cm**2"]),
    (kinds.ANGLE, math.pi / 2, ["90 deg", "90°", "90 º", "90 Degrees", "0.25 rev"]),
    (kinds.SPEED, 100 * math.pi, ["3000 rpm", "3000 RPM", "3000 1/min", "3000 min⁻¹"]),
    (kinds.SPEED, 100 * math.pi, ["50 Hz", "50 1/s", "50/s", "50 s^-1", "50 rev/s", "50 rps"]),
    (kinds.SPEED, 100 * math.pi, ["0.05 kHz", "50 hz", "18000 deg/s", "3000 r/min"]),
    (kinds.SPEED, 50, ["50 rad/s", "50 rad s-1", "3000 rad/min"]),
    (kinds.PRESSURE, 5e5, ["5 bar", "5 Bar", "5 bara", "5 bar(a)", "500 KPA", "0.5 MPa", 500000]),
    (kinds.PRESSURE, 689475.7293168361, ["100 psi", "100 PSIA"]),
    (kinds.TEMPERATURE, 383.15, ["110 degC", "110 °C", "110° C", "110 ℃", "110 C", "110 deg C"]),
    (kinds.TEMPERATURE, 383.15, ["230 °F", "689.67 degR", "110 Celsius", "110 DEGC", 383.15]),
    (kinds.TEMPERATURE_DIFFERENCE, 5, ["5 K", "5 degC", "9 degF", "5 celsius"]),
    (kinds.HEAT_CAPACITY, 1020, ["1020 J/(kg K)", "1.02 kJ/kg·K", "1020 J/kg/°C", "1020 J/kg-K"]),
    (kinds.HEAT_CAPACITY, 4186.8, ["1 Btu/lb/degF"]),
    (kinds.VISCOSITY, 2e-5, ["2e-5 Pa s", "20 µPa.s", "0.02 cP", "2e-5 kg/m/s"]),
    (kinds.MOLAR_MASS, 0.029, ["29 g/mol", "29 kg/kmol", 0.029]),
    (kinds.CONDUCTIVITY, 0.02, ["0.02 W/mK", "20 mW/(m K)", "0.02 W m-1 K-1"]),
    (kinds.CONDUCTANCE, 4, ["4 W/K", "4 W/degC", "0.004 kW/K"]),
    (kinds.TORQUE, 2, ["2 Nm", "2 N*m"]),
    (kinds.NUMBER, 0.8, [0.8, "0.8", "80 %", "800 g/kg"]),
]


@pytest.mark.parametrize(
    ("raw", "kind", "value"), [(raw, k, value) for k, value, raws in SPELLINGS for raw in raws]
)
def test_spellings(raw, kind, value):
    assert read_quantity(raw, kind) == pytest.approx(value, rel=1e-14)


def test_values_are_the_floats_that_python_would_give():
    assert read_quantity("4.08 mm", kinds.LENGTH) == 0.00408
    assert read_quantity("15 degC", kinds.TEMPERATURE) == 288.15
    assert read_quantity("49.318 deg", kinds.ANGLE) == math.radians(49.318)


@pytest.mark.parametrize(
    ("raw", "kind", "words"),
    [
        ("2,37 mm", kinds.LENGTH, "decimal comma"),
        ("3,000 rpm", kinds.SPEED, "thousands"),
        ("3 000 rpm", kinds.SPEED, "one number"),
        ("10² mm", kinds.LENGTH, "one number"),
        ("2*3 mm", kinds.LENGTH, "not a known unit"),
        ("1/2 in", kinds.LENGTH, "not a known unit"),
        ("1 1/2 in", kinds.LENGTH, "not a known unit"),
        ("2 mm + 1 mm", kinds.LENGTH, "not a known unit"),
        ("2 m**9**9**9", kinds.LENGTH, "not a known unit"),
        ("2 nan", kinds.LENGTH, "not a known unit"),
        ("2 bar", kinds.LENGTH, "not a unit for a length"),
        ("2 deg", kinds.NUMBER, "not a unit for a number"),
        ("2 r", kinds.ANGLE, "not a known unit"),
        ("2 ** mm", kinds.LENGTH, "not a known unit"),
        ("2 %", kinds.ANGLE, "deg or rad"),
        ("2 m/s", kinds.SPEED, "not a unit for a speed"),
        ("20 deg", kinds.TEMPERATURE, "K or degC"),
        ("mm", kinds.LENGTH, "not a length"),
        (True, kinds.NUMBER, "not a number"),
        (math.nan, kinds.LENGTH, "not finite"),
        ("1e999 mm", kinds.LENGTH, "too large"),
        ("2 Mm", kinds.LENGTH, "too large"),
        ("1.2 mPa", kinds.PRESSURE, "too small"),
        *[(f"4 {unit}", kinds.PRESSURE, "gauge") for unit in ("barg", "PSIG", "kPa (g)", "bar g")],
        (2.37, kinds.LENGTH, '"2.37 mm"'),
        (0.05, kinds.GAP, '"0.05 mm"'),
        (5, kinds.PRESSURE, '"5 bar"'),
        (110, kinds.TEMPERATURE, '"110 degC"'),
        (3000, kinds.SPEED, '"3000 rpm"'),
    ],
)
def test_refusals(raw, kind, words):
    with pytest.raises(ValueError, match=words):
        read_quantity(raw, kind)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_usual_units_agree_with_the_registry(kind):
    for unit in kind.units.keys() - {"%"}:
        assert float(convert(unit, kind.si)[0]) == pytest.approx(float(kind.units[unit]), 1e-15)


def test_registry_agrees_with_pints_own():
    full = pint.UnitRegistry()
    for si, units in {
        "m": "inch thou ft micron nm dm",
        "Pa": "atm torr psi mbar hPa GPa",
        "N": "lbf kgf",
        "kg": "lb",
        "m**3": "L cc",
        "s": "min hour",
        "J": "Btu",
        "K": "degC degF degR",
    }.items():
        for unit in units.split():
            scale, offset = convert(unit, si)
            assert float(7 * scale + offset) == pytest.approx(full.convert(7, unit, si), 1e-6)


def test_parse_angle():
    assert parse_angle("-30 deg", "--angle") == math.radians(-30)
    assert parse_angle("0", "--angle") == 0
    assert parse_angle("0.5 rad", "--angle") == 0.5
    with pytest.raises(InputError, match=r'--angle: .*ambiguous.*"30 deg" or "30 rad"'):
        parse_angle("30", "--angle")

"""Gas that enters through an opening keeps its reservoir's total enthalpy."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from small_cases import constraints, write_duct, write_settings

from scrollmesh import load_example
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter, opening_temperature

PRESSURE, TEMPERATURE, SPEED = 10e5, 373.15, 30.0
DUTY = {"fluid": "R245fa", "inlet_pressure": PRESSURE, "inlet_temperature": TEMPERATURE}


@pytest.mark.openfoam
@pytest.mark.parametrize("version", ["v1912", "v2412"])
def test_r245fa_at_30_metres_a_second(version, tmp_path, openfoam):
    keys = {f"operation.{key}": value for key, value in (DUTY | {"outlet_pressure": 3e5}).items()}
    case = load_example("air-expander", keys | {"cfd.turbulence": "laminar"})
    gas, plane = solver_gas(case.operation), np.linspace(0, 0.02, 11)[:, None] + [0, 1e-3j]
    fields = FieldWriter(tmp_path / "0", write_duct(tmp_path, plane, {"type": "symmetry"}))
    free, total = {"type": "zeroGradient"}, {"psi": "thermo:psi", "gamma": gas.gamma}
    for name, dimensions, value, high, low in (
        ("p", "1 -1 -2 0", PRESSURE, {"type": "totalPressure", "p0": "uniform 1e6", **total}, free),
        ("T", "0 0 0 1", TEMPERATURE, opening_temperature(gas, PRESSURE, TEMPERATURE), free),
        (
            "U",
            "0 1 -1 0",
            (SPEED, 0, 0),
            {"type": "pressureInletOutletVelocity"},
            {"type": "fixedValue"},
        ),
    ):
        fields.write(
            name, f"[{dimensions} 0 0 0]", value, {"high": high, "low": low} | constraints()
        )
    write_settings(tmp_path, case, gas, 1e-4, 200, {"inlet": ("high", "average", ["p", "T", "U"])})
    openfoam(tmp_path, "rhoPimpleFoam", version=version)

    pressure, temperature, speed, *_ = read_monitor(tmp_path, "inlet").values[-1]
    reservoir, inflow = (
        PropsSI("H", "P", p, "T", t, "R245fa")
        for p, t in ((PRESSURE, TEMPERATURE), (pressure, temperature))
    )
    kinetic = speed**2 / 2
    print(f"{speed:.2f} m/s: {(inflow + kinetic - reservoir) / kinetic:+.1%} of the kinetic energy")
    assert speed == pytest.approx(SPEED, rel=0.01)
    assert inflow + kinetic == pytest.approx(reservoir, abs=0.05 * kinetic)

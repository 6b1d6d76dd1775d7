"""The energy balance's flow work, against CoolProp."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import load_example
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.reduction.balances import _flow_work
from scrollmesh.solver_coupling.series import Series


def test_a_refrigerant_that_sloshes_through_an_opening():
    """It goes out warm, and comes in cold and fast, along its reservoir's isentrope."""
    duty = {
        "fluid": "R134a",
        "inlet_pressure": 12e5,
        "outlet_pressure": 6e5,
        "inlet_temperature": 350,
    }
    gas = solver_gas(
        load_example("air-expander", {f"operation.{key}": duty[key] for key in duty}).operation
    )
    flows, pressures = np.array([0.08, -0.06, 0.0]), np.array([8e5, 6.2e5, 8e5])
    entropy, enthalpy = (PropsSI(name, "P", 8e5, "T", 340, "R134a") for name in "SH")
    inflow, static = (PropsSI(name, "P", 6.2e5, "S", entropy, "R134a") for name in "TH")
    temperatures, kinetic = np.array([345, inflow, 340]), np.array([500, enthalpy - static, 0])
    times, carried = (
        np.arange(3.0),
        flows[:, None] * np.column_stack([0 * flows, kinetic, temperatures]),
    )

    found = _flow_work(gas, 8e5, Series(times, flows[:, None]), Series(times, carried)).values
    densities = PropsSI("D", "P", pressures, "T", temperatures, "R134a")
    assert found == pytest.approx(flows * pressures / densities, rel=0.003)

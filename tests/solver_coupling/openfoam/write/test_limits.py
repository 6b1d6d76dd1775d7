"""A real gas's floor on energy, against OpenFOAM itself."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import compare_run, load_example, write_foam_case
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.openfoam.write.limits import finds_temperature, limits

TINY = {"mesh.along": 120, "mesh.across": 3, "mesh.axial": 2, "mesh.step": "1.5 deg"}
TINY |= {"machine.flank_gap": "60 um", "cfd.writes": 120}


def test_the_floor_lies_between_the_duty_and_the_states_with_no_temperature():
    case = load_example("sanden-compressor")
    gas, high = solver_gas(case.operation), np.array(case.operation.high_pressure)
    found = limits(case, gas, 2.0)
    inlet = gas.model.energy(np.array(3.5e5), np.array(288.15))
    jet = PropsSI("U", "P", 2e5, "S", PropsSI("S", "P", 3.5e5, "T", 288.15, "R134a"), "R134a")
    assert found.energy[0] - inlet < jet - PropsSI("U", "P", 3.5e5, "T", 288.15, "R134a")
    assert found.safe_pressure > 1.5 * high
    assert finds_temperature(gas.model, high, np.array(found.energy[0]), np.array(320.0))
    assert not finds_temperature(gas.model, high, np.array(found.energy[0] - 6e4), np.array(320.0))


def test_a_hot_expanders_floor_leaves_room_for_a_supersonic_jet():
    duty = {"fluid": "R134a", "inlet_pressure": 7.5e5, "outlet_pressure": 3.7e5}
    duty |= {"inlet_temperature": 333}
    case = load_example("air-expander", {f"operation.{key}": duty[key] for key in duty})
    gas = solver_gas(case.operation)
    found, inlet = limits(case, gas, 3.5), gas.model.energy(np.array(7.5e5), np.array(333.0))
    jet = PropsSI("U", "P", 0.7e5, "S", PropsSI("S", "P", 7.5e5, "T", 333, "R134a"), "R134a")
    assert found.energy[0] - inlet < jet - PropsSI("U", "P", 7.5e5, "T", 333, "R134a")
    assert found.safe_pressure > 1.5 * 7.5e5


def test_the_errors_of_the_fitted_gas_are_those_against_coolprop():
    gas = solver_gas(load_example("sanden-compressor").operation)
    for pressure, temperature in ((3.5e5, 288.15), (8.9e5, 322.0), (8.9e5, 335.0)):
        heat, conductivity = (
            PropsSI(key, "P", pressure, "T", temperature, "R134a") for key in "CL"
        )
        own = gas.model.conductivity(np.array(pressure), np.array(temperature))
        assert (
            abs(gas.heat_capacity(pressure, temperature) / heat - 1)
            < gas.heat_capacity_error + 2e-3
        )
        assert abs(own / conductivity - 1) < gas.conductivity_error + 2e-3
    assert 0.005 < gas.heat_capacity_error < 0.1
    assert 0.005 < gas.conductivity_error < 0.15


@pytest.mark.openfoam
@pytest.mark.parametrize("version", ["v1912", "v2412"])
def test_a_cell_that_is_drained_of_energy_does_not_abort(version, tmp_path, openfoam):
    case = load_example("sanden-compressor", TINY)
    folder = write_foam_case(case, tmp_path / "case", revolutions=0.008).folder
    rates = "{ e (-1e5 0); }"
    drain = (
        "drain { type scalarSemiImplicitSource; selectionMode cellZone; cellZone pipe; "
        f"volumeMode absolute; injectionRateSuSp {rates} sources {rates} }}\n"
    )
    with (folder / "constant/fvOptions").open("a") as options:
        options.write(drain)
    openfoam(folder, "./Allrun", version=version)
    lowest = read_monitor(folder, "lowest").values[:, 2]
    assert lowest.min() == pytest.approx(RunFolder.open(folder).energy_limits[0], abs=300)
    found = compare_run(folder)
    assert found.limited_steps > 0
    assert any("limiter" in warning for warning in found.warnings)

    # The same run with a floor on temperature alone.
    path = folder / "constant/fvOptions"
    path.write_text(re.sub(r"min\s+1000000.0", "min 86", path.read_text()))
    (folder / RunFolder.open(folder).writes()[1] / "p").unlink()
    with pytest.raises(AssertionError, match=r"Maximum number of iterations|FOAM aborting"):
        openfoam(folder, "./Allrun", version=version)

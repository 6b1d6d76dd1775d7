"""Whether the solver's gas can stand for what a further reservoir supplies."""

from scrollmesh.case import Case
from scrollmesh.case.model.openings import reservoirs
from scrollmesh.errors import InputError
from scrollmesh.fluids.end_states import supply_enthalpy
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.solver_coupling.gas import SolverGas


def check_supplies(case: Case, gas: SolverGas) -> list[str]:
    """Refuse a supply that is not a gas, and warn of one whose density the solver misses.

    A supply is a reservoir beyond the inlet and the outlet, such as that of vapour injection. It
    returns the warnings.
    """
    fluid, found = load_fluid(case.require_operation().fluid), []
    for supply in reservoirs(case)[2:]:
        pressure, keys = supply.pressure, supply.keys
        enthalpy = supply_enthalpy(fluid, pressure, supply.temperature, supply.quality, keys)
        state = fluid.state(pressure, enthalpy)
        if state.quality < 1 - 1e-9 or supply.temperature is None:
            raise InputError(
                f"{keys}{'quality' if supply.temperature is None else 'temperature'}: the CFD is "
                "for one phase. Give the temperature of a superheated supply, or use "
                "`scrollmesh chamber`, which takes two."
            )
        ours = pressure / (
            state.temperature * gas.flow_work_per_kelvin(pressure, state.temperature)
        )
        if (error := abs(ours / state.density - 1)) > 0.01:
            found.append(f"At {keys}pressure, the solver's gas is out by {error:.1%} in density.")
    return found

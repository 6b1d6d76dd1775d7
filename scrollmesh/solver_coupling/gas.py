"""The gas that the solver is given, and its thermophysicalProperties."""

from dataclasses import dataclass

from scrollmesh.chamber.duty import IdealGas, Operation
from scrollmesh.errors import InputError
from scrollmesh.exporters.foam_file import Entries


@dataclass(frozen=True)
class SolverGas:
    gas: IdealGas
    inlet_temperature: float
    # After an isentropic change: the temperature of any backflow at the outlet.
    outlet_temperature: float
    # The largest relative error against CoolProp, at the inlet and at the outlet.
    density_error: float

    def thermophysical_properties(self) -> Entries:
        gas = self.gas
        return {
            "thermoType": {
                "type": "hePsiThermo",
                "mixture": "pureMixture",
                "transport": "const",
                "thermo": "hConst",
                "equationOfState": "perfectGas",
                "specie": "specie",
                # Enthalpy diverges as the centre pocket is born.
                "energy": "sensibleInternalEnergy",
            },
            "mixture": {
                "specie": {"molWeight": 1e3 * gas.molar_mass},
                "thermodynamics": {"Cp": gas.heat_capacity, "Hf": 0},
                "transport": {
                    "mu": gas.viscosity,
                    "Pr": gas.viscosity * gas.heat_capacity / gas.conductivity,
                },
            },
        }


def solver_gas(operation: Operation) -> SolverGas:
    inlet_temperature = operation.inlet_temperature
    if inlet_temperature is None:
        raise InputError(
            "operation.inlet_quality: the CFD case is for a gas, not for two phases. "
            "Give operation.inlet_temperature, above saturation."
        )
    gas, error = (
        (operation.fluid, 0.0)
        if isinstance(operation.fluid, IdealGas)
        else _ideal_gas_like(operation.fluid, operation)
    )
    ratio = operation.outlet_pressure / operation.inlet_pressure
    outlet_temperature = inlet_temperature * ratio ** (1 - 1 / gas.gamma)
    return SolverGas(gas, inlet_temperature, outlet_temperature, error)


def _ideal_gas_like(name: str, operation: Operation) -> tuple[IdealGas, float]:
    import CoolProp

    from scrollmesh.chamber.coolprop_fluid import end_states

    states = end_states(name, operation)
    if any(s.phase() in (CoolProp.iphase_liquid, CoolProp.iphase_twophase) for s in states):
        raise InputError(
            f"operation.inlet_temperature: {name} would be liquid or wet in this duty, and the "
            "CFD case is for a gas. Raise the temperature."
        )
    try:
        viscosity = sum(state.viscosity() for state in states) / 2
        conductivity = sum(state.conductivity() for state in states) / 2
    except ValueError:
        raise InputError(
            f"operation.fluid: CoolProp has no viscosity or conductivity for {name}. "
            "Give the fluid as a table for an ideal gas."
        ) from None
    heat_capacity = sum(state.cp0mass() for state in states) / 2
    gas = IdealGas(states[0].molar_mass(), heat_capacity, viscosity, conductivity)
    return gas, max(abs(state.compressibility_factor() - 1) for state in states)

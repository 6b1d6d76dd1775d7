"""Writes the solver's gas as constant/thermophysicalProperties."""

import numpy as np

from scrollmesh.exporters.foam_file import Entries
from scrollmesh.fluids.duty import MOLAR_GAS_CONSTANT, IdealGas
from scrollmesh.solver_coupling.peng_robinson import PengRobinson

# In K. They are not real temperatures: see `_real_gas`.
LIMIT_MARKERS = 1e6, 2e6


def gas_properties(
    gas: IdealGas | PengRobinson, energy_limits: tuple[float, float] | None = None
) -> Entries:
    """Build the dictionary of the gas's properties.

    Args:
        gas: The solver's model of the fluid.
        energy_limits: A real gas's least and greatest internal energy, in J/kg.
    """
    mixture: dict[str, object] = {"specie": {"molWeight": 1e3 * gas.molar_mass}}
    if isinstance(gas, IdealGas):
        names = "const", "hConst", "perfectGas"
        prandtl = gas.viscosity * gas.heat_capacity / gas.conductivity
        # v1912 counts enthalpy from 0 K, and later versions from Tref.
        mixture["thermodynamics"] = {"Cp": gas.heat_capacity, "Hf": 0, "Tref": 0, "Href": 0}
        mixture["transport"] = {"mu": gas.viscosity, "Pr": prandtl}
    else:
        # The one real gas that the stock solver pairs with internal energy.
        names = "sutherland", "janaf", "PengRobinsonGas"
        mixture |= _real_gas(gas, energy_limits)
    kinds = dict(zip(("transport", "thermo", "equationOfState"), names, strict=True))
    return {
        "thermoType": {
            "type": "hePsiThermo",
            "mixture": "pureMixture",
            **kinds,
            "specie": "specie",
            # Enthalpy diverges as the centre pocket is born.
            "energy": "sensibleInternalEnergy",
        },
        "mixture": mixture,
    }


def _real_gas(gas: PengRobinson, energy_limits: tuple[float, float] | None) -> dict[str, object]:
    """Build a real gas's part of the dictionary.

    OpenFOAM can only bound the energy by its value at two temperatures. So the range above
    any real temperature is used to give the `energy_limits` at the two `LIMIT_MARKERS`.
    There the gas is nearly ideal, so its energy hardly depends on the pressure.
    """
    polynomial = beyond = [*gas.heat_capacity, 0, 0, 0, 0, 0]
    if energy_limits is not None:
        energies = (np.array(energy_limits) + gas.standard_enthalpy) / gas.gas_constant
        slope = float(np.diff(energies)[0] / np.diff(LIMIT_MARKERS)[0])
        beyond = [1 + slope, 0, 0, 0, 0, float(energies[0] - slope * LIMIT_MARKERS[0]), 0]
    return {
        "equationOfState": {
            "Tc": gas.critical_temperature,
            "Pc": gas.critical_pressure,
            # In m³/kmol. It must be given, but has no effect on a pure gas.
            "Vc": 307.4 * MOLAR_GAS_CONSTANT * gas.critical_temperature / gas.critical_pressure,
            "omega": gas.acentric_factor,
        },
        "thermodynamics": {
            "Tlow": 10,
            "Thigh": LIMIT_MARKERS[0] / 10,
            "Tcommon": LIMIT_MARKERS[0] / 10,
            "highCpCoeffs": beyond,
            "lowCpCoeffs": polynomial,
        },
        "transport": {"As": gas.sutherland[0], "Ts": gas.sutherland[1]},
    }

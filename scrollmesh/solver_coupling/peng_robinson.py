"""Peng and Robinson's (1976) gas, as OpenFOAM has it, and its fit to a real fluid."""

from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.fluids.duty import MOLAR_GAS_CONSTANT
from scrollmesh.fluids.fluid import Fluid


@dataclass(frozen=True)
class PengRobinson:
    """The critical constants are fitted, so they are not the fluid's own."""

    molar_mass: float
    critical_temperature: float
    critical_pressure: float
    acentric_factor: float
    # The ideal gas's heat capacity is R·(a + b·T).
    heat_capacity: tuple[float, float] = (0.0, 0.0)
    # The viscosity is a·sqrt(T) / (1 + b / T).
    sutherland: tuple[float, float] = (0.0, 0.0)

    @property
    def gas_constant(self) -> float:
        return MOLAR_GAS_CONSTANT / self.molar_mass

    def density(self, pressure: Floats, temperature: Floats) -> Floats:
        return pressure / (
            self._departures(pressure, temperature)[0] * self.gas_constant * temperature
        )

    def enthalpy(self, pressure: Floats, temperature: Floats) -> Floats:
        a, b = self.heat_capacity
        ideal = self.gas_constant * temperature * (a + b * temperature / 2)
        return ideal + self._departures(pressure, temperature)[1]

    def _departures(self, pressure: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        """The compressibility factor, and the enthalpy less the ideal gas's."""
        omega, warmth = self.acentric_factor, temperature / self.critical_temperature
        kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        root = 1 + kappa * (1 - np.sqrt(warmth))
        b = 0.07780 * pressure / self.critical_pressure / warmth
        a = 0.45724 / 0.07780 * root**2 * b / warmth
        # From above, Newton's method finds the cubic's largest root: the vapour's.
        z = 1 + 2 * b
        for _ in range(50):
            linear = a - 2 * b - 3 * b**2
            value = ((z + b - 1) * z + linear) * z - a * b + b**2 + b**3
            z = z - value / ((3 * z + 2 * (b - 1)) * z + linear)
        attraction = 2.078 * (1 + kappa) * np.abs(root) * np.log((z + 2.414 * b) / (z - 0.414 * b))
        return z, self.gas_constant * self.critical_temperature * (warmth * (z - 1) - attraction)

    def entries(self) -> dict[str, object]:
        polynomial = [*self.heat_capacity, 0, 0, 0, 0, 0]
        return {
            "equationOfState": {
                "Tc": self.critical_temperature,
                "Pc": self.critical_pressure,
                # In m³/kmol. It must be given, but has no effect on a pure gas.
                "Vc": 307.4
                * MOLAR_GAS_CONSTANT
                * self.critical_temperature
                / self.critical_pressure,
                "omega": self.acentric_factor,
            },
            "thermodynamics": {
                "Tlow": 10,
                "Thigh": 5000,
                "Tcommon": 1000,
                "highCpCoeffs": polynomial,
                "lowCpCoeffs": polynomial,
            },
            "transport": {"As": self.sutherland[0], "Ts": self.sutherland[1]},
        }


def fit_peng_robinson(
    fluid: Fluid, pressures: Floats, enthalpies: Floats, states: dict[str, Floats]
) -> tuple[PengRobinson, float]:
    """The gas, and its largest relative error in density at these states."""
    from scipy.optimize import least_squares, nnls

    temperatures, critical = states["temperature"], fluid.table.critical_pressure
    thin = fluid.state(20.0, float(enthalpies.max() + 4 * fluid.table.enthalpy_scale))
    molar_mass = MOLAR_GAS_CONSTANT * thin.density * thin.temperature / 20.0
    # The tables' scale of enthalpy is half of R times the critical temperature.
    critical_temperature = 2 * fluid.table.enthalpy_scale * molar_mass / MOLAR_GAS_CONSTANT

    def gas(x: Floats) -> PengRobinson:
        warmer, denser = np.exp(x[:2]).tolist()
        return PengRobinson(
            molar_mass, critical_temperature * warmer, critical * denser, 0.25 + x[2]
        )

    def misses(x: Floats) -> Floats:
        return gas(x).density(pressures, temperatures) / states["density"] - 1

    def pulled(x: Floats) -> Floats:
        """A weak pull keeps the constants near the true ones, for states beyond the fit."""
        return np.append(misses(x), 0.01 * x)

    best = least_squares(pulled, np.zeros(3)).x
    found = gas(best)

    ideal = (enthalpies - found.enthalpy(pressures, temperatures)) / found.gas_constant
    terms = np.column_stack([temperatures, temperatures**2 / 2])
    a, b = nnls(terms - terms.mean(axis=0), ideal - ideal.mean())[0].tolist()
    fluidity = np.sqrt(temperatures) / states["viscosity"]
    c, d = nnls(np.column_stack([np.ones_like(fluidity), 1 / temperatures]), fluidity)[0].tolist()
    c = max(c, 1e-3 * float(fluidity.mean()))
    found = replace(found, heat_capacity=(a, b), sutherland=(1 / c, d / c))
    return found, float(np.abs(misses(best)).max())

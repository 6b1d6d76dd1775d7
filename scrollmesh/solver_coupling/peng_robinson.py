"""Peng and Robinson's (1976) gas, as OpenFOAM has it, and its fit to a real fluid."""

from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.fluids.duty import MOLAR_GAS_CONSTANT
from scrollmesh.fluids.fluid import Fluid

_STANDARD = 298.15


@dataclass(frozen=True)
class PengRobinson:
    """A real gas, in SI units. Its critical constants are fitted, and are not the fluid's own."""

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
        """The specific gas constant R, in J/(kg K)."""
        return MOLAR_GAS_CONSTANT / self.molar_mass

    def density(self, pressure: Floats, temperature: Floats) -> Floats:
        """Return the density in kg/m³, from the vapour's root of the equation of state."""
        return pressure / (
            self._departures(pressure, temperature)[0] * self.gas_constant * temperature
        )

    def enthalpy(self, pressure: Floats, temperature: Floats) -> Floats:
        """Return the enthalpy in J/kg, counted from the ideal gas at 0 K."""
        a, b = self.heat_capacity
        ideal = self.gas_constant * temperature * (a + b * temperature / 2)
        return ideal + self._departures(pressure, temperature)[1]

    def energy(self, pressure: Floats, temperature: Floats) -> Floats:
        """Return the internal energy from OpenFOAM's zero: the ideal gas's enthalpy at 298.15 K."""
        flow_work = pressure / self.density(pressure, temperature)
        return self.enthalpy(pressure, temperature) - flow_work - self.standard_enthalpy

    def heat_at_constant_volume(self, pressure: Floats, temperature: Floats) -> Floats:
        """Return cv = cp0 − R + T·a''(T)/(√8·b)·ln((Z + 2.414·B)/(Z − 0.414·B))."""
        z, b = self._compressibility(pressure, temperature)
        kappa, reduced = self._kappa, temperature / self.critical_temperature
        dense = 2.078 * kappa * (1 + kappa) / (2 * np.sqrt(reduced)) * _logarithm(z, b)
        constant, slope = self.heat_capacity
        return np.asarray(self.gas_constant * (constant + slope * temperature - 1 + dense))

    def viscosity(self, temperature: Floats) -> Floats:
        """Return the dynamic viscosity in Pa s, by Sutherland's law."""
        return self.sutherland[0] * np.sqrt(temperature) / (1 + self.sutherland[1] / temperature)

    def conductivity(self, pressure: Floats, temperature: Floats) -> Floats:
        """Return Eucken's modified conductivity, as in OpenFOAM: k = μ·(1.32·cv + 1.77·R)."""
        heat = self.heat_at_constant_volume(pressure, temperature)
        return self.viscosity(temperature) * (1.32 * heat + 1.77 * self.gas_constant)

    @property
    def _kappa(self) -> float:
        """Peng and Robinson's κ, which sets how the attraction changes with temperature."""
        return 0.37464 + 1.54226 * self.acentric_factor - 0.26992 * self.acentric_factor**2

    @property
    def standard_enthalpy(self) -> float:
        """The ideal gas's enthalpy at 298.15 K, counted from 0 K, in J/kg."""
        a, b = self.heat_capacity
        return self.gas_constant * _STANDARD * (a + b * _STANDARD / 2)

    def _departures(self, pressure: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        """Return the compressibility factor, and the enthalpy less the ideal gas's."""
        z, b = self._compressibility(pressure, temperature)
        kappa, reduced = self._kappa, temperature / self.critical_temperature
        attraction = (
            2.078 * (1 + kappa) * np.abs(1 + kappa * (1 - np.sqrt(reduced))) * _logarithm(z, b)
        )
        return z, self.gas_constant * self.critical_temperature * (reduced * (z - 1) - attraction)

    def _compressibility(self, pressure: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        """Return Z, the largest root of the cubic, and its parameter B."""
        reduced = temperature / self.critical_temperature
        b = 0.07780 * pressure / self.critical_pressure / reduced
        a = 0.45724 / 0.07780 * (1 + self._kappa * (1 - np.sqrt(reduced))) ** 2 * b / reduced
        a2, a1, a0 = b - 1, a - 2 * b - 3 * b**2, b**2 + b**3 - a * b
        q, r = (3 * a1 - a2**2) / 9, (9 * a2 * a1 - 27 * a0 - 2 * a2**3) / 54
        # Cardano's formula, and its form in cosines where there are three real roots.
        discriminant, size = q**3 + r**2, np.sqrt(np.abs(q))
        root = np.sqrt(np.abs(discriminant))
        of_three = 2 * size * np.cos(np.arctan2(root, r) / 3)
        return np.where(
            discriminant > 0, np.cbrt(r + root) + np.cbrt(r - root), of_three
        ) - a2 / 3, b


def _logarithm(z: Floats, b: Floats) -> Floats:
    """Return ln((Z + 2.414·B)/(Z − 0.414·B)), which all of this gas's departure functions have."""
    return np.log((z + 2.414 * b) / (z - 0.414 * b))


def fit_peng_robinson(
    fluid: Fluid, pressures: Floats, enthalpies: Floats, states: dict[str, Floats]
) -> tuple[PengRobinson, float]:
    """Fit the gas to a fluid's states. Also return its largest relative error in density.

    `states` has the fluid's "temperature", "density" and "viscosity" at each pair of `pressures`
    and `enthalpies`.
    """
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

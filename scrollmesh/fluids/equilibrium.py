"""A blend's liquid and vapour in equilibrium, by CoolProp's equation of state.

CoolProp's own flashes fail at some pressures, and at most near the critical point. Here each state
starts from a neighbour's. With z the blend's mole fractions, β the vapour's share of the moles and
Kᵢ = yᵢ / xᵢ, the unknowns are the logarithms of T, of both densities and of each K:

    xᵢ = zᵢ / (1 + β·(Kᵢ − 1)),    Σ (yᵢ − xᵢ) = 0        Rachford and Rice (1952)
    p(T, ρ_liquid, x) = p(T, ρ_vapour, y) = p,    fᵢ(T, ρ_liquid, x) = fᵢ(T, ρ_vapour, y)

f is the fugacity. The liquid is taken to be one phase.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np
from scipy.optimize import fsolve

from scrollmesh._support.arrays import Floats
from scrollmesh.fluids.coolprop_fluid import new_state

_HALVINGS = 5


class NoEquilibriumError(ArithmeticError):
    """No two phases were found. Its argument is the pressure, in Pa."""


class Split(NamedTuple):
    """Two phases at a `pressure` in Pa, of which the vapour has a `share` of the moles."""

    pressure: float
    share: float
    unknowns: Floats

    @property
    def contrast(self) -> float:
        """ln(ρ_liquid / ρ_vapour), which vanishes at the critical point."""
        return float(self.unknowns[1] - self.unknowns[2])


class Bulk(NamedTuple):
    """Both phases together, in SI units and per kg. `quality` is the vapour's share by mass."""

    density: float
    temperature: float
    enthalpy: float
    entropy: float
    quality: float


class Equilibrium:
    """Finds the two-phase states of the blend of this name."""

    def __init__(self, name: str) -> None:
        self._name, self._phase = name, new_state(name)
        self._fractions = np.array(self._phase.get_mole_fractions())
        # With the phase imposed CoolProp only evaluates the equation, for the liquid too.
        self._phase.specify_phase(coolprop.iphase_gas)

    def first(self) -> Split:
        """Find a first bubble point, far below the critical one, where CoolProp's flash works."""
        for warmth in (0.75, 0.7, 0.8, 0.65):
            flash = new_state(self._name)
            with suppress(ValueError, NoEquilibriumError):
                flash.update(coolprop.QT_INPUTS, 0, warmth * flash.T_reducing())
                liquid = flash.saturated_liquid_keyed_output(coolprop.iDmolar)
                vapour = flash.saturated_vapor_keyed_output(coolprop.iDmolar)
                ratios = np.array(flash.mole_fractions_vapor()) / self._fractions
                if liquid > 2 * vapour > 0 and ratios.min() > 0:
                    guess = np.log([flash.T(), liquid, vapour, *ratios])
                    return self.follow(Split(flash.p(), 0.0, guess), flash.p(), 0.0)
        raise NoEquilibriumError(math.nan)

    def follow(self, start: Split, pressure: float, share: float, depth: int = 0) -> Split:
        """Solve for two phases at another pressure and share of vapour, from a nearby `start`.

        A step that fails is halved. `depth` counts the halvings so far.

        `pressure` is in Pa, and `share` is by moles. Raises NoEquilibriumError if halving fails
        too.
        """
        # MINPACK sizes its differences by the unknowns, and a ln K may be zero. So solve near 1.
        origin = start.unknowns - 1
        origin[2] += math.log(pressure / start.pressure)
        with suppress(ValueError, ArithmeticError), np.errstate(all="raise"):
            step, report, *_ = fsolve(
                lambda step, *_, **__: self._residuals(Split(pressure, share, origin + step)),
                np.ones_like(origin),
                full_output=True,
                xtol=1e-11,
                maxfev=80,
                factor=0.1,
            )
            split = Split(pressure, share, origin + step)
            # Two equal phases solve the equations too.
            if np.abs(report["fvec"]).max() < 1e-8 and split.contrast > 0.6 * start.contrast:
                return split
        if depth == _HALVINGS:
            raise NoEquilibriumError(pressure)
        middle = math.sqrt(start.pressure * pressure), (start.share + share) / 2
        return self.follow(self.follow(start, *middle, depth + 1), pressure, share, depth + 1)

    def bulk(self, split: Split) -> Bulk:
        """The properties of the liquid and the vapour together."""
        phase, rows = self._phase, []
        for k, fractions in enumerate(self._compositions(split)):
            self._set(split, k, fractions)
            mass = (split.share if k else 1 - split.share) * phase.molar_mass()
            rows.append(mass * np.array([1, 1 / phase.rhomass(), phase.hmass(), phase.smass()]))
        mass, volume, enthalpy, entropy = (rows[0] + rows[1]).tolist()
        return Bulk(mass / volume, phase.T(), enthalpy / mass, entropy / mass, rows[1][0] / mass)

    def _compositions(self, split: Split) -> tuple[Floats, Floats]:
        """The mole fractions of the liquid and of the vapour."""
        ratios = np.exp(split.unknowns[3:])
        liquid = self._fractions / (1 + split.share * (ratios - 1))
        return liquid, ratios * liquid

    def _set(self, split: Split, which: int, fractions: Floats) -> None:
        """Put CoolProp's state at one phase of a `split`: 0 is the liquid, and 1 the vapour."""
        self._phase.set_mole_fractions((fractions / fractions.sum()).tolist())
        density, temperature = math.exp(split.unknowns[1 + which]), math.exp(split.unknowns[0])
        self._phase.update(coolprop.DmolarT_INPUTS, density, temperature)

    def _residuals(self, split: Split) -> Floats:
        """The errors in the module's equations, which are all zero at equilibrium.

        They are the sum of the mole fractions' differences, each phase's pressure, and the ratio of
        each component's two fugacities, as a logarithm. None has a unit.
        """
        phase, both = self._phase, self._compositions(split)
        misses, fugacities = [float((both[1] - both[0]).sum())], []
        for k, fractions in enumerate(both):
            self._set(split, k, fractions)
            ideal = phase.rhomolar() * phase.gas_constant() * phase.T()
            misses.append((phase.p() - split.pressure) / ideal)
            fugacities.append([phase.fugacity(i) for i in range(len(fractions))])
        return np.array(misses + [math.log(a / b) for a, b in zip(*fugacities, strict=True)])

"""Viscosity and conductivity: CoolProp's, an estimate where it has none, and those of a blend."""

import math
from collections.abc import Callable

import CoolProp.CoolProp as coolprop

from scrollmesh.fluids.coolprop_fluid import State, new_state

PROPERTIES = ("viscosity", "conductivity")


class Transport:
    """Gives a fluid's viscosity and conductivity at a density and a temperature.

    A blend takes ln μ = Σ xᵢ·ln μᵢ and λ = Σ xᵢ·λᵢ over its mole fractions, as CoolProp does. But
    each part is at the blend's *reduced* density and, in a liquid, its reduced temperature. At the
    blend's own, as in CoolProp, a part may lie deep within its two-phase dome, and a liquid's
    viscosity is then NaN. Towards a thin gas, each part's temperature tends to the blend's own.
    """

    def __init__(self, name: str) -> None:
        blend = new_state(name)
        self._molar_mass, self._fractions = blend.molar_mass(), blend.get_mole_fractions()
        self._reducing = blend.rhomolar_reducing(), blend.T_reducing()
        self._parts = [new_state(part) for part in blend.fluid_names()]
        for part in self._parts:
            part.specify_phase(coolprop.iphase_gas)

    def __call__(self, density: float, temperature: float) -> tuple[float, float, set[str]]:
        """Give μ in Pa s, λ in W/(m K), and the names of those that are only estimates.

        `density` is in kg/m³, and `temperature` in K.
        """
        if len(self._parts) == 1:
            self._parts[0].update(coolprop.DmassT_INPUTS, density, temperature)
            return _of_pure(self._parts[0])
        packing = density / self._molar_mass / self._reducing[0]
        log_viscosity, conductivity, estimated = 0.0, 0.0, set[str]()
        for fraction, part in zip(self._fractions, self._parts, strict=True):
            shift = (part.T_reducing() / self._reducing[1]) ** min(packing, 1.0)
            place = packing * part.rhomolar_reducing(), shift * temperature
            part.update(coolprop.DmolarT_INPUTS, *place)
            own = _of_pure(part)
            log_viscosity += fraction * math.log(own[0])
            conductivity += fraction * own[1]
            estimated |= own[2]
        return math.exp(log_viscosity), conductivity, estimated


def _of_pure(state: State) -> tuple[float, float, set[str]]:
    """A pure fluid's viscosity and conductivity, and the names of those that are estimates."""
    known = _known(state.viscosity), _known(state.conductivity)
    missing = {name for name, value in zip(PROPERTIES, known, strict=True) if not value}
    guesses = _estimates(state) if missing else known
    return known[0] or guesses[0], known[1] or guesses[1], missing


def _known(getter: Callable[[], float]) -> float:
    """Call a CoolProp getter. The result is zero where CoolProp has no valid value."""
    try:
        value = getter()
    except ValueError:
        return 0.0
    return value if 0 < value < math.inf else 0.0


def _estimates(state: State) -> tuple[float, float]:
    """Estimate a fluid's viscosity and conductivity from its critical point.

    They are for a dilute gas (Chung et al., 1984, and Eucken's relation), with the density's effect
    on viscosity by Jossi, Stiel and Thodos (1962). The conductivity is scaled by 1 + (ρ/ρc)², as a
    rough allowance for density. They are in Pa s and W/(m K).
    """
    grams, critical, temperature = 1e3 * state.molar_mass(), state.T_critical(), state.T()
    reduced = 1.2593 * temperature / critical
    collision = (
        1.16145 * reduced**-0.14874
        + 0.52487 * math.exp(-0.7732 * reduced)
        + 2.16178 * math.exp(-2.43787 * reduced)
    )
    molar_volume = 1e6 / state.rhomolar_critical()
    dilute = 40.785e-7 * (1 - 0.2756 * state.acentric_factor()) * math.sqrt(grams * temperature)
    dilute /= molar_volume ** (2 / 3) * collision
    packing = min(state.rhomass() / state.rhomass_critical(), 3.0)
    dense = 0.1023 + packing * (
        0.023364 + packing * (0.058533 + packing * (-0.040758 + packing * 0.0093324))
    )
    unit = 1e-3 * math.sqrt(grams) * (state.p_critical() / 101325) ** (2 / 3) / critical ** (1 / 6)
    viscosity = dilute + unit * (dense**4 - 0.1023**4)
    gas_constant = state.gas_constant() / state.molar_mass()
    conductivity = dilute * (1.32 * state.cp0mass() + 0.45 * gas_constant)
    return viscosity, conductivity * (1 + packing**2)

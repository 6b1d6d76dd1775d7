"""The two-phase region, or dome, of a pure fluid: its limits and its edges."""

from contextlib import suppress

import CoolProp.CoolProp as coolprop
import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.fluids.coolprop_fluid import new_state

# In Pa: no dome is tabulated below this.
LOWEST_SATURATION = 100.0


class Dome:
    """The two-phase region of a pure or pseudo-pure fluid.

    Attributes:
        top: The density in kg/m³ and the temperature in K at its highest pressure.
        lowest: The pressure at which its tables start, in Pa.
    """

    def __init__(self, name: str) -> None:
        self._state = state = new_state(name)
        self.top: tuple[float, float] = (state.rhomass_critical(), state.T_critical())
        state.update(coolprop.QT_INPUTS, 0, max(state.Tmin(), state.Ttriple()))
        self.lowest: float = max(1.02 * state.p(), LOWEST_SATURATION)

    def edges(self, pressures: Floats, top_enthalpy: float) -> Floats:
        """The saturated liquid and vapour at falling pressures: (liquid or vapour, pressure, 3).

        The three are density, temperature and enthalpy, in SI units. `pressures` are in Pa, and
        start just below the dome's top. `top_enthalpy` is that at the top.

        Close to the top there may be no solution, and those rows are interpolated.
        """
        states = self._saturated(pressures)
        states[:, 0] = np.where(np.isnan(states[:, 0]), (*self.top, top_enthalpy), states[:, 0])
        known = (states[0, :, 0] > self.top[0]) & (states[1, :, 0] < self.top[0])
        known[0] = True
        rows = np.arange(len(pressures))
        return np.apply_along_axis(lambda v: np.interp(rows, rows[known], v[known]), 1, states)

    def bows(self, pressures: Floats, shares: Floats) -> Floats:
        """How far wet states depart from the lever rule: (pressure, share, 4).

        For a pure fluid, as here, all are zero. `BlendDome` finds a blend's. `pressures` are in Pa.
        `shares` are values of q, the share of the way from bubble to dew point in enthalpy.

        A property is its lever-rule value plus q·(1 − q) times its bow. The four are the volume as
        such a share, the temperature in K, the entropy in J/(kg K), and the quality.
        """
        return np.zeros((len(pressures), len(shares), 4))

    def _saturated(self, pressures: Floats) -> Floats:
        """Solve the saturated states at pressures in Pa: (liquid or vapour, pressure, 3).

        The three are density, temperature and enthalpy. They are NaN where there is no solution.
        """
        state, states = self._state, np.full((2, len(pressures), 3), np.nan)
        for i, pressure in enumerate(pressures):
            with suppress(ValueError):
                for quality in (0, 1):
                    state.update(coolprop.PQ_INPUTS, pressure, quality)
                    states[quality, i] = state.rhomass(), state.T(), state.hmass()
        return states

"""The two-phase region of a fluid or a blend: its top, its foot, its edges and its glide."""

import math
from contextlib import suppress

import CoolProp.CoolProp as coolprop
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import newton

from scrollmesh._support.arrays import Floats
from scrollmesh.fluids.coolprop_fluid import new_state
from scrollmesh.fluids.equilibrium import Equilibrium, NoEquilibriumError, Split

_LOWEST_SATURATION = 100.0
# The vapour's shares of the moles, crowded at both ends, where a minor part boils or condenses.
_SHARES = (1 - np.cos(np.linspace(0, math.pi, 17))) / 2
# Above this share of the top's pressure, a blend's isobar may be interpolated.
_NEAR_TOP = 0.95


class Dome:
    """That of a pure or pseudo-pure fluid.

    Attributes:
        top: The density in kg/m³ and the temperature in K at its highest pressure.
        lowest: The pressure at which its tables start, in Pa.
    """

    def __init__(self, name: str) -> None:
        self._state = state = new_state(name)
        self.top: tuple[float, float] = (state.rhomass_critical(), state.T_critical())
        state.update(coolprop.QT_INPUTS, 0, max(state.Tmin(), state.Ttriple()))
        self.lowest: float = max(1.02 * state.p(), _LOWEST_SATURATION)

    def edges(self, pressures: Floats, top_enthalpy: float) -> Floats:
        """Density, temperature and enthalpy at falling pressures: (liquid or vapour, pressure, 3).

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

        With q the share of the way from bubble to dew point in enthalpy, each departure is
        q·(1 − q) times its bow. They are of the volume as such a share, of the temperature in K, of
        the entropy in J/(kg K), and of the quality.
        """
        return np.zeros((len(pressures), len(shares), 4))

    def _saturated(self, pressures: Floats) -> Floats:
        state, states = self._state, np.full((2, len(pressures), 3), np.nan)
        for i, pressure in enumerate(pressures):
            with suppress(ValueError):
                for quality in (0, 1):
                    state.update(coolprop.PQ_INPUTS, pressure, quality)
                    states[quality, i] = state.rhomass(), state.T(), state.hmass()
        return states


class BlendDome(Dome):
    """That of a blend, or NoEquilibriumError. Its top is a little above the critical point."""

    def __init__(self, name: str) -> None:
        self._state, self._solver = new_state(name), Equilibrium(name)
        self._isobars: dict[float, Floats] = {}
        start = self._solver.first()
        self._foot = self._find_foot(start)
        self.lowest, self.top = self._foot.pressure, self._find_top(start)

    def bows(self, pressures: Floats, shares: Floats) -> Floats:
        found = super().bows(pressures, shares)
        for row, isobar in zip(found, self._solve(pressures), strict=True):
            if np.isfinite(isobar).all():
                density, temperature, enthalpy, entropy, quality = isobar.T
                q = _along(enthalpy)
                values = np.column_stack([_along(1 / density), temperature, entropy, quality])
                departures = values - values[0] - np.outer(q, values[-1] - values[0])
                inner = q[1:-1]
                bows = departures[1:-1] / (inner * (1 - inner))[:, None]
                row[:] = CubicSpline(inner, bows)(shares)
        return found

    def _saturated(self, pressures: Floats) -> Floats:
        return self._solve(pressures)[:, [0, -1], :3].swapaxes(0, 1)

    def _solve(self, pressures: Floats) -> Floats:
        """The fields of Bulk at falling pressures: (pressure, share, field). NaN near the top."""
        bubble, unsolved = self._foot, np.full((len(_SHARES), 5), np.nan)
        try:
            for pressure in pressures[::-1].tolist():
                if pressure not in self._isobars:
                    self._isobars[pressure] = unsolved
                    bubble = self._solver.follow(bubble, pressure, 0.0)
                    self._isobars[pressure] = self._isobar(bubble)
        except NoEquilibriumError:
            if pressure < _NEAR_TOP * pressures[0]:
                raise
        return np.array([self._isobars.setdefault(p, unsolved) for p in pressures.tolist()])

    def _isobar(self, split: Split) -> Floats:
        rows = []
        for share in _SHARES.tolist():
            split = self._solver.follow(split, split.pressure, share)
            rows.append(self._solver.bulk(split))
        if np.diff([row.enthalpy for row in rows]).min() <= 0:
            raise NoEquilibriumError(split.pressure)
        return np.array(rows)

    def _find_foot(self, bubble: Split) -> Split:
        """The bubble point at half the critical temperature, or the last that can be followed."""
        coldest = max(self._state.Tmin(), 0.5 * self._state.T_reducing())
        with suppress(NoEquilibriumError):
            while bubble.pressure > 2 * _LOWEST_SATURATION:
                lower = self._solver.follow(bubble, 0.6 * bubble.pressure, 0.0)
                if self._isobar(lower)[0, 1] < coldest:
                    break
                bubble = lower
        return bubble

    def _find_top(self, bubble: Split) -> tuple[float, float]:
        """Near the top, the square of the dome's width in density falls linearly with pressure."""
        solver, rows, top = self._solver, [], math.inf
        pair = [bubble, solver.follow(bubble, bubble.pressure, 1.0)]
        with suppress(NoEquilibriumError):
            for _ in range(60):
                pressure, (liquid, vapour) = pair[0].pressure, map(solver.bulk, pair)
                width, middle = liquid.density - vapour.density, np.add(liquid, vapour) / 2
                rows.append(np.array([width**2, pressure, *middle[:2]]))
                if len(rows) > 1:
                    before, last = rows[-2:]
                    apex = last + (last - before) * last[0] / (before[0] - last[0])
                    _, top, density, temperature = apex.tolist()
                if top < 1.003 * pressure:
                    break
                higher = min(1.5 * pressure, pressure + 0.4 * (top - pressure))
                pair = [solver.follow(split, higher, split.share) for split in pair]
        if not pressure < top < pressure / _NEAR_TOP:
            raise NoEquilibriumError(pressure)
        self._state.specify_phase(coolprop.iphase_gas)

        def excess(trial: float) -> float:
            self._state.update(coolprop.DmassT_INPUTS, density, trial)
            return float(self._state.p() - top)

        return density, float(newton(excess, temperature))


def _along(values: Floats) -> Floats:
    return np.asarray((values - values[0]) / (values[-1] - values[0]))

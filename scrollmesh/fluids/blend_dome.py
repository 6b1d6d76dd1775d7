"""The two-phase region of a blend, whose temperature glides as it boils."""

import math
from contextlib import suppress

import CoolProp.CoolProp as coolprop
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import newton

from scrollmesh._support.arrays import Floats
from scrollmesh.fluids.coolprop_fluid import new_state
from scrollmesh.fluids.dome import LOWEST_SATURATION, Dome
from scrollmesh.fluids.equilibrium import Equilibrium, NoEquilibriumError, Split

# The vapour's shares of the moles, crowded at both ends, where a minor part boils or condenses.
_SHARES = (1 - np.cos(np.linspace(0, math.pi, 17))) / 2
# Above this share of the top's pressure, a blend's isobar may be interpolated.
_NEAR_TOP = 0.95


class BlendDome(Dome):
    """The two-phase region of a blend. Its top is a little above the critical point.

    Raises NoEquilibriumError if the bubble and dew points cannot be followed.
    """

    def __init__(self, name: str) -> None:
        self._state, self._solver = new_state(name), Equilibrium(name)
        self._isobars: dict[float, Floats] = {}
        start = self._solver.first()
        self._lowest_bubble = self._find_lowest_bubble(start)
        self.lowest, self.top = self._lowest_bubble.pressure, self._find_top(start)

    def bows(self, pressures: Floats, shares: Floats) -> Floats:
        """How far the blend's wet states depart from the lever rule: (pressure, share, 4).

        `pressures` fall, in Pa. `shares` are values of q, the share of the way from bubble to dew
        point in enthalpy. A property is its lever-rule value plus q·(1 − q) times its bow. The four
        are the volume as such a share, the temperature, the entropy and the quality. An isobar that
        cannot be solved, near the top, has zeros.
        """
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
        """Solve the bubble and dew points at falling pressures: (bubble or dew, pressure, 3).

        The three are density, temperature and enthalpy. Near the dome's top they may be NaN.
        """
        return self._solve(pressures)[:, [0, -1], :3].swapaxes(0, 1)

    def _solve(self, pressures: Floats) -> Floats:
        """Solve the two-phase states at falling pressures in Pa: (pressure, share, 5).

        The shares are fixed mole fractions of vapour, from 0 to 1. The five are density,
        temperature, enthalpy, entropy and quality. Near the dome's top they may be NaN.
        """
        bubble, unsolved = self._lowest_bubble, np.full((len(_SHARES), 5), np.nan)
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
        """The states from bubble point to dew point at the pressure of `split`: (share, field).

        `split` is a solved bubble point. The shares are fixed mole fractions of vapour, from 0 to
        1. The fields are density, temperature, enthalpy, entropy and quality.
        """
        rows = []
        for share in _SHARES.tolist():
            split = self._solver.follow(split, split.pressure, share)
            rows.append(self._solver.bulk(split))
        if np.diff([row.enthalpy for row in rows]).min() <= 0:
            raise NoEquilibriumError(split.pressure)
        return np.array(rows)

    def _find_lowest_bubble(self, bubble: Split) -> Split:
        """Find the bubble point at which the tables start, by lowering the pressure from `bubble`.

        It is near half the critical temperature, or is the last that can be followed.
        """
        coldest = max(self._state.Tmin(), 0.5 * self._state.T_reducing())
        with suppress(NoEquilibriumError):
            while bubble.pressure > 2 * LOWEST_SATURATION:
                lower = self._solver.follow(bubble, 0.6 * bubble.pressure, 0.0)
                if self._isobar(lower)[0, 1] < coldest:
                    break
                bubble = lower
        return bubble

    def _find_top(self, bubble: Split) -> tuple[float, float]:
        """Extrapolate to the density and temperature at the dome's highest pressure.

        Near the top, the square of the dome's width in density falls linearly with pressure.

        The results are in kg/m³ and K. The search climbs from `bubble`, a solved bubble point.
        """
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
            """The pressure at the top's density and `trial` K, less the top's, in Pa."""
            self._state.update(coolprop.DmassT_INPUTS, density, trial)
            return float(self._state.p() - top)

        return density, float(newton(excess, temperature))


def _along(values: Floats) -> Floats:
    """Rescale values so that the first is 0 and the last is 1."""
    return np.asarray((values - values[0]) / (values[-1] - values[0]))

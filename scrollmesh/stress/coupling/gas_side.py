"""Solves the chamber model for a state of the gaps and the walls, and finds its loads.

The metal gives only the pattern of the walls' temperatures. Their level follows from the model's
own balance of friction, motor, ambient and gas, as it does for walls of one temperature.
"""

from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.wall_heat import plenum_factors
from scrollmesh.chamber.results.performance import Performance, find_running_state, summarise
from scrollmesh.chamber.results.traces import collect_traces
from scrollmesh.chamber.running.hot_gaps import with_other_offsets
from scrollmesh.chamber.running.wall_gas import (
    COEFFICIENT,
    TEMPERATURE,
    Moment,
    even_angles,
    moments,
)
from scrollmesh.stress.coupling.cell_loads import CellLoads, WettedFaces
from scrollmesh.stress.coupling.state import State

# The crank angles of the cycle's mean heat.
_HEAT_ANGLES = 36


class SolvedGas:
    """The chamber model's periodic state. Where revolutions differ, the metal feels their mean."""

    def __init__(self, model: Model) -> None:
        self._model, periodic = find_running_state(model, rough=False)
        self.performance = summarise(self._model, periodic)
        self._traces = [collect_traces(self._model, each) for each in periodic.averaged[:-1]]
        self._traces.append(self.performance.traces)

    def moments(self, angles: Floats) -> list[list[Moment]]:
        """Sample the gas along the walls at these crank angles in rad, in each revolution."""
        return [moments(self._model, traces, angles) for traces in self._traces]

    def loads(self, faces: WettedFaces, angles: Floats) -> tuple[CellLoads, CellLoads]:
        """Map the gas onto both scrolls, with the pressure at these crank angles in rad."""
        heated = [each for turn in self.moments(even_angles(_HEAT_ANGLES)) for each in turn]
        return faces.model_loads(list(zip(*self.moments(angles), strict=True)), heated)

    @property
    def scroll_heat(self) -> float:
        """What the walls give the gas between the wraps and in the gaps, in W: not the plenum's."""
        model, result = self._model, self.performance
        plenum = np.concatenate([each.network.chambers[:, 0] for each in model.segments]).mean(0)
        if not plenum[col.WALL_FACTOR] or result.wall_temperature is None:
            return result.wall_heat
        per_area = plenum_factors(model.scroll, plenum[col.VOLUME], per_area=True)[0]
        share = plenum[col.FLANK_SHARE]
        excess = share * plenum[col.FLANK_EXCESS] + (1 - share) * plenum[col.PLATE_EXCESS]
        gas = np.array(
            [each.sides[0].gas[0] for each in self.moments(even_angles(_HEAT_ANGLES))[-1]]
        )
        fluxes = gas[:, COEFFICIENT] * (result.wall_temperature + excess - gas[:, TEMPERATURE])
        return result.wall_heat - float(plenum[col.WALL_FACTOR] / per_area * fluxes.mean())


@dataclass(frozen=True, eq=False)
class Correction:
    """What the CFD's loads have beyond the chamber model's, on the cells of each scroll.

    Attributes:
        pressures: In Pa: (crank angle, cell).
        fluxes: Into the metal, in W/m²: (cell,).
    """

    pressures: list[Floats]
    fluxes: list[Floats]


@dataclass(frozen=True, eq=False)
class GasPass:
    """One solve of the gas.

    Attributes:
        state: The one that was given, with the walls at the level that the gas found.
        performance: The chamber model's.
        loads: On the fixed and the orbiting scroll.
        heat: What the gas takes from both, in W. None where it takes no heat.
    """

    state: State
    performance: Performance
    loads: tuple[CellLoads, CellLoads]
    heat: float | None


@dataclass(frozen=True, eq=False)
class GasSide:
    """Solves a `case`, whose `cold` model is given. The pressure is for `count` crank angles."""

    case: Case
    cold: Model
    faces: WettedFaces
    count: int

    def solve(self, state: State, correction: Correction | None) -> GasPass:
        """Solve the gas for the gaps and the pattern of temperatures in `state`."""
        cold, running, further = self.cold, state.running_case(self.case, self.cold.scroll), 0.0
        if correction is not None:
            pairs = zip(correction.fluxes, self.faces.cells, strict=True)
            further = -sum(float(fluxes @ cells.areas) for fluxes, cells in pairs)
        # Unlike a case, this may have wraps that all but touch.
        scroll = with_other_offsets(cold.scroll, running.machine.offsets)
        assert running.walls is not None
        # The case's own settings leave the walls' mean free, unless they state it.
        parts = cold.operation, cold.settings, cold.fluid, cold.reservoirs, cold.motor
        model = Model(scroll, *parts).with_profile(running.walls).changed(further_heat=further)
        assert model.profile is not None
        gas = SolvedGas(model)
        if (mean := gas.performance.wall_temperature) is not None:
            state = state.warmer(mean - model.profile.mean)
        fixed, orbiting = gas.loads(self.faces, even_angles(self.count))
        if correction is not None:
            fixed, orbiting = (
                replace(own, pressures=own.pressures + pressures, fluxes=fluxes)
                for own, pressures, fluxes in zip(
                    (fixed, orbiting), correction.pressures, correction.fluxes, strict=True
                )
            )
        heat = None if self.case.chamber.heat_transfer == "none" else gas.scroll_heat + further
        return GasPass(state, gas.performance, (fixed, orbiting), heat)

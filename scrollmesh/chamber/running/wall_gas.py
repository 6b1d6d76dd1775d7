"""The gas that each point of the wraps' flanks sees in the chamber model."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.wall_heat import (
    conduction_factors,
    plenum_factors,
    wall_factors,
    wetted,
)
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.fluids.table import FluidState, fluid_states
from scrollmesh.geometry.chambers.cuts import Cuts

# The columns of the gas at a wall: in Pa, in K, and the coefficient of heat transfer in W/(m² K).
# The temperature is that at which the wall would pass no heat.
PRESSURE, TEMPERATURE, COEFFICIENT = range(3)


@dataclass(frozen=True, eq=False)
class SideGas:
    """The gas along one side's channel, at one crank angle.

    Attributes:
        inner: The inner flank's heading at the mouth, and at each contact inwards.
        outer: The same for the outer flank.
        gas: A row for the plenum, and then for the chamber within each of those cuts.
    """

    inner: Floats
    outer: Floats
    gas: Floats


@dataclass(frozen=True, eq=False)
class Moment:
    """The gas along both sides' walls, at one crank angle.

    Scroll 0 is the fixed one, and has side 1's inner flank. Scroll 1 has side 2's.
    """

    angle: float
    sides: tuple[SideGas, SideGas]

    def facing(self, scroll: int, face: str) -> tuple[Floats, Floats]:
        """Where the chambers end along a scroll's "inner" or "outer" flank, and the gas in each.

        `scroll` is 0 (fixed) or 1 (orbiting). The ends are wrap angles in rad, from the mouth
        inwards. The gas has a row for the plenum and then each chamber, with the columns of
        `on_flank`.
        """
        side = self.sides[scroll if face == "inner" else 1 - scroll]
        return getattr(side, face), side.gas

    def on_flank(self, scroll: int, face: str, headings: Floats) -> Floats:
        """The gas at these headings of a scroll's "inner" or "outer" flank: (heading, column).

        `scroll` is 0 (fixed) or 1 (orbiting), and headings are wrap angles in rad. The columns are
        pressure in Pa, temperature in K, and the heat transfer coefficient in W/(m² K).
        """
        cuts, gas = self.facing(scroll, face)
        return np.asarray(gas[(cuts > headings[:, None]).sum(axis=1)])


def moments(model: Model, traces: Traces, angles: Floats) -> list[Moment]:
    """Find the gas's pressure, temperature and heat transfer coefficient along the walls.

    There is one `Moment` for each crank angle, in rad, sampled from the solved `traces`. The
    coefficient follows the model's law, even where its walls are adiabatic.
    """
    wrapped, found = np.array([traces.wrap(angle) for angle in angles]), {}
    segments = sorted(model.segments, key=lambda segment: segment.cuts.angles.min())
    # As in `Traces.at`, the angle of a merge or a birth belongs to the earlier segment.
    owners = np.searchsorted([s.cuts.angles.max() for s in segments[:-1]], wrapped)
    for number, segment in enumerate(segments):
        if not (rows := np.flatnonzero(owners == number)).size:
            continue
        volume = float(segment.network.chambers[:, 0, col.VOLUME].mean())
        sides = [
            _side_gas(model, traces, Cuts(c.side, wrapped[rows], c.count, c.closed), k, volume)
            for k, c in enumerate(segment.cuts.sides)
        ]
        for row, first, second in zip(rows, *sides, strict=True):
            found[row] = Moment(float(angles[row]), (first, second))
    return [found[row] for row in range(len(angles))]


def even_angles(count: int) -> Floats:
    """So many crank angles in radians, evenly spaced over a revolution from 0."""
    return np.arange(count) * math.tau / count


def _side_gas(model: Model, traces: Traces, cuts: Cuts, side: int, plenum: float) -> list[SideGas]:
    """The pressure, temperature and heat transfer coefficient in the chambers of `side` 0 or 1.

    There is one result for each crank angle of `cuts`, which has the chambers' boundaries. `plenum`
    is the plenum's volume, in m³.
    """
    columns = [0, *range(1 + side, 1 + 2 * cuts.count, 2), side - 2]
    names = "pressure", "temperature", "enthalpy", "gap_conductance", "compression_heat"
    pressure, temperature, enthalpy, in_gaps, of_pressure = (
        traces.sample(cuts.angles, getattr(traces, name)[:, columns]) for name in names
    )
    states = fluid_states(model.fluid.table, pressure.ravel(), enthalpy.ravel())
    state = dict(zip(FluidState._fields, states.reshape(-1, *pressure.shape), strict=True))
    inertia = state["density"] * model.operation.speed / state["viscosity"]
    areas = wetted(cuts)[0]
    turbulent, laminar = (
        np.insert(own / areas, 0, outside, axis=1)
        for own, outside in zip(
            (wall_factors(cuts, model.scroll, model.settings.heat_law), conduction_factors(cuts)),
            plenum_factors(model.scroll, plenum, per_area=True),
            strict=True,
        )
    )
    turbulent *= (inertia**2 * state["prandtl"]) ** 0.4
    coefficient = state["conductivity"] * np.maximum(turbulent, laminar)
    # A gap passes each point of a wall in turn, so its conductance is spread over its chamber's.
    coefficient[:, 1:] += in_gaps[:, 1:] / areas
    # Gas that is being compressed heats a wall as if it were warmer.
    temperature[:, 1:] -= of_pressure[:, 1:] / (coefficient[:, 1:] * areas)
    gas = np.stack([pressure, temperature, coefficient], axis=-1)
    return [SideGas(*row) for row in zip(cuts.inner[:, :-1], cuts.outer[:, :-1], gas, strict=True)]

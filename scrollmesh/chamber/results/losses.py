"""Splits the gap between the shaft's power and the isentropic power by cause.

Entropy made anywhere ends at the outlet, where each unit costs the mean temperature between the
real and the isentropic outlet states (the Gouy-Stodola theorem).
"""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.chamber import network as nw
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.results.traces import Pocket
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.periodic import PeriodicState
from scrollmesh.chamber.solver.revolution import Revolution
from scrollmesh.chamber.solver.starts import friction_power


@dataclass(frozen=True)
class Losses:
    """What parts the shaft's power from the isentropic power, by cause, in W.

    Attributes:
        port: Throttling and mixing at the openings, the mouths and the centre.
        flank: Leakage through the flank gaps.
        tip: Leakage over the tips.
        volume_ratio: Under- or over-compression or expansion: the pockets' wrong pressure as they
            open to the outlet. `pressure_mismatch` is the same.
        heat: Heat from the walls. It is negative where it helps.
        injection: An injected liquid's heat and pumping. It is negative where it helps.
        friction: The bearings'.
    """

    port: float
    flank: float
    tip: float
    volume_ratio: float
    heat: float
    injection: float
    friction: float

    @property
    def pressure_mismatch(self) -> float:
        """`volume_ratio`, in W, under a name that cannot be taken for a ratio."""
        return self.volume_ratio


def isentropic_work(model: Model, revolution: Revolution) -> float:
    """Σ ṁ·(h_isentropic − h) over the supplies, in W. It is negative in an expander."""
    return sum(
        float(revolution.net_inflow(k)[col.MASS]) * (ends.ideal_enthalpy - ends.inlet_enthalpy)
        for k, ends in model.supplies.items()
    )


def _entropy_price(model: Model, periodic: PeriodicState) -> float:
    """The work that a unit of entropy costs, in K: (h − h_isentropic)/(s − s_in) at the outlet."""
    flows = [periodic.revolution.net_inflow(k)[col.MASS] for k in model.supplies]
    supplied = [
        (e.ideal_enthalpy, e.inlet.entropy, e.ideal.temperature) for e in model.supplies.values()
    ]
    ideal, entropy, temperature = np.average(supplied, axis=0, weights=flows).tolist()
    enthalpy = float(periodic.start.nodes[model.node(model.outlet), col.ENTHALPY])
    outlet = model.fluid.state(model.operation.outlet_pressure, enthalpy)
    if abs(enthalpy - ideal) > 1e-3 * model.scales[col.ENTHALPY]:
        return float((enthalpy - ideal) / (outlet.entropy - entropy))
    return float(outlet.temperature + temperature) / 2


def split_losses(model: Model, periodic: PeriodicState, pockets: tuple[Pocket, Pocket]) -> Losses:
    revolution, price = periodic.revolution, _entropy_price(model, periodic)
    totals, physics = revolution.totals, revolution.physics
    flank, tip = (price * revolution.entropy_made(group) for group in (col.FLANK, col.TIP))
    heat = float(price * totals[ledger.WALL_ENTROPY] - totals[ledger.WALL_HEAT])
    injection = float(price * totals[ledger.DROPLET_ENTROPY] - totals[ledger.DROPLET_HEAT])
    if physics.liquid_density > 0:
        with_gas = revolution.net_inflow(model.inlet)[col.LIQUID_MASS]
        pumping = with_gas * (model.operation.outlet_pressure - model.operation.inlet_pressure)
        pumping += physics.injection_flow * (
            model.operation.outlet_pressure - physics.injection_pressure
        )
        injection += float(pumping / physics.liquid_density)
    ideal = isentropic_work(model, revolution)
    openings = float(totals[ledger.WORK] - ideal) - flank - tip - heat - injection

    # An opening that parts slowly spreads the mismatch, which then costs less than a sudden one.
    mismatch = sum(_sudden_opening(model, pocket, side) for side, pocket in enumerate(pockets))
    mismatch = min(mismatch, max(openings, 0.0))
    return Losses(
        port=openings - mismatch,
        flank=flank,
        tip=tip,
        volume_ratio=mismatch,
        heat=heat,
        injection=injection,
        friction=friction_power(model, revolution),
    )


def _sudden_opening(model: Model, pocket: Pocket, side: int) -> float:
    """The power that the pocket could give on its way to the outlet's pressure.

    Per kg, that is h − h(p_out, s) + (p_out − p)/ρ.
    """
    angle, outlet = nw.inner_seal(model.segments, side)[0], model.operation.outlet_pressure
    if model.operation.mode == "expander":
        angle = math.tau + float(model.segments[-1].cuts.angles[-1]) + 1e-9
    pressure, enthalpy, mass = (
        float(np.interp(angle, pocket.angles, values))
        for values in (pocket.pressure, pocket.enthalpy, pocket.mass)
    )
    state = model.fluid.state(pressure, enthalpy)
    settled = model.fluid.enthalpy(outlet, "entropy", state.entropy)
    work = enthalpy - settled + (outlet - pressure) / state.density
    return model.frequency * mass * work if work > 0 else 0.0

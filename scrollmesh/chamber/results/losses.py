"""Splits the gap between the shaft's power and the isentropic power by cause.

Entropy made anywhere ends at the outlet, where each unit costs the mean temperature between the
real and the isentropic outlet states (the Gouy-Stodola theorem).
"""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh.chamber import network as nw
from scrollmesh.chamber.physics import balances as ba
from scrollmesh.chamber.results.traces import Pocket
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.periodic import PeriodicState
from scrollmesh.chamber.solver.revolution import Model


@dataclass(frozen=True)
class Losses:
    """In watts. Heat and injection are negative where they help."""

    # Throttling and mixing at the port, the mouths and the centre, beyond `volume_ratio`.
    port: float
    flank: float
    tip: float
    # The pockets' wrong pressure as they open to the outlet.
    volume_ratio: float
    heat: float
    injection: float
    friction: float


def split_losses(model: Model, periodic: PeriodicState, pockets: tuple[Pocket, Pocket]) -> Losses:
    totals, ends, physics = periodic.revolution.totals, model.ends, periodic.revolution.physics
    enthalpy = float(periodic.start.nodes[model.outlet - 2, ba.ENTHALPY])
    outlet = model.fluid.state(model.operation.outlet_pressure, enthalpy)
    price = (outlet.temperature + ends.ideal.temperature) / 2
    if abs(enthalpy - ends.ideal_enthalpy) > 1e-3 * model.scales[ba.ENTHALPY]:
        price = (enthalpy - ends.ideal_enthalpy) / (outlet.entropy - ends.inlet.entropy)

    flank, tip = (float(price * totals[ledger.ENTROPY_MADE + kind]) for kind in (nw.FLANK, nw.TIP))
    heat = float(price * totals[ledger.WALL_ENTROPY] - totals[ledger.WALL_HEAT])
    injection = float(price * totals[ledger.DROPLET_ENTROPY] - totals[ledger.DROPLET_HEAT])
    if physics.liquid_density > 0:
        with_gas = periodic.revolution.net_inflow(model.inlet)[ba.LIQUID_MASS]
        pumping = with_gas * (model.operation.outlet_pressure - model.operation.inlet_pressure)
        pumping += physics.injection_flow * (
            model.operation.outlet_pressure - physics.injection_pressure
        )
        injection += float(pumping / physics.liquid_density)
    ideal = periodic.start.mass_flow * (ends.ideal_enthalpy - ends.inlet_enthalpy)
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
        friction=model.friction_power(periodic.revolution),
    )


def _sudden_opening(model: Model, pocket: Pocket, side: int) -> float:
    """The power that the pocket could give on its way to the outlet's pressure."""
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

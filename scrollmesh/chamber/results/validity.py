"""Warns where an operating point does not meet the assumptions of the model's laws."""

import math
from collections.abc import Iterator

import numpy as np

from scrollmesh.case.model.compressor_parts import EfficiencyMap, Motor
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.wall_heat import HOTTEST
from scrollmesh.chamber.results.pulsation import pulsation_warnings
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.chamber.solver.averaging import scatter
from scrollmesh.chamber.solver.periodic import PeriodicState
from scrollmesh.fluids.end_states import inlet_warnings, supply_warnings
from scrollmesh.fluids.rarefied import CONTINUUM, low_side_free_path
from scrollmesh.geometry.chambers.holes import hole_warnings

# The share of the port's flow that may choke without a warning.
_CHOKED = 0.1
# The spread of pressure within a pocket, over its pressure, that a well-mixed chamber may have.
_SPREAD = 0.05
# The load over its rated one that a motor may carry without a warning: a usual service factor.
_OVERLOAD = 1.15
# Revolutions that scatter by less than this differ only by the solver's own error.
_NOISE = 1e-4


def validity_warnings(
    model: Model, periodic: PeriodicState, traces: Traces, shaft_power: float
) -> tuple[str, ...]:
    """Collect all the warnings for a solved operating point, as sentences."""
    fluid = model.fluid
    found = list(wet_supply_warnings(model))
    if shaft_power < 0:
        found.append(
            "The expander takes power instead of giving it. The losses show whether the port, "
            "the volume ratio or friction is the cause."
        )
    found += [
        *_port_warnings(model, periodic, traces),
        *_temperature_warnings(model, periodic, traces),
    ]
    found += [
        *_condensation_warnings(model, traces),
        *_continuum_warnings(model),
        *_mixing_warnings(model),
    ]
    found += [
        *model.scroll.warnings,
        *hole_warnings(model.scroll),
        *_injection_warnings(model, periodic),
        *_part_warnings(model, periodic),
        *pulsation_warnings(model, periodic),
        *motor_warnings(model.motor, shaft_power, model.operation.speed),
    ]
    found += fluid.transport_warnings
    return tuple(found)


def wet_supply_warnings(model: Model) -> Iterator[str]:
    """Warn of each supply that is wet or liquid: the inlet, and any other."""
    for place, ends in model.supplies.items():
        if place == model.inlet:
            yield from inlet_warnings(model.fluid, model.operation, ends.inlet)
        else:
            source = model.reservoirs[place]
            yield from supply_warnings(model.fluid, source.pressure, ends.inlet, source.state_key)


def choked_shares(model: Model, periodic: PeriodicState) -> tuple[float, float]:
    """The shares of all the flow through the port that are choked: forwards, and backwards."""
    passed = np.zeros(3)
    for segment, steps in zip(model.segments, periodic.revolution.solved, strict=True):
        ports = segment.hole_paths(col.PORT)
        ends = segment.network.links[ports][:, [col.FIRST, col.SECOND]].T
        pipe, chamber = (steps.states[:, nodes] for nodes in ends)
        drop = pipe[..., col.LOG_PRESSURE] - chamber[..., col.LOG_PRESSURE]
        chokes = np.abs(drop) > np.where(
            drop > 0, pipe[..., col.CHOKING], chamber[..., col.CHOKING]
        )
        flows = -model.operation.direction * steps.flows[:, ports]
        parts = np.abs(flows) * [chokes & (flows > 0), chokes & (flows < 0), np.ones_like(chokes)]
        passed += np.trapezoid(parts.sum(axis=2), steps.angles)
    forwards, backwards = (passed[:2] / passed[2]).tolist()
    return forwards, backwards


def _port_warnings(model: Model, periodic: PeriodicState, traces: Traces) -> Iterator[str]:
    """Warn of a choked port, and of a pressure far above the port's."""
    forwards, backwards = choked_shares(model, periodic)
    if forwards > _CHOKED:
        yield (
            f"The port is choked for {forwards:.0%} of its flow. The result then depends on "
            "chamber.port_coefficient, and leaves out the waves in the pipe. Widen the port."
        )
    elif backwards > _CHOKED:
        yield (
            f"The port is choked for {backwards:.0%} of its flow, as gas rushes back into the "
            "pockets. The pressure ratio is far above the wraps' own."
        )
    peak = float(np.nanmax(traces.pressure))
    if peak > 2 * model.operation.high_pressure:
        cause = "the port is too small" if forwards > _CHOKED else "it is shut off from the port"
        yield f"A chamber reaches {peak / 1e5:.4g} bar, over twice the port's pressure, as {cause}."


def _part_warnings(model: Model, periodic: PeriodicState) -> Iterator[str]:
    """Give the moving parts' own warnings, and say if the figures are a mean over revolutions."""
    values = np.array([each.last_part_values for each in periodic.averaged])
    # The holes of one table share their valve's key, so only the first of them speaks.
    by_key: dict[str, str] = {}
    for place, part in enumerate(model.parts):
        for warning in part.warnings(values[:, place]):
            by_key.setdefault(warning.partition(":")[0], warning)
    yield from by_key.values()
    flow, power = scatter(model, periodic.averaged)
    if max(flow, power) > _NOISE:
        yield (
            "The reeds move differently in each revolution, so the figures are means over "
            f"{len(values)} revolutions. These scatter by {flow:.3%} in flow and {power:.3%} in "
            "power. The traces show the last one."
        )


def _injection_warnings(model: Model, periodic: PeriodicState) -> Iterator[str]:
    """Warn of a net flow out of the injection holes."""
    if (flow := sum(map(periodic.revolution.flow, model.groups("vapour_injection")))) < 0:
        yield (
            "More gas leaves through the injection holes than enters, as the pockets there are "
            f"above vapour_injection.pressure. The loss is {-flow / periodic.start.mass_flow:.1%} "
            "of the inlet's flow. Raise that pressure, move the holes outwards, or add a valve."
        )


def motor_warnings(motor: Motor | None, shaft_power: float, speed: float) -> Iterator[str]:
    """Warn of a load, in W, far above the motor's rating, or beyond its map at a speed in rad/s."""
    if motor is None:
        return
    efficiency, load = motor.efficiency, abs(shaft_power)
    if motor.rated_power is not None and (ratio := load / motor.rated_power) > _OVERLOAD:
        slip = f" Its slip is extrapolated to {motor.slip * ratio:.1%}." if motor.slip else ""
        yield (
            f"The motor is overloaded: {load:.4g} W is {ratio:.3g} times motor.rated_power.{slip} "
            "A real one may overheat or stall. Check that rating, or lower the load."
        )
    if isinstance(efficiency, EfficiencyMap) and not efficiency.covers(load, speed):
        yield (
            f"{load:.4g} W at {30 * speed / math.pi:.4g} rpm lies beyond the map of "
            "motor.efficiency, so the value at its edge is used."
        )


def _temperature_warnings(model: Model, periodic: PeriodicState, traces: Traces) -> Iterator[str]:
    """Warn of temperatures too high for a real machine, or for the equation of state."""
    fluid, hottest = model.fluid, float(np.nanmax(traces.temperature))
    enthalpy = periodic.start.nodes[model.node(model.outlet), col.ENTHALPY]
    outlet = fluid.state(model.operation.outlet_pressure, enthalpy).temperature
    wall = periodic.start.wall_temperature if model.has_walls else 0.0
    wall = max(model.wall_extremes(wall), default=wall)
    if max(outlet, wall) > max(HOTTEST, model.ends.inlet.temperature):
        place = "The outlet is" if outlet >= wall else "The walls are"
        yield (
            f"{place} at {max(outlet, wall):.0f} K, which is hotter than a scroll can run. The "
            "model has no radiation within the machine, and its gaps change only with [materials]. "
            "Lower the pressure ratio, narrow the gaps, or cool the walls with "
            "chamber.ambient_conductance."
        )
    if hottest > fluid.highest_temperature:
        yield (
            f"A chamber reaches {hottest:.0f} K. The equation of state of {fluid.name} is "
            f"extrapolated above {fluid.highest_temperature:.0f} K."
        )


def _condensation_warnings(model: Model, traces: Traces) -> Iterator[str]:
    """Warn if dry supplies condense in the machine. A wet supply has a warning of its own."""
    liquid = np.nansum((1 - traces.quality) * traces.mass, axis=1) / np.nansum(traces.mass, axis=1)
    is_dry = all(ends.inlet.quality >= 1 - 1e-9 for ends in model.supplies.values())
    if is_dry and liquid.max() > 0.005:
        yield (
            f"{model.fluid.name} condenses in the machine, to a quality of "
            f"{np.nanmin(traces.quality):.3f}. The model keeps the two phases mixed and in "
            "equilibrium, with no film on the walls and no delay."
        )


def _continuum_warnings(model: Model) -> Iterator[str]:
    """Warn where the gas is too rarefied for the law of a gap, or for those of the pockets."""
    machine, path = model.scroll.machine, low_side_free_path(model.operation, model.ends)
    known, settings = (
        f"The mean free path at the low pressure is {path / 1e-6:.3g} µm",
        model.settings,
    )
    for name, gap, law in (
        ("flank", model.scroll.flank_gaps[0], settings.leakage),
        ("tip", machine.tip_gap, settings.tip_leakage or settings.leakage),
    ):
        if law != "friction" and 0 < CONTINUUM * gap < path:
            yield (
                f'{known} and the {name} gap {gap / 1e-6:.3g} µm, so the law "{law}" does not hold '
                'there. The law "friction" holds for a rarefied gas.'
            )
    if path > CONTINUUM * machine.channel_width:
        yield (
            f"{known}, so the gas is rarefied in the pockets too. Their filling and their heat "
            "transfer follow laws for a continuum, and the flow is only an estimate."
        )


def _mixing_warnings(model: Model) -> Iterator[str]:
    """Warn if the pressure within the outermost pocket is too uneven for a well-mixed chamber.

    That pocket is the fastest, and has the thinnest gas, which moves at U = ω·R. Friction then
    spreads its pressure by 12·μ·U·π·R/w², as in a channel of width w, and inertia by ρ·U²/2.
    """
    operation, scroll = model.operation, model.scroll
    state = model.ends.inlet if operation.direction > 0 else model.ends.ideal
    radius = max(float(side.inner.radius(side.end_angle - math.pi)) for side in scroll.sides)
    speed, width = operation.speed * radius, 2 * scroll.machine.orbit_radius
    for cause, spread in (
        ("viscosity", 12 * state.viscosity * speed * math.pi * radius / width**2),
        ("inertia", state.density * speed**2 / 2),
    ):
        if spread > _SPREAD * operation.low_pressure:
            yield (
                f"The gas's {cause} makes the pressure vary within the outer pockets by about "
                f"{spread / operation.low_pressure:.0%} of the low pressure. The model takes it as "
                "even, so its flow may be wrong by as much."
            )

"""What lies outside the chambers: the bearings, the motor, and the shell that takes their heat.

The wraps, the bearings, the motor and the shell share one temperature T_w, as in the lumped model
of Winandy, Saavedra and Lebrun (2002). Its balance is

    W_friction + W_motor + Q_discharge = Q_chambers + Q_suction + hA·(T_w − T_ambient).
"""

import math

from scrollmesh.case.model.compressor_parts import Motor
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.wall_heat import glow_factor, shell_conductance
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.revolution import Revolution
from scrollmesh.fluids.table import FluidState


def friction_power(model: Model, revolution: Revolution) -> float:
    """The power lost to friction, in W: Coulomb's law at each bearing, and the shaft's own torque.

    Thrust bearing: μ·|F_axial|·r·ω, with r the orbit's radius. The crank's and the main journal
    each carry the gas's lateral force: 2·μ·|F|·(d/2)·ω. The Oldham ring resists the moment
    F_tangential·r/2. Each of its two pairs of keys, at the wraps' radius R, then carries that
    moment over R, and slides at a mean 2·r·ω/π.
    """
    settings, machine, totals = model.settings, model.scroll.machine, revolution.totals
    orbit = machine.orbit_radius
    power = settings.thrust_friction * orbit * totals[ledger.THRUST]
    power += settings.bearing_power(model.operation.speed)
    journal = settings.journal_diameter or 6 * orbit
    power += settings.journal_friction * journal * totals[ledger.LATERAL_LOAD]
    keys = abs(complex(model.scroll.wrap.outer.point(machine.end_angle)))
    power += settings.oldham_friction * 2 * orbit / (math.pi * keys) * abs(totals[ledger.WORK])
    return float(power)


def shaft_power(model: Model, revolution: Revolution) -> float:
    """The power that a compressor's shaft takes, or an expander's gives, in W."""
    work = float(revolution.totals[ledger.WORK]) + friction_power(model, revolution)
    return model.operation.direction * work


def shaft_speed(motor: Motor, synchronous: float, direction: int, shaft: float | None) -> float:
    """The speed of a motor that slips, in rad/s: ω = ω_synchronous·(1 ∓ slip·P/P_rated).

    `shaft` is the power P, in W. With None, the motor is at its rated load.

    `synchronous` is in rad/s. `direction` is +1 for a motor, which runs slower than that, and −1
    for an expander's generator.
    """
    load = 1.0 if motor.rated_power is None or shaft is None else shaft / motor.rated_power
    return synchronous * (1 - direction * motor.slip * load)


def suction_heating(model: Model, wall: float) -> float:
    """The enthalpy that a shell at `wall` K adds to the inlet gas, in J/kg: ε·c_p·(T_w − T_in)."""
    return _suction_capacity(model) * (wall - model.ends.inlet.temperature)


def discharge_cooling(model: Model, wall: float, enthalpy: float) -> float:
    """The enthalpy that a shell at `wall` K takes from the outlet gas, in J/kg: ε·c_p·(T − T_w).

    `enthalpy` is the gas's as it leaves the port.
    """
    if model.shell is None:
        return 0.0
    state = model.fluid.state(model.operation.outlet_pressure, enthalpy)
    return model.shell.discharge_cooling * _heat_capacity(state) * (state.temperature - wall)


def wall_temperature(model: Model, revolution: Revolution, wall: float, outlet: float) -> float:
    """Improve the wall temperature `wall`, in K, by one Newton step on the shell's heat balance.

    `outlet` is the enthalpy of the gas that leaves the port, in J/kg.
    """
    settings, totals = model.settings, revolution.totals
    if not model.has_walls or settings.wall_temperature is not None:
        return wall
    outside = settings.ambient_conductance
    if outside is None:
        outside = shell_conductance(model.scroll, is_hermetic=model.shell is not None)
        outside *= glow_factor(wall, settings.ambient_temperature)
    conductance = totals[ledger.WALL_CONDUCTANCE] / model.operation.speed + outside
    surplus = friction_power(model, revolution) - totals[ledger.WALL_HEAT] - model.further_heat
    surplus -= outside * (wall - settings.ambient_temperature)
    if (motor := model.shell) is not None:
        inflow, outflow = (
            max(sign * revolution.net_inflow(reservoir)[col.MASS], 0.0)
            for sign, reservoir in ((1, model.inlet), (-1, model.outlet))
        )
        shaft = shaft_power(model, revolution)
        surplus += shaft * (1 / motor.efficiency_at(shaft, model.operation.speed) - 1)
        surplus += outflow * discharge_cooling(model, wall, outlet)
        surplus -= inflow * suction_heating(model, wall)
        conductance += inflow * _suction_capacity(model)
        conductance += outflow * motor.discharge_cooling * _heat_capacity(model.ends.ideal)
    return float(wall + surplus / conductance) if conductance > 0 else wall


def _suction_capacity(model: Model) -> float:
    """ε·c_p of the inlet gas as the shell heats it, in J/(kg K). Zero with no shell."""
    if model.shell is None:
        return 0.0
    return model.shell.suction_heating * _heat_capacity(model.ends.inlet)


def _heat_capacity(state: FluidState) -> float:
    """c_p = Pr·λ/μ, in J/(kg K)."""
    return state.prandtl * state.conductivity / state.viscosity

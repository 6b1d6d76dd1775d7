"""A chiller's heats and powers, once its expressor's two machines are solved.

The cycle is that of Karagiorgis (1998), section 3.4, and these are its steady balances. The whole
flow ṁ is the expander's and the bypass valve's, and streams mix at constant pressure:

    cooling     Q = ṁ·(h_vapour − h_evaporator_inlet)
    main power  W = (ṁ − ṁ_second_compressor)·Δh_isentropic / main_efficiency
    COP         Q / W
    check       Q + W = ṁ·(h_condenser_inlet − h_liquid) + heat to the ambient
"""

from dataclasses import asdict, dataclass, fields

from scrollmesh.case.expressor_file import Expressor, ShaftMachine
from scrollmesh.chamber.physics.wall_heat import shell_conductance
from scrollmesh.chamber.results.performance import Performance
from scrollmesh.errors import JobError
from scrollmesh.fluids.end_states import LIQUID_INLET
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.studies.expressor.cycle import Chiller

MOST_IMBALANCE = 1e-3


@dataclass(frozen=True, eq=False)
class ShaftPoint:
    """Both of an expressor's machines at one speed.

    Attributes:
        speed: In rad/s.
        expander: Its performance, or None if it has no periodic state.
        compressor: The same for the second compressor.
        failure: Why one of them is None.
    """

    speed: float
    expander: Performance | None
    compressor: Performance | None
    failure: str | None = None

    @property
    def surplus(self) -> float | None:
        """The expander's power less the compressor's, over the compressor's. None if one failed."""
        if self.expander is None or self.compressor is None:
            return None
        load = self.compressor.shaft_power
        return (self.expander.shaft_power - load) / abs(load)


@dataclass(frozen=True)
class CycleState:
    """The refrigerant at one place in the cycle.

    Attributes:
        mass_flow: In kg/s.
        pressure: In Pa.
        enthalpy: In J/kg.
        temperature: In K.
        entropy: In J/(kg K).
        quality: The vapour's fraction of the mass. None where the fluid is not wet.
    """

    mass_flow: float
    pressure: float
    enthalpy: float
    temperature: float
    entropy: float
    quality: float | None


@dataclass(frozen=True, eq=False)
class ExpressorResult:
    """The chiller at the speed where the expander's and the second compressor's powers balance.

    Each figure "with throttle" is for the same cooling and main efficiency, without the expressor.

    Attributes:
        cop: The cooling over the main compressor's power.
        cop_with_throttle: The same with a throttle valve.
        cop_gain: `cop` over `cop_with_throttle`, less 1.
        ideal_cop: The COP with all the liquid through two isentropic machines.
        speed: The shaft's, in rad/s.
        shaft_power: What the expander gives and the second compressor takes, in W.
        cooling_capacity: The evaporator's heat, in W.
        condenser_heat: In W.
        ambient_heat: From both machines to their surroundings, in W.
        main_power: The main compressor's, in W.
        main_power_with_throttle: In W.
        refrigeration_effect: The cooling for each kg through the evaporator, in J/kg.
        refrigeration_effect_with_throttle: In J/kg.
        mass_flow: Through the evaporator, in kg/s.
        mass_flow_with_throttle: In kg/s.
        main_mass_flow: Through the main compressor, in kg/s.
        bypass_mass_flow: Through the valve beside the expander, in kg/s.
        energy_imbalance: What the cycle's heats and work leave unexplained, over the expander's
            isentropic power.
        states: At "evaporator_outlet", "main_outlet", "compressor_outlet", "condenser_inlet",
            "condenser_outlet", "expander_outlet", "valve_outlet" and "evaporator_inlet".
        expander: Its performance at the balance.
        compressor: The same for the second compressor.
        warnings: Both machines', and the cycle's.
        points: Every speed that was solved, slowest first.
    """

    cop: float
    cop_with_throttle: float
    cop_gain: float
    ideal_cop: float
    speed: float
    shaft_power: float
    cooling_capacity: float
    condenser_heat: float
    ambient_heat: float
    main_power: float
    main_power_with_throttle: float
    refrigeration_effect: float
    refrigeration_effect_with_throttle: float
    mass_flow: float
    mass_flow_with_throttle: float
    main_mass_flow: float
    bypass_mass_flow: float
    energy_imbalance: float
    states: dict[str, CycleState]
    expander: Performance
    compressor: Performance
    warnings: tuple[str, ...]
    points: tuple[ShaftPoint, ...] = ()

    def summary(self) -> dict[str, object]:
        """The results as a dictionary of plain values, without the points and the traces."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "points"}
        return values | {
            "states": {name: asdict(state) for name, state in self.states.items()},
            "expander": self.expander.summary(),
            "compressor": self.compressor.summary(),
        }


def close_cycle(
    expressor: Expressor,
    chiller: Chiller,
    speed: float,
    expander: Performance,
    compressor: Performance,
) -> ExpressorResult:
    """Work out the chiller's heats, powers and COP from both machines' results at one speed.

    Raise JobError if the flows do not fit the chiller, or if energy is not conserved.
    """
    states = _states(chiller, expander, compressor, _bypass_flow(chiller, expander))
    flow, main_flow = states["evaporator_inlet"].mass_flow, states["main_outlet"].mass_flow
    effect = chiller.vapour - states["evaporator_inlet"].enthalpy
    cooling, main_power = flow * effect, main_flow * chiller.main_work
    rejected = flow * (states["condenser_inlet"].enthalpy - chiller.liquid)
    lost = _ambient_heat(expressor.expander, expander)
    lost += _ambient_heat(expressor.compressor, compressor)

    # No shaft power enters this sum, so it closes only if each machine's outlet agrees with its
    # work, friction and heat, and the two powers are equal. Dividing by the chiller's own heats
    # would make the check a hundred times too loose.
    imbalance = abs(cooling + main_power - rejected - lost) / expander.isentropic_power
    if not imbalance <= MOST_IMBALANCE:
        raise JobError(
            f"The cycle's energy balance has an error of {imbalance:.2%} of the expander's "
            "isentropic power, so its COP cannot be trusted. Run each machine with "
            "`scrollmesh chamber` to see which is at fault."
        )
    cop = cooling / main_power
    return ExpressorResult(
        cop=cop,
        cop_with_throttle=chiller.throttle_cop,
        cop_gain=cop / chiller.throttle_cop - 1,
        ideal_cop=chiller.ideal_cop,
        speed=speed,
        shaft_power=expander.shaft_power,
        cooling_capacity=cooling,
        condenser_heat=rejected,
        ambient_heat=lost,
        main_power=main_power,
        main_power_with_throttle=cooling / chiller.throttle_cop,
        refrigeration_effect=effect,
        refrigeration_effect_with_throttle=chiller.throttle_effect,
        mass_flow=flow,
        mass_flow_with_throttle=cooling / chiller.throttle_effect,
        main_mass_flow=main_flow,
        bypass_mass_flow=states["valve_outlet"].mass_flow,
        energy_imbalance=imbalance,
        states=states,
        expander=expander,
        compressor=compressor,
        warnings=_warnings(expander, compressor, lost),
    )


def _bypass_flow(chiller: Chiller, expander: Performance) -> float:
    """The flow, in kg/s, through the valve beside the expander that gives the wanted cooling.

    It is 0 if the cycle has no `cooling_capacity`. It raises JobError if the expander's flow alone
    cools more than that.
    """
    wanted = chiller.cycle.cooling_capacity
    own = expander.mass_flow * (chiller.vapour - expander.outlet_enthalpy)
    if wanted is None:
        return 0.0
    if wanted < own:
        raise JobError(
            f"The expander would take more liquid than the chiller has: its "
            f"{expander.mass_flow:.4g} kg/s give {own / 1e3:.6g} kW of cooling, and "
            f"cycle.cooling_capacity is {wanted / 1e3:.6g} kW. Raise that or leave it out, or "
            "make the expander or its port smaller."
        )
    return (wanted - own) / chiller.throttle_effect


def _states(
    chiller: Chiller, expander: Performance, compressor: Performance, bypass: float
) -> dict[str, CycleState]:
    """The refrigerant's state and flow at each place in the cycle. `bypass` is in kg/s."""
    flow = expander.mass_flow + bypass
    if compressor.mass_flow >= flow:
        raise JobError(
            f"The second compressor would draw {compressor.mass_flow:.4g} kg/s, and the evaporator "
            f"has only {flow:.4g} kg/s. Check whether a wall temperature or the ambient drives it."
        )

    def state(pressure: float, mass_flow: float, enthalpy: float) -> CycleState:
        found = chiller.fluid.state(pressure, enthalpy)
        quality = found.quality if 1e-9 < found.quality < 1 - 1e-9 else None
        return CycleState(mass_flow, pressure, enthalpy, found.temperature, found.entropy, quality)

    def mixed(a: CycleState, b: CycleState) -> CycleState:
        return state(a.pressure, flow, (a.mass_flow * a.enthalpy + b.mass_flow * b.enthalpy) / flow)

    low, high = chiller.evaporating_pressure, chiller.condensing_pressure
    main = state(high, flow - compressor.mass_flow, chiller.vapour + chiller.main_work)
    second = state(high, compressor.mass_flow, compressor.outlet_enthalpy)
    expanded = state(low, expander.mass_flow, expander.outlet_enthalpy)
    throttled = state(low, bypass, chiller.liquid)
    return {
        "evaporator_outlet": state(low, flow, chiller.vapour),
        "main_outlet": main,
        "compressor_outlet": second,
        "condenser_inlet": mixed(main, second),
        "condenser_outlet": state(high, flow, chiller.liquid),
        "expander_outlet": expanded,
        "valve_outlet": throttled,
        "evaporator_inlet": mixed(expanded, throttled),
    }


def _ambient_heat(part: ShaftMachine, result: Performance) -> float:
    """The heat, in W, that one machine gives to its surroundings."""
    settings = part.chamber
    is_set = settings.wall_temperature is not None or (part.walls and part.walls.is_table)
    if result.wall_temperature is None or is_set:
        # With adiabatic walls or a set wall temperature, the surroundings take the friction's heat,
        # and supply the heat that the walls give the gas.
        return result.losses.friction - result.wall_heat
    conductance = settings.ambient_conductance
    if conductance is None:
        conductance = shell_conductance(case_scroll(part.case()))
    return conductance * (result.wall_temperature - settings.ambient_temperature)


def _warnings(expander: Performance, compressor: Performance, lost: float) -> tuple[str, ...]:
    """Both machines' warnings, and another if the heat `lost` to the surroundings is large."""
    found = [f"Expander: {warning}" for warning in expander.warnings if LIQUID_INLET not in warning]
    found += [f"Second compressor: {warning}" for warning in compressor.warnings]
    if abs(lost) > 0.1 * expander.shaft_power:
        found.append(
            f"The machines {'give' if lost > 0 else 'take'} {abs(lost):.4g} W of heat "
            f"{'to' if lost > 0 else 'from'} their surroundings, against {expander.shaft_power:.4g}"
            " W at the shaft. The COP includes that heat's effect. Check the walls' settings."
        )
    return tuple(found)

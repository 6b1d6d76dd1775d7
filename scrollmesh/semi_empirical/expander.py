"""The semi-empirical expander of Kutlu et al.: Lemort's processes, with areas from the geometry.

    inlet ─ throttled ─ cooled ─┬─ isentropic ─ at constant volume ─┬─ heated ─ outlet
                                └────────── leak nozzle ────────────┘

State 1 is the cooled gas, and state 2 follows from it at constant entropy, with ρ₂ = ρ₁ / r. With
G the flux of an isentropic nozzle that may choke, V the intake's volume, f the revolutions in a
second and r the volume ratio,

    port   ṁ = port_coefficient·A·G(inlet → p₁)
    leak   ṁₗ = leakage_coefficient·clearance·L·G(1 → outlet)   Kutlu, eqs. 13 and 14
    mass   ṁ = ρ₁·V·f + ṁₗ, which sets p₁                       Kutlu, eq. 12
    power  P = (ṁ − ṁₗ)·(h₁ − h₂ + (p₂ − p_outlet) / ρ₂)
    wall   friction = Q_supply + Q_exhaust + UA_ambient·(T_wall − T_ambient)

L is the length of the flanks' contacts and of the tips that close the intake. Kutlu has no drop in
the port. Each heat Q goes into the gas, at a flow of heat capacity ṁ·cp over an area A:

    Q = ṁ·cp·(1 − exp(−h·A / (ṁ·cp)))·(T_wall − T),    h = heat_coefficient·Nu·λ / Dh
    Nu = 0.023·Re^0.8·Pr^(1/3)·(1 + 3.5·Dh / Dm)·(1 + 8.48·(1 − exp(−5.35·St)))

That is Kutlu's eqs. 15 and 22, with the 8.48 of Legros et al. where Kutlu prints 8.8.

The chamber model has Pr^0.4, because each model keeps to its own source. Both sources call the law
Dittus-Boelter's: Kutlu's eq. 22 prints the exponent 1/3, which is Colburn's form of it, and section
2.2.4 of Legros et al. prints 0.4, its form for a fluid that is heated. Neither gives a reason. For
Pr from 0.7 to 1.4 the two differ by under 2.5 %.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from scrollmesh.case import Case
from scrollmesh.case.model.dimensions import Machine, PointMachine, Port
from scrollmesh.case.model.study_settings import SemiEmpiricalSettings
from scrollmesh.chamber.physics.wall_heat import shell_conductance
from scrollmesh.errors import InputError, JobError
from scrollmesh.fluids.end_states import end_states
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.fluids.nozzle import choking_drop, nozzle_flux
from scrollmesh.fluids.table import FluidState
from scrollmesh.geometry.chambers.sealing import true_volume_ratio
from scrollmesh.geometry.chambers.table import tip_length
from scrollmesh.geometry.checks.machine import build_scroll, case_scroll

# Kutlu's data start here. Below it their law falls steeply, to a negative gap at 1.49.
LEAST_PRESSURE_RATIO = 2.0


@dataclass(frozen=True)
class Processes:
    """What the chain of processes gives, as means over a revolution.

    Attributes:
        mass_flow: The flow through the port, in kg/s.
        leakage: The part of it that leaks past the pockets, in kg/s.
        indicated_power: The power that the gas gives to the wraps, in W.
        supply_heat: The heat into the gas before it expands, in W.
        exhaust_heat: The heat into the gas after it has mixed with the leak, in W.
        outlet_enthalpy: The enthalpy of the gas that leaves, in J/kg.
        wall_temperature: The one temperature of all the walls, in K.
        opening_pressure: The pressure in the pockets as they open to the outlet, in Pa.
    """

    mass_flow: float
    leakage: float
    indicated_power: float
    supply_heat: float
    exhaust_heat: float
    outlet_enthalpy: float
    wall_temperature: float
    opening_pressure: float


def relief_share(pressure_ratio: float) -> float:
    """The factor (ln r)^−1.5 on `clearance_relief` in Kutlu's law, at the pressure ratio r.

    Below the least ratio of Kutlu's data, it keeps its value at that ratio.
    """
    return float(math.log(max(pressure_ratio, LEAST_PRESSURE_RATIO)) ** -1.5)


def clearance_at(settings: SemiEmpiricalSettings, pressure_ratio: float) -> float:
    """The leak's gap at a pressure ratio r, in m, and never below 0.

    It is clearance − clearance_relief / (ln r)^1.5 (Kutlu et al., eq. 30).
    """
    return max(settings.clearance - settings.clearance_relief * relief_share(pressure_ratio), 0.0)


def expansion_ratio(case: Case) -> float:
    """The volume ratio that the case sets for this model, or else the wraps' true one."""
    if case.semi_empirical.volume_ratio is not None:
        return case.semi_empirical.volume_ratio
    # The ratio does not depend on the height, so a fit of the height need not find it again.
    plan = replace(case.machine, height=1.0, tip_gap=0.0)
    return _cached_volume_ratio(plan, case.port, case.chamber.fixed_port_area)


@lru_cache(maxsize=64)
def _cached_volume_ratio(
    machine: Machine | PointMachine, port: Port, fixed_port_area: float | None
) -> float:
    """Find the wraps' true volume ratio, with the noses and the port, and keep it in memory."""
    return true_volume_ratio(build_scroll(machine, port), fixed_port_area)


class LumpedExpander:
    """The semi-empirical model of a case's expander, at the case's operating point.

    A `clearance`, in m, takes the place of the case's law for it.
    """

    def __init__(self, case: Case, clearance: float | None = None) -> None:
        operation, settings = case.require_operation(), case.chamber
        if operation.mode != "expander" or settings.injection is not None:
            raise InputError(
                "study.model: the semi-empirical model is for expanders with no injection. "
                'Use "chamber".'
            )
        self.operation, self.settings, self.own = operation, settings, case.semi_empirical
        self.scroll, self.fluid = case_scroll(case), load_fluid(operation.fluid)
        self.ends = end_states(self.fluid, operation)
        self.frequency = operation.speed / math.tau
        self.volume_ratio = expansion_ratio(case)
        self.swept_volume = self.scroll.displacement / self.volume_ratio
        if clearance is None:
            clearance = clearance_at(self.own, operation.inlet_pressure / operation.outlet_pressure)

        machine, wrap = self.scroll.machine, self.scroll.wrap
        # The two contacts and the two half turns of tip that close the intake, at mid-stroke.
        contact = np.array(wrap.involute_seal + math.pi)
        tips = float(tip_length(wrap, contact - math.pi, contact))
        self.leak_length = 2 * (machine.height + tips)
        self._leak_area = settings.leakage_coefficient * clearance * self.leak_length
        port = settings.fixed_port_area or self.scroll.port_area
        self._port_area = settings.port_coefficient * port
        shell = abs(complex(wrap.outer.point(machine.end_angle))) + machine.orbit_radius
        plates = 2 * self.scroll.displacement / machine.height
        # The area and the diameter of the spiral, where the gas comes in and where it leaves.
        self._supply = plates / self.volume_ratio, 2 * abs(complex(wrap.inner.point(contact)))
        self._exhaust = plates + math.tau * shell * machine.height, 2 * shell

    def solve(self) -> Processes:
        """Find the steady state, or raise JobError."""
        try:
            return self._processes(self._wall_temperature())
        except (ValueError, RuntimeError):
            raise JobError(
                "The semi-empirical model found no steady state: the port passes less than the "
                f"pockets sweep, or {self.fluid.name} leaves its tables. Widen the port, or lower "
                "the speed."
            ) from None

    def _wall_temperature(self) -> float:
        """The wall's temperature, in K: the case's, or that at which the wall's heats balance.

        With no heat transfer it is the inlet's.
        """
        settings = self.settings
        if settings.heat_transfer == "none" or not self.own.heat_coefficient:
            return self.ends.inlet.temperature
        if settings.wall_temperature is not None:
            return settings.wall_temperature
        outside = settings.ambient_conductance
        if outside is None:
            outside = shell_conductance(self.scroll)
        friction = settings.bearing_power(self.operation.speed)

        def surplus(wall: float) -> float:
            """The net heat into the wall at this temperature, in W."""
            processes = self._processes(wall)
            lost = outside * (wall - settings.ambient_temperature)
            return friction - processes.supply_heat - processes.exhaust_heat - lost

        known = self.ends.inlet.temperature, self.ends.ideal.temperature
        low, high = min(*known, settings.ambient_temperature) - 1, max(known)
        while surplus(high) > 0:
            high += high - low
        return brentq(surplus, low, high, xtol=1e-7)

    def _processes(self, wall: float) -> Processes:
        """Solve the chain of processes from inlet to outlet, for a wall at `wall` K."""
        inlet, outlet = self.operation.inlet_pressure, self.operation.outlet_pressure
        fresh = self.ends.inlet_enthalpy

        def intake(drop: float) -> tuple[float, float, FluidState, float]:
            """The port's flow, the heat into it, its state then, and the leak's flow.

            `drop` is ln(inlet pressure / pressure after the port).
            """
            flow = self._port_area * _flux(inlet, self.ends.inlet, drop)
            pressure = inlet * math.exp(-drop)
            heat = self._heat(flow, self.fluid.state(pressure, fresh), wall, *self._supply)
            state = self.fluid.state(pressure, fresh + heat / flow)
            leak = self._leak_area * _flux(pressure, state, math.log(pressure / outlet))
            return flow, heat, state, leak

        def excess(drop: float) -> float:
            """The port's flow less what the pockets and the leak take, in kg/s."""
            flow, _, state, leak = intake(drop)
            return flow - leak - state.density * self.swept_volume * self.frequency

        drop = brentq(excess, 1e-16, math.log(inlet / outlet) * (1 - 1e-9), xtol=1e-18, rtol=1e-11)
        flow, supply_heat, state, leak = intake(drop)
        enthalpy = fresh + supply_heat / flow
        pressure, expanded = self._expand(inlet * math.exp(-drop), enthalpy, state)
        work = enthalpy - expanded + (pressure - outlet) * self.volume_ratio / state.density
        power = (flow - leak) * work
        mixed = enthalpy - power / flow
        exhaust_heat = self._heat(flow, self.fluid.state(outlet, mixed), wall, *self._exhaust)
        leaving = mixed + exhaust_heat / flow
        if math.isnan(self.fluid.state(outlet, leaving).density):
            raise ValueError
        return Processes(flow, leak, power, supply_heat, exhaust_heat, leaving, wall, pressure)

    def _expand(self, pressure: float, enthalpy: float, start: FluidState) -> tuple[float, float]:
        """The pressure and enthalpy after an isentropic expansion by the volume ratio.

        They are in Pa and J/kg. `start` is the state at the given ones. Raises ValueError on
        failure.
        """
        state, wanted = start, start.density / self.volume_ratio
        exponent = start.expansion
        for _ in range(50):
            if abs(miss := math.log(wanted / state.density)) < 1e-11:
                return pressure, enthalpy
            # A secant in logarithms, as the exponent jumps at saturation.
            step = min(max(miss / exponent, -0.5), 0.5)
            guess = enthalpy + step * pressure / state.density
            pressure *= math.exp(step)
            enthalpy = self.fluid.along_isentrope(start.entropy, pressure, guess)
            before, state = state, self.fluid.state(pressure, enthalpy)
            exponent = max(math.log(state.density / before.density) / step, 1e-4)
        raise ValueError

    def _heat(
        self, flow: float, state: FluidState, wall: float, area: float, spiral: float
    ) -> float:
        """The heat Q, in W, from a wall at `wall` K into a `flow` in kg/s, over an `area` in m².

        `spiral` is the spiral's diameter Dm there, in m.

        With r the orbit radius and H the height, Dh = 2·r·H / (r + H), the speed is
        U = ṁ / (ρ·r·H), and St = f·r / U (Kutlu et al., eqs. 17 to 21).
        """
        if self.settings.heat_transfer == "none":
            return 0.0
        orbit, height = self.scroll.machine.orbit_radius, self.scroll.machine.height
        diameter, flux = 2 * orbit * height / (orbit + height), flow / (orbit * height)
        strouhal = self.frequency * orbit * state.density / flux
        nusselt = 0.023 * (flux * diameter / state.viscosity) ** 0.8 * state.prandtl ** (1 / 3)
        nusselt *= (1 + 3.5 * diameter / spiral) * (1 - 8.48 * math.expm1(-5.35 * strouhal))
        conductance = self.own.heat_coefficient * nusselt * state.conductivity / diameter * area
        capacity = flow * state.prandtl * state.conductivity / state.viscosity
        return float(capacity * math.expm1(-conductance / capacity) * (state.temperature - wall))


def _flux(pressure: float, state: FluidState, drop: float) -> float:
    """The mass flux of an isentropic nozzle that may choke, in kg/(m² s).

    `pressure` and `state` are those upstream, and `drop` is ln(upstream / downstream pressure).
    """
    drop = min(drop, choking_drop(state.expansion))
    return float(nozzle_flux(pressure, state.density, state.expansion, drop))

"""The gas that the solver is given: ideal, or Peng-Robinson's, fitted to CoolProp over the duty."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.case.model.compressor_parts import Valve
from scrollmesh.case.model.openings import further_holes
from scrollmesh.chamber.solving import with_wall_table
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import MOLAR_GAS_CONSTANT, IdealGas, Operation
from scrollmesh.fluids.end_states import EndStates, end_states
from scrollmesh.fluids.fluid import Fluid, load_fluid
from scrollmesh.fluids.table import FluidState, fluid_states
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.meshgen.pipes.valve_layers import layered_valves
from scrollmesh.solver_coupling.peng_robinson import PengRobinson, fit_peng_robinson

# The ideal gas is faster and sturdier, so it is used while its density is this close.
_IDEAL_ENOUGH = 0.005


@dataclass(frozen=True)
class SolverGas:
    """The solver's model of the fluid, with the duty's end states and the model's errors."""

    model: IdealGas | PengRobinson
    ends: EndStates
    # The largest relative errors against CoolProp over the states that were fitted.
    density_error: float
    heat_capacity_error: float = 0.0
    conductivity_error: float = 0.0

    @property
    def gamma(self) -> float:
        """The exponent of an isentrope, for the total pressure at the openings."""
        return max(1.01, 1 / self.ends.inlet.expansion)

    @property
    def viscosity(self) -> float:
        """The dynamic viscosity in the middle of the duty, in Pa s."""
        if isinstance(self.model, IdealGas):
            return self.model.viscosity
        return (self.ends.inlet.viscosity + self.ends.ideal.viscosity) / 2

    @property
    def prandtl(self) -> float:
        """The gas's Prandtl number at the inlet."""
        return self.ends.inlet.prandtl

    def sound_speed(self, operation: Operation) -> float:
        """Find the speed of sound in m/s: at the inlet or the isentropic outlet, the greater."""
        pressures = operation.inlet_pressure, operation.outlet_pressure
        states = zip(pressures, (self.ends.inlet, self.ends.ideal), strict=True)
        return max(math.sqrt(p / (state.density * state.expansion)) for p, state in states)

    def sound_speed_at(self, pressure: float, temperature: float) -> float:
        """Find the model's own speed of sound at one state, in m/s: c² = ∂p/∂ρ on an isentrope."""
        ratios = np.array([0.999, 1.001])
        warming = 1 - 1 / self.temperature_gamma(pressure, temperature)
        pressures, temperatures = pressure * ratios, temperature * ratios**warming
        densities = pressures / (temperatures * self.flow_work_ratios(pressures, temperatures))
        return math.sqrt(float(np.diff(pressures)[0] / np.diff(densities)[0]))

    def temperature_gamma(self, pressure: float, temperature: float) -> float:
        """Find the γ with which an inflow keeps the total enthalpy of its reservoir's state.

        OpenFOAM cools the inflow as an ideal gas, by ln(T/T0) = (γ − 1)/γ · ln(p/p0). So that
        factor must be the isentrope's ∂ln T/∂ln p = p·(1/ρ − ∂h/∂p) / (cp·T).
        """
        work = self.flow_work_per_kelvin(pressure, temperature)
        if isinstance(self.model, PengRobinson):
            pressures = pressure * np.array([0.999, 1.001])
            low, high = self.model.enthalpy(pressures, np.array(temperature))
            work -= float(high - low) / 0.002 / temperature
        return 1 / (1 - work / self.heat_capacity(pressure, temperature))

    def flow_work_per_kelvin(self, pressure: float, temperature: float) -> float:
        """Return p/(ρ·T) at one state, in J/(kg K). For an ideal gas that is R."""
        return float(self.flow_work_ratios(np.array(pressure), np.array(temperature)))

    def flow_work_ratios(self, pressures: Floats, temperatures: Floats) -> Floats:
        """Return p/(ρ·T) at many states, in J/(kg K)."""
        if isinstance(self.model, IdealGas):
            return np.full(np.shape(pressures), self.model.gas_constant)
        return pressures / (self.model.density(pressures, temperatures) * temperatures)

    def heat_capacity(self, pressure: float, temperature: float) -> float:
        """Return cp at one state, in J/(kg K)."""
        if isinstance(self.model, IdealGas):
            return self.model.heat_capacity
        enthalpies = self.model.enthalpy(np.array(pressure), temperature + np.array([-0.5, 0.5]))
        return float(enthalpies[1] - enthalpies[0])


def solver_gas(operation: Operation) -> SolverGas:
    """Fit the solver's gas to a duty's fluid, and refuse a duty that is liquid or wet.

    It is an ideal gas if that gets the density within 0.5 %, and otherwise Peng-Robinson's.
    """
    fluid = load_fluid(operation.fluid)
    ends = end_states(fluid, operation)
    if min(ends.inlet.quality, ends.ideal.quality) < 1 - 1e-9:
        key = "inlet_temperature" if operation.inlet_quality is None else "inlet_quality"
        place = "at the inlet" if ends.inlet.quality < 1 - 1e-9 else "after an isentropic change"
        raise InputError(
            f"operation.{operation.key_for(key)}: {fluid.name} would be liquid or wet {place}, and "
            "the CFD is for one phase. Use `scrollmesh chamber`, which takes two, or make the "
            "inlet warmer."
        )
    if isinstance(operation.fluid, IdealGas):
        return SolverGas(operation.fluid, ends, 0.0)

    pressures, enthalpies = _duty_states(fluid, operation, ends)
    states = dict(
        zip(FluidState._fields, fluid_states(fluid.table, pressures, enthalpies), strict=True)
    )
    constants = pressures / (states["density"] * states["temperature"])
    error = float(np.ptp(constants) / (constants.max() + constants.min()))
    if error > _IDEAL_ENOUGH:
        real, error = fit_peng_robinson(fluid, pressures, enthalpies, states)
        return _with_errors(SolverGas(real, ends, error), pressures, states)
    # Its heat capacity gives the right temperature after an isentropic change.
    constant = float(constants.max() + constants.min()) / 2
    squeeze = np.log(operation.outlet_pressure / operation.inlet_pressure)
    ideal = IdealGas(
        MOLAR_GAS_CONSTANT / constant,
        float(constant * squeeze / np.log(ends.ideal.temperature / ends.inlet.temperature)),
        float(states["viscosity"].mean()),
        float(states["conductivity"].mean()),
    )
    return _with_errors(SolverGas(ideal, ends, error), pressures, states)


def _with_errors(gas: SolverGas, pressures: Floats, states: dict[str, Floats]) -> SolverGas:
    """Return the gas with its largest relative errors in cp and conductivity filled in.

    `states` has the real fluid's properties by name, at `pressures`. Wet states are left out.
    """
    dry = states["quality"] >= 1
    pressures, states = pressures[dry], {name: values[dry] for name, values in states.items()}
    temperatures, model = states["temperature"], gas.model
    heat = np.array(
        [gas.heat_capacity(*each) for each in zip(pressures, temperatures, strict=True)]
    )
    true_heat = states["prandtl"] * states["conductivity"] / states["viscosity"]
    conductivity = (
        model.conductivity
        if isinstance(model, IdealGas)
        else model.conductivity(pressures, temperatures)
    )
    return replace(
        gas,
        heat_capacity_error=float(np.abs(heat / true_heat - 1).max()),
        conductivity_error=float(np.abs(conductivity / states["conductivity"] - 1).max()),
    )


def like_the_cfd(case: Case, gas: SolverGas) -> Case:
    """Make the case for which the chamber model has the solver's gas, gaps, port and walls.

    It returns a copy without what the CFD lacks, such as the motor, liquid injection and thermal
    growth. The model gains the gas beneath the valves, where `counts_valve_gas` says so.
    """
    case = with_wall_table(case)
    operation = case.require_operation()
    if isinstance(gas.model, IdealGas):
        temperature = gas.ends.inlet.temperature
        operation = replace(
            operation, fluid=gas.model, inlet_temperature=temperature, inlet_quality=None
        )
    chamber = replace(
        case.chamber,
        heat_transfer=case.chamber.heat_law if case.cfd_is_heated else "none",
        wall_temperature=case.cfd.wall_temperature,
        fixed_port_area=None,
        flank_gap_growth=0.0,
        injection=None,
        valve_gas="pipe" if counts_valve_gas(case) else "none",
    )
    if case.mesh.layout == "pocket":
        case = replace(case, machine=replace(case.machine, tip_gap=0.0), housing=None)
        case = replace(case, recess=None, discharge=None, suction=None)
    # Its gaps are cold, nothing leaks behind a seal, and it has no shell.
    offsets, seal = case.machine.offsets, case.machine.tip_seal
    seal = seal and replace(seal, back_area=0.0)
    if not case.has_film or case.mesh.layout == "pocket":
        offsets, seal = offsets and replace(offsets, fixed_tip=None, orbiting_tip=None), None
    machine = replace(case.machine, offsets=offsets, tip_seal=seal)
    case = replace(case, machine=machine, materials=None)
    if case.cfd.reeds == "check" or case.mesh.layout == "pocket":
        fed = case.vapour_injection
        case = replace(
            case,
            port=replace(case.port, valve=case.port.valve and Valve()),
            bypass=case.bypass and replace(case.bypass, valve=Valve()),
            vapour_injection=fed and replace(fed, valve=fed.valve and Valve()),
        )
    return replace(case, operation=operation, chamber=chamber, motor=None)


def with_fixed_curtains(case: Case, port_coefficient: float) -> Case:
    """Give each reed that has no coefficient of its own the one that it had in the CFD.

    `port_coefficient` is that with which the CFD was exported. The reeds then keep their curtains
    when the port's coefficient is fitted or edited.
    """

    def fixed(valve: Valve, hole: float | None) -> Valve:
        if valve.kind != "reed" or case.cfd.reeds != "moving":
            return valve
        return replace(valve, coefficient=valve.coefficient or hole or port_coefficient)

    port, bypass, fed = case.port, case.bypass, case.vapour_injection
    return replace(
        case,
        port=replace(port, valve=port.valve and fixed(port.valve, None)),
        bypass=bypass and replace(bypass, valve=fixed(bypass.valve, bypass.coefficient)),
        vapour_injection=fed
        and replace(fed, valve=fed.valve and fixed(fed.valve, fed.coefficient)),
    )


def counts_valve_gas(case: Case) -> bool:
    """Tell whether the chamber model is to have the gas beneath the valves, as the CFD always has.

    It is, unless all valves are ideal outlets to a steady pressure and the case does not ask.
    """
    if case.mesh.layout == "pocket":
        return False
    lets_in = any(hole.inwards and hole.shape.valve for hole in further_holes(case))
    moves = layered_valves(case, case_scroll(case))
    return case.chamber.valve_gas == "pipe" or lets_in or bool(moves)


def _duty_states(fluid: Fluid, operation: Operation, ends: EndStates) -> tuple[Floats, Floats]:
    """Choose the states at which to fit the gas, as equally long pressures and enthalpies.

    They run from the inlet's pressure to the outlet's, and from the isentrope to an isentropic
    efficiency of 50 %. States outside the fluid's table are left out.
    """
    pressures = np.geomspace(operation.inlet_pressure, operation.outlet_pressure, 9)
    isentrope = np.array([fluid.enthalpy(p, "entropy", ends.inlet.entropy) for p in pressures])
    waste = abs(ends.ideal_enthalpy - ends.inlet_enthalpy) * (1 if operation.direction > 0 else 0.5)
    enthalpies = (isentrope[:, None] + np.linspace(0, waste, 5)).ravel()
    pressures = np.repeat(pressures, 5)
    inside = np.isfinite(fluid_states(fluid.table, pressures, enthalpies)[0])
    return pressures[inside], enthalpies[inside]

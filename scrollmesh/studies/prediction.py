"""Solves one operating point by either model, and keeps the results that studies compare."""

from dataclasses import dataclass, replace

from scrollmesh.case import Case
from scrollmesh.case.model.openings import further_holes
from scrollmesh.case.text.wording import listing
from scrollmesh.chamber.results.validity import motor_warnings
from scrollmesh.chamber.solving import solve_model
from scrollmesh.errors import InputError, ScrollmeshError
from scrollmesh.fluids.end_states import inlet_warnings
from scrollmesh.semi_empirical.expander import LumpedExpander

FIGURE_UNITS = {
    "mass_flow": "kg/s",
    "torque": "N m",
    "shaft_power": "W",
    "indicated_power": "W",
    "isentropic_efficiency": "-",
    "shaft_efficiency": "-",
    "volumetric_efficiency": "-",
    "outlet_temperature": "K",
}
# Those that only a machine with a motor, a valve, further holes, plenums, materials or [walls] has.
PART_UNITS = {
    "electric_power": "W",
    "injection_flow": "kg/s",
    "bypass_flow": "kg/s",
    "heated_suction_temperature": "K",
    "valve_lift": "m",
    "valve_impact_speed": "m/s",
    "least_hot_flank_gap": "m",
    "least_hot_tip_gap": "m",
    "discharge_pulsation": "Pa",
    "suction_pulsation": "Pa",
    "pulsation_flow_change": "-",
    "pulsation_power_change": "-",
    "least_wall_temperature": "K",
    "greatest_wall_temperature": "K",
}
# Each of these takes one more solve, so a rough prediction leaves them out.
_COSTLY = {"pulsation_flow_change", "pulsation_power_change"}


@dataclass(frozen=True)
class Prediction:
    """A machine's mean performance at one operating point, by either model.

    Powers and the torque are positive when a compressor takes them or an expander gives them.

    Attributes:
        mass_flow: In kg/s.
        torque: At the shaft, in N m.
        shaft_power: With friction, in W.
        indicated_power: Between the gas and the orbiting wrap, without friction, in W.
        isentropic_efficiency: The indicated power over the isentropic one in an expander, and the
            inverse in a compressor.
        shaft_efficiency: The same with the shaft's power.
        volumetric_efficiency: The mass flow over what the intake sweeps at the inlet's density in a
            compressor, and the inverse in an expander.
        outlet_temperature: In K.
        warnings: Sentences on anything that may mislead.
        speed: The shaft's, after a motor's slip, in rad/s.
        electric_power: At the motor's terminals, or the inverter's, in W. None with no motor.
        injection_flow: The net flow in through the injection holes, in kg/s, or None.
        bypass_flow: Through the bypass holes, in kg/s, or None.
        heated_suction_temperature: After a hermetic shell has heated the gas, in K, or None.
        valve_lift: The highest lift of any reed valve, in m, or None.
        valve_impact_speed: The highest at which a reed meets its seat or its stop, in m/s, or None.
        least_hot_flank_gap: In m, for a case with materials. Otherwise None.
        least_hot_tip_gap: Likewise.
        discharge_pulsation: In the plenum of [discharge], from peak to peak, in Pa, or None.
        suction_pulsation: The same for [suction].
        discharge_harmonics: That pressure's amplitude at each multiple of the shaft's frequency,
            in Pa, or None.
        suction_harmonics: The same for [suction].
        pulsation_flow_change: The mass flow over that with steady pressures, less 1, or None.
        pulsation_power_change: The same for the indicated power.
        least_wall_temperature: On any flank or plate, in K, for a case with [walls]. Else None.
        greatest_wall_temperature: Likewise.
    """

    mass_flow: float
    torque: float
    shaft_power: float
    indicated_power: float
    isentropic_efficiency: float
    shaft_efficiency: float
    volumetric_efficiency: float
    outlet_temperature: float
    warnings: tuple[str, ...] = ()
    speed: float | None = None
    electric_power: float | None = None
    injection_flow: float | None = None
    bypass_flow: float | None = None
    heated_suction_temperature: float | None = None
    valve_lift: float | None = None
    valve_impact_speed: float | None = None
    least_hot_flank_gap: float | None = None
    least_hot_tip_gap: float | None = None
    discharge_pulsation: float | None = None
    suction_pulsation: float | None = None
    discharge_harmonics: tuple[float, ...] | None = None
    suction_harmonics: tuple[float, ...] | None = None
    pulsation_flow_change: float | None = None
    pulsation_power_change: float | None = None
    least_wall_temperature: float | None = None
    greatest_wall_temperature: float | None = None


@dataclass(frozen=True)
class Attempt:
    """A prediction, or the reason why there is none."""

    prediction: Prediction | None
    error: str | None = None
    is_bad_input: bool = False


def solve_point(case: Case) -> Prediction:
    """Predict the performance at the case's operating point, by the model in `study.model`.

    Args:
        case: The machine and its duty.

    Returns:
        The figures that both models give.

    Raises:
        InputError: The case has no duty, or one that the model cannot take.
        JobError: The model found no steady or periodic state.
    """
    return _solve(case, rough=False)


def attempt(case: Case, *, rough: bool = False) -> Attempt:
    """Solve a case as `solve_point` does, but return an error's message instead of raising it.

    With `rough`, the chamber model takes coarser steps and a looser tolerance, for speed.
    """
    try:
        return Attempt(_solve(case, rough=rough))
    except ScrollmeshError as error:
        return Attempt(None, str(error), isinstance(error, InputError))


def _solve(case: Case, *, rough: bool) -> Prediction:
    """Solve a case by the model that `study.model` names. `rough` is as in `attempt`."""
    if case.study.model == "semi-empirical":
        return _semi_empirical(case)
    result = solve_model(case, rough=rough)[1]
    names = {*FIGURE_UNITS, *PART_UNITS, "speed"} - (_COSTLY if rough else set())
    values = {name: getattr(result, name) for name in names}
    figures = {name: float(value) for name, value in values.items() if value is not None}
    return Prediction(
        **figures,
        warnings=result.warnings,
        discharge_harmonics=result.discharge_harmonics,
        suction_harmonics=result.suction_harmonics,
    )


def _semi_empirical(case: Case) -> Prediction:
    """Solve a case by the semi-empirical model of an expander."""
    model, motor = LumpedExpander(case), case.motor
    processes, operation, ends = model.solve(), model.operation, model.ends
    shaft = processes.indicated_power - model.settings.bearing_power(operation.speed)
    ideal = processes.mass_flow * (ends.inlet_enthalpy - ends.ideal_enthalpy)
    swept = ends.inlet.density * model.swept_volume * model.frequency
    outlet = model.fluid.state(operation.outlet_pressure, processes.outlet_enthalpy)
    warnings = inlet_warnings(model.fluid, operation, ends.inlet) + model.fluid.transport_warnings
    warnings += model.scroll.warnings
    if motor is not None:
        warnings += tuple(motor_warnings(replace(motor, slip=0.0), shaft, operation.speed))
    left_out = [f"[{table}]" for table in dict.fromkeys(h.table for h in further_holes(case))]
    tables = "materials", "discharge", "suction", "recess", "walls"
    left_out += [f"[{table}]" for table in tables if getattr(case, table) is not None]
    if motor and motor.slip:
        left_out.append("motor.slip")
    if left_out:
        warnings += (f"The semi-empirical model leaves out {listing(left_out, 'and')}.",)
    if shaft < 0:
        warnings += ("The expander takes power instead of giving it.",)
    return Prediction(
        mass_flow=processes.mass_flow,
        torque=shaft / operation.speed,
        shaft_power=shaft,
        indicated_power=processes.indicated_power,
        isentropic_efficiency=processes.indicated_power / ideal,
        shaft_efficiency=shaft / ideal,
        volumetric_efficiency=swept / processes.mass_flow,
        outlet_temperature=outlet.temperature,
        warnings=warnings,
        speed=operation.speed,
        electric_power=motor.electric_power(shaft, operation.speed, -1) if motor else None,
    )

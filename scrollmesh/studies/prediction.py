"""One operating point from either model, reduced to the figures that studies compare."""

from dataclasses import dataclass

from scrollmesh.case import Case
from scrollmesh.chamber.results.performance import summarise
from scrollmesh.chamber.solver.periodic import find_periodic_state
from scrollmesh.chamber.solving import build_model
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


@dataclass(frozen=True)
class Prediction:
    """A machine's mean performance at one operating point, by either model.

    Powers and the torque are positive when a compressor takes them or an expander gives them.

    Attributes:
        mass_flow: In kg/s.
        torque: At the shaft, in N m.
        shaft_power: With friction, in W.
        indicated_power: The gas's own, in W.
        isentropic_efficiency: The indicated power over the isentropic one in an expander, and the
            inverse in a compressor.
        shaft_efficiency: The same with the shaft's power.
        volumetric_efficiency: The mass flow over what the intake sweeps at the inlet's density in a
            compressor, and the inverse in an expander.
        outlet_temperature: In K.
        warnings: Sentences on anything that may mislead.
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
    try:
        return Attempt(_solve(case, rough=rough))
    except ScrollmeshError as error:
        return Attempt(None, str(error), isinstance(error, InputError))


def _solve(case: Case, *, rough: bool) -> Prediction:
    if case.study.model == "semi-empirical":
        return _lumped(LumpedExpander(case))
    model = build_model(case)
    result = summarise(model, find_periodic_state(model, rough=rough))
    figures = {name: float(getattr(result, name)) for name in FIGURE_UNITS}
    return Prediction(**figures, warnings=result.warnings)


def _lumped(model: LumpedExpander) -> Prediction:
    processes, operation, ends = model.solve(), model.operation, model.ends
    shaft = processes.indicated_power - model.settings.bearing_power(operation.speed)
    ideal = processes.mass_flow * (ends.inlet_enthalpy - ends.ideal_enthalpy)
    swept = ends.inlet.density * model.swept_volume * model.frequency
    outlet = model.fluid.state(operation.outlet_pressure, processes.outlet_enthalpy)
    warnings = inlet_warnings(model.fluid, operation, ends.inlet) + model.fluid.transport_warnings
    warnings += model.scroll.warnings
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
    )

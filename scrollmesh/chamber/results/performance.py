"""A machine's performance at one duty: the chamber model's result."""

import math
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from typing import Any

from scrollmesh._support.deferred import deferrable, later
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.network import sealed_volume
from scrollmesh.chamber.parts import reed_valves
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.results.losses import Losses, isentropic_work, split_losses
from scrollmesh.chamber.results.pulsation import pulsation_figures
from scrollmesh.chamber.results.traces import Traces, collect_traces
from scrollmesh.chamber.results.validity import validity_warnings
from scrollmesh.chamber.solver import ledger, shell
from scrollmesh.chamber.solver.averaging import MEAN_ERROR, scatter
from scrollmesh.chamber.solver.periodic import PeriodicState, find_periodic_state
from scrollmesh.errors import JobError


@deferrable("losses")
@deferrable("pulsation_flow_change")
@deferrable("pulsation_power_change")
@dataclass(frozen=True, eq=False)
class Performance:
    """A machine's performance: means over the revolution that repeats itself.

    Where reed valves keep it from repeating, they are means over several revolutions.

    Powers and the torque are positive when a compressor takes them or an expander gives them.

    Attributes:
        mass_flow: Through the inlet, in kg/s.
        indicated_power: The power of the p dV work, in W.
        shaft_power: The indicated power with the friction, in W.
        isentropic_power: The power of an isentropic change of the same flow, in W.
        torque: The shaft's, in N m.
        isentropic_efficiency: Based on the indicated power.
        shaft_efficiency: The same, based on the shaft's power.
        swept_volume: The pockets' volume as they close to the inlet, in m³.
        filling_factor: The mass flow over what that volume would pass at the inlet's density.
        volumetric_efficiency: The filling factor in a compressor, and its inverse in an expander.
        outlet_temperature: In K.
        outlet_enthalpy: In J/kg, from CoolProp's zero for the fluid, or from 0 K for an ideal gas.
        outlet_quality: The vapour's share by mass. None where the outlet is not wet.
        wall_temperature: In K. With [walls] it is their mean by area. None if they are adiabatic.
        liquid_outlet_temperature: That of an injected liquid, in K, or None.
        wall_heat: From the walls into the gas, in W.
        peak_pressure: The highest in any chamber, in Pa.
        mass_imbalance: Inflow less outflow, as a fraction of the mass flow.
        energy_imbalance: What work, heat and the flows leave unexplained, over the work.
        work_imbalance: The work of the gas's torque against that of p dV, as a fraction.
        revolutions: How many it took to find the periodic state.
        losses: The difference between the shaft's power and the isentropic power, by cause. It
            takes a few more solves, which wait until it is first read.
        warnings: Sentences on what may make the result wrong or surprising.
        traces: The chambers, flows and forces against crank angle.
        speed: The shaft's, in rad/s. It differs from `operation.speed` only by a motor's slip.
        electric_power: At the motor's terminals, or the inverter's, in W. None with no motor.
        heated_suction_temperature: The inlet's gas after a hermetic shell has heated it, in K, or
            None.
        injection_flow: The net flow in through the injection holes, in kg/s, or None.
        bypass_flow: Through the bypass holes, in kg/s, or None.
        valve_lift: The highest lift of any reed valve, in m. None where there is no reed.
        valve_impact_speed: The highest at which a reed meets its seat or its stop, in m/s, or None.
        nominal_volume_ratio: The volume ratio of the spirals alone.
        true_volume_ratio: The one that the gas undergoes, with the noses and the port.
        least_hot_flank_gap: In m, for a case with materials. Otherwise None.
        least_hot_tip_gap: In m, for a case with materials. Otherwise None.
        averaged_revolutions: How many revolutions the means are over. It is 1 if one repeats.
        flow_scatter: The standard deviation of their mass flows, as a fraction of the mean.
        power_scatter: The same for their indicated powers.
        discharge_pulsation: The pressure in the plenum of [discharge] from peak to peak, in Pa.
            None if there is no such plenum.
        suction_pulsation: The same for [suction].
        discharge_harmonics: The amplitudes of that pressure at the shaft's frequency and at each
            multiple of it, in Pa, or None.
        suction_harmonics: The same for [suction].
        pulsation_flow_change: The mass flow over that with steady pressures, less 1. None with no
            plenum, or if the machine has no periodic state without them. It takes one more solve,
            which waits until it is first read.
        pulsation_power_change: The same for the indicated power.
        least_wall_temperature: On any flank or plate, in K, for a case with [walls]. Else None.
        greatest_wall_temperature: Likewise. A flank counts with its mean over the height.
    """

    mass_flow: float
    indicated_power: float
    shaft_power: float
    isentropic_power: float
    torque: float
    isentropic_efficiency: float
    shaft_efficiency: float
    swept_volume: float
    filling_factor: float
    volumetric_efficiency: float
    outlet_temperature: float
    outlet_enthalpy: float
    outlet_quality: float | None
    wall_temperature: float | None
    liquid_outlet_temperature: float | None
    wall_heat: float
    peak_pressure: float
    mass_imbalance: float
    energy_imbalance: float
    work_imbalance: float
    revolutions: int
    losses: Losses
    warnings: tuple[str, ...]
    traces: Traces
    speed: float = math.nan
    electric_power: float | None = None
    heated_suction_temperature: float | None = None
    injection_flow: float | None = None
    bypass_flow: float | None = None
    valve_lift: float | None = None
    valve_impact_speed: float | None = None
    nominal_volume_ratio: float = math.nan
    true_volume_ratio: float = math.nan
    least_hot_flank_gap: float | None = None
    least_hot_tip_gap: float | None = None
    averaged_revolutions: int = 1
    flow_scatter: float = 0.0
    power_scatter: float = 0.0
    discharge_pulsation: float | None = None
    suction_pulsation: float | None = None
    discharge_harmonics: tuple[float, ...] | None = None
    suction_harmonics: tuple[float, ...] | None = None
    pulsation_flow_change: float | None = None
    pulsation_power_change: float | None = None
    least_wall_temperature: float | None = None
    greatest_wall_temperature: float | None = None

    def summary(self) -> dict[str, object]:
        """Give all the results but the traces, as a dictionary of plain values."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "traces"}
        warnings = (*self.warnings, *self.losses.warnings)
        return values | {"losses": asdict(self.losses), "warnings": warnings}


def predict(model: Model, *, rough: bool = False) -> Performance:
    """Find a model's periodic state, and return its performance. `rough` is less accurate."""
    return summarise(*find_running_state(model, rough=rough))


def find_running_state(model: Model, *, rough: bool) -> tuple[Model, PeriodicState]:
    """Return the model at the speed that it really runs at, and its periodic state there.

    With a motor that slips, it is solved again at the speed that its load gives, until the two
    agree. `rough` is quicker and less accurate.
    """
    motor, operation = model.motor, model.operation
    if motor is None or not motor.slip:
        return model, find_periodic_state(model, rough=rough)
    speed, start = shell.shaft_speed(motor, operation.speed, operation.direction, None), None
    for _ in range(20):
        model = model.changed(operation=replace(operation, speed=speed))
        periodic = find_periodic_state(model, rough=rough, start=start)
        power, start = shell.shaft_power(model, periodic.revolution), periodic.start
        speed = shell.shaft_speed(motor, operation.speed, operation.direction, power)
        # The slip is known no more closely than a mean power is.
        noise = motor.slip * MEAN_ERROR if len(periodic.averaged) > 1 else 0.0
        if abs(speed / model.operation.speed - 1) < max(1e-4 if rough else 2e-5, noise):
            return model, periodic
        if not 0.5 < speed / operation.speed < 1.5:
            break
    raise JobError(
        f"motor.rated_power: at a load of {power:.4g} W the motor slips too far to settle. "
        "Check its rated power and its slip."
    )


def summarise(model: Model, periodic: PeriodicState) -> Performance:
    """Turn a periodic state into a `Performance`: means, traces and warnings."""
    operation = model.operation
    direction, totals = operation.direction, periodic.revolution.totals
    traces = collect_traces(model, periodic.revolution)
    leaving = periodic.start.nodes[model.node(model.outlet)]
    wall, enthalpy = periodic.start.wall_temperature, float(leaving[col.ENTHALPY])
    enthalpy -= shell.discharge_cooling(model, wall, enthalpy)
    outlet = model.fluid.state(operation.outlet_pressure, enthalpy)

    flow = periodic.start.mass_flow
    indicated = direction * float(totals[ledger.WORK])
    shaft = shell.shaft_power(model, periodic.revolution)
    ideal = direction * isentropic_work(model, periodic.revolution)
    flow_scatter, power_scatter = scatter(model, periodic.averaged)
    pressures = (
        steps.states[:, : segment.count, col.PRESSURE].max()
        for each in periodic.averaged
        for segment, steps in zip(model.segments, each.solved, strict=True)
    )
    dry = model.settings.injection is None
    return Performance(
        mass_flow=flow,
        indicated_power=indicated,
        shaft_power=shaft,
        isentropic_power=ideal,
        torque=shaft / operation.speed,
        isentropic_efficiency=(ideal / indicated) ** direction,
        shaft_efficiency=(ideal / shaft) ** direction,
        swept_volume=model.swept_volume,
        filling_factor=flow / model.swept_flow,
        volumetric_efficiency=(flow / model.swept_flow) ** direction,
        outlet_temperature=outlet.temperature,
        outlet_enthalpy=enthalpy,
        outlet_quality=outlet.quality if outlet.quality < 1 else None,
        wall_temperature=wall if model.has_walls else None,
        liquid_outlet_temperature=None if dry else float(leaving[col.LIQUID_TEMPERATURE]),
        wall_heat=float(totals[ledger.WALL_HEAT]),
        peak_pressure=float(max(pressures)),
        mass_imbalance=periodic.mass_imbalance,
        energy_imbalance=periodic.energy_imbalance,
        work_imbalance=abs(direction * float(totals[ledger.TORQUE_WORK]) - indicated)
        / max(abs(indicated), ideal),
        revolutions=periodic.revolutions,
        losses=later(partial(split_losses, model, periodic)),
        warnings=validity_warnings(model, periodic, traces, shaft),
        traces=traces,
        speed=operation.speed,
        nominal_volume_ratio=model.scroll.volume_ratio,
        true_volume_ratio=model.scroll.displacement / sealed_volume(model.segments),
        averaged_revolutions=len(periodic.averaged),
        flow_scatter=flow_scatter,
        power_scatter=power_scatter,
        **_optional_figures(model, periodic, shaft),
        **pulsation_figures(model, periodic),
    )


def _optional_figures(model: Model, periodic: PeriodicState, shaft: float) -> dict[str, Any]:
    """The fields of `Performance` for those of walls, motor, holes and reeds that a case has.

    `shaft` is the shaft's power, in W. The keys are the fields' names.
    """
    revolution, operation, found = periodic.revolution, model.operation, {}
    if extremes := model.wall_extremes(periodic.start.wall_temperature):
        found["least_wall_temperature"], found["greatest_wall_temperature"] = extremes
    if model.motor is not None:
        found["electric_power"] = model.motor.electric_power(
            shaft, operation.speed, operation.direction
        )
    if model.shell is not None:
        heated = model.ends.inlet_enthalpy + shell.suction_heating(
            model, periodic.start.wall_temperature
        )
        found["heated_suction_temperature"] = model.fluid.state(
            operation.inlet_pressure, heated
        ).temperature
    if groups := model.groups("vapour_injection"):
        found["injection_flow"] = sum(map(revolution.flow, groups))
    if groups := model.groups("bypass"):
        found["bypass_flow"] = -operation.direction * sum(map(revolution.flow, groups)) + 0.0
    if reeds := list(reed_valves.reeds_among(model.parts)):
        values = [
            steps.part_values[:, reeds] for each in periodic.averaged for steps in each.solved
        ]
        found["valve_lift"] = max(float(each[..., reed_valves.LIFT].max()) for each in values)
        impact = max(float(each[..., reed_valves.IMPACT].max()) for each in values)
        found["valve_impact_speed"] = impact * operation.speed
    return found

"""A machine's performance at one duty: the chamber model's result."""

from dataclasses import asdict, dataclass, fields
from functools import partial

import numpy as np

from scrollmesh._support.deferred import deferrable, later
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.results.losses import Losses, isentropic_work, split_losses
from scrollmesh.chamber.results.traces import Traces, collect_traces
from scrollmesh.chamber.results.validity import validity_warnings
from scrollmesh.chamber.solver import ledger
from scrollmesh.chamber.solver.periodic import PeriodicState, find_periodic_state
from scrollmesh.chamber.solver.starts import friction_power


@deferrable("losses")
@dataclass(frozen=True, eq=False)
class Performance:
    """A machine's performance: means over the revolution that repeats itself.

    Powers and the torque are positive when a compressor takes them or an expander gives them.

    Attributes:
        mass_flow: Through the inlet, in kg/s.
        indicated_power: That of p dV, in W.
        shaft_power: The indicated power with the friction, in W.
        isentropic_power: That of an isentropic change of the same flow, in W.
        torque: The shaft's, in N m.
        isentropic_efficiency: On the indicated power.
        shaft_efficiency: The same on the shaft's power.
        swept_volume: What the pockets hold as they close to the inlet, in m³.
        filling_factor: The mass flow over what that volume would pass at the inlet's density.
        volumetric_efficiency: The filling factor in a compressor, and its inverse in an expander.
        outlet_temperature: In K.
        outlet_enthalpy: In J/kg, from CoolProp's zero for the fluid, or from 0 K for an ideal gas.
        outlet_quality: The vapour's share by mass. None where the outlet is not wet.
        wall_temperature: In K. None where the walls are adiabatic.
        liquid_outlet_temperature: That of an injected liquid, in K, or None.
        wall_heat: From the walls into the gas, in W.
        peak_pressure: The highest in any chamber, in Pa.
        mass_imbalance: Inflow less outflow, as a fraction of the mass flow.
        energy_imbalance: What work, heat and the flows leave unexplained, over the work.
        work_imbalance: The work of the gas's torque against that of p dV, as a fraction.
        revolutions: How many it took to find the periodic state.
        losses: What parts the shaft's power from the isentropic power, by cause. It takes a few
            more solves, which wait until it is first read.
        warnings: Sentences on what may make the result wrong or surprising.
        traces: The chambers, flows and forces against crank angle.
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

    def summary(self) -> dict[str, object]:
        """All but the traces, as plain values."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "traces"}
        return values | {"losses": asdict(self.losses)}


def predict(model: Model) -> Performance:
    return summarise(model, find_periodic_state(model))


def summarise(model: Model, periodic: PeriodicState) -> Performance:
    operation = model.operation
    direction, totals = operation.direction, periodic.revolution.totals
    traces = collect_traces(model, periodic.revolution)
    leaving = periodic.start.nodes[model.node(model.outlet)]
    outlet = model.fluid.state(operation.outlet_pressure, leaving[col.ENTHALPY])

    flow = periodic.start.mass_flow
    indicated = direction * float(totals[ledger.WORK])
    shaft = indicated + direction * friction_power(model, periodic.revolution)
    ideal = direction * isentropic_work(model, periodic.revolution)
    adiabatic, dry = model.settings.heat_transfer == "none", model.settings.injection is None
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
        outlet_enthalpy=float(leaving[col.ENTHALPY]),
        outlet_quality=outlet.quality if outlet.quality < 1 else None,
        wall_temperature=None if adiabatic else periodic.start.wall_temperature,
        liquid_outlet_temperature=None if dry else float(leaving[col.LIQUID_TEMPERATURE]),
        wall_heat=float(totals[ledger.WALL_HEAT]),
        peak_pressure=float(np.nanmax(traces.pressure)),
        mass_imbalance=periodic.mass_imbalance,
        energy_imbalance=periodic.energy_imbalance,
        work_imbalance=abs(direction * float(totals[ledger.TORQUE_WORK]) - indicated)
        / max(abs(indicated), ideal),
        revolutions=periodic.revolutions,
        losses=later(partial(split_losses, model, periodic)),
        warnings=validity_warnings(model, periodic, traces, shaft),
        traces=traces,
    )

"""The chamber model over the angles of a run in layout "pocket", from that run's first state."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.chamber.solver.pocket_pair import PairTraces
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.comparison.heat import model_heat
from scrollmesh.solver_coupling.solved_cycle import (
    Figures,
    Snapshots,
    SolvedCycle,
    port_pressure_drop,
    with_opening_flows,
)

_END_STATE = ("pressure", "temperature", "mass")


@dataclass(frozen=True, eq=False)
class PocketStretch:
    """What a run in layout "pocket" has beyond a whole machine's.

    Attributes:
        phase: That of the pair's life: "suction", "sealed" or "centre".
        model: The chamber model's pair, from the CFD's first state and over its angles.
        pressure: The CFD's mean of both pockets by volume, at every time step, in Pa.
        mouth_flow: The CFD's into the pockets through both mouths, at every time step, in kg/s.
    """

    phase: str
    model: PairTraces
    pressure: Floats
    mouth_flow: Floats

    @property
    def model_pressure(self) -> Floats:
        """The chamber model's mean of both pockets by volume, at its own steps, in Pa."""
        return np.asarray(np.average(self.model.pressure, axis=1, weights=self.model.volume))

    def summary(self, snapshots: Snapshots) -> dict[str, object]:
        """Give the phase, its angles, and each side's pressure, temperature and mass at its end.

        Args:
            snapshots: The CFD's.
        """
        first, last = self.model.angles[[0, -1]].tolist()
        ends = {
            key: {name: getattr(source, name)[-1].tolist() for name in _END_STATE}
            for key, source in (("cfd", snapshots), ("chamber", self.model))
        }
        return {"phase": self.phase, "start_angle": first, "end_angle": last, **ends}


def pair_figures(case: Case, stretch: PocketStretch, cycle: SolvedCycle) -> Figures:
    """Average the chamber model's traces of a pair of pockets over the CFD's crank angles.

    Nothing is solved: `stretch.model` holds the traces, and `cycle` gives only the angles. The mass
    flow is that through the mouths during suction, and otherwise the port's. Both leakages are
    always 0. The port's pressure drop is NaN unless the phase is "centre".
    """
    model, operation, writes = stretch.model, case.require_operation(), cycle.snapshots.angles
    # The step is shorter after a divergence.
    spans = np.diff(cycle.steps.times, prepend=0)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.average(model.sample(cycle.steps.angles, values), 0, spans))

    flow, drop = model.port_flow, math.nan
    if stretch.phase == "suction":
        flow = operation.direction * model.mouth_flow
    elif stretch.phase == "centre":
        pressure, volume = (model.sample(writes, each) for each in (model.pressure, model.volume))
        drop = port_pressure_drop(operation, pressure, volume)
    torque = float(mean(model.torque))
    figures = Figures(
        mass_flow=float(mean(flow)),
        indicated_power=torque * operation.speed,
        pdv_power=float(model.sample(writes, model.torque).mean()) * operation.speed,
        torque=torque,
        axial_force=float(mean(model.axial_force)),
        flank_leakage=0.0,
        tip_leakage=0.0,
        outlet_temperature=model.outlet_temperature,
        port_pressure_drop=drop,
        mass_imbalance=model.mass_imbalance,
        energy_imbalance=model.energy_imbalance,
    )
    if case.cfd_is_heated:
        heat = float(mean(model_heat(model)))
        figures = replace(figures, wall_heat=heat, all_wall_heat=heat)
    return with_opening_flows(figures, case_scroll(case), mean(model.opening_flows))

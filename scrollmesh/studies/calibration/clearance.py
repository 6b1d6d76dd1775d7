"""Recovers the clearance from measured flow, point by point (Kutlu et al., figure 3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, nnls

from scrollmesh._support.arrays import Floats
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.errors import InputError, JobError
from scrollmesh.fluids.end_states import INLET_KINDS
from scrollmesh.semi_empirical.expander import LumpedExpander, clearance_at, relief_share
from scrollmesh.studies.calibration.measurements import Measurements
from scrollmesh.studies.prediction import attempt


@dataclass(frozen=True, eq=False)
class Clearances:
    """The clearance that explains each measured flow, and the law that fits them.

    Attributes:
        case: The case with that law, and with the semi-empirical model selected.
        points: The points at which the flow was measured.
        pressure_ratios: The inlet's pressure over the outlet's, at each point.
        clearances: At each point, in m. NaN where none explains the flow.
        scatter: The root mean square difference between the law and the points, in m.
        warnings: Sentences on anything that may mislead.
    """

    case: Case
    points: tuple[OperatingPoint, ...]
    pressure_ratios: Floats
    clearances: Floats
    scatter: float
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        """Return the law and the clearances, as `scrollmesh clearance --json` prints them."""
        law, columns = self.case.semi_empirical, (self.pressure_ratios, self.clearances)
        return {
            "clearance": law.clearance,
            "clearance_relief": law.clearance_relief,
            "scatter": self.scatter,
            "points": [
                {"row": point.row, "pressure_ratio": ratio, "clearance": gap}
                for point, ratio, gap in zip(self.points, *columns, strict=True)
            ],
            "warnings": self.warnings,
        }


def recover_clearance(case: Case, points: OperatingPoints) -> Clearances:
    """Find the clearance at which the semi-empirical model passes each measured flow.

    The law clearance − clearance_relief / (ln r)^1.5 in the pressure ratio r is then fitted to them
    by least squares, with neither constant negative (Kutlu et al., figure 3 and eq. 30).

    Args:
        case: An expander. An error in its displacement or its port goes into the clearance.
        points: Operating points with a measured "mass_flow".

    Returns:
        Each point's clearance, and a case with the fitted law.

    Raises:
        InputError: No flow was measured, a row is wrong, or the model cannot take the case.
        JobError: No clearance explains any of the flows.
    """
    data = Measurements(case, points, ("mass_flow",))
    if "mass_flow" not in data.quantities:
        raise InputError(f"{points.source} has no mass_flow column. Add one, with its unit.")
    rows = np.flatnonzero(np.isfinite(data.values[:, 0]))
    gaps = np.array([_clearance(data.cases[row], data.values[row, 0]) for row in rows])
    duties = [data.cases[row].require_operation() for row in rows]
    ratios = np.array([duty.inlet_pressure / duty.outlet_pressure for duty in duties])
    found, warnings = np.isfinite(gaps), list(data.warnings)
    if not found.all():
        problem = (
            f"No clearance gives the flow at {np.sum(~found)} of {len(rows)} points, first in row "
            f"{data.points[rows[found.argmin()]].row}: it is less than the pockets sweep, or more "
            "than the port passes. Check the wrap's dimensions, or use `calibrate`."
        )
        if not found.any():
            raise JobError(problem)
        warnings.append(problem)

    shares = np.array([relief_share(ratio) for ratio in ratios[found]])
    # Too narrow a range of ratios says nothing of the slope.
    slope = -shares if np.ptp(shares) > 0.05 else 0 * shares
    law = nnls(np.column_stack([np.ones_like(shares), slope]), gaps[found])[0]
    keys = ("semi_empirical.clearance", "semi_empirical.clearance_relief")
    values = {key: round(float(value), 9) for key, value in zip(keys, law, strict=True)}
    changes: dict[str, float | str] = {**values, "study.model": "semi-empirical"}
    fitted, tally = with_values(case, changes), WarningTally("points", INLET_KINDS)
    for row in rows:
        place = f"Row {data.points[row].row}"
        result = attempt(with_values(data.cases[row], changes))
        if result.prediction is None:
            tally.add_failure(place, result.error or "")
        else:
            tally.add(place, result.prediction.warnings)
    warnings += tally.sentences(data.inlets)
    residuals = [clearance_at(fitted.semi_empirical, ratio) for ratio in ratios] - gaps
    return Clearances(
        case=fitted,
        points=tuple(data.points[row] for row in rows),
        pressure_ratios=ratios,
        clearances=gaps,
        scatter=float(np.sqrt(np.nanmean(residuals**2))),
        warnings=tuple(warnings),
    )


def _clearance(case: Case, flow: float) -> float:
    """Find the clearance in m at which the model passes `flow` in kg/s. NaN if none does."""

    def excess(clearance: float) -> float:
        return LumpedExpander(case, clearance).solve().mass_flow - flow

    widest = 0.2 * LumpedExpander(case).scroll.machine.orbit_radius
    try:
        if not excess(0) <= 0 < excess(widest):
            return math.nan
        return brentq(excess, 0, widest, xtol=1e-11)
    except JobError:
        return math.nan

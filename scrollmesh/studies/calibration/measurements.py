"""Measured points as arrays of (point, quantity), and a model's residuals against them."""

from dataclasses import replace

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.errors import InputError
from scrollmesh.fluids.end_states import INLET_KINDS, end_states, inlet_warnings
from scrollmesh.fluids.fluid import load_fluid

QUANTITIES = ("mass_flow", "shaft_power", "outlet_temperature", "electric_power", "injection_flow")
# No instrument is better, and the model's own noise must not count as information.
_LEAST_SCATTER = dict.fromkeys(QUANTITIES, 1e-3) | {"outlet_temperature": 0.05}
_USUAL_EFFICIENCY = 0.9


class Measurements:
    """The measured points of a table, checked against a case and ready for a fit.

    Points with nothing measured are left out, and so are quantities that no point has. It raises
    InputError if one of the `wanted` quantities may be in a column that was ignored.

    `case` is the case to fit, which gains a motor where only its electric power is measured.
    `cases` has it at each point. `values` is (point, quantity) in SI, or NaN if not measured.
    `inlets` counts the points with a wet or a liquid inlet, which `warnings` reports.
    """

    def __init__(
        self, case: Case, table: OperatingPoints, wanted: tuple[str, ...] = QUANTITIES
    ) -> None:
        if questions := [table.doubts[name] for name in wanted if name in table.doubts]:
            raise InputError(" ".join(questions))
        case, table = _matched(case, table.for_case(case), wanted)
        self.case, self.points = case, [point for point in table.points if point.measured]
        if not self.points:
            raise InputError(
                f"{table.source} has no measured column that this case can use. Add mass_flow, "
                "torque, shaft_power, electric_power or outlet_temperature, with its unit."
            )
        load_fluid(case.require_operation().fluid)  # So that no row is blamed for the case's fault.
        self.cases, rows = [], []
        self.inlets = WarningTally("points", INLET_KINDS)
        for point in self.points:
            try:
                self.cases.append(with_values(case, point.values))
                operation = self.cases[-1].require_operation()
                fluid = load_fluid(operation.fluid)
                warnings = inlet_warnings(fluid, operation, end_states(fluid, operation).inlet)
                self.inlets.add(f"Row {point.row}", warnings)
                rows.append(_measured_row(point, operation.speed))
            except ValueError as error:
                raise InputError(f"{table.source}, row {point.row}: {error}") from None
        advice = "If it was vapour, correct such rows or remove them."
        self.warnings = [*table.warnings, *(f"{text} {advice}" for text in self.inlets.sentences())]
        given = np.flatnonzero(np.isfinite(rows).any(axis=0))
        self.quantities = [QUANTITIES[k] for k in given]
        self.values = np.array(rows)[:, given]
        self.least_scatter = np.array([_LEAST_SCATTER[name] for name in self.quantities])
        # Relative, but a power near zero must not outweigh all the others.
        sizes = np.maximum(np.abs(self.values), 0.2 * np.nanmean(np.abs(self.values), axis=0))
        self._sizes = np.where([name == "outlet_temperature" for name in self.quantities], 1, sizes)
        for name, column in zip(self.quantities, self._sizes.T, strict=True):
            if not (np.nan_to_num(column, nan=1) > 0).all():
                what = "power" if name.endswith("power") else name
                raise InputError(f"{table.source}: every measured {what} is 0. Remove that column.")

    def residuals(self, predicted: Floats, rows: Ints) -> Floats:
        """Return the errors at these points: in K for a temperature, and otherwise relative.

        `rows` has the points' indices. `predicted` and the result are (row, quantity). An error is
        the prediction less the measurement, and is NaN where nothing was measured.
        """
        return np.asarray((predicted - self.values[rows]) / self._sizes[rows])

    def mean_errors(self, predicted: Floats) -> dict[str, float]:
        """Return each quantity's mean absolute error: in K, or else as a fraction."""
        errors = {}
        for name, model, measured in zip(self.quantities, predicted.T, self.values.T, strict=True):
            sizes = 1 if name == "outlet_temperature" else np.where(measured, measured, np.nan)
            errors[name] = float(np.nanmean(np.abs((model - measured) / sizes)))
        return errors

    def worst_row(self, predicted: Floats, quantity: str) -> int:
        """Return the table's row number at which this quantity is predicted worst.

        `predicted` is (point, quantity), for all the points.
        """
        residuals = self.residuals(predicted, np.arange(len(self.points)))
        sizes = np.abs(residuals[:, self.quantities.index(quantity)])
        return self.points[int(np.nanargmax(sizes))].row

    def spread_order(self) -> Ints:
        """Order the points' indices so that each duty is the farthest from those before it.

        A duty is the speed and the two pressures. The order of the table's rows has no effect.
        """
        duties = np.array([_log_duty(case) for case in self.cases])
        order = np.lexsort(np.nan_to_num(np.hstack([self.values, duties])).T)
        duties = (duties / (np.ptp(duties, axis=0) + 0.05))[order]
        distance, chosen = np.full(len(order), np.inf), []
        for _ in order:
            chosen.append(int(distance.argmax()))
            distance = np.minimum(distance, np.linalg.norm(duties - duties[chosen[-1]], axis=1))
            distance[chosen[-1]] = -1
        return np.asarray(order[chosen])


def _matched(
    case: Case, table: OperatingPoints, wanted: tuple[str, ...]
) -> tuple[Case, OperatingPoints]:
    """Make the case and the table agree, so that the case predicts all that is measured.

    The case may gain a motor. Measurements that it cannot predict are dropped, with a warning.
    """
    given = {name for point in table.points for name in point.measured}
    lacking, notes = {}, []
    if case.vapour_injection is None or case.study.model != "chamber":
        lacking["injection_flow"] = "[vapour_injection] in the chamber model"
    if case.motor is None and "electric_power" in given.intersection(wanted):
        if given & {"shaft_power", "torque"}:
            lacking["electric_power"] = "a [motor] table"
        else:
            case = with_values(case, {"motor.efficiency": _USUAL_EFFICIENCY})
            notes.append(
                "The table has electric_power, so the case has gained a [motor]. A compressor's "
                "motor is taken to lie in a hermetic shell. For an open drive, set "
                "motor.suction_heating and motor.discharge_cooling to 0, and use --fix on them."
            )
    unused = given & lacking.keys()
    notes += (f"{name} is not fitted, as it needs {lacking[name]}." for name in sorted(unused))
    points = tuple(
        replace(point, measured={k: v for k, v in point.measured.items() if k not in unused})
        for point in table.points
    )
    return case, replace(table, points=points, warnings=(*table.warnings, *notes))


def _log_duty(case: Case) -> Floats:
    """Return the logarithms of a case's speed, inlet pressure and outlet pressure."""
    operation = case.require_operation()
    return np.log([operation.speed, operation.inlet_pressure, operation.outlet_pressure])


def _measured_row(point: OperatingPoint, speed: float) -> list[float]:
    """List a point's measurements in the order of QUANTITIES. A torque becomes a power.

    `speed` is the shaft's, in rad/s. What was not measured is NaN. It raises ValueError if torque
    and power disagree, or if the mass flow or the temperature is not above 0.
    """
    measured = dict(point.measured)
    if "torque" in measured:
        power = measured["torque"] * speed
        given = measured.setdefault("shaft_power", power)
        if abs(given - power) > 0.05 * abs(power) + 0.01 * speed:
            raise ValueError(
                f"shaft_power is {given:.4g} W, but torque times speed is {power:.4g} W. "
                "Check the units, or keep one of the two columns."
            )
    for name in ("mass_flow", "outlet_temperature"):
        if measured.get(name, 1) <= 0:
            raise ValueError(f"{name} must be above 0. Leave it empty if it was not measured.")
    return [measured.get(name, np.nan) for name in QUANTITIES]

"""A machine's performance at many operating points."""

from dataclasses import asdict, dataclass, fields

from scrollmesh._support.progress import Progress
from scrollmesh._support.warning_tally import WarningTally
from scrollmesh.case import Case, case_to_toml
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.case.operating_points.points import OperatingPoint, OperatingPoints
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import INLET_KINDS
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.studies.maps.idle_keys import idle_key_warnings
from scrollmesh.studies.maps.journal import Journal
from scrollmesh.studies.prediction import Attempt, Prediction
from scrollmesh.studies.workers import Workers

_DUTY = ("inlet_pressure", "outlet_pressure", "inlet_temperature")


@dataclass(frozen=True)
class MapPoint:
    """One point of a map. It has a prediction, or an error that says why not.

    Attributes:
        point: The keys that it changes.
        prediction: The performance there, or None.
        error: Why it failed, or None.
        operation: Its duty, with the pressures that any dew points give. None if its keys are
            wrong.
    """

    point: OperatingPoint
    prediction: Prediction | None
    error: str | None
    operation: Operation | None = None

    def summary(self) -> dict[str, object]:
        """Return the point and its figures as plain values. They are None if it failed."""
        empty = dict.fromkeys(field.name for field in fields(Prediction)) | {"warnings": ()}
        return {
            "row": self.point.row,
            "label": self.point.label,
            "values": dict(self.point.values),
            **{name: getattr(self.operation, name, None) for name in _DUTY},
            **(asdict(self.prediction) if self.prediction else empty),
            "error": self.error,
        }


@dataclass(frozen=True)
class PerformanceMap:
    """A machine's performance at many operating points.

    Attributes:
        case: The case, before any point changes it.
        points: In the order given.
        resumed: How many of them an interrupted run had solved.
        warnings: Sentences on the table and on keys that have no effect, and one for each kind of
            failure or warning at the points, with its count.
    """

    case: Case
    points: tuple[MapPoint, ...]
    resumed: int
    warnings: tuple[str, ...]

    def summary(self) -> list[dict[str, object]]:
        """Return each point's summary, as `scrollmesh map --json` prints them."""
        return [point.summary() for point in self.points]


def map_performance(
    case: Case,
    points: OperatingPoints,
    *,
    cores: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> PerformanceMap:
    """Predict the performance at each of many operating points, in parallel.

    A point that fails is marked, and the rest go on. The same call after an interruption solves
    only what is left.

    Args:
        case: The machine, its duty, and the model, in `study.model`.
        points: The changes to the case, from `grid_points` or `load_points`.
        cores: The most processes to use. By default one for each core.
        scheduler: The address of a Dask cluster on which to solve instead.
        progress: Called with the points done and their total.

    Returns:
        A prediction or an error for each point.

    Raises:
        InputError: The case has no duty, every point is bad input, or no scheduler answers.
        JobError: A worker died, or the cluster has another version of scrollmesh.
    """
    fluid, points = case.require_operation().fluid, points.for_case(case)
    if not any(key.startswith("operation.fluid") for p in points.points for key in p.values):
        load_fluid(fluid)  # So that no row is blamed for the case's fault.
    inputs = [repr(dict(point.values)) for point in points.points]
    journal = Journal([case_to_toml(case), *inputs])
    results = journal.read()
    resumed, cases = len(results), {}
    for index, point in enumerate(points.points):
        try:
            cases[index] = with_values(case, point.values)
        except InputError as error:
            results[index] = Attempt(None, str(error), is_bad_input=True)

    indices = [index for index in cases if index not in results]
    with Workers(cores, scheduler) as workers:
        for place, result in workers.solve([cases[index] for index in indices]):
            results[indices[place]] = result
            journal.add(indices[place], result)
            if progress is not None:
                progress(len(results), len(inputs))
    journal.remove()
    if all(result.is_bad_input for result in results.values()):
        raise InputError(f"{points.source}, row {points.points[0].row}: {results[0].error}")
    duties = {index: changed.operation for index, changed in cases.items()}
    solved = tuple(
        MapPoint(point, results[k].prediction, results[k].error, duties.get(k))
        for k, point in enumerate(points.points)
    )
    succeeded = [(each.point.values, each.prediction) for each in solved if each.prediction]
    warnings = (*points.warnings, *idle_key_warnings(case, succeeded), *_warnings(solved))
    return PerformanceMap(case, solved, resumed, warnings)


def _warnings(points: tuple[MapPoint, ...]) -> tuple[str, ...]:
    """Count the points with each kind of failure or warning, and quote the first of each kind."""
    tally = WarningTally("points", INLET_KINDS)
    for each in points:
        if each.prediction is None:
            tally.add_failure(f"Row {each.point.row}", each.error or "")
        else:
            tally.add(f"Row {each.point.row}", each.prediction.warnings)
    return tally.sentences()

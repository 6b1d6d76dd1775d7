"""Runs the chamber model on a case."""

from dataclasses import replace
from functools import lru_cache

from scrollmesh.case import Case
from scrollmesh.chamber.results.performance import Performance, predict
from scrollmesh.chamber.solver.revolution import Model
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.geometry.checks.machine import build_scroll
from scrollmesh.geometry.scroll import Scroll

_recent_scrolls = lru_cache(maxsize=4)(build_scroll)


def solve_chamber(case: Case) -> Performance:
    """The machine's periodic state. Raises JobError, with the reason, if there is none."""
    result = predict(build_model(case))
    if case.study.model == "chamber":
        return result
    warning = (
        f"This case is set up for the {case.study.model} model, so its coefficients may not suit "
        "the chamber model, which gave this result. `map` uses the case's own model."
    )
    return replace(result, warnings=(*result.warnings, warning))


def build_model(case: Case) -> Model:
    operation = case.require_operation()
    return Model(shared_scroll(case), operation, case.chamber, load_fluid(operation.fluid))


def shared_scroll(case: Case) -> Scroll:
    """The same object for the same machine, so that a study builds its tables once."""
    return _recent_scrolls(case.machine, case.port, case.housing)

"""Runs the chamber model on a case."""

from scrollmesh.case import Case
from scrollmesh.chamber.fluids import load_fluid
from scrollmesh.chamber.performance import Performance, predict
from scrollmesh.chamber.revolution import Model
from scrollmesh.geometry.checks import build_scroll


def solve_chamber(case: Case) -> Performance:
    """The machine's periodic state. Raises JobError, with the reason, if there is none."""
    operation = case.require_operation()
    scroll = build_scroll(case.machine, case.port, case.housing)
    return predict(Model(scroll, operation, case.chamber, load_fluid(operation.fluid)))

"""Runs the chamber model on a case."""

from dataclasses import replace

from scrollmesh.case import Case
from scrollmesh.case.model.openings import reservoirs
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.results.performance import Performance, predict
from scrollmesh.chamber.results.validity import wet_supply_warnings
from scrollmesh.chamber.running.conduction import wall_table
from scrollmesh.chamber.running.settling import settle, settle_walls
from scrollmesh.errors import JobError
from scrollmesh.fluids.fluid import load_fluid
from scrollmesh.geometry.checks.machine import case_scroll


def solve_chamber(case: Case) -> Performance:
    """Predict a machine's performance at its operating point, with the quasi-1D chamber model.

    Args:
        case: The machine. It needs an [operation] table, and [chamber] sets the model's laws.
            With [materials], the gaps are those of the hot machine.

    Returns:
        The means and the traces of the revolution that repeats itself.

    Raises:
        InputError: If the machine cannot be built, the duty lies outside the fluid's range, or the
            wraps would touch when hot.
        JobError: If there is no periodic state. The message gives the reason.
    """
    result = solve_model(case)[1]
    if case.study.model == "chamber":
        return result
    warning = (
        f"This case is set up for the {case.study.model} model, so its coefficients may not suit "
        "the chamber model, which gave this result. `map` uses the case's own model."
    )
    return replace(result, warnings=(*result.warnings, warning))


def solve_model(case: Case, *, rough: bool = False) -> tuple[Model, Performance]:
    """Solve a case, and return the model as it runs (hot, with [materials]) and its performance.

    `rough` is quicker and less accurate.
    """
    model = build_model(case)
    try:
        if case.materials is None:
            if case.walls is None or case.walls.is_table:
                return model, predict(model, rough=rough)
            return settle_walls(model, rough=rough)
        hot = settle(model, case.materials, rough=rough)
    except JobError as error:
        # Liquid that the user did not intend is a likely cause.
        if wet := " ".join(wet_supply_warnings(model)):
            raise JobError(f"{error} {wet}") from None
        raise
    return hot.model, hot.checked()


def with_wall_table(case: Case) -> Case:
    """Give a case whose walls come from conduction the table that the chamber model finds for them.

    Any other case is returned as it is.
    """
    if case.walls is None or case.walls.is_table:
        return case
    try:
        table = wall_table(*solve_model(case))
    except JobError as error:
        raise JobError(f"walls.source: the walls' temperatures were not found. {error}") from None
    return replace(case, walls=table, chamber=replace(case.chamber, wall_temperature=None))


def build_model(case: Case) -> Model:
    """Build the chamber model of a case, with its cold gaps."""
    operation, scroll = case.require_operation(), case_scroll(case)
    fluid = load_fluid(operation.fluid)
    return Model(scroll, operation, case.chamber, fluid, reservoirs(case), case.motor, case.walls)

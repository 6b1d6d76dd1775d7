"""What may make the figures of a comparison wrong."""

from scrollmesh.case import Case
from scrollmesh.solver_coupling.solved_cycle import SolvedCycle


def comparison_warnings(case: Case, cycle: SolvedCycle) -> tuple[str, ...]:
    """Check a reduced run, and return a sentence for each reason not to trust its figures."""
    cfd, is_whole = cycle.figures, case.mesh.layout == "machine"
    found = _periodicity_warnings(case, cycle) if is_whole else []
    if not is_whole and case.cfd.start == "uniform":
        found.append(
            "From a uniform start the CFD's port rises to its pressure over a quarter turn, and "
            'the chamber model\'s has it at once. Export with cfd.start = "chamber" to compare.'
        )
    if limited := cycle.limited_steps:
        found.append(
            f"A limiter on pressure or temperature was active in {limited} steps, and may hide an "
            "error. Raise cfd.substeps."
        )
    if missing := cycle.missing_writes:
        found.append(
            f"{missing} written times of this stretch are gone, so p dV, the leakage and the "
            "port's pressure drop are means over the rest."
        )
    if cycle.axial_excess > 0.01 * abs(cfd.axial_force):
        found.append(
            f"The CFD's axial force may be up to {cycle.axial_excess:.3g} N too high. This older "
            "run counts the closed parts of its pipes' ends. Export and run it again to be sure."
        )
    operation = case.require_operation()
    for table, offset in cycle.plenum_offsets.items() if cycle.revolutions >= 1 else ():
        pressure = operation.high_pressure if table == "discharge" else operation.low_pressure
        if abs(offset) > 0.005 * pressure:
            found.append(
                f"The CFD's mean pressure in the {table} plenum is {offset / pressure:+.1%} from "
                "the duty's. Its line's end expects the chamber model's flow, and a narrow line "
                f"magnifies any difference. Widen {table}.pipe_diameter, or run it further."
            )
    if cfd.energy_imbalance > 0.03:
        found.append(
            f"The CFD's energy balance is {cfd.energy_imbalance:.1%} out. Do not trust it."
        )
    if is_whole and case.machine.tip_gap > 0 and not case.has_film:
        # Even rows keep the pipe's long first layer.
        verdict = "is less sure of" if case.mesh.rows_travel else "overstates"
        found.append(
            f"With resolved tip gaps the CFD {verdict} the port's pressure drop. "
            "Check it against a run with machine.tip_gap = 0."
        )
    if cfd.mass_imbalance > 0.003:
        # Each further interface loses a little where its two sides' faces are large.
        has_more = is_whole and (case.machine.tip_gap or case.housing)
        remedy = "mesh.along and mesh.across" if has_more else "cfd.substeps"
        # The flows of a part of a revolution may be small, and still swing from the start.
        is_short = is_whole and cycle.revolutions < 1
        first = "If a whole revolution shows that too, raise" if is_short else "Raise"
        found.append(f"The CFD's mass balance is {cfd.mass_imbalance:.2%} out. {first} {remedy}.")
    return (*found, *_heat_warnings(cycle))


def _heat_warnings(cycle: SolvedCycle) -> list[str]:
    """Warn of heat that the chamber model lacks, and of fields that do not show all of the heat."""
    cfd, heat, found = cycle.figures, cycle.heat, []
    if cfd.wall_heat is None:
        return []
    compared = cycle.steps.compared_parts
    beyond = {part: q for part, q in cfd.wall_heat_parts.items() if part not in compared}
    least = max(0.1 * abs(cfd.wall_heat), 0.01 * abs(cfd.indicated_power))
    if abs(extra := sum(beyond.values())) > least:
        found.append(
            f"Walls that the chamber model lacks give the CFD's gas {extra:+.3g} W, most of it in "
            f"the {max(beyond, key=lambda part: abs(beyond[part]))}. The heat that is compared "
            "leaves that out, but the CFD's flow and temperatures feel it."
        )
    if lacking := len(cycle.snapshots.times) - (len(heat.times) if heat else 0):
        found.append(
            f"{lacking} written times lack the walls' heat flux, so the heat for each chamber and "
            "along the wraps is only from any others. The total is from every time step."
        )
    if heat is not None and heat.face_error > 0.01:
        found.append(
            f"The heat through the walls' faces differs from the monitors' by {heat.face_error:.1%}"
            ". Do not trust it for each chamber or along the wraps. Undo any edit to the monitors."
        )
    return found


def _periodicity_warnings(case: Case, cycle: SolvedCycle) -> list[str]:
    """Warn of a run that is too short, or that still changes from one revolution to the next."""
    periodicity, found = cycle.periodicity, []
    if cycle.revolutions < 1:
        found.append("The run is shorter than a revolution, so these are means over a part of one.")
    if periodicity is None:
        found.append("The run is too short to tell whether it is periodic. Run it further.")
    elif periodicity >= case.cfd.tolerance:
        found.append(
            f"The run is not periodic: it still changes by {periodicity:.2%}. Run it further."
        )
    return found

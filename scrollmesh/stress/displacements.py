"""Turns a finite-element program's displacements into offsets of the flanks and the tips."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.case.text.wording import show
from scrollmesh.chamber.running.hot_gaps import NAMES, Growth, table_headings
from scrollmesh.chamber.running.least_gaps import LeastGap, least_flank_gap, least_tip_gap
from scrollmesh.chamber.running.metal import HEIGHT_WEIGHTS
from scrollmesh.chamber.running.wall_gas import even_angles
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.geometry.wraps.offsets import offset_at
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.load_cases import LoadCases, without_increments
from scrollmesh.stress.node_tables import read_nodes
from scrollmesh.stress.nodes.frd import is_frd
from scrollmesh.stress.offset_tables import rounded
from scrollmesh.stress.surfaces import tip_middles

Files = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
# The crank angles at which each tip is followed round the other plate.
_ORBIT = even_angles(24)


@dataclass(frozen=True, eq=False)
class Displaced:
    """The gaps of scrolls that a finite-element program has displaced.

    Attributes:
        offsets: The case's own offsets, with the displacements added.
        case: The case with those offsets, and without its materials, whose growth would count
            twice.
        least_flank_gap: The smallest flank gap, over every contact and every height.
        least_tip_gap: The smallest tip gap, over both tips and the whole orbit.
        reduction: "mean" or "least": which gap the offsets give, over the height and the orbit.
        warnings: Sentences on anything that may mislead.
    """

    offsets: Offsets
    case: Case
    least_flank_gap: LeastGap
    least_tip_gap: LeastGap
    reduction: str
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, object]:
        """Return everything but the case, as plain values."""
        return {
            "touches": self.least_flank_gap.touches or self.least_tip_gap.touches,
            **{
                k: asdict(getattr(self, k)) for k in ("least_flank_gap", "least_tip_gap", "offsets")
            },
            "reduction": self.reduction,
            "warnings": self.warnings,
        }


def read_displacements(
    case: Case,
    *,
    fixed: Files = (),
    orbiting: Files = (),
    angles: Sequence[float] = (),
    unit: str | None = None,
    frame: str = "solids",
    reduction: str = "mean",
    orbit_growth: float = 0.0,
    height_growth: float = 0.0,
    columns: Mapping[str, str] | None = None,
) -> Displaced:
    """Read the displacements of one scroll or of both, as offsets of their flanks and tips.

    Each point of a flank is read at the crank angle at which the contact passes it. A tip is read
    with the plate that faces it, all round the orbit.

    Args:
        case: The machine that the finite-element model is of.
        fixed: The fixed scroll's tables of nodes, or CalculiX's .frd files. Without, it is rigid.
            A table of one displacement with no axis in its heading is given as "ux=FILE".
        orbiting: The orbiting scroll's files.
        angles: The crank angle of each load case, in the order of the files and of their steps, in
            rad. A single load case needs none, and applies at every angle. A step counts by its
            last increment, unless there is an angle for each increment.
        unit: The unit of every length in files that state none, such as "mm".
        frame: Where the scrolls stand in the files, as for `find_loads`.
        reduction: "mean" takes the mean gap over a flank's height and round a tip's orbit, and
            "least" the least. Gaps that close anywhere always take the least.
        orbit_growth: How much the crank's throw grows, in m.
        height_growth: How much further apart the scrolls' supports move, in m.
        columns: What some columns of every table are, by their headings, as in {"DefX": "ux [um]"}.
            The unit may be left out, and "ignore" leaves a column out.

    Returns:
        The offsets, the case that has them, and the least gaps.

    Raises:
        InputError: A file cannot be read, does not cover its scroll, or lacks its unit or angles.
    """
    if reduction not in ("mean", "least"):
        raise InputError(f'--reduction: {show(reduction)} is not a choice. Use "mean" or "least".')
    paths = [_paths(files) for files in (fixed, orbiting)]
    if columns and any(paths) and all(map(is_frd, paths[0] + paths[1])):
        raise InputError("--column: a .frd file has no columns to name. Leave it out.")
    scroll = case_scroll(case)
    tables = without_increments([read_nodes(own, unit, columns) for own in paths], len(angles))
    cycles = [
        LoadCases(stand, own, angles)
        for stand, own in zip(Stand.both(scroll, frame), tables, strict=True)
    ]
    if not any(cycle.moved for cycle in cycles):
        raise InputError("Give the displacements of a scroll, with --fixed, --orbiting or both.")
    if len(angles) and all(cycle.is_stated for cycle in cycles if cycle.moved):
        raise InputError("--angle: the files give their own crank angles. Leave it out.")
    if len(angles) > 1 and all(len(cycle.moved) < 2 for cycle in cycles):
        raise InputError(f"--angle: {len(angles)} angles are given for a single load case.")
    headings = table_headings(scroll, 4)
    losses = {
        face: np.array([cycle.flank(face, headings) for cycle in cycles]) - orbit_growth / 2
        for face in ("inner", "outer")
    }
    # One wrap's root faces the other's tip, half a turn of heading back.
    facing = np.maximum(
        np.arange(len(headings)) - np.abs(headings - headings[0] - math.pi).argmin(), 0
    )
    flanks = losses["inner"] + losses["outer"][::-1, facing, ::-1]
    tips = height_growth + np.array([_tip_growth(scroll, k, cycles, headings) for k in (0, 1)])
    growth = Growth(headings, flanks, tips.min(axis=-1))
    least = least_flank_gap(scroll, growth), least_tip_gap(scroll, growth)

    faces: dict[str, Floats] = {}
    for k, name in enumerate(NAMES):
        faces |= {f"{name}_{face}": losses[face][k] @ HEIGHT_WEIGHTS for face in losses}
        if reduction == "least" or least[0].touches:
            faces[f"{name}_inner"] += flanks[k].min(axis=-1) - growth.mean_flanks[k]
        is_least = reduction == "least" or least[1].touches
        faces[f"{name}_tip"] = growth.tips[k] if is_least else tips[k].mean(axis=-1)
    offsets = added_offsets(scroll.machine.offsets, headings, faces)
    warnings = list(dict.fromkeys(text for cycle in cycles for text in cycle.warnings))
    warnings += [
        f"The wraps would touch: the gap is {each.describe()}. The offsets give that least gap."
        for each in least
        if each.touches
    ]
    if case.materials is not None:
        warnings.append(
            "With [materials], thermal growth is added to any offsets. Remove that table from the "
            "case if these displacements already include that growth."
        )
    changed = replace(case, machine=replace(case.machine, offsets=offsets), materials=None)
    return Displaced(offsets, changed, *least, reduction, tuple(warnings))


def _paths(files: Files) -> list[Path]:
    """Turn one path or several into a list."""
    return [Path(files)] if isinstance(files, str | os.PathLike) else [Path(f) for f in files]


def _tip_growth(scroll: Scroll, number: int, cycles: list[LoadCases], headings: Floats) -> Floats:
    """Return how much wider the tip gap of wrap `number` is, as (heading, crank angle) in m.

    `number` is 0 if fixed and 1 if orbiting, and `cycles` has both scrolls' load cases in that
    order. `headings` are wrap angles in rad. The crank angles are 24 even ones.
    """
    middle = tip_middles(scroll.sides[number].own, headings)
    found = np.zeros((len(headings), len(_ORBIT)))
    for cycle, face, points in (
        (cycles[number], "tip", middle[:, None]),
        (cycles[1 - number], "plate", scroll.offset(_ORBIT) - middle[:, None]),
    ):
        for moved, weight in zip(cycle.moved, cycle.weights(_ORBIT), strict=True):
            found -= weight * moved.lift(face, points)
    return found


def added_offsets(cold: Offsets | None, headings: Floats, faces: dict[str, Floats]) -> Offsets:
    """Add the displacements to the case's own offsets, `cold`, and round the sums to 1 nm.

    `faces` has the metal that each face, such as "fixed_inner", loses in m, at the wrap angles
    `headings`, in rad. The result has the angles of both tables.
    """
    corners = cold.wrap_angle if cold and isinstance(cold.wrap_angle, tuple) else ()
    angles = np.radians(np.unique(np.degrees(np.append(headings, corners)).round(4)))
    sums = {
        face: tuple((np.interp(angles, headings, values) + offset_at(cold, face, angles)).tolist())
        for face, values in faces.items()
    }
    return rounded(Offsets(tuple(angles.tolist()), **sums))

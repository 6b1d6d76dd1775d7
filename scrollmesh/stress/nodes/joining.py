"""Joins files that each hold some of the columns, such as ANSYS's one file for each axis."""

from itertools import combinations

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.text.wording import listing
from scrollmesh.errors import InputError
from scrollmesh.stress.nodes.node_sets import MOVES, PLACES, NodeSet, NodeTable
from scrollmesh.stress.nodes.tables import LAYOUT

# How far apart two files may put one node, as a fraction of the largest coordinate.
_SAME_PLACE = 1e-3


def join_sets(sets: list[NodeSet]) -> list[NodeTable]:
    """Make complete load cases of all that one scroll's files hold, in their order.

    The first set with ux belongs with the first with uy and the first with uz, and so on. A set
    with no displacements gives the places of the nodes to those that lack them.
    """
    whole = {k: [each] * 3 for k, each in enumerate(sets) if each.has(MOVES)}
    axes = [
        [k for k, each in enumerate(sets) if key in each.columns and k not in whole]
        for key in MOVES
    ]
    if len({len(axis) for axis in axes}) > 1:
        most = max(axes, key=len)
        lacking = [key for key, axis in zip(MOVES, axes, strict=True) if len(axis) < len(most)]
        raise _no_column(sets[most[-1]], lacking)
    groups = whole | {min(group): [sets[k] for k in group] for group in zip(*axes, strict=True)}
    meshes = [each for each in sets if not each.columns.keys() & set(MOVES)]
    is_needed = any(not any(each.has(PLACES) for each in group) for group in groups.values())
    for k, mesh in enumerate(meshes):
        if k or not is_needed or not mesh.has(PLACES):
            raise _no_column(mesh, [key for key in LAYOUT.required if key not in mesh.columns])
    return [_join(groups[k], meshes) for k in sorted(groups)]


def _join(group: list[NodeSet], meshes: list[NodeSet]) -> NodeTable:
    """Make one load case of the sets with its ux, uy and uz. `meshes` may give their places."""
    first, used = group[0], list(dict.fromkeys(group))
    placed = [each for each in used if each.has(PLACES)] or meshes
    if not placed:
        raise _no_column(first, [key for key in PLACES if key not in first.columns])
    for each in used:
        if (_count(each), each.angle) != (_count(first), first.angle):
            raise _mismatch(first, each)
    rows = {each: _rows_of(first, each) for each in (*used, *placed)}
    points = _points(placed[0])[rows[placed[0]]]
    for each in placed[1:]:
        if np.abs(_points(each)[rows[each]] - points).max() > _SAME_PLACE * np.abs(points).max():
            raise _mismatch(placed[0], each)
    moves = [each.columns[key][rows[each]] for each, key in zip(group, MOVES, strict=True)]
    for (one, values), (other, repeated) in combinations(zip(group, moves, strict=True), 2):
        if one is not other and np.ptp(values) > 0 and np.array_equal(values, repeated):
            raise InputError(
                f"{one.source} and {other.source} hold the same displacements, so they cannot be "
                "along two axes. Change the result's orientation before you export each file."
            )
    return NodeTable(
        listing(dict.fromkeys(each.source for each in used), "with"),
        points,
        np.column_stack(moves),
        first.angle,
        tuple(warning for each in rows for warning in each.warnings),
        first.ends_step,
    )


def _rows_of(wanted: NodeSet, other: NodeSet) -> Ints:
    """For each node of `wanted`, find its row in `other`, by its number or else by its place."""
    if other is wanted or (wanted.labels and other.labels == wanted.labels):
        return np.arange(_count(wanted))
    names: list[list[object]]
    if wanted.labels and other.labels:
        names = [list(each.labels) for each in (wanted, other)]
    elif wanted.has(PLACES) and other.has(PLACES):
        names = [list(map(tuple, _points(each).tolist())) for each in (wanted, other)]
    else:
        raise InputError(
            f"{wanted.source} and {other.source} cannot be matched node by node. Give each of "
            "them the columns x, y and z, or a column `node` with the nodes' numbers."
        )
    if names[0] == names[1]:
        return np.arange(_count(wanted))
    rows = {name: row for row, name in enumerate(names[1])}
    if len(rows) < len(names[1]) or not rows.keys() >= set(names[0]):
        raise _mismatch(wanted, other)
    return np.array([rows[name] for name in names[0]])


def _count(nodes: NodeSet) -> int:
    """Count the nodes of a set."""
    return len(next(iter(nodes.columns.values())))


def _points(nodes: NodeSet) -> Floats:
    """Return the places of a set's nodes, as (node, 3) in m."""
    return np.column_stack([nodes.columns[key] for key in PLACES])


def _mismatch(first: NodeSet, second: NodeSet) -> InputError:
    """Make the error for two files that should be about the same nodes, and are not."""
    return InputError(
        f"{first.source} and {second.source} do not hold the same nodes, with {_count(first):,} "
        f"and {_count(second):,} rows. Export both from one mesh, selection and load case."
    )


def _no_column(nodes: NodeSet, keys: list[str]) -> InputError:
    """Make the error for a set that lacks these columns, which no other file gives either."""
    advice = "From ANSYS, export a file for each axis."
    if keys[0] in PLACES:
        advice = "From ANSYS, export the nodes' locations too, and from Abaqus, report COORD."
    return InputError(
        f"{nodes.source}: it has no column for {listing(keys)}. Use a header such as "
        f"`{LAYOUT.example}`, or give {LAYOUT.option(key=keys[0])}. {advice}"
    )

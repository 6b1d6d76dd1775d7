"""Places a scroll's load cases at their crank angles, and interpolates between them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.text.wording import listing
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.chamber.running.metal import HEIGHTS
from scrollmesh.errors import InputError
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.moved_faces import MovedScroll
from scrollmesh.stress.nodes.node_sets import NodeTable

# In degrees. A wider span with no load case is warned of. So is one that is over twice as wide as
# the usual span, unless it is narrow.
_WIDE, _NARROW = 120, 45


def without_increments(tables: list[list[NodeTable]], count: int) -> list[list[NodeTable]]:
    """Keep only the last increment of each step, in both scrolls' `tables`, and warn of that.

    `count` is the number of crank angles that the user gave. If it is that of a scroll's
    increments, and not that of either scroll's steps, those increments are all load cases.
    """
    steps = [[table for table in own if table.ends_step] for own in tables]
    are_steps_meant, found = count in map(len, filter(None, steps)), []
    for own, lasts in zip(tables, steps, strict=True):
        if len(own) == len(lasts) or (len(own) == count and not are_steps_meant):
            found.append(own)
            continue
        source = next(table.source for table in own if not table.ends_step)
        note = (
            f"{source}: only the last increment of each step is used. If each of the {len(own)} "
            "increments is a load case, give --angle for each."
        )
        found.append([replace(table, warnings=(*table.warnings, note)) for table in lasts])
    return found


class LoadCases:
    """One scroll's load cases, interpolated linearly between their crank angles."""

    def __init__(self, stand: Stand, tables: list[NodeTable], angles: Sequence[float]) -> None:
        """Take the crank angles from the `tables`, or else from `angles`, in rad."""
        self._end, stated = stand.scroll.machine.end_angle, [table.angle for table in tables]
        self.is_stated = any(angle is not None for angle in stated)
        if self.is_stated and None in stated:
            raise InputError(
                f"Only some of the {NAMES[stand.number]} scroll's files have a column of crank "
                "angles. Give all of them one, or none and --angle."
            )
        self._angles = np.array(stated if None not in stated else angles if tables[1:] else [0.0])
        if len(self._angles) != len(tables):
            raise InputError(
                f"The {NAMES[stand.number]} scroll has {len(tables)} load cases, and --angle gives "
                f"{len(angles)} crank angles. Give one for each, in order."
            )
        if len(np.unique(np.degrees(self._angles).round(6) % 360)) < len(tables):
            raise InputError(
                "--angle: two load cases have the same crank angle, or are a whole turn apart. "
                "Keep one of them."
            )
        self.moved = [MovedScroll(stand, table) for table in tables]
        self.warnings = [text for table in tables for text in table.warnings]
        if tables[1:] or self.is_stated:
            self.warnings += _bare_turn(NAMES[stand.number], self._angles)
        elif tables and len(angles) == 1:
            self.warnings += _bare_turn(NAMES[stand.number], np.array(angles))
        if tables and not any(table.moves.any() for table in tables):
            self.warnings.append(
                f"{tables[0].source}: no node moves. Check that it is not the unloaded state, such "
                "as increment 0."
            )

    def weights(self, angles: Floats) -> Floats:
        """Return each load case's weight at these crank angles, as (load case, angle)."""
        count = len(self.moved)
        rows = [np.interp(angles, self._angles, row, period=math.tau) for row in np.eye(count)]
        return np.reshape(rows, (count, len(angles)))

    def flank(self, face: str, headings: Floats) -> Floats:
        """Return how far the "inner" or "outer" flank moves into its wall: (heading, height), in m.

        `headings` places points along the flank by its direction there, in rad. Each is read at the
        crank angle at which the contact passes it. With no load cases, all are 0.
        """
        found = np.zeros((len(headings), len(HEIGHTS)))
        lag = math.pi if face == "outer" else 0.0
        weights = self.weights(self._end - headings - lag)
        for moved, weight in zip(self.moved, weights, strict=True):
            found += weight[:, None] * moved.flank(face, headings)
        return found


def _bare_turn(name: str, angles: Floats) -> list[str]:
    """Warn if the load cases of the scroll `name`, at `angles` in rad, miss a part of the turn."""
    starts = np.sort(np.degrees(angles).round(6) % 360)
    if len(starts) == 1:
        return [
            f"The {name} scroll has a load case only at {starts[0]:.4g}°. It is used over the "
            "whole 360°, so a load that turns with the crank gives wrong gaps."
        ]
    spans = np.diff(starts, append=starts[0] + 360).round(2)
    limit = min(_WIDE, max(_NARROW, 2 * float(np.median(np.sort(spans)[:-1]))))
    bare = [
        f"the {span:.4g}° from {start:.4g}° to {start + span:.4g}°"
        for start, span in zip(starts, spans, strict=True)
        if span > limit
    ]
    if not bare:
        return []
    return [
        f"The {name} scroll has no load case in {listing(bare, 'or in')}. Its displacements are "
        "only interpolated there, so the gaps may be wrong. Give load cases all round the turn."
    ]

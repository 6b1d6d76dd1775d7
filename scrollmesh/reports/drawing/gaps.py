"""Plots the flank and tip gaps against the wrap's angle."""

import os
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from scrollmesh.case import Case
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.reports.drawing.files import write_figure

_SIDES = (("Side 1: the fixed wrap's", "-"), ("Side 2: the orbiting wrap's", "--"))


def write_gap_plot(case: Case, path: str | os.PathLike[str], *, force: bool = False) -> Path:
    """Plot each side's flank gap, and each wrap's tip gap, against the wrap's angle.

    Args:
        case: The machine. It needs no operating point.
        path: The file to write, whose name ends in .png, .svg or .pdf.
        force: Replace the file if it exists.

    Returns:
        The file's path.

    Raises:
        InputError: The machine cannot be built, the path is taken, or its format is unknown.
    """
    return write_figure(lambda: gap_figure(case_scroll(case)), Path(path), "a plot", force=force)


def gap_figure(scroll: Scroll) -> Figure:
    """Plot the flank gaps and, below them, the tip gaps against the wrap's angle."""
    figure = Figure(figsize=(7, 5.4), dpi=130, layout="constrained")
    flank, tip = figure.subplots(2, sharex=True)
    for side, (label, style) in zip(scroll.sides, _SIDES, strict=True):
        headings = side.sealing_headings()
        angles = np.degrees(headings)
        flank.plot(angles, 1e6 * side.gap(headings), style, label=f"{label} inner flank")
        (line,) = tip.plot(angles, 1e6 * side.tip_gap(headings), style)
        if (seal := scroll.machine.tip_seal) is not None:
            span = np.degrees(np.clip(side.seal_span, headings[0], headings[-1]))
            tip.plot(span, [1e6 * seal.gap] * 2, style, color=line.get_color(), lw=3)
    if scroll.machine.tip_seal is not None:
        tip.plot([], [], color="0.4", lw=3, label="Under the seal")
        tip.legend()
    flank.set(ylabel="Flank gap at the contact [µm]")
    tip.set(xlabel="Wrap angle [deg]", ylabel="Gap over that wrap's tip [µm]")
    flank.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize=9)
    for axes in (flank, tip):
        axes.grid(alpha=0.3)
        axes.set_ylim(0, max(1.1 * axes.get_ylim()[1], 1))
    return figure

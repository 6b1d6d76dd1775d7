"""Saves a figure in the format that its file's name asks for."""

from collections.abc import Callable
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from scrollmesh._support.results.staging import staged_file
from scrollmesh.errors import InputError

_SUFFIXES = (".png", ".svg", ".pdf")


def write_figure(draw: Callable[[], Figure], path: Path, noun: str, *, force: bool) -> Path:
    """Call `draw`, and save its figure as PNG, SVG or PDF, as the suffix of `path` asks.

    The suffix is checked before anything is drawn. `noun` names the figure in that error.
    """
    if path.suffix.lower() not in _SUFFIXES:
        is_dxf = path.suffix.lower() == ".dxf"
        hint = " For the wrap's outline as DXF, use --points." if is_dxf else ""
        raise InputError(f"{path}: {noun}'s name ends in .png, .svg or .pdf.{hint}")
    figure = draw()
    # The labels stay text, to be searched and edited.
    with staged_file(path, force=force) as draft, rc_context({"svg.fonttype": "none"}):
        figure.savefig(draft, format=path.suffix.lower()[1:])
    return path

"""Writes the fixed wrap's outline as a DXF drawing."""

from pathlib import Path

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from scrollmesh.geometry.scroll import Scroll

_LAYER = "WRAP"
# In radians. An arc of this turn deviates from an involute by 1e-8 of its base radius.
_STEP = 0.01


def write_wrap_drawing(scroll: Scroll, path: Path) -> None:
    """Write the fixed wrap as one closed DXF polyline of arcs, in mm, in the drawing's frame."""
    wrap, halves = scroll.wrap, []
    for flank in (wrap.outer, wrap.inner):
        headings = np.append(np.arange(flank.start_heading, wrap.end_angle, _STEP), wrap.end_angle)
        headings = np.union1d(headings, flank.headings[flank.headings < wrap.end_angle])
        halves.append((flank.point(headings), np.diff(headings)))
    (outer, outer_turns), (inner, inner_turns) = halves
    points = scroll.placement.drawn(np.append(outer[::-1], inner)) / 1e-3
    # The turn from each point to the next. The nose's lead and the end cap are straight.
    turns = np.concatenate([-outer_turns[::-1], [0.0], inner_turns, [0.0]])
    bulges = np.tan(turns / 4) * (-1 if scroll.placement.mirrored else 1)
    is_step = np.abs(np.roll(points, -1) - points) > 1e-9 * np.abs(points).max()
    rows = np.column_stack([points.real, points.imag, bulges])[is_step]

    drawing = new("R2000", units=units.MM)
    drawing.layers.add(_LAYER)
    drawing.modelspace().add_lwpolyline(
        rows.tolist(), format="xyb", close=True, dxfattribs={"layer": _LAYER}
    )
    drawing.saveas(path)

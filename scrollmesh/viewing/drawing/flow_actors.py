"""The actors that show the flow: arrows and streamlines."""

from functools import lru_cache

import numpy as np
import pyvista as pv
from matplotlib.cm import ScalarMappable

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.reports.colourings import COLOURINGS, WALL_COLOURINGS
from scrollmesh.viewing.drawing.actor_set import ActorSet
from scrollmesh.viewing.drawing.arrows import Arrows
from scrollmesh.viewing.drawing.focus import Focus
from scrollmesh.viewing.drawing.lines import Lines
from scrollmesh.viewing.drawing.sheet import Sheet
from scrollmesh.viewing.flow.streamlines import port_streamlines
from scrollmesh.viewing.frame import Frame
from scrollmesh.viewing.view import View

# The shares of red, green and blue in what the eye takes for brightness.
_LUMA = np.array([0.299, 0.587, 0.114])
_SEEDS, _SEEDS_IN_A_CUT = 40, 16


class FlowActors:
    """Draws the velocity arrows and the streamlines of a solved run."""

    def __init__(self, actors: ActorSet, scroll: Scroll) -> None:
        self._set, self._scroll, self._trace = actors, scroll, lru_cache(1)(port_streamlines)
        # The reference arrow's speed for each cut. It only grows, so that angles can be compared.
        self._speeds: dict[tuple[object, ...], float] = {}
        # The length in m and the speed in m/s of the arrow in the margin, if there are vectors.
        self.key: tuple[float, float] | None = None
        self.remark = ""

    def start(self, frame: Frame, view: View, scale: ScalarMappable, focus: Focus) -> None:
        """Take the frame and the settings of a new picture. Call it before drawing that picture."""
        self._frame, self._view, self._scale = frame, view, scale
        # A long low section is mostly drawn wide, and so larger.
        self._reach = min(focus.reach, 2 * (focus.rise or focus.reach))
        self.key, self.remark = None, ""

    def streamlines(self) -> pv.PolyData:
        """Trace the present frame's streamlines through the port, or reuse the last ones."""
        view = self._view
        section = view.section if view.projection == "plane" else None
        count = view.seeds or (_SEEDS if section is None else _SEEDS_IN_A_CUT)
        return self._trace(self._frame, self._scroll, count, section)

    def draw_arrows(self, arrows: Arrows, values: Floats, lift: float) -> None:
        """Draw the velocity arrows in black, or in white over dark cells.

        `values` has the coloured quantity in each cell of the cut. The arrows lie `lift` m in front
        of it.
        """
        view, speed = self._view, None
        if not len(arrows.spots):
            return
        if view.vectors:
            cut = view.zoom, view.height, view.section
            self._speeds[cut] = max(self._speeds.get(cut, 0.0), arrows.fitting_speed())
            speed = view.vector_speed or self._speeds[cut]
            self.key = arrows.pitch, speed
        brightness = self._scale.to_rgba(values[arrows.cells])[:, :3] @ _LUMA
        # Over cells of medium brightness, use the colour that most arrows have.
        is_dark = brightness < (0.6 if np.median(brightness) < 0.42 else 0.36)
        colours = np.repeat(np.where(is_dark, 255, 0), 9).reshape(-1, 3).astype(np.uint8)
        self._set.show_coloured(
            "vectors" if speed else "arrows", arrows.shape(speed, lift), colours
        )

    def draw_flat_lines(self, sheet: Sheet, lift: float) -> None:
        """Draw the streamlines flat on a cut, `lift` in front of it, with heads and white edges."""
        if (lines := self._lines(sheet)) is not None:
            self._set.show("casing", lines.shape(lift * sheet.front))
            self._set.show("head casing", lines.heads(sheet, lift, 1.25))
            ink = COLOURINGS[str(self._view.colour)].ink
            self._set.show("streamlines", lines.shape(1.5 * lift * sheet.front)).prop.color = ink
            self._set.show("heads", lines.heads(sheet, 2 * lift)).prop.color = ink

    def draw_tubes(self) -> None:
        """Draw the streamlines as 3-D tubes, in the colours of the cells that they pass through."""
        if (lines := self._lines()) is not None:
            frame, name = self._frame, str(self._view.colour)
            colours = np.full(lines.points.shape, pv.Color(COLOURINGS[name].ink).int_rgb, np.uint8)
            if name not in WALL_COLOURINGS:
                values = frame.in_cells(frame.values(name))
                cells = np.asarray(frame.grid.find_closest_cell(lines.points), dtype=np.int64)
                colours = self._scale.to_rgba(values[cells], bytes=True)[:, :3]
            self._set.show_coloured("tubes", lines.tubes(colours), None)

    def _lines(self, sheet: Sheet | None = None) -> Lines | None:
        """The streamlines, ready to draw. If there are none, set `remark` and return None."""
        if (traced := self.streamlines()).n_lines:
            return Lines.of(traced, self._reach, sheet)
        where = "" if self._view.section is None else " in this section"
        self.remark = f"No streamlines: the port is not open to these cells{where}"
        return None

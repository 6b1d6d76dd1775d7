"""A PyVista plotter that shows one view of a machine at one crank angle."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyvista as pv

from scrollmesh.errors import InputError
from scrollmesh.reports.colourings import COLOURINGS, FIELD_COLOURINGS, extremes
from scrollmesh.viewing.drawing import focus
from scrollmesh.viewing.drawing.actors import Actors
from scrollmesh.viewing.drawing.legend import Legend, Pixels
from scrollmesh.viewing.drawing.margins import Margins
from scrollmesh.viewing.drawing.sheet import Sheet
from scrollmesh.viewing.frame import Cell, Frame
from scrollmesh.viewing.rendering import require_rendering
from scrollmesh.viewing.sources import Source, open_frames
from scrollmesh.viewing.view import PART_ZOOMS, View

_OBLIQUE = np.array([0.36, -0.62, 0.70])
_LARGEST_SIDE = 16000


class Canvas:
    """Draws a view of a case or a run on a plotter, for a `Scene`, a window or an animation."""

    def __init__(
        self,
        source: Source,
        view: View | None = None,
        *,
        angle: float | None = None,
        size: tuple[int, int],
        off_screen: bool = True,
        smooth: bool = True,
    ) -> None:
        if not all(100 <= side <= _LARGEST_SIDE for side in size):
            raise InputError(f"A scene's sides must be from 100 to {_LARGEST_SIDE} pixels.")
        self.frames = frames = open_frames(source, cfd=view is not None and view.cfd)
        self.view = view = self._resolved(view or View())
        self.frame = frames.at(frames.first_angle if angle is None else angle)
        if view.zoom == "worst" and angle is None:
            self.frame = frames.at(self.worst_angle())
        self._focus = self._find_focus(self.frame, view)[0]
        self._ranges: dict[str, tuple[float, float]] = {}

        require_rendering()
        theme = pv.themes.DocumentTheme()
        theme.anti_aliasing, theme.multi_samples = ("msaa", 4) if smooth else (None, 0)
        notebook = None if off_screen else False
        self.plotter = pv.Plotter(
            off_screen=off_screen, notebook=notebook, window_size=list(size), theme=theme
        )
        self._actors, self.margins = (
            Actors(self.plotter, frames.scroll),
            Margins(self.plotter),
        )
        assert self.plotter.render_window is not None
        self.plotter.render_window.AddObserver("StartEvent", lambda *_: self._arrange())
        self._draw(self.frame, view)
        self.reset_camera()

    @property
    def angle(self) -> float:
        """The crank angle shown, in rad."""
        return self.frame.angle

    def update(self, view: View | None = None, *, angle: float | None = None) -> None:
        """Redraw with another view or crank angle. The camera follows what it is zoomed on."""
        old, new = self.view, self.view if view is None else self._resolved(view)
        frame = self.frame if angle is None else self.frames.at(angle)
        if view is None and new.zoom == "gap" and new.gap is not None:
            # Gaps vanish as the crank turns.
            gaps = focus.gap_rows(frame.plane, self.frames.scroll.flank_gaps[1])
            new = replace(new, gap=min(new.gap, len(gaps)))
        before = self._focus
        self._draw(frame, new)
        if (old.zoom, old.projection, old.section) != (new.zoom, new.projection, new.section):
            self.reset_camera()
        elif before != self._focus:
            camera, shift = self.plotter.camera, 1e3 * (self._focus.point - before.point)
            if new.projection == "plane" and new.section is None:
                shift[2] = 0
            camera.position, camera.focal_point = (
                camera.position + shift,
                camera.focal_point + shift,
            )
            if new.zoom == "worst":
                camera.parallel_scale *= self._focus.reach / before.reach

    def worst_angle(self) -> float:
        """The crank angle, of all steps, at which the coloured quantity is worst or highest."""
        return self.frames.worst_angle(_ranking_quantity(self.view), self.angle, self.view.hide)

    def reset_camera(self) -> None:
        """Aim and zoom the camera as the view's zoom, projection and section ask."""
        scroll, camera, target = self.frames.scroll, self.plotter.camera, 1e3 * self._focus.point
        reach, (left, bottom, right, top) = 1e3 * self._focus.reach, self.margins.inner
        direction, up = np.array([0.0, 0.0, 1.0]), (0, 1, 0)
        if self.view.section is not None:
            sheet, up = Sheet.upright(scroll.port_centre, self.view.section), (0, 0, 1)
            direction = sheet.front
            if self.view.projection == "3d":
                direction = np.array([0.3, 0.8, 0.52]) @ [sheet.right, sheet.front, sheet.up]
        elif self.view.projection == "3d":
            direction, up = _OBLIQUE, (0, 0, 1)
            pipe = 0.0 if "pipe" in self.view.hide else 1e3 * scroll.port.length
            if self.view.zoom == "whole":
                half = 500 * scroll.machine.height
                reach = max(reach, 0.72 * (reach + half), 0.75 * (half + pipe))
            elif self.view.zoom == "pipe" and not self.view.has_flow:
                target[2], reach = target[2] + pipe / 2, reach + 0.4 * pipe
        else:
            target[2] = 0
        distance = 4e3 * (focus.on_whole(scroll).reach + scroll.machine.height + scroll.port.length)
        distance = max(distance, 4 * reach)
        self.plotter.camera_position = [tuple(target + distance * direction), tuple(target), up]
        camera.parallel_projection = True
        rise = reach if self._focus.rise is None else 1e3 * self._focus.rise
        camera.parallel_scale = max(rise, reach * (top - bottom) / max(right - left, 1))

    def image(self) -> Pixels:
        """Render the picture, as (row, column, red-green-blue) bytes."""
        self.plotter.render()
        return np.asarray(self.plotter.screenshot(), dtype=np.uint8)

    def widen_scales(self, angles: Iterable[float]) -> None:
        """Widen the colour and arrow scales to suit all `angles`, so an animation keeps them."""
        view, plain = self.view, replace(self.view, streamlines=False, seeds=None)
        first = self.frame
        for angle in angles:
            frame = self.frames.at(angle)
            self._widen_range(frame, str(self.view.colour))
            if self.view.vectors and self.view.vector_speed is None:
                self._draw(frame, plain)
        self._draw(first, view)

    def streamlines(self) -> pv.PolyData:
        """Trace the streamlines through the port, in metres. It needs a solved run."""
        self._require_run("Streamlines need")
        return self._actors.flow.streamlines()

    def close(self) -> None:
        """Close the plotter, and free its window."""
        self.plotter.close()

    def _resolved(self, view: View) -> View:
        """Check that the source has what `view` asks for, and fill in its default colour."""
        if view.colour in FIELD_COLOURINGS:
            self._require_run(f"--colour: {view.colour} needs")
        if view.colour is not None and view.colour not in self.frames.colours:
            raise InputError(
                "--colour: this run's walls are adiabatic, so no heat crosses them. Set "
                "cfd.wall_temperature or [walls], and solve again."
            )
        if view.has_flow:
            self._require_run("--vectors needs" if view.vectors else "--streamlines needs")
        return replace(view, colour=view.colour or self.frames.colours[0])

    def _require_run(self, what: str) -> None:
        """Raise InputError, starting with the words `what`, unless the source is a solved run."""
        if "velocity" not in self.frames.colours:
            raise InputError(f"{what} a solved case. View the folder of a finished run.")

    def _find_focus(self, frame: Frame, view: View) -> tuple[focus.Focus, Cell | None]:
        """Find where the view's zoom looks, and the cell to mark if the zoom is "worst"."""
        scroll = self.frames.scroll
        if view.zoom == "worst":
            name = _ranking_quantity(view)
            cell = frame.worst(name, view.hide)
            found, word = (
                focus.on_cell(frame, cell),
                "Highest" if name in FIELD_COLOURINGS else "Worst",
            )
            label = COLOURINGS[name].title
            label = label if name == "mach" else label[0].lower() + label[1:]
            return replace(found, remark=f"{word} {label}: {found.remark}"), cell
        if view.zoom == "gap":
            return focus.on_gap(scroll, frame, view.gap), None
        if view.zoom in PART_ZOOMS:
            return focus.on_part(scroll, frame, view), None
        fixed = {"whole": focus.on_whole, "centre": focus.on_centre, "pipe": focus.on_pipe}
        plan = (
            focus.on_grid(scroll, self.frames.corners)
            if view.zoom == "grid"
            else fixed[view.zoom](scroll)
        )
        if view.section is not None:
            plan = focus.on_section(scroll, plan, view)
        elif view.projection == "3d":
            plan = focus.in_space(scroll, plan, view)
        if view.zoom == "whole":
            plan = focus.with_outer_parts(scroll, frame, view, plan)
        return plan, None

    def _widen_range(self, frame: Frame, name: str) -> tuple[float, float]:
        """Widen the known range of the quantity `name` by this frame's values, and return it.

        It starts from a sample of the steps and only grows, so that angles can be compared.
        """
        known = self._ranges.get(name) or self.frames.value_range(name)
        self._ranges[name] = extremes(np.array(known), *frame.values(name))
        return self._ranges[name]

    def _draw(self, frame: Frame, view: View) -> None:
        """Set the actors, the legend and the titles for a frame. The camera does not move."""
        assert view.colour is not None
        self._focus, mark = self._find_focus(frame, view)
        self.frame, self.view, colouring = frame, view, COLOURINGS[view.colour]
        low, high = self._widen_range(frame, view.colour)
        limits = view.limits or colouring.limits(low, high)
        self._actors.draw(frame, view, colouring.scale(limits), self._focus, mark)
        beyond = low < limits[0] - 1e-9, high > limits[1] + 1e-9
        blocks = tuple(
            sorted({int(n) for part in frame.parts for n in np.unique(part.prisms.quad_blocks)})
        )
        entries = self._actors.legend_entries
        self.margins.legend = Legend(view.colour, limits, beyond, entries, blocks)
        cells = sum(part.prisms.cell_count for part in frame.parts)
        title = f"Crank angle {round(math.degrees(frame.angle), 6) + 0:.6g}°, {cells:,} cells"
        self.margins.title.SetInput(title + self._actors.cut)
        self.margins.remark.SetInput(self._focus.remark or self._actors.flow.remark)
        self.margins.key = self._actors.flow.key

    def _arrange(self) -> None:
        """Fit the margins and the lines' widths to the window and the zoom, before each render."""
        self.margins.arrange()
        is_close = self.view.zoom in ("gap", "worst")
        width = self._focus.reach / 20 if is_close else None
        self._actors.fit_lines(self.margins.unit, self.margins.pixel, width)
        self.plotter.renderer.ResetCameraClippingRange()


def _ranking_quantity(view: View) -> str:
    """The quantity that picks the worst cell: the view's colour, or else non-orthogonality."""
    return "non_orthogonality" if view.colour in (None, "block") else str(view.colour)

"""The white border round a scene, with its title, its legend and its scale bar."""

from pathlib import Path

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkImageMapper,
    vtkPolyDataMapper2D,
    vtkRenderer,
    vtkTextActor,
)

from scrollmesh._support.arrays import Points
from scrollmesh.reports.colourings import round_down
from scrollmesh.viewing.drawing.arrows import arrow_triangles
from scrollmesh.viewing.drawing.legend import Legend
from scrollmesh.viewing.drawing.shapes import lifted

# VTK's own fonts lack symbols such as µ.
_FONT = str(Path(matplotlib.get_data_path()) / "fonts/ttf/DejaVuSans.ttf")
_FONT_FILE = 4
# Lengths on the screen are in units of which the window has at least this many.
_UNITS = (1100, 900)
_TOP, _RIGHT, _BOTTOM, _EDGE = 78, 200, 52, 14


class Box:
    """A flat shape of one colour on the screen: a rectangle, or a set of triangles."""

    def __init__(self, colour: tuple[float, float, float]) -> None:
        self.actor, self._mapper = vtkActor2D(), vtkPolyDataMapper2D()
        self.actor.SetMapper(self._mapper)
        self.actor.GetProperty().SetColor(*colour)

    def place(self, left: float, bottom: float, right: float, top: float) -> None:
        """Make the shape a rectangle with these edges, in pixels."""
        corners = np.array(
            [[left, bottom, 0], [right, bottom, 0], [right, top, 0], [left, top, 0.0]]
        )
        self._mapper.SetInputData(pv.PolyData.from_regular_faces(corners, [[0, 1, 2, 3]]))

    def fill(self, triangles: Points) -> None:
        """Make the shape these triangles, as (triangle, 3) corners of x + iy in pixels."""
        faces = np.arange(triangles.size).reshape(-1, 3)
        self._mapper.SetInputData(
            pv.PolyData.from_regular_faces(lifted(triangles, 0), faces.tolist())
        )


class Margins:
    """Lays out the border round a scene: its titles, legend, scale bar and reference arrow."""

    def __init__(self, plotter: pv.Plotter) -> None:
        self._plotter, self._drawn = plotter, (Legend("", (0, 0), (False, False), ()), 0, 0)
        self.legend = self._drawn[0]
        # Room that a window's controls take, at the left and at the bottom.
        self.reserved = (0, 0)
        self.renderer = vtkRenderer()
        self.renderer.SetBackground(1, 1, 1)
        self.renderer.InteractiveOff()
        self.renderer.SetActiveCamera(self.renderer.MakeCamera())
        window = plotter.render_window
        assert window is not None
        # The first renderer is drawn first, and this one clears the whole window.
        window.RemoveRenderer(plotter.renderer)
        window.AddRenderer(self.renderer)
        window.AddRenderer(plotter.renderer)

        self.title, self.remark, self._length = self.add_text(), self.add_text(), self.add_text()
        self._bar, self._image, self._legend_actor = (
            self.add_box((0, 0, 0)),
            vtkImageMapper(),
            vtkActor2D(),
        )
        # The length in m and the speed in m/s of the arrow that gives the vectors' scale.
        self.key: tuple[float, float] | None = None
        self._arrow, self._speed = self.add_box((0, 0, 0)), self.add_text()
        self._speed.GetTextProperty().SetJustificationToRight()
        self._image.SetColorWindow(255)
        self._image.SetColorLevel(127.5)
        self._legend_actor.SetMapper(self._image)
        self.renderer.AddViewProp(self._legend_actor)

    @property
    def unit(self) -> float:
        """The size, in pixels, of the unit of length for the layout. It grows with the window."""
        width, height = self._plotter.window_size
        return float(min(width / (_UNITS[0] + self.reserved[0]), height / _UNITS[1]))

    @property
    def inner(self) -> tuple[int, int, int, int]:
        """The scene's left, bottom, right and top, in pixels."""
        (width, height), unit = self._plotter.window_size, self.unit
        left, bottom = unit * (self.reserved[0] + _EDGE), unit * (self.reserved[1] + _BOTTOM)
        return int(left), int(bottom), int(width - unit * _RIGHT), int(height - unit * _TOP)

    @property
    def pixel(self) -> float:
        """The length in the scene, in mm, that one pixel covers."""
        _, bottom, _, top = self.inner
        return float(2 * self._plotter.camera.parallel_scale / max(top - bottom, 1))

    def add_box(self, colour: tuple[float, float, float]) -> Box:
        """Add a shape of this colour to the border, to be placed later."""
        box = Box(colour)
        self.renderer.AddViewProp(box.actor)
        return box

    def add_text(self) -> vtkTextActor:
        """Add an empty black text to the border, to be filled and placed later."""
        text = vtkTextActor()
        style = text.GetTextProperty()
        style.SetFontFamily(_FONT_FILE)
        style.SetFontFile(_FONT)
        style.SetColor(0, 0, 0)
        self.renderer.AddViewProp(text)
        return text

    def place(self, text: vtkTextActor, x: float, y: float, size: float) -> None:
        """Put a text at x and y in pixels, with a font `size` in the layout's units."""
        text.SetPosition(round(x), round(y))
        text.GetTextProperty().SetFontSize(max(round(size * self.unit), 1))

    def arrange(self) -> None:
        """Lay out everything in the border for the window's size and the camera's zoom."""
        (width, height), unit = self._plotter.window_size, self.unit
        left, bottom, right, top = self.inner
        self._plotter.renderer.SetViewport(
            left / width, bottom / height, right / width, top / height
        )
        self.place(self.title, left, top + 40 * unit, 23)
        self.place(self.remark, left, top + 11 * unit, 19)

        length = round_down(220 * unit * self.pixel)
        end = left + length / self.pixel
        self._bar.place(left, bottom - 30 * unit, end, bottom - 23 * unit)
        self._length.SetInput(f"{length:g} mm" if length >= 1 else f"{1e3 * length:g} µm")
        self.place(self._length, end + 10 * unit, bottom - 39 * unit, 19)

        self._place_key(right, bottom)

        size = width - right, min(top - bottom, round(800 * unit))
        if self._drawn != (self.legend, *size) and min(size) > 40:
            self._drawn, pixels = (self.legend, *size), self.legend.pixels(*size)
            image = pv.ImageData(dimensions=(pixels.shape[1], pixels.shape[0], 1))
            image.point_data["colours"] = pixels[::-1].reshape(-1, 3)
            self._image.SetInputData(image)
        self._legend_actor.SetPosition(right, (top + bottom - size[1]) // 2)

    def _place_key(self, right: int, bottom: int) -> None:
        """Show the reference arrow and its speed below the scene, or hide them if not needed."""
        self._arrow.actor.SetVisibility(self.key is not None)
        self._speed.SetVisibility(self.key is not None)
        if self.key is not None:
            length, unit = 1e3 * self.key[0] / self.pixel, self.unit
            middle = complex(right - length / 2, bottom - 26.5 * unit)
            self._arrow.fill(middle + arrow_triangles(length, length))
            self._speed.SetInput(f"{self.key[1]:g} m/s")
            self.place(self._speed, right - length - 10 * unit, bottom - 39 * unit, 19)

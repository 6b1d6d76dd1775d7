"""A scene for scripts and notebooks."""

import io
from typing import Self

import pyvista as pv
from PIL import Image

from scrollmesh.viewing.drawing.canvas import Canvas
from scrollmesh.viewing.drawing.legend import Pixels
from scrollmesh.viewing.sources import Source
from scrollmesh.viewing.view import View


class Scene:
    """One view of a case, or of a solved run's folder. A notebook displays it as it is.

    With the zoom "worst" and no angle, it starts at the angle of the worst cell of all.
    """

    def __init__(
        self,
        source: Source,
        view: View | None = None,
        *,
        angle: float | None = None,
        size: tuple[int, int] = (1100, 900),
    ) -> None:
        self._canvas = Canvas(source, view, angle=angle, size=size)

    @property
    def plotter(self) -> pv.Plotter:
        """In millimetres. Move its camera, or add meshes of your own."""
        return self._canvas.plotter

    @property
    def angle(self) -> float:
        """In a solved run, that of the written time nearest to the angle asked for."""
        return self._canvas.angle

    @property
    def view(self) -> View:
        return self._canvas.view

    def update(self, view: View | None = None, *, angle: float | None = None) -> Self:
        """The camera stays where it was put, unless the zoom or the projection changes."""
        self._canvas.update(view, angle=angle)
        return self

    def grid(self) -> pv.UnstructuredGrid:
        """The hexahedra in metres, with each measure as cell data, and each field in SI units."""
        return self._canvas.frame.to_pyvista(self._canvas.frames.colours)

    def image(self) -> Pixels:
        """Rows of red, green and blue, from the top."""
        return self._canvas.image()

    def close(self) -> None:
        self._canvas.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        Image.fromarray(self.image()).save(png, "png")
        return png.getvalue()

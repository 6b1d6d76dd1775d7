"""A scene for scripts and notebooks."""

import io
from typing import Self

import pyvista as pv
from PIL import Image

from scrollmesh.errors import JobError
from scrollmesh.reports.colourings import WALL_COLOURINGS
from scrollmesh.viewing.drawing.canvas import Canvas
from scrollmesh.viewing.drawing.legend import Pixels
from scrollmesh.viewing.sources import Source
from scrollmesh.viewing.view import View


class Scene:
    """Draws one view of a case or a solved run off screen, for scripts and notebooks.

    A notebook displays it as it is. Use it in a `with` block, or call `close`.

    Args:
        source: A case, the path of a case file, or the folder of a solved run.
        view: What to show. By default `View()`.
        angle: The crank angle, in rad. By default 0, the middle of a pocket's centre phase, or a
            run's last written time. With the zoom "worst", that of the worst cell of all.
        size: The width and height, in pixels.

    Raises:
        InputError: The source, the view or the angle cannot be shown.
        JobError: There is no working OpenGL.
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
        """PyVista's plotter, in millimetres. Move its camera, or add meshes of your own."""
        return self._canvas.plotter

    @property
    def angle(self) -> float:
        """The crank angle shown, in rad. In a solved run, that of the nearest written time."""
        return self._canvas.angle

    @property
    def view(self) -> View:
        """The view shown, with its colour filled in."""
        return self._canvas.view

    def update(self, view: View | None = None, *, angle: float | None = None) -> Self:
        """Show another view or another crank angle.

        The camera stays where it was put, unless the zoom, the projection or the section changes.

        Args:
            view: The new view. By default the present one.
            angle: The new crank angle, in rad. By default the present one.

        Returns:
            This scene.
        """
        self._canvas.update(view, angle=angle)
        return self

    def grid(self) -> pv.UnstructuredGrid:
        """Return the cells as a PyVista grid in metres, with each measure and field in SI units.

        For y+ and the heat flux, a cell takes the value of largest magnitude on its walls, or NaN
        if it has none. Those two and the Mach number are left out if the run's files have been
        changed and do not give them.
        """
        frame, names = self._canvas.frame, list(self._canvas.frames.colours)
        for name in {"mach", *WALL_COLOURINGS}.intersection(names):
            try:
                frame.field(name)
            except JobError:
                names.remove(name)
        return frame.to_pyvista(names)

    def streamlines(self) -> pv.PolyData:
        """A solved run's streamlines through the port, in metres, whether shown or not.

        Each seed gives a line upstream and one downstream. The points have their `velocity`, in
        m/s, and their `time` from the seed, in s.
        """
        return self._canvas.streamlines().copy()

    def image(self) -> Pixels:
        """Render the picture as (row, column, red-green-blue) bytes, with rows from the top."""
        return self._canvas.image()

    def close(self) -> None:
        """Free the plotter."""
        self._canvas.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _repr_png_(self) -> bytes:
        """The picture as a PNG, which a notebook displays."""
        png = io.BytesIO()
        Image.fromarray(self.image()).save(png, "png")
        return png.getvalue()

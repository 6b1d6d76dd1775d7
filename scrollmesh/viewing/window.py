"""The interactive window."""

from contextlib import closing

from scrollmesh.case.text.wording import shorten
from scrollmesh.errors import JobError
from scrollmesh.viewing.drawing.canvas import Canvas
from scrollmesh.viewing.drawing.controls import Controls
from scrollmesh.viewing.rendering import can_open_window, require_rendering
from scrollmesh.viewing.sources import Source
from scrollmesh.viewing.view import View


def open_window(
    source: Source,
    view: View | None = None,
    *,
    angle: float | None = None,
    size: tuple[int, int] = (1330, 900),
) -> None:
    """Show a case or a solved run in a window with controls, until the user closes it.

    Args:
        source: A case, the path of a case file, or the folder of a solved run.
        view: What to show first. By default `View()`.
        angle: The first crank angle, in rad. By default as for `Scene`.
        size: The window's width and height, in pixels.

    Raises:
        InputError: The source, the view or the angle cannot be shown.
        JobError: There is no display, or no working OpenGL.
    """
    require_rendering()
    if not can_open_window():
        raise JobError(
            "There is no display for a window. Pass --screenshot FILE.png or --animation FILE.gif, "
            "or log in with `ssh -X`. On a desktop, install libgl1."
        )
    with closing(Canvas(source, view, angle=angle, size=size, off_screen=False)) as canvas:
        Controls(canvas)
        canvas.plotter.show(title=f"scrollmesh: {shorten(canvas.frames.case.name)}")

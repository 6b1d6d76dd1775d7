"""Checks whether PyVista can draw on this computer. Ask before making a plotter.

Without OpenGL, VTK crashes the process instead of raising an error, so a trial picture is drawn
in a process of its own.
"""

import os
import subprocess
import sys
from functools import cache
from typing import NamedTuple

from scrollmesh.errors import JobError

_TRIAL = """
import sys
if sys.platform != "win32":
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash should leave no core file
import pyvista
plotter = pyvista.Plotter(off_screen=True, window_size=(16, 16))
plotter.add_mesh(pyvista.Cube(), color="red", lighting=False)
red, green = plotter.screenshot()[8, 8, :2]
if red > green:
    print(plotter.render_window.GetClassName())
"""
_TIMEOUT = 120  # seconds; a first import from a network disk is slow
_WINDOWLESS = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")
_INSTALL_OPENGL = (
    "PyVista found no working OpenGL. Install a graphics driver, or Mesa: "
    "'apt install libegl1 libgl1-mesa-dri' on Debian and Ubuntu, "
    "'dnf install mesa-libEGL mesa-dri-drivers' on Fedora."
)


class _Outcome(NamedTuple):
    """The trial picture's result: the class of VTK window that worked, or else the problem."""

    window: str = ""
    problem: str = ""


def can_render() -> bool:
    """Whether pictures can be drawn off screen. The trial runs once per process.

    Also points VTK at the kind of window that worked. Left alone, it tries X11 first and warns
    on standard error when there is no display.
    """
    window = _trial().window
    if window in _WINDOWLESS:
        os.environ.setdefault("VTK_DEFAULT_OPENGL_WINDOW", window)
    return bool(window)


def can_open_window() -> bool:
    """Whether pictures can be drawn, and there is also a display for an interactive window."""
    return can_render() and _trial().window not in _WINDOWLESS


def require_rendering() -> None:
    """Prepare VTK as `can_render` does, or raise JobError saying what to install."""
    if not can_render():
        raise JobError(f"Cannot draw pictures. {_trial().problem}")


@cache
def _trial() -> _Outcome:
    """Try to draw a small picture in another process, to learn whether OpenGL works."""
    try:
        # -P keeps files in the working folder from shadowing the imports.
        run = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TIMEOUT,
        )
    except subprocess.TimeoutExpired:
        return _Outcome(
            problem=f"A test picture took over {_TIMEOUT} s. Check the graphics driver."
        )
    except OSError as error:
        return _Outcome(
            problem=f"Python could not be started for a test picture: {error.strerror}."
        )

    if run.returncode == 0 and (window := _last_line(run.stdout)).startswith("vtk"):
        return _Outcome(window=window)
    if (last := _last_line(run.stderr)).startswith(("ImportError", "ModuleNotFoundError")):
        return _Outcome(problem=f"PyVista does not load ({last}). Install what is missing.")
    return _Outcome(problem=_INSTALL_OPENGL)


def _last_line(text: str) -> str:
    """Return the last line that is not blank, or "" if there is none."""
    return text.strip().rpartition("\n")[2]

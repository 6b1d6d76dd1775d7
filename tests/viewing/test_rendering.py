"""The rendering probe, in fresh processes that have no display."""

import os
import subprocess
import sys

import pytest
from matplotlib.image import imread

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="EGL is how Linux draws")

DRAW = """
import sys
import pyvista
from scrollmesh.errors import JobError
from scrollmesh.viewing.rendering import can_open_window, require_rendering

try:
    require_rendering()
except JobError as error:
    sys.exit(str(error))
sys.executable = "absent"  # a second trial would fail
require_rendering()
plotter = pyvista.Plotter(off_screen=True, window_size=(40, 40))
plotter.add_mesh(pyvista.Sphere(), color="blue", lighting=False)
plotter.screenshot("picture.png")
print(can_open_window())
"""


def run(script, folder, **variables):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "VTK_DEFAULT_OPENGL_WINDOW")
    environment = {k: v for k, v in os.environ.items() if k not in unset} | variables
    return subprocess.run(
        [sys.executable, "-c", script], cwd=folder, env=environment, capture_output=True, text=True
    )


def test_draws_quietly_without_a_display(tmp_path):
    result = run(DRAW, tmp_path)
    if "no working OpenGL" in result.stderr and not os.environ.get("CI"):
        pytest.skip(result.stderr)
    assert (result.returncode, result.stdout, result.stderr) == (0, "False\n", "")
    assert imread(tmp_path / "picture.png")[20, 20, :3].tolist() == [0, 0, 1]


def test_missing_opengl_is_one_message_and_no_crash(tmp_path):
    result = run(DRAW, tmp_path, __EGL_VENDOR_LIBRARY_FILENAMES=str(tmp_path / "absent.json"))
    if result.returncode == 0 and not os.environ.get("CI"):
        pytest.skip("OSMesa is installed, and draws without EGL")
    assert result.returncode == 1
    (message,) = result.stderr.splitlines()
    assert "apt install libegl1" in message
    assert list(tmp_path.iterdir()) == []


def test_a_broken_pyvista_is_not_blamed_on_opengl(tmp_path):
    (tmp_path / "pyvista.py").write_text("raise ImportError('libXrender.so.1 not found')")
    script = "from scrollmesh.viewing import rendering; rendering.require_rendering()"
    result = run(script, tmp_path, PYTHONPATH=str(tmp_path))
    assert "JobError: Cannot draw pictures. PyVista does not load" in result.stderr
    assert "libXrender.so.1" in result.stderr

"""A picture of the grid's quality: the whole plane beside its centre."""

import math
import os
from pathlib import Path

import numpy as np
import pyvista as pv

from scrollmesh.arrays import Floats, Points
from scrollmesh.case import Case
from scrollmesh.errors import InputError
from scrollmesh.exporters.staging import staged_file
from scrollmesh.jobs.meshing import build_mesh
from scrollmesh.meshgen.cell_measures import channel_measures
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.prisms import Prisms
from scrollmesh.viewing.rendering import require_rendering

_TITLE = "Non-orthogonality, deg\n"
_FIXED, _ORBITING, _PORT = "#55595f", "#b4b9c0", "#1565c0"


def save_screenshot(
    case: Case, path: str | os.PathLike[str], *, angle: float | None = None, force: bool = False
) -> Path:
    """Draw the grid at a crank angle, in radians, coloured by non-orthogonality, as a PNG."""
    path = Path(path)
    if path.suffix.lower() != ".png":
        raise InputError(f"--screenshot: {path} must end in .png.")
    mesh = build_mesh(case, angle=angle)
    if angle is None:
        angle = 0.0 if mesh.is_periodic else math.radians(round(math.degrees(np.mean(mesh.span))))
    with staged_file(path, force=force) as draft:
        require_rendering()
        plotter = pv.Plotter(off_screen=True, shape=(1, 2), window_size=[1800, 960], border=False)
        try:
            _draw(plotter, mesh, angle)
            plotter.screenshot(draft)
        finally:
            plotter.close()
    return path


def _draw(plotter: pv.Plotter, mesh: MovingMesh, angle: float) -> None:
    scroll, plane = mesh.scroll, mesh.plane(angle)
    offset, outline = complex(scroll.offset(angle)), scroll.wrap.outline(0.02)
    grid = _surface(mesh.channel, plane, 0.0)
    grid[_TITLE] = channel_measures(mesh.channel, plane)["non_orthogonality"][:, 0]
    worst = float(grid[_TITLE].max())
    whole = float(np.abs(outline).max()) + abs(offset) / 2
    centre = float(np.abs(scroll.wrap.inner.point(scroll.wrap.involute_seal + math.pi / 2)))
    titles = (
        f"Crank angle {math.degrees(angle):.6g} deg, {mesh.along} x {mesh.across} cells",
        "The centre, with the pipe's grid",
    )
    for column, (title, reach) in enumerate(zip(titles, (whole, centre), strict=True)):
        plotter.subplot(0, column)
        plotter.add_mesh(
            grid,
            scalars=_TITLE,
            cmap="YlOrRd",
            clim=(0, 10 * math.ceil(worst / 10)),
            show_edges=True,
            edge_color="#333333",
            lighting=False,
            show_scalar_bar=column == 0,
            scalar_bar_args={"position_x": 0.2, "position_y": 0.01, "height": 0.08, "fmt": "%g"},
        )
        for solid, colour in ((outline, _FIXED), (offset - outline, _ORBITING)):
            polygon = pv.PolyData(_millimetres(solid, -0.1), [len(solid), *range(len(solid))])
            plotter.add_mesh(polygon.triangulate(), color=colour, lighting=False)
        pipe = _surface(mesh.pipe, mesh.pipe_nodes, 0.1)
        plotter.add_mesh(pipe, color=_PORT, style="wireframe", lighting=False)
        label = plotter.add_text(title, position="upper_left", font_size=12, color="black")
        label.GetTextProperty().SetBackgroundColor(1, 1, 1)
        label.GetTextProperty().SetBackgroundOpacity(1)
        x, y = 500 * offset.real, 500 * offset.imag
        plotter.camera_position = [(x, y, 1e3 * whole), (x, y, 0), (0, 1, 0)]
        plotter.camera.parallel_projection = True
        plotter.camera.parallel_scale = 1.18e3 * reach
        plotter.renderer.reset_camera_clipping_range()
    plotter.enable_anti_aliasing("ssaa")


def _surface(part: Prisms, nodes: Points, z: float) -> pv.PolyData:
    faces = np.insert(part.quads, 0, 4, axis=1).ravel()
    return pv.PolyData(_millimetres(nodes.ravel(), z), faces)


def _millimetres(points: Points, z: float) -> Floats:
    return np.column_stack([1e3 * points.real, 1e3 * points.imag, np.full(len(points), z)])

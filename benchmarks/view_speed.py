"""How fast the plane view redraws a step of the thesis's grid, beside plain PyVista.

The peer moves the points of the whole grid of hexahedra and draws it from above, with its colours
left as they are. Both draw into a window if there is a display. Exits with 1 below the target.

Usage: python benchmarks/view_speed.py
"""

import sys
import time
from collections.abc import Callable, Sequence

import numpy as np
import pyvista as pv

from scrollmesh import View, build_mesh, load_example
from scrollmesh.viewing.drawing.canvas import Canvas
from scrollmesh.viewing.drawing.controls import Controls
from scrollmesh.viewing.rendering import can_open_window

TARGET, SIZE = 5.0, (1330, 900)


def rate(plotter: pv.Plotter, move: Callable[[float], object], angles: Sequence[float]) -> float:
    """Frames a second, from the median frame. Reading a pixel waits for the drawing to end."""
    plotter.show(interactive_update=not plotter.off_screen, auto_close=False)
    seconds, pixel = [], pv.convert_array(np.zeros(3, np.uint8))
    for angle in angles:
        start = time.perf_counter()
        move(angle)
        plotter.render()
        plotter.render_window.GetPixelData(0, 0, 0, 0, 1, pixel, 0)
        seconds.append(time.perf_counter() - start)
    plotter.close()
    return 1 / float(np.median(seconds))


def main() -> int:
    case, has_window = load_example("karagiorgis-expander"), can_open_window()
    mesh = build_mesh(case)
    angles = mesh.angles[::18].tolist()
    rates = {}
    for zoom in ("whole", "centre"):
        canvas = Canvas(case, View(zoom=zoom), size=SIZE, off_screen=not has_window)
        Controls(canvas)
        rates[zoom] = rate(canvas.plotter, lambda a, canvas=canvas: canvas.update(angle=a), angles)

    grid = pv.UnstructuredGrid({pv.CellType.HEXAHEDRON: mesh.hexahedra()}, mesh.points(angles[0]))
    plotter = pv.Plotter(off_screen=not has_window, window_size=list(SIZE))
    plotter.add_mesh(grid, scalars=mesh.blocks(), show_edges=True)
    plotter.view_xy()
    peer = rate(plotter, lambda a: setattr(grid, "points", mesh.points(a)), angles)

    print(f"{mesh.cell_count:,} cells, {'in a window' if has_window else 'off screen'}")
    print(f"Plain PyVista: {peer:.1f} frames a second")
    for zoom, ours in rates.items():
        print(
            f"scrollmesh, zoom {zoom}: {ours:.1f} frames a second, {ours / peer:.1f} times as many"
        )
    return int(min(rates.values()) < TARGET)


if __name__ == "__main__":
    sys.exit(main())

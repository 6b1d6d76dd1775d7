"""Draws the grids that docs/mesh.md shows. Run it from anywhere."""

import math
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from scrollmesh import load_example
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.phases import phase_at

COLOURS = np.array(["", "#9ecae9", "#ffbf79", "#88d27a", "#f2a6b3"])


def draw(axes, phases, degrees, reach, title):
    angle = math.radians(degrees)
    mesh = phase_at(phases, angle)
    scroll, nodes = mesh.scroll, 1e3 * mesh.plane(angle).ravel()
    offset, outline = 1e3 * complex(scroll.offset(angle)), 1e3 * scroll.wrap.outline()
    for solid, colour in ((outline, "#55595f"), (offset - outline, "#b4b9c0")):
        axes.fill(solid.real, solid.imag, color=colour, lw=0)
    corners = nodes[mesh.channel.quads]
    cells = plt.matplotlib.collections.PolyCollection(
        np.stack([corners.real, corners.imag], axis=-1),
        facecolors=COLOURS[mesh.channel.quad_blocks],
        edgecolors="black",
        linewidths=0.1,
    )
    axes.add_collection(cells)
    pipe = 1e3 * mesh.pipe_nodes[mesh.pipe.quads[:, [0, 1, 2, 3, 0]]].T
    axes.plot(pipe.real, pipe.imag, color="#1034a6", lw=0.15)
    x, y = offset.real / 2, offset.imag / 2
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect=1)
    axes.set(title=f"{title}, {degrees}°", xlabel="x [mm]", ylabel="y [mm]")


def save(name, panels):
    figure, grid = plt.subplots(
        len(panels) // 3, 3, figsize=(13, 1.45 * len(panels)), layout="tight"
    )
    for axes, panel in zip(grid.flat, panels, strict=True):
        draw(axes, *panel)
    figure.savefig(Path(__file__).with_name(name), dpi=110)


def example(name, **mesh):
    options = {"mesh.rows": "even"} | {f"mesh.{key}": value for key, value in mesh.items()}
    return build_phases(load_example(name, options))


if __name__ == "__main__":
    pockets = example("karagiorgis-expander")
    life = [(-150, 150, "Suction"), (100, 130, "Sealed"), (450, 75, "Sealed"), (570, 60, "Centre")]
    panels = [(pockets, *each) for each in (*life, (780, 28, "Centre"))]
    conformal = example("karagiorgis-expander", pipe="conformal")
    save("pocket-grid.png", [*panels, (conformal, 600, 42, "Conformal pipe")])
    tips = [("thin-wall-compressor", 240, 24), ("sanden-compressor", 60, 22)]
    tips += [("sharp-tip-compressor", 110, 16)]
    save("tips.png", [(example(name, preset="coarse"), *view, name) for name, *view in tips])

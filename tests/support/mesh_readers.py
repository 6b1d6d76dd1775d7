"""Coarse grids to export, and readers of the files that we did not write."""

import pyvista as pv

SUFFIXES = {
    "vtu": ".vtu",
    "gmsh": ".msh",
    "xdmf": ".xdmf",
    "fluent": ".msh",
    "cgns": ".cgns",
    "plot3d": ".xyz",
}
COARSE = {"mesh.along": 120, "mesh.across": 4, "mesh.axial": 2, "machine.flank_gap": "0.2 mm"}
POCKET = COARSE | {"mesh.layout": "pocket"}


def read_cgns(path):
    return dict(pv.read(path).recursive_iterator("items"))


def read_plot3d(path):
    return list(pv.MultiBlockPlot3DReader(path).read())

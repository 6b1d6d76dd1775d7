"""A small machine with materials, and its scrolls' meshes, for the tests of `couple`."""

from functools import cache

from scrollmesh import load_example
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.elements.meshing import mesh_scroll

KEYS = {
    "machine.end_angle": "660 deg",
    "machine.fixed_end_angle": "750 deg",
    "machine.height": "12 mm",
    "machine.tip_gap": "20 um",
    "materials": {"fixed": "cast-iron", "orbiting": "aluminium", "plate_thickness": "6 mm"},
}
CASE, SIZE = load_example("air-expander", KEYS), 0.014


@cache
def small_mesh(number):
    return mesh_scroll(case_scroll(CASE), number, CASE.materials, SIZE)

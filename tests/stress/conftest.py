import os

import numpy as np
import pytest

from scrollmesh import JobError, load_example
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.elements.calculix import find_calculix


@pytest.fixture(scope="session")
def calculix():
    """CalculiX's solver, or else a skip."""
    try:
        return find_calculix()
    except JobError:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No CalculiX found")


@pytest.fixture(scope="session")
def drawn():
    """An air expander from points: mirrored, and far from its drawing's origin."""
    outline = case_scroll(load_example("air-expander")).wrap.outline(0.05)
    points = [[z.real, z.imag] for z in np.conj(outline) + (0.1 + 0.05j)]
    return load_example("air-expander", {"machine.points": {"xy": points, "unit": "m"}})

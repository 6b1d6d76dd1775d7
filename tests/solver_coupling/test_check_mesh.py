"""The exported polyMesh, judged by OpenFOAM's checkMesh."""

import math
import re

import pytest

from scrollmesh import build_mesh, load_example, measure_quality, write_foam_case
from scrollmesh.exporters.poly_mesh import quads_near_port, write_poly_mesh

pytestmark = pytest.mark.openfoam


def figure(log, label):
    return float(re.search(label + r"\s*([\d.e+-]*\d)", log).group(1))


@pytest.mark.parametrize("name", ["air-expander", "orc-expander", "thin-wall-compressor"])
def test_check_mesh_passes_and_agrees_with_quality(name, tmp_path, openfoam):
    folder = tmp_path / "case"
    write_foam_case(load_example("air-expander"), folder, revolutions=0.01)
    case = load_example(name)
    mesh = build_mesh(case)
    for angle in (math.radians(degrees) for degrees in range(0, 360, 30)):
        plane = mesh.plane(angle)
        write_poly_mesh(mesh, plane, quads_near_port(mesh, plane), folder / "constant/polyMesh")
        log = openfoam(folder, "checkMesh")
        failures = re.findall(r"\*\*\*(.*)", log)
        assert all(line.startswith("High aspect ratio") for line in failures), failures
        assert "Mesh OK" in log or "Failed 1 mesh checks" in log

        ours = measure_quality(case, angle=angle)
        assert figure(log, "cells:") == ours.cells
        theirs = figure(log, "non-orthogonality Max:")
        assert ours.non_orthogonality.value == pytest.approx(theirs, abs=0.01)
        assert ours.skewness.value == pytest.approx(figure(log, "Max skewness ="), rel=0.01)
        theirs = figure(log, "Max aspect ratio(?: =|:)")
        assert ours.aspect_ratio.value == pytest.approx(theirs, rel=1e-3)

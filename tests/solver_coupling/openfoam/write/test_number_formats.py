"""The quick ways of writing numbers give the text that Python's own formatting does."""

import numpy as np
import pytest

from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.node_files import write_nodes
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter


@pytest.mark.parametrize("shaft", ["x", "z"])
def test_nodes_are_whole_picometres(shaft, tmp_path):
    rows = np.array([[0, -4e-13, 1e-12], [-0.1, 9.9999999e-6, 345.6], [-9e6, -9e6, -9e6]])
    write_nodes(tmp_path / "nodes", rows[:, 0] + 1j * rows[:, 1], Axes(shaft), rows[:, 2])
    counts = [[round(1e12 * x) for x in row] for row in Axes(shaft).to_solver(rows).tolist()]
    lines = [" ".join(f"{n}e-12" if n else "0" for n in row) for row in counts]
    assert (tmp_path / "nodes").read_text() == "3\n(\n({})\n({})\n({})\n)\n".format(*lines)


def test_a_field_lists_every_repeated_value(tmp_path):
    fields = FieldWriter(tmp_path, {})
    fields.write("p", "[]", 0.0, {}, np.array([1.5, 1.5, 0.0, -0.0, -0.0, 1.5]))
    assert "6\n(\n1.5\n1.5\n0\n-0\n-0\n1.5\n);" in (tmp_path / "p").read_text()
    fields.write("U", "[]", (0, 0, 0), {}, np.array([[1.0, 2, 3], [1, 2, 3], [1, 2, 4]]))
    assert "3\n(\n(1 2 3)\n(1 2 3)\n(1 2 4)\n);" in (tmp_path / "U").read_text()

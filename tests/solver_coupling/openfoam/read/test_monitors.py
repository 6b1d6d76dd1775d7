"""Monitors are joined across restarts, with one row for each step."""

import pytest

from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor


@pytest.mark.parametrize(
    "ending",
    ["0.3 16\n", "0.3 16\n0.4 99\n0.5 9", "0.3 1", ""],
    ids=["at the write", "later", "within its row", "before its row"],
)
def test_a_kill_at_any_moment_loses_no_step(ending, tmp_path):
    """The value is 10 + 20·t. The second start has half the step."""
    starts = {"0": "# Time value\n0.1 12\n0.2 14\n" + ending, "0.3": "0.35 17\n0.4 18\n"}
    for start, text in starts.items():
        folder = tmp_path / "postProcessing/mass" / start
        folder.mkdir(parents=True)
        (folder / "values.dat").write_text(text)
    found = read_monitor(tmp_path, "mass")
    assert found.times == pytest.approx([0.1, 0.2, 0.3, 0.35, 0.4])
    assert found.values[:, 0] == pytest.approx(10 + 20 * found.times)

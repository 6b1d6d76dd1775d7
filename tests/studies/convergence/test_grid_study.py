from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scrollmesh import InputError, compare_run, load_example, study_grid
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.studies.convergence.grid_study import coarsened
from scrollmesh.studies.convergence.richardson import richardson


def test_celiks_worked_example():
    """Celik et al. (2008), table 1: a reattachment length on three plane grids."""
    sizes = tuple(cells**-0.5 for cells in (18000, 8000, 4500))
    result = richardson(sizes, (6.063, 5.972, 5.863), formal_order=2)
    assert result.order == pytest.approx(1.53, abs=0.01)
    assert result.extrapolated == pytest.approx(6.1685, abs=1e-3)
    assert result.index == pytest.approx(0.022, abs=5e-4)


@given(order=st.floats(0.5, 2), first=st.floats(1.2, 3), second=st.floats(1.2, 3))
def test_a_power_law_is_recovered(order, first, second):
    sizes = (1.0, first, first * second)
    result = richardson(sizes, tuple(7 - 0.1 * size**order for size in sizes), formal_order=2)
    assert (result.order, result.extrapolated) == pytest.approx((order, 7))


@pytest.mark.parametrize("values", [(1.0, 1.1, 1.05), (1.0, 1.1, 1.11), (1.0, 1.0, 1.0)])
def test_no_index_without_steady_convergence(values):
    assert richardson((1, 2, 4), values, formal_order=1).index is None


def test_levels_coarsen_space_and_time_together():
    cases = coarsened(load_example("air-expander"), 1.5)
    counts = [(c.mesh.along, c.mesh.across, c.mesh.axial, c.mesh.steps) for c in cases]
    assert counts == [(222, 11, 4, 360), (148, 7, 3, 240), (98, 5, 2, 160)]
    with pytest.raises(InputError, match="too few"):
        coarsened(load_example("air-expander"), 3)


@pytest.mark.openfoam
def test_a_short_study_runs_and_is_picked_up_again(tmp_path):
    options = {"mesh.along": 240, "mesh.across": 5, "mesh.axial": 2, "mesh.step": "1 deg"}
    options |= {"machine.flank_gap": "200 um", "cfd.wall_temperature": "320 K"}
    case = load_example("air-expander", options)
    study = study_grid(case, tmp_path / "study", revolutions=0.05)
    assert [level.time_step * 18000 for level in study.levels] == pytest.approx([0.5, 0.75, 1.125])
    assert 0 < study.indicated_power.spread < 0.2
    assert min(study.wall_heat.values) > 0
    assert study.wall_heat.values[2] == compare_run(tmp_path / "study/coarse").cfd.wall_heat
    assert any("shorter than a revolution" in warning for warning in study.warnings)
    assert study_grid(case, tmp_path / "study", revolutions=0.05) == study
    with pytest.raises(InputError, match="--force"):
        study_grid(case, tmp_path / "study", ratio=1.4)
    with pytest.raises(InputError, match="--revolutions"):
        study_grid(case, tmp_path / "study", revolutions=0, force=True)
    assert not any("give no order" in warning for warning in study.warnings)
    # As a run that has diverged does.
    coarse = RunFolder.open(tmp_path / "study/coarse")
    coarse.reschedule(replace(coarse.schedule, substeps=4))
    longer = study_grid(case, tmp_path / "study", revolutions=0.1)
    assert min(level.revolutions for level in longer.levels) >= 0.1
    assert (longer.mass_flow.order, longer.indicated_power.order) == (None, None)
    assert "cfd.substeps = 4" in longer.warnings[-1]

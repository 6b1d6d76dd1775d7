"""The first steps of a heated machine on its default grid, where the plates' layers are thin."""

import pytest

from scrollmesh import compare_run, load_example, run_foam_case, write_foam_case

pytestmark = pytest.mark.openfoam

HEATED = {"cfd.wall_temperature": "300 K"}


def test_a_heated_machine_starts_and_resumes_with_no_restart(tmp_path):
    write_foam_case(load_example("air-expander", HEATED), tmp_path / "run", revolutions=20 / 360)
    run_foam_case(tmp_path / "run", revolutions=10 / 360)
    # As after a kill, which can cut short the field that is written last.
    next(tmp_path.glob("run/0.0*/viscousWork")).write_text("FoamFile")
    result = run_foam_case(tmp_path / "run", revolutions=20 / 360)
    assert result.revolutions == pytest.approx(20 / 360)
    assert result.events == result.warnings == ()


def test_an_older_openfoam_says_that_it_lacks_the_viscous_work(export, installation):
    folder = export(HEATED, revolutions=1 / 12)
    result = run_foam_case(folder, openfoam=installation("v1912").solver)
    for warnings in (result.warnings, compare_run(folder).warnings):
        assert sum("work of viscous stress" in each for each in warnings) == 1

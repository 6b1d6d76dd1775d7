"""The whole loop through CalculiX, on a small expander with unequal wraps."""

import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import meshio
import numpy as np
import pytest
from small_scrolls import CASE, KEYS, SIZE, small_mesh

from scrollmesh import (
    InputError,
    JobError,
    couple_scrolls,
    load_case,
    load_example,
    running_clearances,
    save_case,
    solve_chamber,
)
from scrollmesh.chamber.physics.wall_heat import shell_conductance
from scrollmesh.cli import main
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.coupling import couple
from scrollmesh.stress.coupling.cfd_side import is_alike
from scrollmesh.stress.coupling.gas_side import Correction
from scrollmesh.stress.coupling.work_folder import WorkFolder

QUICK = {"size": SIZE, "angles": 4, "cores": 1}


@pytest.fixture(scope="module", autouse=True)
def meshed_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(couple, "mesh_scroll", lambda scroll, number, *_: small_mesh(number))
        yield


@pytest.fixture(scope="module")
def coupled(calculix, tmp_path_factory):
    return couple_scrolls(CASE, tmp_path_factory.mktemp("couple") / "out", **QUICK)


def test_it_settles_and_the_running_case_gives_the_same_result(coupled):
    first, *_, last = coupled.history
    assert coupled.settled
    assert coupled.passes <= 8
    assert last.gap_change < 0.2e-6 < first.gap_change
    assert last.temperature_change < 0.2 < first.temperature_change
    running = load_case(coupled.folder / "running.toml")
    again = solve_chamber(running)
    assert running.materials is None
    assert again.mass_flow == pytest.approx(coupled.mass_flow, rel=1e-9)
    assert again.mass_flow == pytest.approx(last.mass_flow, rel=1e-4)

    # Friction heats the metal, and the gas and the ambient take that heat.
    lost = shell_conductance(case_scroll(CASE)) * (again.wall_temperature - 298.15)
    friction = again.indicated_power - again.shaft_power
    assert again.wall_heat == pytest.approx(friction - lost, abs=0.02)
    assert sum(each.back_heat for each in coupled.scrolls) == pytest.approx(
        coupled.wall_heat, abs=0.1
    )
    assert abs(coupled.heat_imbalance) < 0.05

    # The estimate of `running` is another solve of the same heat. It has no pressure, and so other
    # leaks and another level.
    estimate = running_clearances(CASE).given
    for metal, name in zip(estimate.metals, ("fixed", "orbiting"), strict=True):
        found = np.interp(metal.wrap_angles, *coupled.walls.table(f"{name}_inner"))
        walls = metal.wall.mean(axis=1)
        assert np.std(found - walls) < 0.15 * np.ptp(walls)
    # Pressure bows both plates apart, so the expander leaks more.
    assert np.nanmean(coupled.gaps.running_tip - estimate.hot_tip_gaps) > 1e-6
    assert coupled.mass_flow > estimate.performance.mass_flow


def test_the_command_resumes_to_the_same_result_and_writes_the_report(coupled, tmp_path, capsys):
    folder = shutil.copytree(coupled.folder, tmp_path / "out")
    kept = sorted((folder / "calculix/results").glob("*-*.npz"), key=lambda f: f.stat().st_mtime)
    kept[-1].unlink()
    kept[-2].write_bytes(kept[-2].read_bytes()[:500])
    (folder / "running.toml").unlink()
    times = [file.stat().st_mtime_ns for file in kept[:-2]]
    case = str(save_case(CASE, tmp_path / "a <b>.toml"))
    with pytest.raises(SystemExit) as stop:
        main(["couple", case, "-o", str(folder), "--size", "14 mm", "--angles", "4", "--json"])
    assert stop.value.code == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert (found["settled"], found["passes"]) == (True, coupled.passes)
    assert found["mass_flow"] == coupled.mass_flow
    assert "Pass 2: the gaps moved by up to" in printed.err
    assert (folder / "running.toml").read_bytes() == (coupled.folder / "running.toml").read_bytes()
    assert [file.stat().st_mtime_ns for file in kept[:-2]] == times

    assert json.loads((folder / "result.json").read_text(encoding="utf-8")) == found
    assert "a &lt;b&gt;" in (folder / "report.html").read_text(encoding="utf-8")
    files = {"machine.offsets": folder / "relief.csv", "walls": folder / "walls.csv"}
    read = load_example("air-expander", KEYS | files)
    assert read.machine.offsets.fixed_tip == pytest.approx(coupled.relief.fixed_tip, abs=1e-9)
    assert read.walls.fixed_plate == pytest.approx(coupled.walls.fixed_plate, abs=1e-3)
    surface = meshio.read(folder / "orbiting.vtu").point_data
    assert surface["temperature"].max() == coupled.scrolls[1].temperatures.max()

    # With the relief in place of the cold gaps, the same growth leaves them even.
    gaps, relieved = coupled.gaps, case_scroll(read)
    for k, side in enumerate(relieved.sides):
        tips = gaps.least_tip[k] - gaps.cold_tip[k] + side.tip_gap(gaps.wrap_angles)
        flanks = gaps.running_flank[k] - gaps.cold_flank[k] + side.gap(gaps.wrap_angles)
        assert np.nanmax(np.abs(tips - coupled.even_tip_gap)) < 0.05e-6
        assert np.nanmedian(np.abs(flanks - coupled.even_flank_gap)) < 0.05e-6


def test_a_made_up_cfd_that_takes_more_heat_cools_the_metal(coupled, tmp_path, monkeypatch):
    further, given = 3.0, []

    def correction(run, faces, count):
        fluxes = [np.full(len(c.areas), -further / 2 / c.areas.sum()) for c in faces.cells]
        return Correction([np.zeros((count, len(each))) for each in fluxes], fluxes)

    def solve(runner, case, folder, before):
        given.append(case)
        return SimpleNamespace(case=case)

    figures = SimpleNamespace(mass_flow=1.0)
    comparison = SimpleNamespace(cfd=figures, periodic=True, warnings=("It was made up.",))
    monkeypatch.setattr(couple, "check_can_solve", lambda *_: None)
    monkeypatch.setattr(couple.CfdRunner, "solve", solve)
    monkeypatch.setattr(couple, "compare_solved", lambda _: comparison)
    monkeypatch.setattr(couple, "find_correction", correction)
    found = couple_scrolls(CASE, shutil.copytree(coupled.folder, tmp_path / "a"), cfd=True, **QUICK)
    assert (found.settled, found.gas, found.passes, found.mass_flow) == (True, "cfd", 2, 1.0)
    assert given == [coupled.case, found.case]
    assert not is_alike(*given)
    assert "In the CFD: It was made up." in found.warnings
    result = found.performance
    lost = shell_conductance(case_scroll(CASE)) * (result.wall_temperature - 298.15)
    friction = result.indicated_power - result.shaft_power
    assert result.wall_heat + further == pytest.approx(friction - lost, abs=0.02)
    assert found.shell_temperature < coupled.shell_temperature - 0.5


def test_wraps_that_would_touch_are_named_and_nothing_is_lost(calculix, tmp_path, monkeypatch):
    monkeypatch.setattr(couple, "_MOST_PASSES", 1)
    # The high pressure behind the fixed plate bows it into the orbiting wrap.
    keys = {"materials.high_pressure_diameter": "70 mm", "machine.tip_gap": "2 um"}
    keys["materials.fixed"] = {"expansion": "22 um/m/K", "conductivity": "150 W/m/K"}
    found = couple_scrolls(load_example("air-expander", KEYS | keys), tmp_path / "out", **QUICK)
    assert found.touches
    assert (found.mass_flow, found.summary()["indicated_power"], found.settled) == (
        None,
        None,
        False,
    )
    said = " ".join(found.warnings)
    assert f"would touch when running: the gap is {found.least_tip_gap.describe()}" in said
    assert "It did not settle" in said
    assert 'materials.fixed has no modulus, so it bends like "aluminium"' in said
    assert max(found.relief.fixed_tip + found.relief.orbiting_tip) > -found.least_tip_gap.gap
    with pytest.raises(InputError, match="would touch"):
        solve_chamber(load_case(tmp_path / "out/running.toml"))


def test_bad_input_is_refused_before_anything_is_replaced(calculix, tmp_path, monkeypatch):
    work = WorkFolder(tmp_path / "out", CASE, SIZE, 4)
    work.begin(force=False)
    (work.path / "mine.txt").write_text("kept")
    resolved = replace(CASE, cfd=replace(CASE.cfd, tip_model="resolved"))
    wide = replace(CASE, materials=replace(CASE.materials, fixed_support_diameter=0.2))
    for case, options, message in (
        (replace(CASE, materials=None), {"force": True}, r"Add a \[materials\] table"),
        (CASE, {"angles": 1, "force": True}, "--angles"),
        (CASE, {"size": 1e-4, "force": True}, "--size"),
        (resolved, {"cfd": True, "force": True}, "only a film can follow"),
        (wide, {"force": True}, "fixed_support_diameter"),
        (resolved, {}, "another case, so it cannot be resumed"),
        (CASE, {"angles": 6}, "another --angles"),
    ):
        with pytest.raises(InputError, match=message):
            couple_scrolls(case, work.path, **QUICK | options)
    with work.locked(), pytest.raises(InputError, match="already running"):
        couple_scrolls(CASE, work.path, **QUICK)
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("SCROLLMESH_CCX", raising=False)
    with pytest.raises(JobError, match="calculix-ccx"):
        couple_scrolls(CASE, work.path, force=True, **QUICK)
    assert (work.path / "mine.txt").read_text() == "kept"

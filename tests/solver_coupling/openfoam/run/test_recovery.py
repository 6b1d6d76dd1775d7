"""The remedies for a divergence, in the order in which they are tried."""

import pytest

from scrollmesh import JobError, run_foam_case
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.run import driver
from scrollmesh.solver_coupling.openfoam.run.recovery import Recovery, Stretch
from scrollmesh.solver_coupling.openfoam.run.solver_process import Outcome
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder


def recovery(stretches=()):
    return Recovery(1, 20, 36, None if stretches is None else list(stretches))


def test_a_failure_that_comes_later_gets_a_shorter_step_again():
    plan = recovery()
    assert [plan.remedy(14.5, 14), plan.remedy(17.5, 17), plan.substeps] == [None, None, 4]


def test_a_failure_that_comes_no_later_gets_first_order_and_its_step_back():
    plan = recovery()
    plan.remedy(14.5, 14)
    assert (plan.remedy(14.2, 13), plan.substeps) == (Stretch(13, 18), 1)
    assert [n for n in range(100) if plan.is_first_order(n)] == [13, 14, 15, 16, 17]
    assert [plan.next_change(n, 100) for n in (0, 13, 18)] == [13, 18, 100]


def test_a_failure_in_the_first_steps_only_halves_the_step():
    plan = recovery()
    assert [plan.remedy(0.2, 0), plan.remedy(0.1, 0), plan.substeps] == [None, None, 4]


def test_an_angle_that_fails_again_keeps_first_order():
    plan = recovery([Stretch(13, 18)])
    assert (plan.remedy(50.5, 50), plan.substeps) == (Stretch(50, 54, 36), 1)
    assert [n for n in range(60, 130) if plan.is_first_order(n)] == [
        86,
        87,
        88,
        89,
        122,
        123,
        124,
        125,
    ]


@pytest.mark.parametrize("stretches", [None, [Stretch(10, 20)]])
def test_at_first_order_only_the_step_is_left(stretches):
    plan = recovery(stretches)
    assert [plan.remedy(14.5, 14), plan.remedy(14.2, 13), plan.substeps] == [None, None, 4]


def fail_at(monkeypatch, failure, is_cured):
    """The real solver, but for a divergence at one time that no shorter step cures."""
    launch = driver.launch

    def launch_and_fail(folder, cores, environment, go_on):
        if RunFolder.open(folder).latest_time() > failure or is_cured(environment):
            return launch(folder, cores, environment, go_on)
        outcome = launch(folder, cores, environment, lambda time: time < failure and go_on(time))
        return Outcome(True, True, failure, "") if outcome.time >= failure else outcome

    monkeypatch.setattr(driver, "launch", launch_and_fail)


@pytest.mark.openfoam
@pytest.mark.parametrize("version", ["v1912", "v2412"])
def test_first_order_holds_for_its_stretch_alone(version, export, installation, monkeypatch):
    solver, small = installation(version).solver, {"mesh.along": 80}
    plain, folder = (export(small, revolutions=1 / 3) for _ in range(2))
    run_foam_case(plain, openfoam=solver)
    write = RunFolder.open(folder).schedule.write_time
    fail_at(monkeypatch, 2.5 * write, lambda environment: "SCROLLMESH_SCHEMES" in environment)
    result = run_foam_case(folder, openfoam=solver)
    assert "first order up to 285° in revolution 1" in result.events[1]
    assert (len(result.events), result.time_step) == (2, pytest.approx(write / 10))
    assert result.revolutions == pytest.approx(1 / 3)
    ours, theirs = (read_monitor(each, "portFlow") for each in (folder, plain))
    assert ours.times == pytest.approx(theirs.times)
    change = abs(ours.values[:, 0] / theirs.values[:, 0] - 1)
    assert change[:10].max() < 1e-6 < 1e-3 < change[10:50].max() < 0.3
    starts = sorted(float(each.name) / write for each in (folder / "postProcessing/mass").iterdir())
    assert starts == pytest.approx([0, 1, 5])


@pytest.mark.openfoam
def test_the_last_error_names_the_part_and_the_place(export, monkeypatch):
    folder = export({"mesh.along": 80, "cfd.start": "uniform"}, revolutions=0.05)
    fail_at(monkeypatch, 0.55 * RunFolder.open(folder).schedule.write_time, lambda _: False)
    # From a uniform start at rest, nothing changes as much as the speed.
    with pytest.raises(JobError, match=r"first order.*a speed of.*is in the .*, at x = .* mm"):
        run_foam_case(folder)

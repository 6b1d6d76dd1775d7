"""The walls' heat in `compare`, on runs whose heat is known."""

import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from heated_run import WALL, HeatedRun
from made_up_run import MadeUpRun

from scrollmesh import write_comparison_report
from scrollmesh.reports.comparison import report, tables
from scrollmesh.reports.comparison.columns import chamber_columns, step_columns
from scrollmesh.reports.comparison.heat_plots import heat_figures
from scrollmesh.solver_coupling.comparison.compare import compare_solved
from scrollmesh.solver_coupling.comparison.film_coefficients import wrap_films
from scrollmesh.solver_coupling.comparison.heat import spread_over_faces
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.reduction.balances import energy_balance
from scrollmesh.solver_coupling.reduction.history import History
from scrollmesh.solver_coupling.solved_heat import WallSample

NO_FILMS = (0,) * 6


@pytest.fixture(scope="module")
def heated():
    run = HeatedRun(further={"tips": lambda _: 30.0, "pipes": lambda _: -2.0})
    return run, compare_solved(run)


def history(run):
    return History(run, run.revolutions * run.schedule.period)


def test_the_totals_cover_the_same_walls(heated):
    run, found = heated
    flanks, plates = run.sums.mean(axis=0)
    parts = {"flanks": flanks, "plates": plates, "tips": 30, "pipes": -2}
    assert found.cfd.wall_heat_parts == pytest.approx(parts)
    assert found.cfd.wall_heat == pytest.approx(flanks + plates)
    assert found.cfd.all_wall_heat == pytest.approx(flanks + plates + 28)
    assert found.chamber.wall_heat == pytest.approx(found.prediction.wall_heat, rel=0.005)
    assert any("+28 W, most of it in the tips" in warning for warning in found.warnings)
    assert np.nansum(found.heat.cfd, axis=1) == pytest.approx(found.steps.wall_heat[11::12])
    assert found.heat.face_error < 1e-9


@pytest.mark.parametrize(("law", "tips"), [("pocket-and-gap", 30), ("dittus-boelter", 0)])
def test_the_tip_gaps_count_if_the_models_law_heats_them(law, tips):
    run = HeatedRun(films=NO_FILMS, revolutions=1, further={"tips": lambda _: 30.0})
    run.case = replace(
        run.case,
        machine=replace(run.case.machine, tip_gap=40e-6),
        chamber=replace(run.case.chamber, heat_transfer=law),
    )
    found = compare_solved(run)
    assert (found.cfd.wall_heat, found.cfd.all_wall_heat) == pytest.approx((tips, 30))
    assert any("most of it in the tips" in warning for warning in found.warnings) == (not tips)
    # The model's tip gaps count in its total, but not for its chambers.
    traces = found.prediction.traces
    whole = np.nansum(traces.sample(found.heat.angles, traces.wall_heat))
    assert (np.nansum(found.heat.chamber) < 0.9 * whole) == bool(tips)


def test_each_chamber_takes_the_heat_of_the_plates_over_its_involutes():
    found = compare_solved(HeatedRun(films=(0, 0, 0, 0, 50, 70), revolutions=1))
    traces, height = found.prediction.traces, found.case.machine.height
    exact = (50 + 70) * 20 * traces.sample(found.heat.angles, traces.volume) / height
    assert found.heat.cfd[:, 1:] == pytest.approx(exact[:, 1:], rel=0.01, abs=4e-3, nan_ok=True)
    assert np.isnan(found.heat.cfd[:, 0]).all()
    modelled = sum(each["chamber"] for each in found.heat.chamber_means.values())
    assert modelled == pytest.approx(np.nansum(found.heat.chamber, axis=1).mean())


def test_a_part_of_a_revolution_has_the_models_heat_over_its_own_angles():
    found = compare_solved(HeatedRun(revolutions=1 / 3))
    traces = found.prediction.traces
    angles = np.linspace(*found.steps.angles[[0, -1]], 500)
    own = np.nansum(traces.sample(angles, traces.wall_heat), axis=1).mean()
    assert found.chamber.wall_heat == pytest.approx(own, rel=0.02)
    assert abs(own / found.prediction.wall_heat - 1) > 0.05


@pytest.mark.parametrize(("temperature", "swing"), [(280, 0), (WALL, 30)])
def test_each_surface_gives_back_its_film_coefficient(temperature, swing):
    """With the swing, the mean difference from the wall is nothing."""
    run = HeatedRun(temperature=temperature, swing=swing, revolutions=1)
    films, machine = compare_solved(run).heat.cfd_films, run.case.machine
    assert films.overall == pytest.approx(run.films, rel=0.01)
    # The mesh's two sides meet near the noses, and not exactly on them.
    along = (films.wrap_angles > 5) & (films.wrap_angles < machine.end_angle - math.tau)
    wanted = np.outer(run.films, np.ones(along.sum()))
    assert films.coefficient[:, along] == pytest.approx(wanted)
    if not swing:
        assert films.sink_temperature[:, along] == pytest.approx(280)
    # With no housing, the last half turn of each outer flank is not in the mesh.
    ends = [films.wrap_angles[~np.isnan(row)].max() for row in films.heat_flux[:4]]
    wanted = machine.end_angle - math.pi * np.array([0, 1, 0, 1])
    assert ends == pytest.approx(wanted, abs=math.radians(60))


def test_gas_at_the_walls_temperature_has_a_flux_and_no_coefficient():
    run = HeatedRun(temperature=WALL - 0.5, revolutions=1)
    found = compare_solved(run)
    assert np.isnan(found.heat.cfd_films.coefficient).all()
    assert np.nanmedian(found.heat.cfd_films.heat_flux[0]) == pytest.approx(50)
    assert tables.film_rows(found)[1][1::2] == ["", ""]


@pytest.mark.parametrize("seed", range(10))
def test_the_models_coefficient_is_found_again_on_uneven_walls(seed):
    """Each of three chambers has its own h, on one surface. Its gas passes the walls' mean."""
    pick, chambers = np.random.default_rng(seed), np.repeat([0, 1, 2], 40)
    films, samples, heats = pick.uniform(50, 3000, 3), [], []
    gas = 330 + pick.normal(0, 20, (12, 3))
    for row, own in enumerate(gas):
        areas, walls = pick.uniform(1e-6, 1e-4, 120), pick.uniform(310, 350, 120)
        if row % 4 == 0:
            own[:] = np.bincount(chambers, areas * walls) / np.bincount(chambers, areas)
        heats.append(np.bincount(chambers, areas * films[chambers] * (walls - own[chambers])))
        blank, headings = np.full(120, np.nan), pick.uniform(0, 3, 120)
        samples.append(WallSample(chambers, chambers, headings, areas, walls, blank, blank))
    found = wrap_films(spread_over_faces(samples, np.array(heats), gas, np.zeros(3)), 0.1)
    assert found.coefficient[:3] == pytest.approx(np.outer(films, np.ones(5)))
    assert np.isnan(found.overall[3:]).all()


def test_the_energy_balance_has_the_heat_of_all_walls():
    run = HeatedRun(forces=(0, 0, 600), further={"tips": lambda _: 30.0}, revolutions=2)
    gas, heat = solver_gas(run.case.operation), run.sums.sum(axis=1).mean() + 30
    run.cv = gas.model.heat_capacity - gas.model.gas_constant
    for missing in (0, 30):
        cooling = (run.power - heat + missing) / (run.inflow * gas.model.heat_capacity)
        run.outlet_temperature = run.inlet_temperature - cooling
        error, _ = energy_balance(history(run), run.schedule.period, gas, 0.0)
        assert error == pytest.approx(missing / run.power, abs=1e-9)


@pytest.mark.parametrize("revolutions", [1.5, 3])
def test_a_run_is_periodic_only_once_its_heat_repeats(revolutions):
    run = HeatedRun(films=NO_FILMS, revolutions=revolutions)

    def periodicity(part, heat):
        run.further = {part: heat}
        return history(run).periodicity()

    def drifting(mean, change):
        return lambda turns: (
            mean + change * (turns - revolutions + 0.5) + 80 * np.sin(math.tau * turns)
        )

    # 1 % of the heat, or 0.1 % of the power where that is more, meets the default tolerance.
    assert periodicity("flanks", drifting(-200, 2)) == pytest.approx(0.002, rel=1e-3)
    assert periodicity("plates", drifting(0, 1e-3 * run.power)) == pytest.approx(0.002, rel=1e-3)
    assert periodicity("flanks", drifting(0, 0)) < 1e-9
    assert periodicity("pipes", drifting(0, 50)) < 1e-9


def test_a_change_of_heat_that_swings_through_zero_does_not_pass():
    swinging = {"flanks": lambda turns: 200 + 20 * (turns > 1) * np.sin(6 * math.tau * turns)}
    run = HeatedRun(films=NO_FILMS, revolutions=1.5, further=swinging)
    assert history(run).periodicity() == pytest.approx(0.2 * 20 / 200 * 2 / math.pi, rel=0.03)


def test_fields_that_lack_the_heat_or_differ_from_the_monitors_are_warned_of():
    found = compare_solved(HeatedRun(revolutions=1, lacking=(2,), further={"flanks": lambda _: 5}))
    assert any("1 written times lack" in warning for warning in found.warnings)
    assert any("differs from the monitors'" in warning for warning in found.warnings)
    column = chamber_columns(found)["cfd_pocket1_side1_wall_heat [W]"]
    assert np.isnan(column).tolist() == [False, True, False, False, False, False]

    found = compare_solved(HeatedRun(revolutions=1 / 6, lacking=(1,)))
    assert (found.heat, list(heat_figures(found))) == (None, ["heat"])
    assert found.cfd.wall_heat > 0


def test_a_write_that_the_heats_monitors_do_not_reach_is_left_out():
    assert HeatedRun(revolutions=1, cut=[("wall_heat", 1)]).recorded_writes() == [1, 2, 3, 4, 5]


def test_the_report_has_the_heat(heated, tmp_path, monkeypatch):
    run, found = heated
    # The other plots take long, and have their own tests.
    fields = {"fields": heat_figures(found)["heat"]}
    monkeypatch.setattr(report, "comparison_figures", lambda _: fields)
    page = write_comparison_report(found, tmp_path / "report").read_text()
    assert page.count("<img") == 5
    assert f"{found.cfd.wall_heat:#.4g}" in page
    summary = json.loads((tmp_path / "report/comparison.json").read_text())
    assert summary["chamber"]["wall_heat"] == pytest.approx(found.chamber.wall_heat)
    assert summary["heat"]["film_coefficients"]["fixed_plate"]["cfd"] == pytest.approx(50)
    with (tmp_path / "report/walls.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["surface"] == "orbiting_plate"]
    assert {float(row["cfd_film_coefficient [W/(m2 K)]"]) for row in rows} == {run.films[5]}
    assert {float(row["cfd_sink_temperature [K]"]) for row in rows} == {280}
    assert step_columns(found)["cfd_tips_heat [W]"] == pytest.approx(30)


def test_adiabatic_walls_show_no_heat():
    found = compare_solved(MadeUpRun(revolutions=1))
    assert (found.cfd.wall_heat, found.chamber.wall_heat, found.summary()["heat"]) == (None,) * 3
    rows = tables.wall_part_rows(found), tables.chamber_heat_rows(found), tables.film_rows(found)
    assert not any(rows)
    assert not heat_figures(found)
    labels = [row[0] for row in tables.figure_rows(found.cfd, {"Model": found.chamber})]
    labels += [*chamber_columns(found), *step_columns(found)]
    assert not [label for label in labels if "heat" in label.lower()]

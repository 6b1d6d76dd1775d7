import csv
import os
import re

import pytest
from hypothesis import HealthCheck, given, reject, settings
from hypothesis import strategies as st

from scrollmesh import (
    InputError,
    grid_points,
    load_example,
    load_points,
    map_performance,
    solve_chamber,
    write_map_report,
)
from scrollmesh.fluids.fluid import cache_folder
from scrollmesh.reports.studies.performance_map import efficiency_figure
from scrollmesh.studies import workers
from scrollmesh.studies.maps.journal import Journal
from scrollmesh.studies.prediction import Attempt

AXES = {"speed": "1000 rpm:4000 rpm:4", "outlet_pressure": "1 bar, 2 bar, 6 bar"}


@pytest.fixture(scope="module")
def case():
    return load_example("air-expander")


@pytest.fixture(scope="module")
def serial(case):
    return map_performance(case, grid_points(AXES), cores=1)


def test_each_point_is_the_chamber_models_and_a_bad_one_is_marked(serial):
    alone = {"operation.speed": "4000 rpm", "operation.outlet_pressure": "2 bar"}
    alone = solve_chamber(load_example("air-expander", alone))
    assert serial.points[10].prediction.torque == pytest.approx(alone.torque, rel=1e-9)
    assert [point.error is not None for point in serial.points] == [False, False, True] * 4
    assert serial.summary()[2]["mass_flow"] is None
    assert "4 of 12 points failed. Row 3: operation.outlet_pressure: 6 bar" in serial.warnings[0]


def test_processes_give_the_same(case, serial, monkeypatch):
    monkeypatch.setitem(workers._WORTH_A_POOL, "chamber", 2)
    assert map_performance(case, grid_points(AXES), cores=2) == serial


def test_a_dask_cluster_gives_the_same(case, serial):
    from distributed import LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, cluster.get_client() as client:
        found = map_performance(case, grid_points(AXES), scheduler=cluster.scheduler_address)
        done = client.run(lambda dask_worker: (dask_worker.state.executed_count, os.getpid()))
    assert found == serial
    assert [(count, pid != os.getpid()) for count, pid in done.values()] == [(8, True)]


def test_an_interrupted_map_resumes_past_a_damaged_line(case, serial):
    def interrupt(done, total):
        if done == total - 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        map_performance(case, grid_points(AXES), cores=1, progress=interrupt)
    (journal,) = cache_folder().glob("map-*")
    journal.write_bytes(journal.read_bytes().replace(b'"torque": ', b'"torque": 1', 1) + b"\n12 [")
    other = load_example("air-expander", {"study.model": "semi-empirical"})
    assert map_performance(other, grid_points(AXES)).resumed == 0
    found = map_performance(case, grid_points(AXES), cores=1)
    assert (found.resumed, found.points) == (4, serial.points)
    assert not journal.exists()


def test_the_table_reads_back_and_keeps_text_as_text(case, tmp_path):
    table = tmp_path / "points.csv"
    table.write_text("point,speed [rpm],inlet_quality\n=1+1,1500,0.9\nb,0,0.9\n")
    case = load_example("orc-expander", {"study.model": "semi-empirical"})
    result = map_performance(case, load_points(table))
    folder = write_map_report(result, tmp_path / "map")
    with (folder / "map.csv").open(encoding="utf-8") as file:
        first, second = csv.DictReader(file)
    assert (first["label"], second["mass_flow [kg/s]"]) == ("'=1+1", "")
    assert "operation.speed" in second["error"]
    again = load_points(folder / "map.csv")
    assert [p.values for p in again.points] == [p.point.values for p in result.points]
    flow = result.points[0].prediction.mass_flow
    assert (again.points[0].measured["mass_flow"], again.warnings) == (pytest.approx(flow), ())


def test_the_picture_has_the_maps_axes_and_marks_failures(serial):
    axes = efficiency_figure(serial).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Speed [rpm]", "Outlet pressure [bar]")
    assert list(axes.lines[-1].get_ydata()) == [6] * 4


LUMPED = {"study.model": "semi-empirical"}
LENGTHS = {"end_angle": "1100 deg, 1300 deg"}


@pytest.mark.parametrize(
    ("options", "axes", "words"),
    [
        ({}, {"volume_ratio": "2, 3"}, "ignores semi_empirical.volume_ratio. Vary machine.end_"),
        (LUMPED, {"flank_gap": "10 um, 90 um"}, "Vary semi_empirical.clearance instead"),
        (LUMPED, {"substeps": "1, 2", "speed": "900 rpm, 1200 rpm"}, "cfd.substeps has no effect"),
        (LUMPED | {"semi_empirical.volume_ratio": 3}, LENGTHS, "stays fixed while machine.end_"),
        (LUMPED, LENGTHS | {"clearance": "10 um, 20 um"}, None),
        # By CoolProp, R123 boils at 388.32 K under 10.87 bar.
        (LUMPED, {"inlet_pressure": "9 bar, 10.87 bar"}, "Row 2: R123 enters .* liquid.* 388.3"),
    ],
)
def test_a_map_that_would_mislead_says_so(options, axes, words):
    found = map_performance(load_example("orc-expander", options), grid_points(axes), cores=1)
    assert [bool(re.search(words or "", text)) for text in found.warnings] == [True] * bool(words)


def test_a_points_first_warning_does_not_hide_its_second():
    case = load_example("orc-expander", {"operation.speed": "600 rpm"})
    points = grid_points({"inlet_pressure": "10.87 bar"})
    first, second = map_performance(case, points, cores=1).warnings
    assert re.match(r"1 of 1 points have a liquid inlet\. Row 1: .* as a liquid", first)
    assert "The port is choked" in second


def test_a_map_with_no_sound_point_is_bad_input(case):
    with pytest.raises(InputError, match=r"row 1: operation\.fluid"):
        map_performance(case, grid_points({"fluid": "R9999, R8888"}))


def test_a_resumed_map_remembers_which_points_were_bad_input():
    journal, failures = Journal(["any"]), [Attempt(None, "no", is_bad) for is_bad in (True, False)]
    for index, failure in enumerate(failures):
        journal.add(index, failure)
    assert list(journal.read().values()) == failures
    journal.remove()


@pytest.mark.parametrize(
    ("axes", "words"),
    [
        ({"sped": "1 rpm"}, "Did you mean speed"),
        ({"diameter": "1 mm"}, "port.diameter or housing.diameter"),
        ({"flank_gap": "0,03 mm"}, "decimal comma"),
        ({"inlet_temperature": "250:300 degC:3"}, "lack their unit"),
        ({"ambient_temperature": "0:40 degC:5"}, "lack their unit"),
        ({"speed": "1 rpm:2 rpm"}, "not a range"),
        ({"speed": "1 bar, 2 bar"}, "not a unit for a speed"),
        ({"speed": "1 rpm", "operation.speed": "2 rpm"}, "twice"),
        ({"speed": "1 rpm:2 rpm:1000", "height": "1 mm:2 mm:1000"}, "1,000,000 points"),
    ],
)
def test_a_bad_axis_is_refused(axes, words):
    with pytest.raises(InputError, match=words):
        grid_points(axes)


@settings(max_examples=30, suppress_health_check=[HealthCheck.filter_too_much])
@given(
    st.sampled_from(["speed", "fluid", "across", "leakage", "port_coefficient"]),
    st.lists(st.sampled_from([*":,. -e02²", "rpm", "1", "nan", "nozzle"]), max_size=9).map("".join),
)
def test_any_axis_gives_points_or_our_error(key, text):
    try:
        points = grid_points({key: text}).points
    except InputError:
        reject()  # Not a pass: the test fails if every axis is refused.
    assert points
    assert [point.row for point in points] == list(range(1, len(points) + 1))

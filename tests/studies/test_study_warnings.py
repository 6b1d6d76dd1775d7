"""A warning of any one solve of a study reaches the terminal and the study's files."""

import itertools
import json
import re
from dataclasses import replace

import pytest

import scrollmesh
from scrollmesh import load_example
from scrollmesh.chamber.results import performance
from scrollmesh.cli import main
from scrollmesh.studies import prediction

LUMPED = {"study.model": "semi-empirical"}
GENERATOR = {"voltage_constant": 0.4, "resistance": 2, "load": 30}
HOT = {"materials": {"fixed": "cast-iron", "orbiting": "aluminium"}, "machine.tip_gap": "20 um"}
SHORT = {"machine.end_angle": "12 rad"}
SMALL_MOTOR = {
    "operation.fluid": "R454B",
    "operation.evaporating_temperature": "0 degC",
    "operation.condensing_temperature": "45 degC",
    "motor.efficiency": {"load": ["1 kW", "2.5 kW"], "values": [0.8, 0.9]},
}
SERIAL = ["--cores", "1"]
TABLE = "speed [rpm],mass_flow [g/s]\n1500,30\n2000,36\n2500,41\n3000,47\n"
# Each study's example, its changes, its options, and the one that names its folder.
STUDIES = {
    "map": ("air-expander", {}, ["--vary", "speed=1000 rpm:3000 rpm:3", *SERIAL], "-o"),
    "optimise": ("injection-compressor", {}, [], "--report"),
    "rating": ("asymmetric-compressor", SMALL_MOTOR, SERIAL, "-o"),
    "calibrate": ("orc-expander", LUMPED, ["rig.csv", "--fit", "height", *SERIAL], "--report"),
    "clearance": ("orc-expander", {}, ["rig.csv"], "--report"),
    "generator": ("orc-expander", LUMPED | {"generator": GENERATOR}, [], "-o"),
    "running": ("sanden-compressor", HOT | SHORT | {"machine.flank_gap": "12 um"}, [], "-o"),
}
# The model's own warnings, which lie behind other kinds, or at a result that is not the goal.
REAL = {
    "optimise": r"including the most efficient wrap.* More gas leaves .* loss is (1[7-9]|2[0-2])",
    "rating": "^50 of 61 points .* beyond the map of motor.efficiency",
}


@pytest.fixture
def given(monkeypatch):
    """Make every solve by either model give a warning of its own kind, and one that all share."""
    found = []
    words = map("".join, itertools.product("bcdfghjklm", repeat=4))

    def more():
        found.append(f"Only {next(words)}.")
        return f"Shared by solve {len(found)}.", found[-1]

    def lumped(case, solve=prediction._semi_empirical):
        result = solve(case)
        return replace(result, warnings=(*result.warnings, *more()))

    def chamber(*arguments, collect=performance.validity_warnings):
        return *collect(*arguments), *more()

    monkeypatch.setattr(prediction, "_semi_empirical", lumped)
    monkeypatch.setattr(performance, "validity_warnings", chamber)
    return found


@pytest.mark.parametrize("study", ["map", "calibrate", "clearance", "generator"])
def test_a_warning_of_any_one_solve_is_shown(study, given, tmp_path, monkeypatch, capsys):
    check_study(study, given, tmp_path, monkeypatch, capsys)


@pytest.mark.parametrize("study", ["optimise", "rating", "running"])
def test_a_long_study_shows_them_too(study, given, tmp_path, monkeypatch, capsys):
    check_study(study, given, tmp_path, monkeypatch, capsys)


def check_study(study, given, tmp_path, monkeypatch, capsys):
    """Run a study's command, and find each of the `given` warnings once in what it writes."""
    name, changes, options, folder = STUDIES[study]
    monkeypatch.chdir(tmp_path)
    scrollmesh.save_case(load_example(name, changes), "case.toml")
    (tmp_path / "rig.csv").write_text(TABLE)
    with pytest.raises(SystemExit) as stop:
        main([study, "case.toml", *options, folder, "out"])
    printed = capsys.readouterr().err.splitlines()
    assert stop.value.code == 0, printed
    shown = [line.removeprefix("Warning: ") for line in printed if line.startswith("Warning: ")]
    if study == "map":
        stored = (tmp_path / "out/warnings.txt").read_text(encoding="utf-8").splitlines()
    else:
        stored = json.loads((tmp_path / "out/result.json").read_bytes())["warnings"]
    assert stored == shown
    assert len(given) >= 3
    for warning in given:
        assert [line[:5] for line in shown if warning in line] == ["1 of "]
    (shared,) = (line for line in shown if "Shared by" in line)
    count, _, total = shared.split()[:3]
    failed = sum(int(line.split()[0]) for line in shown if " failed" in line)
    assert int(count) == int(total) - failed == (4 if study == "calibrate" else len(given))
    if study in REAL:
        assert any(re.search(REAL[study], line) for line in shown)

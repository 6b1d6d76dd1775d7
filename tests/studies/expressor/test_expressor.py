import csv
import json
import math
import re
from dataclasses import replace
from types import SimpleNamespace

import pytest
from CoolProp.CoolProp import PropsSI

import scrollmesh
from scrollmesh import InputError, JobError, load_expressor, solve_expressor
from scrollmesh.case.expressor_file import EXPRESSOR, expressor_to_toml
from scrollmesh.cli import main
from scrollmesh.studies.expressor import balance as study
from scrollmesh.studies.expressor.cycle import build_chiller
from scrollmesh.studies.expressor.result import close_cycle
from scrollmesh.studies.expressor.speed import find_stable_speed


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return scrollmesh.write_example("thesis-chiller", tmp_path_factory.mktemp("in") / "unit.toml")


@pytest.fixture(scope="module")
def result(file):
    return solve_expressor(load_expressor(file))


@pytest.fixture
def reclose(file, result):
    """The cycle again, round the machines already solved."""

    def close(*overrides, expander=result.expander, compressor=result.compressor):
        unit = load_expressor(file, overrides)
        return close_cycle(unit, build_chiller(unit.cycle), result.speed, expander, compressor)

    return close


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return run


def reference(superheat=10, subcooling=0, fluid="R134a"):
    low, high = (PropsSI("P", "T", t, "Q", 1, fluid) for t in (278.15, 308.15))
    bubble = PropsSI("T", "P", high, "Q", 0, fluid)
    vapour = ("T", 278.15 + superheat) if superheat else ("Q", 1)
    liquid = ("T", bubble - subcooling) if subcooling else ("Q", 0)
    h1, s1 = (PropsSI(key, "P", low, *vapour, fluid) for key in "HS")
    h3, s3 = (PropsSI(key, "P", high, *liquid, fluid) for key in "HS")
    return SimpleNamespace(
        evaporating_pressure=low,
        condensing_pressure=high,
        throttle_effect=h1 - h3,
        ideal_rise=PropsSI("H", "P", high, "S", s1, fluid) - h1,
        ideal_drop=h3 - PropsSI("H", "P", low, "S", s3, fluid),
    )


@pytest.mark.parametrize(("superheat", "subcooling"), [(10, 0), (0, 5), (0.01, 0.01)])
def test_cycle_against_coolprop(file, superheat, subcooling):
    unit = load_expressor(file, {"cycle.superheat": superheat, "cycle.subcooling": subcooling})
    chiller = build_chiller(unit.cycle)
    for name, value in vars(reference(superheat, subcooling)).items():
        assert getattr(chiller, name) == pytest.approx(value, rel=2e-4), name


def test_thesis_chiller(result):
    ref, expander, compressor = reference(), result.expander, result.compressor
    assert expander.shaft_power == pytest.approx(compressor.shaft_power, rel=1e-4)
    assert result.energy_imbalance < 1e-3
    assert result.mass_flow == pytest.approx(25.1, rel=0.01)
    assert result.cop_with_throttle == pytest.approx(4.29, abs=0.001)
    assert result.cop_gain == pytest.approx(0.093, abs=0.002)
    assert len(result.points) <= 6
    assert [text[:28] for text in result.warnings] == ["Expander: The port is choked"]

    # From the shaft's work, where the result takes the outlet's enthalpy.
    cooling = expander.mass_flow * ref.throttle_effect + expander.shaft_power
    power = (expander.mass_flow - compressor.mass_flow) * ref.ideal_rise / 0.541
    assert result.cop == pytest.approx(cooling / power, rel=1e-4)
    assert result.condenser_heat == pytest.approx(cooling + power, rel=1e-4)
    lossless = (ref.throttle_effect + ref.ideal_drop) / (ref.ideal_rise - ref.ideal_drop)
    assert result.ideal_cop == pytest.approx(0.541 * lossless, rel=1e-4)
    assert result.cop < result.ideal_cop


@pytest.mark.parametrize("machine", ["expander", "compressor"])
@pytest.mark.parametrize(("name", "error"), [("outlet_enthalpy", 60), ("wall_temperature", 20)])
def test_energy_balance_can_fail(result, reclose, machine, name, error):
    sound = getattr(result, machine)
    with pytest.raises(JobError, match="energy balance has an error"):
        reclose(**{machine: replace(sound, **{name: getattr(sound, name) + error})})


def test_energy_balance_needs_equal_powers(result, reclose):
    with pytest.raises(JobError, match="energy balance has an error"):
        reclose(compressor=result.points[-1].compressor)


def test_held_walls_pass_on_friction_and_heat(result, reclose):
    held = reclose(f"expander.chamber.wall_temperature={result.expander.wall_temperature} K")
    assert held.ambient_heat == pytest.approx(result.ambient_heat, abs=1e-3 * result.shaft_power)


def test_bypass_dilutes_the_gain(result, reclose):
    large, ref = reclose("cycle.cooling_capacity=8000 kW"), reference()
    bypass = (8e6 - result.cooling_capacity) / ref.throttle_effect
    assert large.cooling_capacity == pytest.approx(8e6)
    assert large.bypass_mass_flow == pytest.approx(bypass, rel=1e-4)
    saved = [r.main_power_with_throttle - r.main_power for r in (large, result)]
    assert saved[0] == pytest.approx(saved[1])
    with pytest.raises(JobError, match="more liquid than the chiller has"):
        reclose("cycle.cooling_capacity=4000 kW")


@pytest.mark.parametrize("guess", [0.3, 1, 2.9, 3.3, 7, 40])
@pytest.mark.parametrize(
    "surplus",
    [
        lambda w: 3 / w - 1,
        lambda w: (w - 1.2) * (3 - w) / w**1.5,  # unstable at 1.2
        lambda w: 1 - w / 3 if 2 < w < 6 else None,
        lambda w: None if 3.2 < w < 5 else 1 - (w / 3) ** 2,
    ],
)
def test_search_finds_the_stable_speed(surplus, guess):
    assert find_stable_speed(surplus, guess) == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize(
    "surplus", [lambda w: w - 3, lambda w: 1 if w < 3 else -1, lambda w: -1, lambda w: None]
)
def test_search_invents_no_balance(surplus):
    assert find_stable_speed(surplus, 1) is None


@pytest.mark.parametrize(
    ("torque", "slowest", "words"),
    [
        (lambda w: 0.5, 0, "too weak.*50.0%.*compressor.machine.height"),
        (lambda w: -0.5, 0, "gives no power.*widen its port"),
        (lambda w: 2 - w / 10, 30, "gives no power.*compressor fails. It leaks"),
        (lambda w: 2, 0, "run away.*Enlarge the compressor"),
        (lambda w: 2 if w < 70 else 0.5, 0, "powers cross"),
        (lambda w: 2, math.inf, "suits both machines.*It leaks"),
    ],
)
def test_no_balance_says_why(file, monkeypatch, torque, slowest, words):
    def solve(case):
        speed = case.operation.speed
        if case.operation.mode == "expander":
            return SimpleNamespace(shaft_power=speed * torque(speed))
        if speed < slowest:
            raise JobError("It leaks.")
        return SimpleNamespace(shaft_power=speed)

    monkeypatch.setattr(study, "solve_chamber", solve)
    with pytest.raises(JobError, match=words):
        solve_expressor(load_expressor(file))


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("cycle.superhaet=5", "Did you mean superheat"),
        ("cycle.evaporating_temperature=5", "Give the unit"),
        ("cycle.condensing_temperature=0 degC", "must be above evaporating_temperature"),
        ("cycle.condensing_temperature=110 degC", "condensing_temperature: R134a does not boil"),
        ("cycle.superheat=288 K", "less than 30 K"),
        ("cycle.subcooling=-2 K", "cycle.subcooling: .* out of range"),
        ("cycle.main_efficiency=54", "at most 1"),
        ("cycle.fluid=R134", "^cycle.fluid: .* R134a"),
        ("compressor.height=5 mm", r"belongs in \[compressor.machine\]"),
        ("expander.machine.tip.shape=two-arc", r"Add it to \[expander.machine.tip\]"),
        ("compressor.port.diameter=99 mm", "^compressor.port.diameter: .* compressor.port.centre"),
        ('compressor.chamber.injection={mass_ratio=1, temperature="300 K"}', "no circuit"),
    ],
)
def test_bad_input(file, override, words):
    with pytest.raises(InputError, match=words):
        solve_expressor(load_expressor(file, [override]))


def test_point_files_are_found_and_written_back(file, tmp_path):
    (file.parent / "port.csv").write_text("x [mm],y [mm]\n0,0\n9,0\n0,9\n")
    unit = load_expressor(file, ["compressor.port.outline=port.csv"])
    assert unit.compressor.port.diameter is None
    assert unit.expander.port.diameter == 0.072
    (tmp_path / "copy.toml").write_text(expressor_to_toml(unit), encoding="utf-16")
    assert load_expressor(tmp_path / "copy.toml") == unit


def test_each_file_goes_to_its_own_command(command, file):
    assert "thesis-chiller" in command("init")[2]
    assert "thesis-chiller" not in scrollmesh.example_names()
    command("init", "air-expander", "case.toml")
    for arguments, words in (
        (("expressor", "case.toml"), "is a case for one machine"),
        (("chamber", file), "Run it with `scrollmesh expressor`"),
    ):
        status, _, errors = command(*arguments)
        assert status == 2
        assert words in errors


def test_a_warning_at_one_speed_of_the_curves_is_shown(file, result, monkeypatch):
    def solve(case):
        speed, mode = case.operation.speed, case.operation.mode
        found = getattr(min(result.points, key=lambda point: abs(point.speed - speed)), mode)
        hums = mode == "compressor" and speed == 1.75 * result.speed
        return replace(found, warnings=("It hums.",) if hums else ("It is loud.",))

    monkeypatch.setattr(study, "solve_chamber", solve)
    found = solve_expressor(load_expressor(file), curves=True).warnings
    (counted,) = (text for text in found if " speeds have " in text)
    assert re.fullmatch(r"1 of \d+ speeds .* not the balance.* compressor: It hums\.", counted)


def test_command_and_report(command, file, result, monkeypatch, tmp_path):
    failed = replace(result.points[0], speed=20.0, compressor=None, failure="It leaks.")
    solved = replace(result, points=(failed, *result.points))
    monkeypatch.setattr(study, "solve_expressor", lambda *_, **__: solved)
    status, output, _ = command("expressor", file, "-o", "out", "--json")
    assert status == 0
    folder = tmp_path / "out"
    assert json.loads(output) == json.loads((folder / "result.json").read_text())
    assert json.loads(output)["cop_with_throttle"] == result.cop_with_throttle
    rows = list(csv.DictReader((folder / "speeds.csv").read_text().splitlines()))
    assert [bool(row["compressor_shaft_power [W]"]) for row in rows[:2]] == [False, True]
    assert {"states.csv", "balance.png", "ph.png"} <= {path.name for path in folder.iterdir()}
    assert load_expressor(folder / "case.toml") == load_expressor(file)
    assert f"{result.cop:.3f}" in command("expressor", file)[1]

    monkeypatch.setattr(study, "solve_expressor", lambda *_, **__: pytest.fail("solved first"))
    assert "--force" in command("expressor", file, "-o", "out")[2]


def test_every_key_is_documented(result, pytestconfig):
    page = (pytestconfig.rootpath / "docs/expressor.md").read_text(encoding="utf-8")
    for heading, keys in (
        ("The file", EXPRESSOR.keys["cycle"].keys),
        ("Results", result.summary()),
    ):
        section = page.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
        first_cells = "".join(re.findall(r"^\|([^|]*)\|", section, re.MULTILINE))
        assert set(re.findall(r"`(\w+)`", first_cells)) == set(keys), heading

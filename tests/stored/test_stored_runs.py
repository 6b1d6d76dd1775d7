"""Tiny solved runs, as each format's release wrote them. Never write them again.

Each is a part of a turn of `air-expander` on 48 × 2 × 1 cells, solved on v1912. Its log is cut to
the line that names the solver. Those with tip gaps have resolved ones in format 2, and films in 3.
"""

import json
import tarfile
from pathlib import Path

import pytest

from scrollmesh import Scene, View, compare_run, find_loads, load_case, run_foam_case

# Mass flow and power as the release itself gave them: as stored, and run on to half a turn.
FIGURES = {
    1: ((0.010932481, 145.71332), (0.010370825, 168.71846)),
    2: ((0.010405984, 162.3064), (0.0096643062, 183.35473)),
}


# The same with the tip leakage, after a twelfth of a turn and after a sixth.
TIP_GAP_FIGURES = {
    2: ((0.0095749464, 73.706320, 0.00031855012), (0.010047270, 103.01900, 0.00041130942)),
    3: ((0.0093227270, 68.842936, 0.00029457016), (0.0096105240, 94.484250, 0.00042504065)),
}


def unpack(number, name, folder):
    with tarfile.open(Path(__file__).with_name(f"format-{number}") / f"{name}.tar.xz") as archive:
        # Python has had filters only since 3.11.4.
        archive.extraction_filter = getattr(tarfile, "tar_filter", None)
        archive.extractall(folder)
    return folder / "run"


@pytest.fixture(params=FIGURES, ids=lambda number: f"format {number}")
def stored(request, tmp_path):
    return request.param, unpack(request.param, "run", tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_is_compared_and_viewed_with_no_change(stored):
    number, folder = stored
    before, found = contents(folder), compare_run(folder)
    assert (found.cfd.mass_flow, found.cfd.indicated_power) == pytest.approx(FIGURES[number][0])
    assert (found.revolutions, found.openfoam) == (0.25, ("v1912",))
    with Scene(folder, View("pressure"), size=(200, 150)) as scene:
        assert 0.8e5 < scene.grid()["pressure"].min() < 2e5 < scene.grid()["pressure"].max() < 3e5
    assert contents(folder) == before


def test_its_case_keeps_its_grid(stored):
    number, folder = stored
    assert load_case(folder / "case.toml").mesh.rows == ("even" if number == 1 else "contacts")


@pytest.mark.openfoam
@pytest.mark.parametrize("version", ["v1912", "v2412"])
def test_it_goes_on_as_it_began(version, stored, installation):
    (number, folder), found, notes = stored, installation(version), []
    results = contents(folder / "0.0025") | contents(folder / "postProcessing")
    run = run_foam_case(folder, revolutions=0.5, openfoam=found.solver, notify=notes.append)
    assert any("has been upgraded" in note for note in notes) == (number == 1)
    assert run.openfoam == tuple(dict.fromkeys(("v1912", found.version)))
    kept = {path: text for path, text in results.items() if path.name != "pointDisplacement"}
    assert folder / "0.0025/p" in kept
    assert kept.items() <= contents(folder).items()
    cfd = compare_run(folder).cfd
    assert (cfd.mass_flow, cfd.indicated_power) == pytest.approx(FIGURES[number][1], rel=0.002)
    assert json.loads((folder / "scrollmesh.json").read_text())["format"] == number

    again = run_foam_case(folder, extend=0.1, openfoam=found.solver)
    assert again.events == run.events


def figures(found):
    return found.cfd.mass_flow, found.cfd.indicated_power, found.cfd.tip_leakage


@pytest.mark.parametrize("number", TIP_GAP_FIGURES)
def test_tip_gaps_keep_their_model(number, tmp_path):
    folder = unpack(number, "tip-gaps", tmp_path)
    before, found = contents(folder), compare_run(folder)
    assert figures(found) == pytest.approx(TIP_GAP_FIGURES[number][0])
    assert found.case.cfd.tip_model == {2: "resolved", 3: "film"}[number]
    with Scene(folder, View("pressure", height=0), size=(200, 150)) as scene:
        assert scene.plotter.actors["fixedTipGap"].visibility
        assert 0.7e5 < scene.grid()["pressure"].min() < 2e5 < scene.grid()["pressure"].max() < 3e5
    assert max(find_loads(folder, size=3e-3).force_errors.values()) < 0.05
    assert contents(folder) == before


@pytest.mark.openfoam
@pytest.mark.parametrize("number", TIP_GAP_FIGURES)
def test_a_run_with_tip_gaps_goes_on_as_it_began(number, tmp_path, installation):
    """On v1912 alone: v2412 cannot match the rims of a resolved gap on so few rows."""
    folder, solver = unpack(number, "tip-gaps", tmp_path), installation("v1912").solver
    events = compare_run(folder).events
    assert run_foam_case(folder, revolutions=1 / 6, openfoam=solver).events == events
    assert figures(compare_run(folder)) == pytest.approx(TIP_GAP_FIGURES[number][1], rel=0.005)

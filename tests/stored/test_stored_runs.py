"""Tiny solved runs, as each format's release wrote them. Never write them again.

Each is a quarter turn of `air-expander` on 48 × 2 × 1 cells, solved on v1912. Its log is cut to the
line that names the solver.
"""

import json
import tarfile
from pathlib import Path

import pytest

from scrollmesh import Scene, View, compare_run, load_case, run_foam_case

# Mass flow and power as the release itself gave them: as stored, and run on to half a turn.
FIGURES = {
    1: ((0.010932481, 145.71332), (0.010370825, 168.71846)),
    2: ((0.010405984, 162.3064), (0.0096643062, 183.35473)),
}


@pytest.fixture(params=FIGURES, ids=lambda number: f"format {number}")
def stored(request, tmp_path):
    with tarfile.open(
        Path(__file__).with_name(f"format-{request.param}") / "run.tar.xz"
    ) as archive:
        # Python has had filters only since 3.11.4.
        archive.extraction_filter = getattr(tarfile, "tar_filter", None)
        archive.extractall(tmp_path)
    return request.param, tmp_path / "run"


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
    assert any("has been mended" in note for note in notes) == (number == 1)
    assert run.openfoam == tuple(dict.fromkeys(("v1912", found.version)))
    kept = {path: text for path, text in results.items() if path.name != "pointDisplacement"}
    assert folder / "0.0025/p" in kept
    assert kept.items() <= contents(folder).items()
    cfd = compare_run(folder).cfd
    assert (cfd.mass_flow, cfd.indicated_power) == pytest.approx(FIGURES[number][1], rel=0.002)
    assert json.loads((folder / "scrollmesh.json").read_text())["format"] == number

    again = run_foam_case(folder, extend=0.1, openfoam=found.solver)
    assert again.events == run.events

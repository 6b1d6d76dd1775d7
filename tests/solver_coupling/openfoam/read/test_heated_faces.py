"""The heat through each face, against the solver's own sums."""

import math
import shutil

import numpy as np
import pytest

from scrollmesh import compare_run, run_foam_case
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.solver_coupling.openfoam.read.heated_faces import closed_areas
from scrollmesh.solver_coupling.solver import open_run

SMALL = {"mesh.along": 128, "cfd.writes": 120}
# Each face is 10 K warmer than the last, and falls by 5 K in each radian.
WALLS = {"walls.wrap_angle": ["-5 rad", "25 rad"]} | {
    f"walls.{face}": [f"{525 + 10 * k} K", f"{375 + 10 * k} K"] for k, face in enumerate(WALL_FACES)
}
HOUSING = {"housing.diameter": "100 mm", "housing.pipe_diameter": "14 mm"}
KINDS = {
    "films": HOUSING | {"machine.tip_gap": "60 um"},
    "resolved": {"machine.tip_gap": "60 um", "mesh.tip_layers": 3, "mesh.tip_across": 4},
    "recess": {"recess.depth": "2 mm"},
    "pocket": {"mesh.layout": "pocket", "mesh.along": 100},
}


def boxes(xs, ys):
    """The faces of a grid with these lines."""
    x, y = np.meshgrid(xs, ys)
    nodes = np.stack([x, y], axis=-1)
    corners = [nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]]
    return np.stack(corners, axis=2).reshape(-1, 4, 2)


@pytest.mark.parametrize("seed", range(10))
def test_a_face_counts_only_what_a_hole_leaves_closed(seed):
    pick = np.random.default_rng(seed)
    xs, ys, across, up = np.sort(pick.uniform(size=(4, 6)))
    wide, high = (np.diff(np.clip(own, *hole[[0, -1]])) for own, hole in ((xs, across), (ys, up)))
    exact = np.outer(np.diff(ys), np.diff(xs)) - np.outer(high, wide)
    assert closed_areas(boxes(xs, ys), boxes(across, up)) == pytest.approx(exact.ravel(), abs=1e-12)
    assert closed_areas(boxes([0, 2], [0, 1]), boxes(across + 3, up)) == pytest.approx([2])


@pytest.mark.openfoam
@pytest.mark.parametrize("kind", KINDS)
def test_the_chambers_heat_adds_up_to_the_monitors(kind, export):
    angle = math.radians(620 if kind == "pocket" else 115)
    folder = export(SMALL | WALLS | KINDS[kind], angle=angle, revolutions=1 / 120)
    run_foam_case(folder)
    found = compare_run(folder)
    heat, written = found.heat, np.isclose(found.steps.times, found.heat.times[-1], 1e-6, 0)
    assert heat.face_error < 1e-6
    parts = {part: heats[written][0] for part, heats in found.steps.wall_heats.items()}
    own = parts["flanks"] + parts["plates"] + parts.get("housing", 0)
    assert np.nansum(heat.cfd[-1]) == pytest.approx(own, rel=1e-6)
    tips = parts["tips"] if kind in ("films", "resolved") else 0
    assert found.steps.wall_heat[written][0] == pytest.approx(own + tips)
    whole = open_run(folder).monitor("wall_heat").mean(0, heat.times[-1])[0]
    assert found.cfd.all_wall_heat == pytest.approx(whole)
    assert ("housing" in parts) == (kind == "films")
    assert min(heat.cfd_films.overall.min(), heat.chamber_films.overall.min()) > 0
    films = heat.cfd_films
    table = 500 + 10 * np.arange(6)[:, None] - 5 * films.wrap_angles
    # The faces of a stretch may all lie at one of its ends.
    assert np.nanmax(np.abs(films.wall_temperature - table)) < 5 * math.radians(20)


@pytest.mark.openfoam
def test_a_run_that_was_killed_before_it_recorded_its_heat_goes_on(export, monkeypatch):
    folder = export(SMALL | {"cfd.wall_temperature": "400 K"}, revolutions=1 / 30)
    run_foam_case(folder)
    whole = compare_run(folder).cfd.wall_heat
    *_, kept, lost = sorted(folder.glob("0.*"), key=lambda time: float(time.name))
    shutil.rmtree(lost)
    (kept / "wallHeatFlux").unlink()
    for table in folder.glob("postProcessing/*Heating/0/*"):
        rows = [row for row in table.read_text().splitlines(keepends=True) if row[0] != "#"]
        table.write_text("".join(rows[:-3]))
    # So that even this run is tested for a periodic state.
    monkeypatch.setattr("scrollmesh.solver_coupling.openfoam.run.driver.SHORTEST_PERIODIC_RUN", 0)
    run_foam_case(folder)
    found = compare_run(folder)
    assert found.cfd.wall_heat == pytest.approx(whole, rel=0.005)
    assert len(found.heat.times) == 3

"""A few steps of the real solver with tip gaps as films."""

import numpy as np
import pytest

from scrollmesh import (
    Scene,
    View,
    build_mesh,
    compare_run,
    find_loads,
    load_example,
    run_foam_case,
    write_foam_case,
)
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder

pytestmark = pytest.mark.openfoam
SMALL = {"mesh.along": 200, "mesh.across": 5, "cfd.writes": 120, "machine.flank_gap": "40 um"}
GAP = {"machine.tip_gap": "20 um", "operation.speed": "3000 rpm", "mesh.step": "1 deg"}
ALONG = ["200 deg", "900 deg"]
KINDS = {
    "even": {},
    "housing": {"housing.diameter": "100 mm", "housing.pipe_diameter": "14 mm"},
    "laminar": {"cfd.turbulence": "laminar"},
    "fixed tip": {"machine.offsets": {"wrap_angle": ALONG, "fixed_tip": ["-15 um", "25 um"]}},
    "orbiting tip": {"machine.offsets": {"wrap_angle": ALONG, "orbiting_tip": ["40 um", "-20 um"]}},
    "seal": {"machine.tip_seal": {"width": "1.5 mm", "gap": "8 um"}},
}
START, TURN = 2.0, 1 / 15


@pytest.fixture(scope="module")
def solved(export):
    folders = {}

    def solve(kind):
        if kind not in folders:
            folders[kind] = export(SMALL | GAP | KINDS[kind], angle=START, revolutions=TURN)
            run_foam_case(folders[kind])
        return folders[kind]

    return solve


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "seal"])
def test_the_film_leaks_as_the_chamber_models_slots_do(kind, solved):
    found = compare_run(solved(kind))
    print(kind, found.cfd.tip_leakage, found.chamber.tip_leakage, found.cfd.mass_imbalance)
    assert (found.events, found.limited_steps) == ((), 0)
    assert found.cfd.mass_imbalance < 0.003
    assert found.cfd.tip_leakage == pytest.approx(found.chamber.tip_leakage, rel=0.1)
    assert found.cfd.axial_force == pytest.approx(found.chamber.axial_force, rel=0.08)
    assert not any("tip gap" in warning for warning in found.warnings)


def test_a_seal_cuts_the_leak_in_both_models(solved):
    """The chamber model leaves out the bare tip in series with it. test_slot.py has that."""
    bare, sealed = (compare_run(solved(kind)) for kind in ("even", "seal"))
    assert (sealed.events, sealed.limited_steps) == ((), 0)
    assert sealed.cfd.mass_imbalance < 0.003
    assert sealed.cfd.tip_leakage > 0.5 * sealed.chamber.tip_leakage
    assert sealed.cfd.tip_leakage < 0.4 * bare.cfd.tip_leakage
    assert sealed.chamber.tip_leakage < 0.4 * bare.chamber.tip_leakage


@pytest.mark.parametrize("kind", ["seal", "housing"])
def test_the_solver_moves_every_point_with_the_mesher(kind, solved):
    run = RunFolder.open(solved(kind))
    points = FieldReader(run.path, run.parts, run.axes).points(run.writes()[max(run.writes())])
    wanted = build_mesh(run.case, cfd=True).points(START - 2 * np.pi * TURN)
    assert np.abs(points - wanted).max() < 1e-10


def test_hot_walls_heat_the_film_from_both_sides(export):
    folder = export(SMALL | GAP | {"cfd.wall_temperature": "400 K"}, revolutions=0.02)
    run_foam_case(folder)
    lid, floor = (
        read_monitor(folder, f"{wall}Heating").values[-1, 0]
        for wall in ("fixedTip", "orbitingPlateAtTip")
    )
    assert lid == pytest.approx(floor, rel=1e-3)
    assert lid > 0


def test_the_loads_sum_to_the_solvers_forces(solved):
    errors = find_loads(solved("even"), size=2e-3).force_errors
    print(errors)
    assert max(errors["radial"], errors["tangential"]) < 0.002
    # The chords of so few rows cut into the wraps.
    assert errors["axial"] < 0.015


def test_a_film_is_viewed_at_its_plate(solved):
    with Scene(solved("even"), View("pressure", height=1), size=(400, 300)) as scene:
        shown = {name for name, actor in scene.plotter.actors.items() if actor.visibility}
        assert shown & {"fixedTipGap", "orbitingTipGap"} == {"orbitingTipGap"}
        assert 0.8e5 < scene.grid()["pressure"].min() < scene.grid()["pressure"].max() < 5.5e5
        grid = scene.grid()
        assert np.nanmax(grid["y_plus"][grid["block"] >= 6]) < 50


def test_a_sharp_nose_needs_no_restart(tmp_path):
    changes = {"machine.tip_gap": "10 um", "mesh.preset": "coarse", "mesh.step": "1 deg"}
    case = load_example("sharp-tip-compressor", changes | {"mesh.across": 4, "mesh.axial": 2})
    run_foam_case(write_foam_case(case, tmp_path / "case", revolutions=0.05).folder)
    found = compare_run(tmp_path / "case")
    assert (found.events, found.limited_steps) == ((), 0)
    hottest = read_monitor(tmp_path / "case", "highest").values[:, 1].max()
    assert hottest < np.nanmax(found.prediction.traces.temperature) + 30

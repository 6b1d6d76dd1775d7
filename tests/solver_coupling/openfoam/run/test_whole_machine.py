"""A few steps of the real solver with tip gaps and a housing."""

import numpy as np
import pytest
import pyvista as pv

from scrollmesh import Scene, View, build_mesh, compare_run, load_case, run_foam_case
from scrollmesh.meshgen.parts import split_cells
from scrollmesh.reports.colourings import COLOURINGS
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor

pytestmark = pytest.mark.openfoam
SMALL = {"mesh.along": 128, "mesh.tip_layers": 3, "mesh.tip_across": 4, "cfd.writes": 120}
GAP = {"machine.tip_gap": "60 um"}
HOUSING = {"housing.diameter": "100 mm", "housing.pipe_diameter": "14 mm"}
KINDS = {"gap": GAP, "housing": HOUSING, "both": GAP | HOUSING}
TURN = 1 / 12


@pytest.fixture(scope="module")
def runs(export):
    folders = {kind: export(SMALL | KINDS[kind], angle=2.0, revolutions=TURN) for kind in KINDS}
    for folder in folders.values():
        run_foam_case(folder)
    return folders


def last_grid(folder):
    reader = pv.OpenFOAMReader(folder / "case.foam")
    reader.set_active_time_value(reader.time_values[-1])
    return reader.read()["internalMesh"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_solver_moves_every_point_and_keeps_its_mass(kind, runs):
    found = compare_run(runs[kind])
    assert (found.events, found.limited_steps) == ((), 0)
    assert found.cfd.mass_imbalance < 0.003
    assert (found.cfd.tip_leakage > 0) == (found.chamber.tip_leakage > 0) == (kind != "housing")
    points = build_mesh(found.case).points(2.0 - 2 * np.pi * TURN)
    if kind != "housing":
        points = points[:, [2, 0, 1]]
    # VTK keeps single precision.
    assert np.asarray(last_grid(runs[kind]).points) == pytest.approx(points, abs=1e-8)


def test_the_gap_under_the_port_has_no_false_pressure(runs):
    reader, highest = pv.OpenFOAMReader(runs["gap"] / "case.foam"), []
    for time in reader.time_values[len(reader.time_values) // 2 :]:
        reader.set_active_time_value(time)
        highest.append(reader.read()["internalMesh"].cell_data["p"].max())
    assert max(highest) < 1.1 * 5e5


@pytest.mark.parametrize("kind", ["gap", "both"])
def test_the_two_leaks_are_what_the_inner_chambers_lose(kind, runs):
    found = compare_run(runs[kind])
    snapshots = found.snapshots
    times, held = snapshots.times, np.nansum(snapshots.mass[:, 3:], axis=1)
    port = -read_monitor(runs[kind], "portFlow").mean(times[2], times[-1])[0]
    lost = port - (held[-1] - held[2]) / (times[-1] - times[2])
    flank, tip = (leaks[3:, 0].mean() for leaks in (snapshots.flank_leakage, snapshots.tip_leakage))
    assert flank + tip == pytest.approx(lost, rel=0.08)
    assert tip > 0.3 * flank
    assert found.cfd.tip_leakage == pytest.approx(found.chamber.tip_leakage, rel=0.3)
    assert found.cfd.axial_force == pytest.approx(found.chamber.axial_force, rel=0.15)


@pytest.mark.two_ranks
@pytest.mark.parametrize("kind", ["housing", "both"])
def test_two_cores_and_a_restart_give_the_same(kind, runs, export):
    folder = export(SMALL | KINDS[kind], angle=2.0, revolutions=TURN / 2)
    run_foam_case(folder, cores=2)
    assert run_foam_case(folder, revolutions=TURN).cores == 2
    found, serial = compare_run(folder).cfd, compare_run(runs[kind]).cfd
    for name in ("mass_flow", "indicated_power", "flank_leakage", "tip_leakage"):
        assert getattr(found, name) == pytest.approx(getattr(serial, name), rel=0.005), name


def test_hot_walls_heat_every_part(export):
    folder = export(SMALL | KINDS["both"] | {"cfd.wall_temperature": "400 K"}, revolutions=0.02)
    run_foam_case(folder)
    for wall in ("fixedTip", "orbitingPlate", "housingWall", "housingPipeWall"):
        assert read_monitor(folder, f"{wall}Heating").values[-1, 0] > 0


def test_the_view_has_the_solvers_value_in_every_part(runs):
    with Scene(runs["both"], View("velocity", height=1, limits=(1, 400)), size=(400, 300)) as scene:
        assert scene.grid()["pressure"] == pytest.approx(last_grid(runs["both"]).cell_data["p"])
        parts = build_mesh(load_case(runs["both"] / "case.toml")).parts
        speeds = np.linalg.norm(split_cells(parts, scene.grid()["velocity"])[3][:, 1], axis=1)
        shown = {name: actor for name, actor in scene.plotter.actors.items() if actor.visibility}
        colours = COLOURINGS["velocity"].scale((1, 400)).to_rgba(speeds, bytes=True)[:, :3]
        assert np.array_equal(shown["orbitingTipGap"].mapper.dataset["colours"], colours)
        assert "fixedTipGap" not in shown
        scene.update(View("pressure", projection="3d", hide=("tips",)))
        assert not shown["orbitingTipGap"].visibility

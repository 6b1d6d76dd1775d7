"""A solved case in a scene, against VTK's own reader of OpenFOAM cases."""

import json
import math

import numpy as np
import pytest
import pyvista as pv
from PIL import Image
from scipy.spatial import KDTree

from scrollmesh import (
    InputError,
    JobError,
    Scene,
    View,
    run_foam_case,
    save_animation,
    save_paraview,
)
from scrollmesh.exporters.foam_file import write_dictionary
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.read.solved_gas import SolvedGas
from scrollmesh.solver_coupling.openfoam.write.gas_properties import gas_properties
from scrollmesh.solver_coupling.peng_robinson import PengRobinson

pytestmark = pytest.mark.openfoam
SIZE = (440, 360)
HEATED = {"cfd.wall_temperature": "320 K"}
OWN_FUNCTIONS = "".join(
    f'{name} {{ type {name}; libs ("libfieldFunctionObjects.so"); '
    "executeControl writeTime; writeControl writeTime; }\n"
    for name in ("MachNo", "yPlus")
)


def with_function_objects(folder):
    control = folder / "system/controlDict"
    control.write_text(
        control.read_text().replace("functions\n{\n", "functions\n{\n" + OWN_FUNCTIONS)
    )
    return folder


def read_last(path):
    reader = pv.get_reader(path)
    reader.set_active_time_point(reader.number_time_points - 1)
    return reader.read()[0]


def misses_of_the_series(folder, series, decomposed=False, is_open=True):
    """The relative error of each cell or wall face, against OpenFOAM's own function objects."""
    reader = pv.POpenFOAMReader(folder / "case.foam")
    reader.case_type = "decomposed" if decomposed else "reconstructed"
    reader.cell_to_point_creation = False
    assert pv.get_reader(series).time_values == pytest.approx(reader.time_values[1:])
    reader.set_active_time_point(reader.number_time_points - 1)
    blocks, flow, walls = reader.read(), read_last(series), read_last(series.with_name("walls.pvd"))
    # With tip gaps, the solver's shaft lies along x.
    turn = -(json.loads((folder / "scrollmesh.json").read_text()).get("shaft") == "x")

    cells = blocks["internalMesh"]
    ours, theirs = (
        np.lexsort(np.float32(each).T) for each in (flow["velocity"], np.roll(cells["U"], turn, 1))
    )
    assert flow["pressure"][ours] == pytest.approx(cells["p"][theirs], rel=1e-6)
    misses = {"mach": flow["mach"][ours] / cells["Ma"][theirs] - 1}

    patches = blocks["boundary"]
    names = [
        name
        for name in patches.keys()  # noqa: SIM118
        if any(word in name for word in ("Flank", "Plate", "Wall", "Tip"))
        and not any(word in name for word in ("Rim", "channelAt"))
    ]
    spots = np.vstack([np.roll(patches[name].cell_centers().points, turn, 1) for name in names])
    away, face = KDTree(spots).query(walls.cell_centers().points)
    assert away.max() < 1e-7
    may_open = sum(patches[name].n_cells for name in names if "At" in name)
    assert len(spots) - may_open <= len(set(face)) == walls.n_cells
    assert (walls.n_cells < len(spots)) == is_open
    for name, solver_name in (("y_plus", "yPlus"), ("wall_heat_flux", "wallHeatFlux")):
        if name in walls.cell_data:
            expected = np.concatenate([patches[each][solver_name] for each in names])[face]
            misses[name] = walls[name] / expected - 1
    return {name: np.abs(values) for name, values in misses.items()}


def assert_agrees_with_openfoam(misses):
    assert misses["mach"].max() < 1e-4
    assert misses.get("wall_heat_flux", np.zeros(1)).max() < 1e-6
    # OpenFOAM iterates the wall's law further than the solver did, which moves a few faces.
    assert np.percentile(misses["y_plus"], 99) < 0.002


def assert_shows_what_vtk_reads(scene, folder, time, decomposed=False):
    reader = pv.POpenFOAMReader(folder / "case.foam")
    reader.case_type = "decomposed" if decomposed else "reconstructed"
    reader.set_active_time_point(int(np.abs(np.array(reader.time_values) - time).argmin()))
    theirs, ours = reader.read()["internalMesh"], scene.grid()
    if json.loads((folder / "scrollmesh.json").read_text())["shaft"] == "x":
        theirs.cell_data["U"] = theirs.cell_data["U"][:, [1, 2, 0]]
        theirs.points = theirs.points[:, [1, 2, 0]]
    # Sorted by a field, since a decomposed case has its cells in another order.
    cells = [np.lexsort(np.float32(g[n]).T) for g, n in ((ours, "velocity"), (theirs, "U"))]
    for name, solver_name in (("pressure", "p"), ("temperature", "T"), ("velocity", "U")):
        assert ours[name][cells[0]] == pytest.approx(theirs[solver_name][cells[1]], rel=1e-6)
    centres = [grid.cell_centers().points for grid in (ours, theirs)]
    # VTK misshapes the cells on the sliding interface, whose faces there are double.
    whole = theirs.celltypes[cells[1]] == pv.CellType.HEXAHEDRON
    assert whole.mean() > 0.8
    assert centres[0][cells[0][whole]] == pytest.approx(centres[1][cells[1][whole]], abs=1e-7)


def test_a_scene_shows_the_fields_of_the_angle_asked_for(export):
    folder = with_function_objects(export(HEATED, revolutions=0.125))
    with pytest.raises(InputError, match="no results yet"):
        Scene(folder)
    run_foam_case(folder)
    with Scene(folder, angle=math.radians(-32), size=SIZE) as scene:
        assert (scene.view.colour, math.degrees(scene.angle)) == ("pressure", pytest.approx(330))
        assert_shows_what_vtk_reads(scene, folder, 0.01 / 12)
        views = (View("pressure"), View("temperature", "3d"), View("velocity", zoom="gap"))
        pictures = [scene.update(view).image().astype(float) for view in views]
        assert np.abs(np.diff(pictures, axis=0)).mean(axis=(1, 2, 3)).min() > 5
        with pytest.raises(InputError, match="no fields near 90 deg"):
            scene.update(angle=math.pi / 2)
    with Image.open(save_animation(folder, folder / "run.gif", size=SIZE)) as gif:
        assert gif.n_frames == 3
    misses = misses_of_the_series(folder, save_paraview(folder, folder / "series"))
    assert set(misses) == {"mach", "y_plus", "wall_heat_flux"}
    assert_agrees_with_openfoam(misses)
    (folder / "constant/grid.npz").write_bytes(b"PK")
    with pytest.raises(JobError, match=r"grid\.npz is missing or damaged"):
        Scene(folder)


@pytest.mark.two_ranks
def test_a_pocket_s_run_on_two_cores(export):
    folder = export(HEATED | {"mesh.layout": "pocket"}, angle=math.radians(300), revolutions=0.04)
    run_foam_case(with_function_objects(folder), cores=2)
    series = save_paraview(folder, folder / "series")
    misses = misses_of_the_series(folder, series, decomposed=True, is_open=False)
    assert_agrees_with_openfoam(misses)
    with Scene(folder, size=SIZE) as scene:
        assert math.degrees(scene.angle) == pytest.approx(285)
        assert_shows_what_vtk_reads(scene, folder, 1, decomposed=True)
        # The pockets are sealed.
        assert scene.update(View(streamlines=True)).streamlines().n_lines == 0
        assert "not open" in scene._canvas.margins.remark.GetInput()


def test_a_laminar_run_with_tip_gaps_is_exported_in_the_machine_s_axes(export):
    options = {"machine.tip_gap": "100 um", "cfd.turbulence": "laminar", "cfd.writes": 240}
    options |= {"cfd.tip_model": "resolved"}
    folder = with_function_objects(export(options, revolutions=2 / 240))
    run_foam_case(folder)
    series = save_paraview(folder, folder / "series")
    assert_agrees_with_openfoam(misses_of_the_series(folder, series))
    walls = read_last(series.with_name("walls.pvd"))
    assert "wall_heat_flux" not in walls.cell_data
    assert walls.bounds.z_min == 0
    assert walls.field_data["crank_angle_deg"] == [357]


def test_a_real_gas_has_the_sound_speed_of_coolprop_s_peng_robinson(tmp_path):
    import CoolProp

    state = CoolProp.AbstractState("PR", "Propane")
    temperatures, speeds, densities, ideal = np.array([330.0, 380.0]), [], [], []
    for temperature in temperatures:
        state.update(CoolProp.PT_INPUTS, 15e5, temperature)
        speeds.append(state.speed_sound())
        densities.append(state.rhomass())
        ideal.append(state.cp0molar() / state.gas_constant())
    critical = state.T_critical(), state.p_critical(), state.acentric_factor()
    heat_capacity = tuple(np.polyfit(temperatures, ideal, 1)[::-1].tolist())
    gas = SolverGas(PengRobinson(state.molar_mass(), *critical, heat_capacity), None, 0.0)
    (tmp_path / "constant").mkdir()
    path = tmp_path / "constant/thermophysicalProperties"
    write_dictionary(path, gas_properties(gas.model))
    ours = SolvedGas(tmp_path).sound_speed(np.array(densities), temperatures)
    assert ours == pytest.approx(speeds, rel=1e-4)
    path.write_text(path.read_text().replace("janaf", "hPolynomial"))
    with pytest.raises(JobError, match="no gas that scrollmesh writes"):
        SolvedGas(tmp_path)

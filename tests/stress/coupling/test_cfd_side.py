"""A few steps of the real solver, with running gaps and walls."""

import numpy as np
import pytest
from small_scrolls import KEYS

from scrollmesh import load_example, run_foam_case, write_foam_case
from scrollmesh.exporters.solids.parts import plate_size
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.solver import open_run
from scrollmesh.stress.coupling.cell_loads import WettedFaces
from scrollmesh.stress.coupling.cfd_side import find_correction, mean_fluxes

GRID = {"mesh.along": 80, "mesh.across": 3, "mesh.axial": 2, "mesh.step": "5 deg"}
WALLS = {"wrap_angle": ["0 deg", "700 deg"], "fixed_inner": ["330 K", "310 K"]}
SHORT = 20 / 360


@pytest.mark.openfoam
def test_the_run_s_heat_and_pressure_reach_the_scrolls(tmp_path):
    keys = {key: KEYS[key] for key in ("machine.end_angle", "machine.height", "machine.tip_gap")}
    case = load_example("air-expander", keys | GRID | {"walls": WALLS})
    write_foam_case(case, tmp_path / "a", revolutions=SHORT)
    run_foam_case(tmp_path / "a")
    run, scroll = open_run(tmp_path / "a"), case_scroll(case)
    faces, last = WettedFaces(scroll, plate_size(scroll, None)[0], 1e5), run.writes()[-1]
    angle = run.schedule.angle(last * run.schedule.write_time)

    # The solver's own sums are the reference. Its "tips" also have the tip under the port.
    fluxes = mean_fluxes(run, faces, np.array([last]), np.array([angle]))
    heat = sum(own @ cells.areas for own, cells in zip(fluxes, faces.cells, strict=True))
    solved = {k: run.monitor("wall_heat", k).values[-1, 0] for k in ("flanks", "plates", "tips")}
    assert heat == pytest.approx(sum(solved.values()), abs=0.1 * abs(solved["tips"]))
    # The run began from the model's pressures, so most cells still have them.
    for pressures in find_correction(run, faces, 4).pressures:
        assert np.abs(pressures).mean() < 0.03 * 4e5

"""A few steps of the real solver, with running gaps and walls."""

import math
from dataclasses import replace

import numpy as np
import pytest
from small_scrolls import KEYS

from scrollmesh import load_example, run_foam_case, write_foam_case
from scrollmesh.case.model.clearances import Offsets
from scrollmesh.exporters.solids.parts import plate_size
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.solver import carry_over, open_run
from scrollmesh.stress.coupling.cell_loads import WettedFaces
from scrollmesh.stress.coupling.cfd_side import find_correction, mean_fluxes

GRID = {"mesh.along": 80, "mesh.across": 3, "mesh.axial": 2, "mesh.step": "5 deg"}
WALLS = {"wrap_angle": ["0 deg", "700 deg"], "fixed_inner": ["330 K", "310 K"]}
SHORT = 20 / 360


@pytest.mark.openfoam
def test_the_run_s_heat_reaches_the_scrolls_and_its_fields_start_the_next(tmp_path):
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

    wider = replace(case, machine=replace(case.machine, offsets=Offsets(fixed_tip=1e-6)))
    write_foam_case(wider, tmp_path / "b", angle=angle % math.tau, revolutions=SHORT / 2)
    assert carry_over(tmp_path / "a", tmp_path / "b")
    for name in ("pressure", "temperature"):
        start = open_run(tmp_path / "b").field(0, name)
        assert start == pytest.approx(run.field(last, name), rel=1e-6)
    run_foam_case(tmp_path / "b")
    run_foam_case(tmp_path / "a", extend=SHORT / 2)
    # Both go on alike, though the gas is still sloshing from the first start.
    old, new = (open_run(tmp_path / k).monitor("outflow", "port").values[:, 0] for k in "ab")
    assert new == pytest.approx(old[-len(new) :], rel=0.1)
    # It is at another crank angle, and has results of its own.
    assert not carry_over(tmp_path / "b", tmp_path / "a")

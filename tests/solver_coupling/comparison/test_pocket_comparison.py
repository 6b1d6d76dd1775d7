"""Runs in layout "pocket" beside the chamber model, and the spread of pressure in them."""

import json
import math
import shutil

import numpy as np
import pytest
import pyvista as pv

from scrollmesh import InputError, JobError, compare_run, fit_to_cfd, run_foam_case
from scrollmesh.cli import main
from scrollmesh.solver_coupling.reduction.spread import weighted_spread

COMPRESSOR = {
    "mesh.layout": "pocket",
    "mesh.along": 100,
    "operation.mode": "compressor",
    "operation.inlet_pressure": "1 bar",
    "operation.outlet_pressure": "3 bar",
    "chamber.leakage_coefficient": 0,
}


@pytest.fixture(scope="module")
def discharge(export, current_openfoam):
    folder = export(COMPRESSOR, angle=math.radians(620), revolutions=0.125)
    assert not run_foam_case(folder).events
    return folder


def test_the_spread_of_an_even_slope():
    """Cells of any size, in any order."""
    pick = np.random.default_rng(0)
    faces = np.sort([0, 1, *pick.uniform(size=4000)])
    order = pick.permutation(len(faces) - 1)
    found = weighted_spread((faces[1:] + faces[:-1])[order] / 2, np.diff(faces)[order])
    assert found == pytest.approx([0, 0.01, 0.99, 1, math.sqrt(1 / 12)], abs=1e-3)


@pytest.mark.openfoam
def test_both_start_alike_and_deliver_about_the_same(discharge):
    found = compare_run(discharge)
    model, traces = found.pockets.model, found.prediction.traces
    assert np.degrees(model.angles[[0, -1]]) == pytest.approx([620, 665])
    assert model.pressure[0] == pytest.approx(traces.at(model.angles[0], traces.pressure)[-2:])
    assert found.cfd.mass_flow == pytest.approx(found.chamber.mass_flow, rel=0.03)
    assert found.cfd.indicated_power == pytest.approx(found.chamber.indicated_power, rel=0.03)
    # The CFD's pipe is full of the outlet's gas at first.
    outlet = found.prediction.outlet_temperature
    assert found.chamber.outlet_temperature < found.cfd.outlet_temperature < outlet
    assert found.snapshots.temperature[-1] == pytest.approx(model.temperature[-1], abs=2)
    assert found.cfd.energy_imbalance < 0.02
    # From rest, the first step would pass next to nothing.
    assert found.steps.port_flow[0] > 0.8 * model.port_flow[0]
    with pytest.raises(InputError, match='needs a run in layout "machine"'):
        fit_to_cfd(found)


@pytest.mark.openfoam
def test_each_sides_pressures_are_those_that_vtk_reads(discharge):
    found, reader = compare_run(discharge), pv.OpenFOAMReader(discharge / "case.foam")
    reader.set_active_time_value(reader.time_values[-1])
    grid = reader.read()["internalMesh"].compute_cell_sizes()
    pressures, volumes = (
        grid.cell_data[name][:600].reshape(2, -1)[::-1] for name in ("p", "Volume")
    )
    means = np.average(pressures, axis=1, weights=volumes)
    deviations = np.sqrt(np.average((pressures - means[:, None]) ** 2, axis=1, weights=volumes))
    assert found.snapshots.pressure[-1] == pytest.approx(means, rel=1e-6)
    assert found.spread.deviation[-1] == pytest.approx(deviations, rel=2e-3)
    assert found.spread.highest[-1] == pytest.approx(pressures.max(axis=1), rel=1e-6)


@pytest.mark.openfoam
def test_the_command_writes_a_whole_report(discharge, tmp_path, capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main(["compare", str(discharge), "--json", "-o", str(tmp_path / "out")])
    result = json.loads(capsys.readouterr().out)
    assert (result["layout"], result["pockets"]["phase"]) == ("pocket", "centre")
    assert result["flow_mismatch"] is None
    stored = json.loads((tmp_path / "out/comparison.json").read_text())
    assert stored == {key: result[key] for key in stored}
    report = (tmp_path / "out/report.html").read_text()
    assert report.count('src="data:image/png') == 7
    assert ">nan<" not in report
    steps, sides = (
        np.genfromtxt(tmp_path / "out" / name, delimiter=",", names=True)
        for name in ("steps.csv", "chambers.csv")
    )
    for model in ("cfd", "chamber"):
        assert steps[f"{model}_port_flow_kgs"].mean() == pytest.approx(result[model]["mass_flow"])
    widths = sides["cfd_side2_pressure_high_Pa"] - sides["cfd_side2_pressure_low_Pa"]
    assert widths.max() == pytest.approx(result["pressure_spread"]["side2"]["largest"], rel=1e-4)


@pytest.mark.openfoam
def test_a_lost_first_state_is_named(discharge, tmp_path):
    folder = shutil.copytree(discharge, tmp_path / "case", symlinks=True)
    (folder / "0/T").write_text((folder / "0/T").read_text()[:2000])
    with pytest.raises(JobError, match="0/T is missing or damaged"):
        compare_run(folder)

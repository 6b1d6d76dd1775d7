"""Reading runs of the real solver, and setting them beside the chamber model."""

import json
from dataclasses import replace

import numpy as np
import pytest
import pyvista as pv

from scrollmesh import (
    InputError,
    build_mesh,
    compare_run,
    fit_to_cfd,
    load_case,
    run_foam_case,
    solve_chamber,
)
from scrollmesh.cli import main
from scrollmesh.solver_coupling.comparison.compare import chamber_figures
from scrollmesh.solver_coupling.gas import like_the_cfd, solver_gas
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor

pytestmark = pytest.mark.openfoam
R134A = {
    "operation.mode": "compressor",
    "operation.fluid": "R134a",
    "operation.inlet_pressure": "3.5 bar",
    "operation.inlet_temperature": "15 degC",
    "operation.outlet_pressure": "8 bar",
    "machine.flank_gap": "100 um",
}


def last_cells(folder):
    reader = pv.OpenFOAMReader(folder / "case.foam")
    reader.set_active_time_value(reader.time_values[-1])
    return reader.read()["internalMesh"].cell_data


def test_the_two_models_agree_roughly_even_on_a_tiny_grid(unbroken):
    found = compare_run(unbroken)
    assert found.chamber.mass_flow == pytest.approx(found.prediction.mass_flow, rel=2e-3)
    assert found.cfd.mass_flow == pytest.approx(found.chamber.mass_flow, rel=0.05)
    assert found.cfd.indicated_power == pytest.approx(found.chamber.indicated_power, rel=0.1)
    assert found.cfd.pdv_power == pytest.approx(found.cfd.indicated_power, rel=0.03)
    assert found.cfd.mass_imbalance < 0.003
    assert found.cfd.energy_imbalance < 0.03
    assert found.limited_steps == 0


def test_chambers_add_up_to_what_the_solver_holds(unbroken):
    found, cells = compare_run(unbroken), last_cells(unbroken)
    snapshots, traces = found.snapshots, found.prediction.traces
    pipe = read_monitor(unbroken, "mass").values[-1, 0] - np.nansum(snapshots.mass[-1])
    assert pipe == pytest.approx(cells["rho"][-1] * np.pi * 0.0035**2 * 0.02, rel=0.1)
    # Chords that turn by Δ hold Δ²/6 less than the arcs, which is 0.9 % in these pockets.
    chords = 1 - build_mesh(found.case).spacing ** 2 / 6
    exact = chords * traces.sample(snapshots.angles, traces.volume)[:, 1:]
    assert snapshots.volume[:, 1:] == pytest.approx(exact, rel=0.01, abs=3e-8, nan_ok=True)
    middle = cells["p"][: 160 * 3 * 2].reshape(160, 3, 2)[..., 1]
    assert found.picture.pressure == pytest.approx(middle.ravel(), rel=1e-6)


def test_a_sealed_pocket_is_nearly_uniform_beside_the_steps_to_its_neighbours(unbroken):
    found = compare_run(unbroken)
    spread, means = found.spread, found.snapshots.pressure
    assert np.array_equal(np.isnan(spread.width), np.isnan(means))
    assert not ((means < spread.lowest) | (means > spread.highest)).any()
    pocket = spread.chambers.index("pocket1_side1")
    steps = (spread.highest - spread.lowest)[:, pocket]
    assert np.nanmedian(spread.width[:, pocket] / steps) < 0.2


def test_leakage_is_what_the_inner_chambers_lose(unbroken):
    """It closes only in the frame of the moving contact."""
    found = compare_run(unbroken)
    snapshots, inside = found.snapshots, slice(1, -1)
    times, held = snapshots.times[inside], np.nansum(snapshots.mass[inside, 3:], axis=1)
    inflow = -read_monitor(unbroken, "portFlow").mean(times[0], times[-1])[0]
    lost = inflow * (times[-1] - times[0]) - (held[-1] - held[0])
    assert np.trapezoid(snapshots.flank_leakage[inside, 0], times) == pytest.approx(lost, rel=0.02)


def test_an_active_limiter_is_reported(finished):
    monitor = next((finished / "postProcessing/lowest/0").iterdir())
    lines = monitor.read_text().splitlines()
    lines[-5] = lines[-5].split()[0] + " 5000 250 1.8e5"
    monitor.write_text("\n".join(lines) + "\n")
    found = compare_run(finished)
    assert found.limited_steps == 1
    assert any("limiter" in warning for warning in found.warnings)


def test_the_command_writes_a_whole_report(finished, capsys):
    for _ in range(2):
        with pytest.raises(SystemExit, match=r"^0$"):
            main(["compare", str(finished), "--json"])
        result = json.loads(capsys.readouterr().out)
    report = (finished / "comparison/report.html").read_text()
    assert f"{result['cfd']['indicated_power']:.1f}" in report
    assert report.count('src="data:image/png') == report.count("src=") == 9
    steps = np.genfromtxt(finished / "comparison/steps.csv", delimiter=",", names=True)
    for model in ("cfd", "chamber"):
        assert steps[f"{model}_port_flow_kgs"].mean() == pytest.approx(result[model]["mass_flow"])


def test_the_fit_recovers_known_coefficients(unbroken):
    found = compare_run(unbroken)
    with pytest.raises(InputError, match="nearly periodic"):
        fit_to_cfd(found)
    case, angles = found.case, found.snapshots.angles
    true = replace(
        case, chamber=replace(case.chamber, port_coefficient=0.55, leakage_coefficient=1.3)
    )
    result = solve_chamber(like_the_cfd(true, solver_gas(case.operation)))
    made = replace(
        found,
        periodicity=0.0,
        cfd=chamber_figures(case, result, found.steps.angles, angles),
        snapshots=replace(
            found.snapshots, pressure=result.traces.sample(angles, result.traces.pressure)
        ),
    )
    fit = fit_to_cfd(made)
    assert (fit.port_coefficient, fit.leakage_coefficient) == pytest.approx((0.55, 1.3), rel=5e-3)
    assert fit.case.chamber.leakage_coefficient == fit.leakage_coefficient


def test_the_solvers_real_gas_has_coolprops_density(export):
    from CoolProp.CoolProp import PropsSI

    folder = export(R134A, revolutions=0.125)
    run_foam_case(folder)
    cells, gas = last_cells(folder), solver_gas(load_case(folder / "case.toml").operation)
    p, t = (np.array(cells[name][::20], dtype=float) for name in "pT")
    assert cells["rho"][::20] == pytest.approx(gas.model.density(p, t), rel=2e-3)
    assert gas.model.density(p, t) == pytest.approx(
        PropsSI("D", "P|gas", p, "T", t, "R134a"), rel=0.01
    )
    assert gas.density_error < 0.003
    assert compare_run(folder).cfd.energy_imbalance < 0.03


@pytest.mark.parametrize(
    "options",
    [
        {"cfd.order": "first", "cfd.substeps": 2},
        {"cfd.turbulence": "laminar"},
        {"cfd.start": "uniform"},
    ],
)
def test_each_option_runs_and_tells(options, export, unbroken):
    folder = export(options, revolutions=0.125)
    assert not run_foam_case(folder).events
    found, usual = compare_run(folder), compare_run(unbroken).steps
    assert found.cfd.energy_imbalance < 0.03
    assert found.cfd.mass_imbalance < 0.003
    assert abs(found.steps.port_flow[-1] / usual.port_flow[29] - 1) > 1e-4


def test_the_heat_from_hot_walls_closes_the_balance(export):
    """On the usual grid, the start alone leaves an error of 50 W, with hot walls or without."""
    found = []
    for wall in ({}, {"cfd.wall_temperature": "600 K"}):
        folder = export({"mesh.along": 320, "cfd.substeps": 2} | wall, revolutions=0.125)
        assert not run_foam_case(folder).events
        found.append(compare_run(folder).cfd)
    adiabatic, heated = found
    assert heated.energy_imbalance < 0.03
    assert heated.mass_imbalance < 0.003
    assert heated.indicated_power > 1.1 * adiabatic.indicated_power

"""`compare` on runs whose answers are known, with no solver."""

import numpy as np
import pytest
from made_up_run import MadeUpRun

from scrollmesh import InputError, JobError, write_comparison_report
from scrollmesh.solver_coupling.comparison.compare import compare_solved
from scrollmesh.solver_coupling.gas import solver_gas


def balanced(excess=0.0, **changes):
    """The gas gives up the shaft's power, and this share more."""
    run = MadeUpRun(**changes)
    gas = solver_gas(run.case.operation).model
    run.cv = gas.heat_capacity - gas.gas_constant
    run.outlet_temperature = 300 - (1 + excess) * run.power / (run.inflow * gas.heat_capacity)
    return run


@pytest.mark.filterwarnings("ignore:Data has no positive values")
def test_a_steady_run_gives_back_what_it_was_made_of(tmp_path):
    run = balanced()
    found = compare_solved(run)
    cfd = found.cfd
    assert (cfd.mass_flow, cfd.indicated_power) == pytest.approx((5e-3, run.power), rel=1e-9)
    assert cfd.outlet_temperature == pytest.approx(run.outlet_temperature, rel=1e-9)
    assert (cfd.axial_force, cfd.port_pressure_drop) == pytest.approx((700, 1e5), rel=1e-9)
    assert found.steps.radial_force == pytest.approx(40, rel=1e-9)
    assert found.steps.tangential_force == pytest.approx(300, rel=1e-9)
    assert max(cfd.mass_imbalance, cfd.energy_imbalance, found.periodicity) < 1e-9
    assert (found.periodic, found.revolutions, found.events) == (True, 3, ("It was made up.",))
    assert np.array(found.history) == pytest.approx(np.tile([5e-3, run.power], (3, 1)))
    assert found.picture.speed == pytest.approx(5)
    assert not [warning for warning in found.warnings if "across a flank gap" not in warning]
    assert found.chamber.mass_flow == pytest.approx(found.prediction.mass_flow, rel=5e-3)
    assert f"{run.power:.1f}" in write_comparison_report(found, tmp_path / "report").read_text()


def test_each_chamber_has_the_gas_and_the_volume_of_the_involutes():
    found = compare_solved(balanced())
    snapshots, traces = found.snapshots, found.prediction.traces
    exists = ~np.isnan(snapshots.volume)
    assert snapshots.pressure[exists] == pytest.approx(4e5)
    assert snapshots.temperature[exists] == pytest.approx(280)
    assert snapshots.mass[exists] == pytest.approx(5 * snapshots.volume[exists])
    exact = traces.sample(snapshots.angles, traces.volume)[:, 1:]
    assert snapshots.volume[:, 1:] == pytest.approx(exact, rel=0.01, abs=3e-8, nan_ok=True)
    assert np.nanmax(found.spread.width) < 1e-6


def test_leaks_count_outwards_on_both_sides():
    """In a gas this thin, the contacts' own motion carries nothing."""
    cfd = compare_solved(balanced(density=1e-12, leak=3e-4, vent=1e-4)).cfd
    assert (cfd.flank_leakage, cfd.tip_leakage) == pytest.approx((6e-4, 1e-4), rel=1e-6)


def test_lost_mass_and_energy_are_measured_and_warned_of():
    found = compare_solved(balanced(outflow=4.9e-3))
    assert found.cfd.mass_imbalance == pytest.approx(0.02)
    assert any("mass balance is 2.00% out" in warning for warning in found.warnings)

    # A power below the isentropic one would not set the scale.
    found = compare_solved(balanced(0.05, forces=(0, 0, 600), inflow=0.01, outflow=0.01))
    assert found.cfd.energy_imbalance == pytest.approx(0.05)
    assert any("energy balance is 5.0% out" in warning for warning in found.warnings)


def test_a_run_that_drifts_is_not_periodic():
    found = compare_solved(balanced(growth=0.01))
    assert found.cfd.mass_flow == pytest.approx(5e-3 * 1.025, rel=1e-4)
    assert found.periodicity == pytest.approx(0.01 / 1.025, rel=1e-3)
    assert not found.periodic
    assert any("not periodic" in warning for warning in found.warnings)


def test_only_the_last_revolutions_limiters_count():
    assert compare_solved(balanced(limited=(0.5, 1.9, 2.25, 2.5))).limited_steps == 2


def test_a_write_that_the_monitors_do_not_reach_is_left_out():
    assert compare_solved(balanced(cut=[("force", 1)])).revolutions == pytest.approx(3 - 1 / 6)
    with pytest.raises(JobError, match="mass stops short"):
        compare_solved(balanced(cut=[("mass", 1)]))
    with pytest.raises(InputError, match="no results yet"):
        compare_solved(balanced(revolutions=0.1))

"""A straight slot, meshed and solved like a tip gap, against a closed form and a resolved flow."""

from dataclasses import replace

import pytest
from slots import (
    AIR,
    HEAVY,
    film_fluxes,
    laminar_flux,
    layered_fluxes,
    slot_case,
    wall_resolved_fluxes,
)

pytestmark = pytest.mark.openfoam
LAMINAR = [(5, 5, 1), (5, 4, 2), (5, 4, 3.6), (15, 2, 1), (15, 1.2, 1), (30, 1.2, 1)]


def settled(fluxes, change=1e-3):
    """The mean of the last steps. Sound still rings in the channels at either end."""
    assert fluxes[-20:].mean() == pytest.approx(fluxes[-40:-20].mean(), rel=change)
    return fluxes[-20:].mean()


@pytest.mark.parametrize(("microns", "high", "low"), LAMINAR)
def test_a_resolved_gap_is_within_3_percent_of_the_closed_form(
    microns, high, low, tmp_path, openfoam
):
    case = slot_case("air-expander", AIR, microns, high, low, {"cfd.tip_model": "resolved"})
    flux, exact = settled(layered_fluxes(tmp_path, openfoam, case)), laminar_flux(case)
    print(f"{microns} um, {high} to {low} bar: {flux / exact - 1:+.1%} from {exact:.4g}")
    assert flux == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    ("example", "gas", "microns", "high", "low"),
    [("air-expander", AIR, *duty) for duty in LAMINAR]
    + [("sanden-compressor", HEAVY, 5, 9, 5), ("sanden-compressor", HEAVY, 12, 4, 3.5)],
)
def test_a_laminar_film_is_within_4_percent_of_the_closed_form(
    example, gas, microns, high, low, tmp_path, openfoam
):
    case = slot_case(example, gas, microns, high, low)
    flux, exact = settled(film_fluxes(tmp_path, openfoam, case)), laminar_flux(case)
    print(f"{microns} um, {high} to {low} bar: {flux / exact - 1:+.1%} from {exact:.4g}")
    assert flux == pytest.approx(exact, rel=0.04)


@pytest.mark.parametrize(
    ("example", "gas", "microns", "high", "low"),
    [
        pytest.param("sanden-compressor", HEAVY, 40, 9, 7, id="turbulent"),
        pytest.param("air-expander", AIR, 100, 5, 1, id="choked"),
    ],
)
def test_a_fast_film_is_within_8_percent_of_a_wall_resolved_slot(
    example, gas, microns, high, low, tmp_path, openfoam
):
    case = slot_case(example, gas, microns, high, low)
    flux = settled(film_fluxes(tmp_path / "film", openfoam, case, "zeroGradient"))
    resolved = settled(wall_resolved_fluxes(tmp_path / "resolved", openfoam, case), 5e-3)
    reynolds = 2 * resolved * case.machine.tip_gap / gas["viscosity"]
    print(f"{microns} um, {high} to {low} bar: {flux / resolved - 1:+.1%}, Re {reynolds:.0f}")
    assert reynolds > 4000
    assert flux == pytest.approx(resolved, rel=0.08)


@pytest.mark.parametrize(("across", "microns"), [(11, 2), (11, 8), (7, 2)])
def test_a_seal_is_in_series_with_the_bare_tip_beside_it(across, microns, tmp_path, openfoam):
    seal = {"machine.tip_seal": {"width": "2 mm", "gap": f"{microns} um"}, "mesh.across": across}
    case = slot_case("air-expander", AIR, 15, 2, 1.5, seal)
    flux = settled(film_fluxes(tmp_path, openfoam, case, steps=160), 1e-2)
    # Poiseuille's resistance goes as the length over the gap's cube.
    length = case.machine.thickness + 2e-3 * ((15 / microns) ** 3 - 1)
    exact = laminar_flux(replace(case, machine=replace(case.machine, thickness=length)))
    print(f"A seal of {microns} um, {across} across: {flux / exact - 1:+.1%}")
    assert flux == pytest.approx(exact, rel=0.1)


def test_a_choked_film_hardly_feels_the_pressure_beyond_it(tmp_path, openfoam):
    cases = {low: slot_case("air-expander", AIR, 100, 5, low) for low in (0.7, 1.2)}
    lower, higher = (
        settled(film_fluxes(tmp_path / str(low), openfoam, case, "zeroGradient"))
        for low, case in cases.items()
    )
    assert lower == pytest.approx(higher, rel=0.05)

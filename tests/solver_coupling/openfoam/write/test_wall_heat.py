"""Heat between two walls, with the cells and the settings of a heated machine."""

import cmath
import math

import numpy as np
import pytest
from heated_ducts import (
    channel_nusselt,
    friction_heat,
    gnielinski,
    heated_case,
    prandtl_number,
    pulsing_heat,
)
from slots import AIR, HEAVY

from scrollmesh import build_mesh

pytestmark = pytest.mark.openfoam

# Each machine with a gas like its own, at the mean pressure of its pockets in bar.
MACHINES = {"air": ("air-expander", AIR, 2.2), "heavy": ("sanden-compressor", HEAVY, 5)}
LAMINAR = {"cfd.turbulence": "laminar"}


def between(walls, case):
    """The bounds of the cells from one of those walls to the other."""
    mesh = build_mesh(case, cfd=True)
    if walls == "plates":
        return mesh.channel.levels
    # Here the mouth has about the channel's width.
    mouth = mesh.plane(math.pi)[-1]
    places = np.append(0, np.cumsum(np.abs(np.diff(mouth))))
    return places * mesh.scroll.machine.channel_width / places[-1]


@pytest.mark.parametrize(
    ("machine", "walls", "reynolds", "version"),
    [
        ("air", "flanks", 1.2e4, "v2412"),
        ("air", "plates", 4e4, "v2412"),
        ("heavy", "flanks", 2.5e5, "v1912"),
        ("heavy", "plates", 6e5, "v2412"),
    ],
)
def test_a_turbulent_channel_has_gnielinskis_nusselt_number(
    machine, walls, reynolds, version, tmp_path, openfoam
):
    """The gas is about as fast as those machines' pockets at 3000 rpm."""
    case = heated_case(*MACHINES[machine])
    found = channel_nusselt(tmp_path, openfoam, case, between(walls, case), reynolds, version)
    expected = gnielinski(reynolds, prandtl_number(case.operation.fluid))
    print(f"{machine}, {walls}: {found / expected - 1:+.1%}")
    assert found == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    ("machine", "walls", "version"),
    [("air", "plates", "v1912"), ("air", "flanks", "v2412"), ("heavy", "plates", "v2412")],
)
def test_gas_that_is_compressed_periodically_has_the_heat_of_the_closed_form(
    machine, walls, version, tmp_path, openfoam
):
    """The ratio is complex, so the 5 % is for size and phase together."""
    case = heated_case(*MACHINES[machine], LAMINAR | {"mesh.step": "3 deg"})
    ratio = pulsing_heat(tmp_path, openfoam, case, between(walls, case), version)
    print(f"{machine}, {walls}: {abs(ratio):.3f} at {math.degrees(cmath.phase(ratio)):+.1f} deg")
    assert abs(ratio - 1) < 0.05


def test_friction_heats_a_gap_as_the_closed_form_says(tmp_path, openfoam):
    """In Poiseuille flow between walls at T_w, T = T_w − Pr·u²/(2·cp). Stock OpenFOAM has T_w."""
    case = heated_case(*MACHINES["air"], LAMINAR)
    fractions = between("flanks", heated_case(*MACHINES["air"]))
    fall, speed = friction_heat(tmp_path, openfoam, case, 30e-6 * fractions / fractions[-1])
    gas = case.operation.fluid
    expected = prandtl_number(gas) * speed**2 / (2 * gas.heat_capacity)
    print(f"{fall.max():.3f} K against {expected.max():.3f} K")
    assert expected.max() > 1
    assert fall == pytest.approx(expected, abs=0.1 * expected.max())

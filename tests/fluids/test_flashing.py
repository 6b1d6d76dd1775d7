"""A liquid that flashes in a nozzle or a gap, against CoolProp's states in equilibrium."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh.fluids import flashing
from scrollmesh.fluids.fluid import load_fluid


@pytest.mark.parametrize(("name", "pressure"), [("R134a", 8.87e5), ("R134a", 20e5)])
@pytest.mark.parametrize("subcooling", [0.01, 1, 2, 3, 5, 10])
def test_a_subcooled_liquid_flows_as_the_homogeneous_equilibrium_model_says(
    name, pressure, subcooling
):
    temperature = PropsSI("T", "P", pressure, "Q", 0, name) - subcooling
    enthalpy, entropy, density = PropsSI(list("HSD"), "P", pressure, "T", temperature, name)
    throats = pressure * np.linspace(1, 0.2, 201)[1:]
    fallen, densities = PropsSI(list("HD"), "P", throats, "S", entropy, name).T
    fluxes = np.maximum.accumulate(densities * np.sqrt(2 * (enthalpy - fallen)))
    densities = np.append(density, PropsSI("D", "P", throats, "H", enthalpy, name))
    integrals = np.cumsum(densities[1:] + densities[:-1]) / 2 * (throats[0] - throats[1])

    fluid = load_fluid(name)
    state = fluid.state(pressure, enthalpy)
    flash, exponent, throttling = flashing.flash_point(
        fluid.table, state, math.log(pressure), enthalpy
    )
    stretch = flashing.isentrope_stretch(exponent)
    choking = flashing.flashing_choking_drop(stretch, flash)
    for drop, flux, integral in zip(np.log(pressure / throats), fluxes, integrals, strict=True):
        ours = flashing.flashing_flux(pressure, state.density, stretch, flash, min(drop, choking))
        assert ours == pytest.approx(flux, rel=0.015)
        ours = flashing.density_integral(throttling, flash, drop)
        assert pressure * state.density * ours == pytest.approx(integral, rel=0.03)
        power = 1 + flashing.matching_exponent(throttling, flash, drop)
        assert -math.expm1(-power * drop) / power == pytest.approx(ours, rel=0.01) or power < 1.01


@pytest.mark.parametrize("exponent", [0.7, 1.0, 1.001, 1.2, 5.0, 300.0])
@pytest.mark.parametrize("flash", [0.0, 1e-3, 0.05, 0.9])
def test_the_nozzle_chokes_at_its_peak(exponent, flash):
    stretch, drops = flashing.isentrope_stretch(exponent), np.geomspace(1e-4, 2, 4000)
    choking = flashing.flashing_choking_drop(stretch, flash)
    fluxes = [flashing.flashing_flux(1.0, 1.0, stretch, flash, drop) for drop in (choking, *drops)]
    assert fluxes[0] == pytest.approx(max(fluxes), rel=1e-9)
    if not flash:
        polytrope = flashing.nozzle_flux(1.0, 1.0, exponent, flashing.choking_drop(exponent))
        assert fluxes[0] == pytest.approx(polytrope, rel=1e-4)

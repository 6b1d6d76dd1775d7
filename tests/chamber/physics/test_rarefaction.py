"""The gaps' laws from slip to free-molecular flow, against the BGK equation solved here."""

import math
from functools import cache

import numpy as np
import pytest

from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.flow_laws import SLIDING_GAP, SLOT
from scrollmesh.chamber.physics.path_flows import path_flow
from scrollmesh.chamber.physics.rarefaction import slip_gain

GAP, VISCOSITY, RT = 30e-6, 1.8e-5, 287.0 * 293
DELTAS = np.geomspace(0.003, 12, 12)


@cache
def reduced_flow(delta, cells=400):
    """q·v/(h²·|dp/dx|), from u(y) = (δ/√π)·∫T₋₁(δ·|y − s|)·(u(s) + 1/(2δ)) ds.

    T_n(x) = ∫cⁿ·exp(−c² − x/c) dc are Abramowitz's functions, and T₀' = −T₋₁.
    """
    speeds = np.geomspace(1e-9, 7, 1500)
    reaches = delta * (np.arange(cells) + 0.5) / cells
    t0 = np.trapezoid(np.exp(-(speeds**2) - reaches[:, None] / speeds), speeds) / math.sqrt(math.pi)
    weights = np.append(1 - 2 * t0[0], -np.diff(t0))
    kernel = weights[np.abs(np.subtract.outer(range(cells), range(cells)))]
    return 2 * np.linalg.solve(np.eye(cells) - kernel, kernel.sum(axis=1) / (2 * delta)).mean()


def slip(deltas):
    """S(δ), with the slip coefficient beyond the last one that was solved for."""
    solved = [reduced_flow(delta) - delta / 6 for delta in DELTAS]
    return np.interp(np.log(deltas), np.log([*DELTAS, 200]), [*solved, 1.016])


def leak(law, length, high, low):
    """In kg/s for each metre of width, from the model."""
    states, paths = np.zeros((2, col.STATE_COLUMNS)), np.zeros((1, col.PATH_COLUMNS))
    states[:, col.PRESSURE] = high, low
    states[:, col.LOG_PRESSURE] = np.log([high, low])
    states[:, col.DENSITY] = states[:, col.BULK] = high / RT, low / RT
    states[:, [col.EXPANSION, col.THROTTLING, col.CHOKING]] = 1 / 1.4, 1, 0.638
    states[:, col.VISCOSITY] = VISCOSITY
    paths[0, [col.AREA, col.GAP, col.LENGTH]] = GAP, GAP, length
    return path_flow(Physics(speed=1.0), states, paths, 0, 0, 1, law)[0]


def marched(heights, step, high, low):
    """The same by shooting on the flow through gaps of these heights, each `step` long."""
    speed, table = math.sqrt(2 * RT), np.geomspace(1e-4, 1e6, 400)
    rates = table / 6 + slip(table)
    flows = GAP**2 * (high - low) / speed / step * np.geomspace(1e-4, 30, 3000)
    pressures = np.full(len(flows), high)
    for height in heights:
        rate = np.interp(pressures * height / (VISCOSITY * speed), table, rates)
        pressures = np.maximum(pressures - flows * speed * step / (height**2 * rate), 0)
    return np.interp(-low, -pressures, flows)


def test_a_long_slot_follows_the_kinetic_equation():
    for delta in DELTAS[1:]:
        ours = delta / 6 * (1 + slip_gain(delta, GAP, 1e3, False))
        assert ours == pytest.approx(reduced_flow(delta), rel=0.035)
    assert reduced_flow(1.1) < min(reduced_flow(0.3), reduced_flow(3.0))  # Knudsen's minimum


@pytest.mark.parametrize("high", [20.0, 200.0, 2000.0, 2e4])
@pytest.mark.parametrize("ratio", [1.2, 3])
def test_both_gaps_follow_it_in_a_vacuum(high, ratio):
    low, radius = high / ratio, 0.2
    expected = marched(np.full(600, GAP), 5e-3 / 600, high, low)
    assert leak(SLOT, 5e-3, high, low) == pytest.approx(expected, rel=0.05)
    half = math.sqrt(2 * radius * GAP)
    places = half * np.linspace(-15, 15, 2001)
    expected = marched(GAP + places**2 / (2 * radius), places[1] - places[0], high, low)
    assert leak(SLIDING_GAP, 3 * math.pi / 8 * half, high, low) == pytest.approx(expected, rel=0.08)

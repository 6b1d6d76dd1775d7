"""Seeded random machines and duties for the chamber model."""

import math
from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from scrollmesh import Case, InputError
from scrollmesh.case.model.chamber_settings import ChamberSettings, Injection
from scrollmesh.case.model.dimensions import Machine, Port, Tip
from scrollmesh.fluids.duty import Operation
from scrollmesh.geometry.checks.machine import build_scroll

# Each fluid with a range of low-side pressures, in bar.
FLUIDS = {"Air": (1, 5), "R134a": (2, 5), "R245fa": (1, 4), "CO2": (20, 50), "Water": (0.3, 3)}


def random_case(seed):
    """A machine that can be built, at a duty near its built-in ratio."""
    pick = np.random.default_rng(seed)
    base = pick.uniform(2e-3, 5e-3)
    for _ in range(1000):
        start, early = pick.uniform(0.3, 2), pick.uniform(0, 0.5)
        tips = [
            Tip(),
            Tip("two-arc", start + math.pi - early, base * pick.uniform(0, 0.4)),
            Tip("arc-line-arc", start + math.pi - early, *base * pick.uniform((0.1, 2), (0.5, 3))),
        ]
        gaps = pick.uniform((5e-6, 0), (50e-6, 20e-6))
        size = base * pick.uniform(0.5, 1.9), base * pick.uniform(4, 12)
        end = math.tau * pick.uniform(2, 4.5)
        machine = Machine(base, *size, start, end, gaps[0], 0.0, gaps[1], tips[seed % 3])
        try:
            scroll = build_scroll(machine, Port(base * pick.uniform(2, 5), 0.02))
        except InputError:
            continue
        break
    else:
        pytest.fail("Every machine was refused.")

    fluid = str(pick.choice(list(FLUIDS)))
    low = 1e5 * pick.uniform(*FLUIDS[fluid])
    high = low * np.clip(scroll.volume_ratio**1.15 * pick.uniform(0.7, 1.4), 1.3, 6)
    mode, inlet, outlet = ("compressor", low, high) if seed % 2 else ("expander", high, low)
    operation = Operation(
        mode, fluid, pick.uniform(200, 700), inlet, outlet, pick.uniform(310, 400)
    )
    if fluid != "Air" and inlet < 0.9 * PropsSI("pcrit", fluid):
        dew = PropsSI("T", "P", inlet, "Q", 1, fluid)
        operation = replace(operation, inlet_temperature=dew + pick.uniform(1, 30))
        if pick.random() < 0.4:
            quality = pick.uniform(0.9, 1) if seed % 2 else pick.choice([0, pick.random(), 1])
            operation = replace(operation, inlet_temperature=None, inlet_quality=float(quality))
    settings = ChamberSettings(
        leakage=str(pick.choice(["nozzle", "fanno", "friction"])),
        heat_transfer=str(pick.choice(["none", "dittus-boelter", "pocket-and-gap"])),
        injection=Injection(pick.uniform(0.02, 1), 330.0) if pick.random() < 0.2 else None,
    )
    return Case(machine, scroll.port, operation, chamber=settings)

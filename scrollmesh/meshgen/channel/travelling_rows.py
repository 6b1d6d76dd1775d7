"""Rows that crowd where the channel is narrow, and so travel with the contacts.

At each crank angle the rows are evenly spaced in the integral, along the stations, of the density

    w = sqrt(1 + a²·r / (2·W)),

where W is the channel's width, r the orbit's radius and a = `_CROWDING`. At σ radians from a
contact, W = g + r·σ²/2, so w tends to a / sqrt(σt² + σ²), where σt is the throat's half angle.
That is the sinh law of Vinokur (1983) about each contact: a throat gets the same rows whatever the
gap g, and their count grows only with ln(1/σt). In a pocket w is near 1, which keeps the walls'
curvature.
"""

import math
from functools import cached_property

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.kernels import kernel
from scrollmesh.meshgen.channel.stations import Stations

# The a of the density.
_CROWDING = 0.68
# The density in place of 1, in a centre whose lines must fan round a corner.
_AT_SHARP_NOSE = 3.0
# The width is sampled this often in a throat's half angle, and at least once in so many stations.
_SAMPLES_PER_THROAT, _LONGEST_SAMPLE = 3, 0.04


class TravellingRows:
    """The stations of each side's rows, from the centre to the mouth."""

    def __init__(self, stations: Stations) -> None:
        self._stations, self._throat = stations, stations.scroll.throat_angle
        spacing = min(self._throat / _SAMPLES_PER_THROAT, _LONGEST_SAMPLE)
        self._samples = [np.linspace(0, end, math.ceil(end / spacing) + 1) for end in stations.ends]
        self._scale = _CROWDING**2 * stations.scroll.machine.orbit_radius / 2
        extra = _AT_SHARP_NOSE - 1 if stations.has_sharp_nose else 0.0
        beyond = (np.clip((at - stations.joint) / math.pi + 0.5, 0, 1) for at in self._samples)
        self._floors = [(1 + extra * (1 + np.cos(math.pi * each)) / 2) ** 2 for each in beyond]

    @cached_property
    def mean_totals(self) -> list[float]:
        """Each side's length in stations, weighted by the rows' density w.

        It is a mean over a revolution. A side needs rows in proportion to it. w is about 1 in a
        pocket, and larger at a contact. The channel's width is taken as W = g + r·(1 − cos σ), in
        the module's symbols.
        """
        turns = (np.arange(1000) + 0.5) * math.pi / 1000
        squares, totals = self._throat**2 + 2 * (1 - np.cos(turns)), []
        for floor, end in zip(self._floors, self._stations.ends, strict=True):
            floors = floor[np.linspace(0, len(floor) - 1, 100, dtype=int), None]
            totals.append(float(np.sqrt(floors + _CROWDING**2 / squares).mean()) * end)
        return totals

    @property
    def at_contact(self) -> float:
        """How many times denser the rows are at the narrowest contact than in a pocket."""
        return math.hypot(1, _CROWDING / self._throat)

    def at(self, angle: float, cells: int, side: int) -> Floats:
        """Find the `cells` + 1 stations of a side's rows, at a crank angle in radians.

        A station is a place along the channel, from 0 at the centre to the mouth. The rows crowd at
        the contacts. `side` is 0 or 1.
        """
        widths = self._stations.widths(angle, self._samples[side], side)
        density = np.sqrt(self._floors[side] + self._scale / widths)
        return self._stations.ends[side] * _equidistribute(density, cells)


def _equidistribute(density: Floats, cells: int) -> Floats:
    """Find `cells` + 1 fractions, from 0 to 1, that divide the integral of a density equally.

    Its samples are evenly spaced. It is linear between them, so each fraction moves with a
    continuous speed.
    """
    totals, fractions = np.zeros(len(density)), np.ones(cells + 1)
    _fill_fractions(density, totals, fractions)
    return fractions


@kernel(error_model="numpy")
def _fill_fractions(density: Floats, totals: Floats, fractions: Floats) -> None:
    """Fill `totals` with the density's integral, and `fractions` for `_equidistribute`."""
    for k in range(1, len(density)):
        totals[k] = totals[k - 1] + (density[k - 1] + density[k]) / 2
    cells, k = len(fractions) - 1, 0
    for row in range(cells):
        wanted = totals[-1] * row / cells
        while totals[k + 1] <= wanted:
            k += 1
        left, rise = wanted - totals[k], density[k + 1] - density[k]
        part = 2 * left / (density[k] + math.sqrt(density[k] ** 2 + 2 * rise * left))
        fractions[row] = (k + part) / (len(density) - 1)

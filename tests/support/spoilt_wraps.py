"""Wraps as a mill leaves them: with smooth errors of form, reliefs and a gauge's noise."""

import math
from functools import cache

import numpy as np

from scrollmesh import load_example
from scrollmesh.case.model.dimensions import PointMachine, Port
from scrollmesh.geometry.checks.machine import build_scroll

PORT = Port(1e-3, 0.02)


@cache
def drawn(name, *overrides):
    return build_scroll(load_example(name, overrides).machine, PORT)


def measured(scroll, cut, noise=0.0, seed=0, step=0.06):
    """`cut(side, heading)` is the metal taken off. Points of one heading touch in the machine."""
    wrap, halves = scroll.wrap, []
    for side, flank, shift in ((-1, wrap.outer, math.pi), (1, wrap.inner, 0.0)):
        count = math.ceil((wrap.end_angle - flank.start_heading) / step)
        headings = np.linspace(flank.start_heading, wrap.end_angle, count)
        lead = np.linspace(flank.origin, flank.point(headings[0]), 4)[:-1]
        points = np.append(lead, flank.point(headings))
        headings = np.append(np.full(3, headings[0]), headings)
        # A gauge takes no points round a sharp corner, only up to it.
        is_apart = np.append(np.abs(np.diff(points)) > 1e-6, True)
        points, headings = points[is_apart], headings[is_apart]
        halves.append(points - side * cut(side, headings + shift) * 1j * np.exp(1j * headings))
    points = np.append(halves[0][::-1], halves[1])
    points = points[np.append(True, np.abs(np.diff(points)) > 1e-9)]
    points += np.random.default_rng(seed).normal(0, noise, (len(points), 2)) @ [1, 1j]
    machine = scroll.machine
    return PointMachine(tuple(np.round(points, 6).tolist()), machine.height, machine.flank_gap)


def smooth_error(scroll, seed, size):
    """A taper, waves and a bump at random, continuous round the tip. Its largest is `size`."""
    pick, wrap = np.random.default_rng(seed), scroll.wrap
    start = wrap.inner.start_heading
    span = wrap.end_angle + math.pi - start
    weights = pick.normal(size=5) * (pick.random(5) < 0.5)
    weights[pick.integers(5)] = pick.choice([-1, 1])
    rates, phases = pick.uniform(0.1, 3, 2), pick.uniform(0, math.tau, 2)
    middle, width = pick.uniform(-span, span) * pick.random(), pick.uniform(0.5, 3)

    def shape(turn):
        waves = np.sin(np.outer(rates, turn) + phases[:, None])
        bump = np.exp(-(((turn - middle) / width) ** 2))
        return weights @ [1 - np.abs(turn) / span, np.exp(-((turn / 6) ** 2)), bump, *waves]

    largest = np.abs(shape(np.linspace(-span, span - math.pi, 2000))).max()
    return lambda side, heading: size / largest * shape(side * (heading - start))


def ramp(first, last, depth, sides=(-1, 1)):
    """A relief that starts at the heading `first`, and has its full depth from `last` on."""

    def cut(side, heading):
        share = np.clip((heading - first) / (last - first), 0, 1)
        return depth * share**2 * (3 - 2 * share) * (side in sides)

    return cut


def plain_wrap(cut=lambda angle: 0 * angle, step=0.1):
    """In mm, by the involute's own equation: the outer flank inwards, the nose, the inner flank.

    The base radius is 3 mm and the wall 4 mm, from π to 9π. `cut(angle)` comes off each flank.
    With a height of 30 mm and a gap of 30 µm, it displaces 144.56 cm³ at a volume ratio of 3.
    """
    angles = np.linspace(math.pi, 9 * math.pi, round(8 * math.pi / step) + 1)
    middle, outwards = 3 * np.exp(1j * angles) * (1 - 1j * angles), -1j * np.exp(1j * angles)
    half = (2 - cut(angles)) * outwards
    nose = middle[0] + half[0] * np.exp(-1j * np.linspace(0, math.pi, 25))
    return (middle + half)[::-1], nose, middle - half


# V = 2π·height·channel·base·(2φ − 3π), behind the contact at the angle φ.
PLAIN_DISPLACEMENT = math.tau * 0.03 * (3 * math.pi - 4) * 1e-3 * 3e-3 * 15 * math.pi

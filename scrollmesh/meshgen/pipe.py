"""The port's pipe, at rest on the fixed plate: upright or tilted, with its far end cut square."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh import distributions
from scrollmesh.arrays import Floats, Ints, Points, dot
from scrollmesh.errors import InputError
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.prisms import Prisms

PIPE_BLOCK = 5
_GROWTH = 1.2


@dataclass(frozen=True, eq=False)
class Pipe:
    prisms: Prisms
    # On the plate.
    nodes: Points
    points: Floats


def extrude_pipe(scroll: Scroll, quads: Ints, nodes: Points, plate_cell: float) -> Pipe:
    """Its first layer is `plate_cell` long, as the channel's last is high."""
    height, length, lean = scroll.machine.height, scroll.port.length, scroll.pipe_lean
    layers = _layers(plate_cell / length)
    axis = np.array([lean.real, lean.imag, 1]) / math.hypot(abs(lean), 1)
    ahead = dot(nodes - scroll.port_centre, complex(axis[0], axis[1]))
    if ahead.max() > length / 2:
        raise InputError(
            "port.length is too short to cut so tilted a pipe square at its end. Make it at "
            f"least {math.ceil(2e4 * ahead.max()) / 10:g} mm, or lower port.tilt."
        )
    feet = np.column_stack([nodes.real, nodes.imag, np.full(len(nodes), height)])
    runs = length * layers - np.outer(ahead, layers * (1 + layers) / 2)
    points = feet[:, None] + runs[..., None] * axis
    prisms = Prisms(quads, height + length * layers, np.full(len(quads), PIPE_BLOCK))
    return Pipe(prisms, nodes, points.reshape(-1, 3))


def _layers(first: float) -> Floats:
    """Fractions of the pipe's length, in as many layers as gentle growth from `first` needs."""
    if first > 0.5:
        return distributions.uniform(1) if first > 0.84 else np.array([0, first, 1])
    cells = math.ceil(math.log1p((_GROWTH - 1) / first) / math.log(_GROWTH))
    return distributions.with_first_cell(max(2, min(cells, round(1 / first))), first)

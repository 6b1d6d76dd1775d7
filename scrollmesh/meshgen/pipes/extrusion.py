"""The pipes, which are at rest: one on each hole in the fixed plate, and the housing's."""

import math
from typing import NamedTuple

import numpy as np

from scrollmesh import distributions
from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.case.model.dimensions import Housing
from scrollmesh.errors import InputError
from scrollmesh.geometry.housing import pipe_axis, pipe_length
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.parts import HOUSING_PIPE_BLOCK, PIPE_BLOCK, Part, pipe_name
from scrollmesh.meshgen.topology.prisms import Prisms

_GROWTH = 1.2
# The first layer's largest share of any pipe, times the channel's count of layers.
_FIRST_SHARE = 1.2
# Over a tip gap's lining: the first layer in the lining's, and the most that the next ones grow by.
# A longer one chokes the faces that the hole covers in part. A shorter one loses mass there.
_OVER_A_LINING, _STEEP_GROWTH = 100, 6


class PipeStart(NamedTuple):
    """What a pipe's layers follow: those of the channel beneath it.

    Attributes:
        plate_cell: The height of the channel's last layer, in m.
        lining: The height of a layer that lines the plate for a resolved tip gap, or 0.
        axial: The channel's count of layers, or None if a short pipe need not follow it.
    """

    plate_cell: float
    lining: float = 0.0
    axial: int | None = None


def extrude_pipe(
    scroll: Scroll, opening: Opening, quads: Ints, nodes: Points, start: PipeStart
) -> Part:
    """Build the pipe on a hole, upright or tilted, with its far end cut square.

    Its first layer is as long as the channel's last is high, or less in a short pipe. Over a
    lining, that length is split.
    """
    height, length, lean = scroll.machine.height, opening.hole.shape.length, opening.lean
    first, lining = start.plate_cell / length, start.lining
    if start.axial is not None:
        first = min(first, _FIRST_SHARE / start.axial)
    layers = _layers(first)
    if 0 < (thin := _OVER_A_LINING * lining / length) < layers[1] / 2:
        steps = math.ceil(math.log(layers[1] / thin, _STEEP_GROWTH))
        layers = np.insert(layers, 1, np.geomspace(thin, layers[1], steps + 1)[:-1])
    axis = np.array([lean.real, lean.imag, 1]) / math.hypot(abs(lean), 1)
    ahead = dot(nodes - opening.centre, complex(axis[0], axis[1]))
    if ahead.max() > length / 2:
        table = opening.hole.table
        raise InputError(
            f"{table}.length is too short to cut so tilted a pipe square at its end. Make it at "
            f"least {math.ceil(2e4 * ahead.max()) / 10:g} mm, or lower {table}.tilt."
        )
    feet = np.column_stack([nodes.real, nodes.imag, np.full(len(nodes), height)])
    runs = length * layers - np.outer(ahead, layers * (1 + layers) / 2)
    points = feet[:, None] + runs[..., None] * axis
    prisms = Prisms(quads, height + length * layers, np.full(len(quads), PIPE_BLOCK))
    return Part(pipe_name(opening.name), prisms, rest_points=points.reshape(-1, 3))


def housing_pipe(scroll: Scroll, housing: Housing, quads: Ints, disc: Points) -> Part:
    """From the unit disc's grid. It starts on the housing's wall, halfway up."""
    radius, axis = housing.diameter / 2, pipe_axis(scroll, housing)
    length, section = pipe_length(housing), disc * housing.pipe_diameter / 2
    layers = _layers(housing.pipe_diameter / 5 / length)
    feet = np.sqrt(radius**2 - section.real**2)
    runs = feet[:, None] + np.outer(radius + length - feet, layers)
    plan = axis * (runs + 1j * section.real[:, None])
    heights = np.broadcast_to(scroll.machine.height / 2 + section.imag[:, None], plan.shape)
    prisms = Prisms(quads, length * layers, np.full(len(quads), HOUSING_PIPE_BLOCK))
    points = np.stack([plan.real, plan.imag, heights], axis=-1).reshape(-1, 3)
    return Part("housingPipe", prisms, rest_points=points)


def _layers(first: float) -> Floats:
    """Fractions of the pipe's length, in as many layers as gentle growth from `first` needs."""
    if first > 0.5:
        return distributions.uniform(1) if first > 0.84 else np.array([0, first, 1])
    cells = math.ceil(math.log1p((_GROWTH - 1) / first) / math.log(_GROWTH))
    return distributions.with_first_cell(max(2, min(cells, round(1 / first))), first)

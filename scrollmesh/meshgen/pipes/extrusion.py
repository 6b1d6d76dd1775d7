"""The pipes, which are at rest: one on each hole in the fixed plate, and the housing's."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.case.model.dimensions import Housing
from scrollmesh.errors import InputError
from scrollmesh.geometry.housing import pipe_axis, pipe_length
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.parts import HOUSING_PIPE_BLOCK, PIPE_BLOCK, Part, pipe_name
from scrollmesh.meshgen.resolution.spacing import growing_fractions
from scrollmesh.meshgen.topology.prisms import Prisms


def extrude_pipe(
    scroll: Scroll, opening: Opening, quads: Ints, nodes: Points, layers: Floats
) -> Part:
    """Build the pipe on a hole, upright or tilted, with its far end cut square.

    `quads` and `nodes` are its cross-section, and `layers` are fractions of its length.
    """
    height, length, lean = scroll.machine.height, opening.hole.shape.length, opening.lean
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
    """Build the housing's pipe from a grid of the unit disc. It leaves the wall halfway up."""
    radius, axis = housing.diameter / 2, pipe_axis(scroll, housing)
    length, section = pipe_length(housing), disc * housing.pipe_diameter / 2
    layers = growing_fractions(housing.pipe_diameter / 5 / length)
    feet = np.sqrt(radius**2 - section.real**2)
    runs = feet[:, None] + np.outer(radius + length - feet, layers)
    plan = axis * (runs + 1j * section.real[:, None])
    heights = np.broadcast_to(scroll.machine.height / 2 + section.imag[:, None], plan.shape)
    prisms = Prisms(quads, length * layers, np.full(len(quads), HOUSING_PIPE_BLOCK))
    points = np.stack([plan.real, plan.imag, heights], axis=-1).reshape(-1, 3)
    return Part("housingPipe", prisms, rest_points=points)

"""Measures a part's cells, as (quad, layer). One column stands for layers that are alike."""

import numpy as np

from scrollmesh._support.arrays import Floats, Points, cross
from scrollmesh.meshgen.quality.cell_quality import layer_aspect_ratios, quad_quality
from scrollmesh.meshgen.quality.hex_quality import hex_quality
from scrollmesh.meshgen.quality.measures import MEASURES
from scrollmesh.meshgen.topology.prisms import Prisms


def worst_in_columns(part: Prisms, nodes: Points) -> Floats:
    """Find each measure's worst value in each column of an upright part: (measure, quad)."""
    return quad_quality(nodes.ravel(), part.quads, part.neighbours, np.diff(part.levels))


def channel_measures(part: Prisms, nodes: Points) -> dict[str, Floats]:
    """Measure every cell of an upright part, such as the channel: (quad, layer) by name.

    A measure that is the same in all layers comes as (quad, 1).
    """
    heights = np.diff(part.levels)
    flat = quad_quality(nodes.ravel(), part.quads, part.neighbours, heights[:1])
    found = {measure.name: row[:, None] for measure, row in zip(MEASURES, flat, strict=True)}
    if np.ptp(heights) > 1e-9 * heights[0]:
        steps = np.pad(np.abs(np.diff(np.log(heights))), 1)
        growth = np.exp(np.maximum(steps[:-1], steps[1:]))
        found["volume_ratio"] = np.maximum(found["volume_ratio"], growth)
        found["aspect_ratio"] = layer_aspect_ratios(nodes.ravel(), part.quads, heights)
    return found


def pipe_measures(part: Prisms, points: Floats) -> dict[str, Floats]:
    """Measure every cell of a pipe, which may lean, from its points: (quad, layer) by name."""
    cells = hex_quality(points, part.hexahedra()).reshape(len(MEASURES), -1, part.layers)
    return {measure.name: values for measure, values in zip(MEASURES, cells, strict=True)}


def volume_changes(part: Prisms, before: Points, after: Points) -> Floats:
    """Find how much each column of cells grows or shrinks, as a share of the smaller volume."""
    ratios = np.abs(_areas(part, after) / _areas(part, before))
    return np.asarray(np.maximum(ratios, 1 / ratios) - 1)


def _areas(part: Prisms, nodes: Points) -> Floats:
    """Find each quad's signed area."""
    a, b, c, d = nodes.ravel()[part.quads.T]
    return cross(c - a, d - b) / 2

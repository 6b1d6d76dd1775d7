"""The port's pipe: an O-grid, a rounded square inside a ring, at rest on the fixed plate."""

import math

import numpy as np

from scrollmesh import distributions
from scrollmesh.arrays import Floats, Points
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.prisms import Prisms, structured_quads
from scrollmesh.meshgen.settings import MeshSettings
from scrollmesh.meshgen.transfinite import fill_block

PIPE_BLOCK = 5
# The core's corners and mid-sides, in pipe radii. Three cells then meet at about 120° each.
_CORNER, _MID_SIDE = 0.62, 0.52
_GROWTH = 1.2


def mesh_pipe(scroll: Scroll, settings: MeshSettings, plate_cell: float) -> tuple[Prisms, Points]:
    """The pipe and its plane's nodes. Its first layer is `plate_cell` high, as the channel's is."""
    side = max(settings.across, 4)
    even = distributions.uniform(side)
    turns = 1j ** np.arange(4)[:, None]

    along = 2 * even - 1
    corner = _CORNER / math.sqrt(2)
    east = _MID_SIDE + (corner - _MID_SIDE) * along**2 + 1j * corner * along
    core = fill_block(-1j * east, (1j * east)[::-1], -east[::-1], east, even, even)
    core_ids = np.arange(core.size).reshape(core.shape)

    rim = (turns * east[:-1]).ravel()
    circle = (turns * np.exp(0.25j * math.pi * along[:-1])).ravel()
    ring = rim + np.outer(_ring_fractions(math.ceil(side / 2), settings)[1:], circle - rim)
    rim_ids = [core_ids[-1, :-1], core_ids[:0:-1, -1], core_ids[0, :0:-1], core_ids[:-1, 0]]
    ring_ids = np.vstack(
        [np.concatenate(rim_ids), core.size + np.arange(ring.size).reshape(ring.shape)]
    )
    closed = np.hstack([ring_ids, ring_ids[:, :1]])

    quads = np.vstack([structured_quads(core_ids), structured_quads(closed)])
    nodes = scroll.port_centre + scroll.port.diameter / 2 * np.append(core, ring)
    levels = scroll.machine.height + scroll.port.length * _layers(plate_cell / scroll.port.length)
    return Prisms(quads, levels, np.full(len(quads), PIPE_BLOCK)), nodes.astype(complex)


def _ring_fractions(cells: int, settings: MeshSettings) -> Floats:
    if settings.spacing == "uniform":
        return distributions.uniform(cells)
    law = distributions.tanh if settings.spacing == "tanh" else distributions.sinh
    return law(cells, end=1 / (cells * settings.clustering))


def _layers(first: float) -> Floats:
    """Fractions of the pipe's length, in as many layers as gentle growth from `first` needs."""
    if first > 0.5:
        return distributions.uniform(1) if first > 0.84 else np.array([0, first, 1])
    cells = math.ceil(math.log1p((_GROWTH - 1) / first) / math.log(_GROWTH))
    return distributions.with_first_cell(max(2, min(cells, round(1 / first))), first)

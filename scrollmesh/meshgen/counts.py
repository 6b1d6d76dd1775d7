"""The cell counts: the user's, or those that a preset chooses from the machine."""

import math
from typing import NamedTuple

from scrollmesh.errors import InputError
from scrollmesh.meshgen.settings import MeshSettings
from scrollmesh.meshgen.spacing import cells_for_first
from scrollmesh.meshgen.stations import Stations

_MOST_CELLS = 100_000_000
# Cells in half a flank gap's throat, and from wall to wall.
_PRESETS = {"coarse": (2.0, 5), "medium": (3.0, 8), "fine": (4.5, 12)}
# However wide the gap, the walls' curvature needs as many cells as this throat would get.
_WIDEST_THROAT, _WIDEST_AT_CORNER = 0.18, 0.1


class Counts(NamedTuple):
    along: int
    across: int
    axial: int


def choose_counts(stations: Stations, settings: MeshSettings) -> Counts:
    machine, (per_throat, across) = stations.scroll.machine, _PRESETS[settings.preset]
    widest = _WIDEST_AT_CORNER if stations.has_sharp_nose else _WIDEST_THROAT
    length = stations.end
    if settings.layout == "pocket":
        length = min(length, stations.joint + math.pi)
    along = 2 * math.ceil(length * per_throat / min(machine.throat_angle, widest))
    # A tall channel gets more layers, but not in proportion: the flow varies little with height.
    axial = max(round(across * math.sqrt(machine.height / (4 * machine.channel_width))), 3)
    if settings.first_cell is not None:
        across = max(across, cells_for_first(settings.first_cell, stations.widest_wall_slope))
        axial = max(axial, cells_for_first(settings.first_cell, machine.height))
    counts = Counts(settings.along or along, settings.across or across, settings.axial or axial)
    if math.prod(counts) > _MOST_CELLS:
        raise InputError(
            f"[mesh]: {' × '.join(f'{count:,}' for count in counts)} cells is more than the "
            f"limit of {_MOST_CELLS:,}. Lower mesh.along, mesh.across or mesh.axial."
        )
    return counts

"""The cell counts: the user's, or those that a preset chooses from the machine."""

import math
from typing import NamedTuple

from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.channel.travelling_rows import TravellingRows
from scrollmesh.meshgen.resolution.count_limits import check_counts
from scrollmesh.meshgen.resolution.sizing import Sizing
from scrollmesh.meshgen.resolution.spacing import cells_for_first

# Travelling rows: the turning between them in a pocket, in rad.
_TURNING = {"coarse": 0.28, "medium": 0.19, "fine": 0.13}
# Even rows: the cells in half a flank gap's throat.
_PER_THROAT = {"coarse": 2.0, "medium": 3.0, "fine": 4.5}
# However wide the gap, the walls' curvature needs as many even rows as this throat would get.
_WIDEST_THROAT, _WIDEST_AT_CORNER = 0.18, 0.1


class Counts(NamedTuple):
    """A mesh's numbers of cells.

    Attributes:
        along: Along all four blocks of the channel.
        across: From wall to wall.
        axial: From plate to plate, without the layers that a tip gap adds.
        tip_across: Across a wrap's tip, from flank to flank.
        tip_layers: From a tip to the plate.
    """

    along: int
    across: int
    axial: int
    tip_across: int
    tip_layers: int


def choose_counts(stations: Stations, travelling: TravellingRows | None, sizing: Sizing) -> Counts:
    """Take each count from the settings, or else from the preset, and refuse too many cells.

    `travelling` is None for even rows.
    """
    machine, wrap, settings = stations.scroll.machine, stations.scroll.guide.wrap, sizing.settings
    if travelling is None:
        along = _even_rows(stations, settings)
    else:
        along = 2 * math.ceil(sum(travelling.mean_totals) / 2 / _TURNING[settings.preset])
    across, axial, tip_layers = sizing.preset_counts(stations.scroll)
    if sizing.heated is not None:
        across, axial = sizing.heated.counts(across, machine.channel_width, machine.height)
    if settings.first_cell is not None:
        across = max(across, cells_for_first(settings.first_cell, stations.widest_wall_slope))
        axial = max(axial, cells_for_first(settings.first_cell, machine.height))
    widths = float(wrap.thickness(wrap.involute_seal + math.pi)) / machine.channel_width
    tip_across = 2 * max(round(sizing.tip_fineness * widths * (settings.across or across) / 2), 4)
    chosen = along, across, axial, tip_across, tip_layers
    counts = Counts(
        *(getattr(settings, key) or n for key, n in zip(Counts._fields, chosen, strict=True))
    )
    check_counts(counts._asdict(), has_tip_gap=machine.tip_gap > 0)
    return counts


def film_across(settings: MeshSettings, across: int) -> int:
    """Count the cells across the middle of a tip film, given the channel's from wall to wall."""
    if settings.tip_across is None:
        return 2 * max(round(across / 5.5), 1)
    # The two collars have four of the film's cells.
    return 2 * max((settings.tip_across - 4) // 2, 1)


def _even_rows(stations: Stations, settings: MeshSettings) -> int:
    """Count the rows of cells along the whole channel, if they are evenly spaced.

    It is enough to give each flank gap's throat the preset's number of cells.
    """
    widest = _WIDEST_AT_CORNER if stations.has_sharp_nose else _WIDEST_THROAT
    length = sum(stations.ends) / 2
    if settings.layout == "pocket":
        length = min(length, stations.joint + math.pi)
    throat = min(stations.scroll.throat_angle, widest)
    return 2 * math.ceil(length * _PER_THROAT[settings.preset] / throat)

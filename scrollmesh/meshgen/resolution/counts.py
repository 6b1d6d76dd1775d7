"""The cell counts: the user's, or those that a preset chooses from the machine."""

import math
from typing import NamedTuple

from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.meshgen.channel.stations import Stations
from scrollmesh.meshgen.channel.travelling_rows import TravellingRows
from scrollmesh.meshgen.resolution.count_limits import check_counts
from scrollmesh.meshgen.resolution.spacing import cells_for_first

# For travelling rows: the turning between rows in a pocket, the cells from wall to wall and from
# plate to plate, and the layers in a tip gap. Each is about 1.5 times as fine as the one before.
_TRAVELLING = {"coarse": (0.28, 7, 3, 7), "medium": (0.19, 11, 4, 10), "fine": (0.13, 16, 6, 15)}
# For even rows: the cells in half a flank gap's throat and from wall to wall, and those layers.
_EVEN = {"coarse": (2.0, 5, 5), "medium": (3.0, 8, 10), "fine": (4.5, 12, 15)}
# A tip's cells are this many times narrower than the channel's, as measured on a straight slot.
_TIP_FINENESS = {"contacts": 1.4, "even": 2.2}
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


def choose_counts(stations: Stations, settings: MeshSettings) -> Counts:
    machine, wrap = stations.scroll.machine, stations.scroll.guide.wrap
    if settings.rows_travel:
        spacing, across, axial, tip_layers = _TRAVELLING[settings.preset]
        along = 2 * math.ceil(sum(TravellingRows(stations).mean_totals) / 2 / spacing)
    else:
        along, across, axial, tip_layers = _for_even_rows(stations, settings)
    if settings.first_cell is not None:
        across = max(across, cells_for_first(settings.first_cell, stations.widest_wall_slope))
        axial = max(axial, cells_for_first(settings.first_cell, machine.height))
    widths = float(wrap.thickness(wrap.involute_seal + math.pi)) / machine.channel_width
    fineness = _TIP_FINENESS["contacts" if settings.rows_travel else "even"]
    tip_across = 2 * max(round(fineness * widths * (settings.across or across) / 2), 4)
    chosen = along, across, axial, tip_across, tip_layers
    counts = Counts(
        *(getattr(settings, key) or n for key, n in zip(Counts._fields, chosen, strict=True))
    )
    check_counts(counts._asdict(), has_tip_gap=machine.tip_gap > 0)
    return counts


def film_across(settings: MeshSettings, across: int) -> int:
    """The cells across the middle of a tip film, given the channel's from wall to wall."""
    if settings.tip_across is None:
        return 2 * max(round(across / 5.5), 1)
    # The two collars have four of the film's cells.
    return 2 * max((settings.tip_across - 4) // 2, 1)


def _for_even_rows(stations: Stations, settings: MeshSettings) -> tuple[int, int, int, int]:
    machine = stations.scroll.machine
    per_throat, across, tip_layers = _EVEN[settings.preset]
    widest = _WIDEST_AT_CORNER if stations.has_sharp_nose else _WIDEST_THROAT
    length = sum(stations.ends) / 2
    if settings.layout == "pocket":
        length = min(length, stations.joint + math.pi)
    along = 2 * math.ceil(length * per_throat / min(stations.scroll.throat_angle, widest))
    # A tall channel gets more layers, but not in proportion: the flow varies little with height.
    axial = max(round(across * math.sqrt(machine.height / (4 * machine.channel_width))), 3)
    return along, across, axial, tip_layers

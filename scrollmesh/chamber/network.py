"""The machine as chambers joined by flow paths, tabulated over a revolution.

Chamber 0 is the plenum round the wraps. Then come the others, in the order of `SegmentCuts`: 1 and
2 are open at the mouths, and the last two are the halves of the centre. Any cavities follow, as
in `cavities.py`, and then the reservoirs, in the order of `Scroll.reservoirs`. Each segment of a
revolution has a fixed set of chambers. The solver treats a cavity as one more chamber.

With n chambers and no cavity, the nodes are:

                             ┌── 1 ── 3 ── … ── n−2 ──┐   side 1
    low pressure (n) ── 0 ───┤                   │    ├── high pressure (n+1)
                             └── 2 ── 4 ── … ── n−1 ──┘   side 2
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Bools, Floats, Ints, Points, dot
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.chamber.cavities import Cavity, Paths, beneath, find_cavities, join_cavities
from scrollmesh.chamber.flow_paths import flow_paths
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.wall_heat import (
    conduction_factors,
    plenum_factors,
    wall_factors,
    wetted,
)
from scrollmesh.errors import InputError
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.chambers.recess import recess_exposures
from scrollmesh.geometry.chambers.sealing import ends_the_seal, last_sealed
from scrollmesh.geometry.chambers.segments import SegmentCuts, segment_cuts
from scrollmesh.geometry.housing import housed_volume
from scrollmesh.geometry.ports.openings import paired_headings
from scrollmesh.geometry.scroll import Scroll


class Network(NamedTuple):
    """One segment's tables. Rows are evenly spaced, in order of time, over `span` radians."""

    span: float
    chambers: Floats  # (row, chamber, column)
    paths: Floats  # (row, path, column)
    links: Ints  # (path, column)
    # How many groups of paths there are.
    groups: int


@dataclass(frozen=True, eq=False)
class Segment:
    """A part of a revolution in which no chamber is born or merges, with its tables."""

    network: Network
    cuts: SegmentCuts
    # The force on the orbiting wrap per unit pressure: (row, chamber).
    wall_vectors: Points

    @property
    def count(self) -> int:
        """The number of chambers, with the plenum round the wraps and without the cavities."""
        return len(self.cuts.chambers) + 1

    @property
    def cavity_count(self) -> int:
        """The number of cavities, whose nodes follow the chambers'."""
        return int(self.network.chambers.shape[1]) - self.count

    def hole_paths(self, group: int) -> Bools:
        """Mark the paths that join the chambers to the hole of this `group`, or to its pipe."""
        second, groups = self.network.links[:, [col.SECOND, col.GROUP]].T
        is_own = (groups == group) | (groups == beneath(self.cuts.scroll, group))
        return np.asarray(is_own & (second < self.count))

    @cached_property
    def places(self) -> Ints:
        """The level and the side of each node, as (node, 2).

        Levels count inwards from 0 at the mouth. All that lie outside the channel have −1.
        """
        others = np.full((self.cavity_count + len(self.cuts.scroll.reservoirs), 2), -1)
        return np.vstack([[-1, -1], self.cuts.chambers, others])


def build_segments(scroll: Scroll, settings: ChamberSettings, direction: int) -> list[Segment]:
    """Tabulate the chambers and flow paths of a revolution, as segments in order of time.

    A segment is a range of crank angle with a fixed set of chambers. The revolution starts where
    the outer chambers are born or merge. `direction` is +1 for a compressor and −1 for an expander.
    """
    # Only these shape the tables, so the points of a study can share them.
    shaping = ChamberSettings(
        leakage=settings.leakage,
        tip_leakage=settings.tip_leakage,
        leakage_coefficient=settings.leakage_coefficient,
        port_coefficient=settings.port_coefficient,
        fixed_port_area=settings.fixed_port_area,
        injection=settings.injection,
        port_law=settings.port_law,
        valve_gas=settings.valve_gas,
        heat_transfer=settings.heat_law,
    )
    return _build_segments(scroll, shaping, direction)


@lru_cache(maxsize=4)
def _build_segments(scroll: Scroll, settings: ChamberSettings, direction: int) -> list[Segment]:
    """Do the work of `build_segments`, and keep the last few results in memory."""
    segments = [
        build_segment(each, settings, direction) for each in segment_cuts(scroll, direction)
    ]
    if cavities := find_cavities(scroll, settings):
        return [_with_cavities(segment, settings, cavities) for segment in segments]
    return segments


def _with_cavities(
    segment: Segment, settings: ChamberSettings, cavities: tuple[Cavity, ...]
) -> Segment:
    """Copy a segment, with a node for each of the `cavities` and the paths that join them."""
    network, cuts = segment.network, segment.cuts
    chambers = np.pad(network.chambers, ((0, 0), (0, len(cavities)), (0, 0)))
    chambers[:, segment.count :, col.VOLUME] = [cavity.volume for cavity in cavities]
    chambers[:, segment.count :, col.IS_CAVITY] = 1
    links, paths = join_cavities(Paths(network.links, network.paths), cuts, settings, cavities)
    groups = beneath(cuts.scroll, network.groups)
    network = Network(network.span, chambers, np.ascontiguousarray(paths), links, groups)
    return replace(segment, network=network)


def widen_flanks(segment: Segment, growth: float) -> Segment:
    """Copy a segment, with the leaks of flank gaps that are wider by `growth`, in m."""
    network = segment.network
    if not segment.cuts.scroll.flank_gaps[0]:
        raise InputError("chamber.flank_gap_growth needs a machine.flank_gap above 0 to grow from.")
    paths, flanks = network.paths.copy(), network.links[:, col.GROUP] == col.FLANK
    factor = 1 + growth / paths[:, flanks, col.GAP]
    for column, power in ((col.AREA, 1), (col.GAP, 1), (col.LENGTH, 0.5)):
        paths[:, flanks, column] *= factor**power
    return replace(segment, network=network._replace(paths=paths))


def with_plenum_walls(segment: Segment) -> Segment:
    """Copy a segment, and let its plenum exchange heat with the walls."""
    chambers = segment.network.chambers.copy()
    scroll, volume = segment.cuts.scroll, float(chambers[:, 0, col.VOLUME].mean())
    factors = plenum_factors(scroll, volume)
    area = factors[0] / plenum_factors(scroll, volume, per_area=True)[0]
    chambers[:, 0, [col.WALL_FACTOR, col.CONDUCTION]] = factors
    chambers[:, 0, col.FLANK_SHARE] = 1 - 2 * volume / scroll.machine.height / area
    return replace(segment, network=segment.network._replace(chambers=chambers))


def inner_seal(segments: list[Segment], side: int) -> tuple[float, float]:
    """Find where one side's pocket is last sealed on its way in: its age (rad) and volume (m³).

    There it meets the port, its inner contact opens, or the recess joins it to the centre.

    `side` is 0 or 1. The age is the crank angle since the pocket formed at the wrap's outer end.
    """
    cuts = [segment.cuts for segment in segments]
    if cuts[0].scroll.recess is None:
        return last_sealed(cuts, side, _port_exposure(segments, side))
    ends = [last_sealed(cuts, each, _port_exposure(segments, each))[0] for each in (0, 1)]
    return last_sealed(cuts, side, recess_exposures(cuts, ends)[side])


def _port_exposure(segments: list[Segment], side: int) -> float:
    """The age at which a side's pocket first meets a hole that ends its seal, in rad."""
    scroll = segments[0].cuts.scroll
    ports = [col.PORT + k for k, each in enumerate(scroll.openings) if ends_the_seal(each)]
    angle = math.inf
    for segment in segments:
        for path in np.flatnonzero(np.any([segment.hole_paths(k) for k in ports], axis=0)):
            level, own = segment.places[segment.network.links[path, col.SECOND]]
            if own == side:
                is_open = segment.network.paths[:, path, col.AREA] > 0
                angle = min(angle, segment.cuts.sides[side].ages[is_open, level].min())
    return float(angle)


def sealed_volume(segments: list[Segment]) -> float:
    """The volume of both sides' pockets where they are last sealed on their way in, in m³."""
    return sum(inner_seal(segments, side)[1] for side in (0, 1))


def build_segment(cuts: SegmentCuts, settings: ChamberSettings, direction: int) -> Segment:
    """Tabulate the chambers and the flow paths of one segment, from its cuts. It has no cavities.

    `cuts` has the chambers' boundaries over a range of crank angle in which none is born or merges.
    `direction` is +1 for a compressor and −1 for an expander.
    """
    scroll = cuts.scroll
    machine, offsets = scroll.machine, cuts.sides[0].offsets
    vectors, volumes = cuts.gather(Cuts.wall_vectors), cuts.gather(lambda side: side.volumes)
    vectors = np.column_stack([-vectors.sum(axis=1), vectors])
    chambers = np.zeros((*vectors.shape, col.CHAMBER_COLUMNS))
    chambers[..., col.TORQUE_ARM] = direction * dot(vectors, -1j * offsets)
    chambers[..., col.RADIAL_AREA] = dot(vectors, offsets) / machine.orbit_radius
    columns = {
        col.VOLUME: volumes,
        col.FOOTPRINT: volumes / machine.height + cuts.gather(Cuts.tip_areas),
        col.WALL_FACTOR: cuts.gather(
            lambda side: wall_factors(side, scroll, settings.heat_transfer)
        ),
        col.CONDUCTION: cuts.gather(conduction_factors),
        col.FLANK_SHARE: cuts.gather(_flank_shares),
        col.INJECTION_SHARE: cuts.gather(lambda side: _injection_shares(scroll, side, settings)),
    }
    for column, values in columns.items():
        chambers[:, 1:, column] = values
    # The housing is rigid, so the plenum holds what the channel does not.
    whole = float(scroll.fluid_volume(math.pi)) + 2 * scroll.displacement
    if scroll.housing is not None:
        whole = housed_volume(scroll, scroll.housing)
    chambers[:, 0, col.VOLUME] = whole - volumes.sum(axis=1)

    links, paths = flow_paths(cuts, settings, direction)
    span = abs(float(cuts.angles[-1] - cuts.angles[0]))
    network = Network(span, chambers, paths, links, col.PORT + len(scroll.openings))
    return Segment(network, cuts, vectors)


def _flank_shares(cuts: Cuts) -> Floats:
    """The flanks' share of each chamber's conductance to its walls: (crank angle, chamber).

    Flanks and plates have one coefficient, so it is their share of the area.
    """
    return cuts.side.machine.height * cuts.wall_lengths / wetted(cuts)[0]


def _injection_shares(scroll: Scroll, cuts: Cuts, settings: ChamberSettings) -> Floats:
    """The share of the injected liquid that each chamber of one side gets: (crank angle, chamber).

    Each side's hole takes half the liquid, and is a few degrees of wrap angle wide. All are zero if
    there is no liquid, or if it enters at the inlet.
    """
    if settings.injection is None or (angle := settings.injection.wrap_angle) is None:
        return np.zeros_like(cuts.volumes)
    more = " Leave it out to inject at the inlet."
    holes = paired_headings(scroll.sides, angle, "chamber.injection", more)
    hole = holes[scroll.sides.index(cuts.side)]
    within = np.clip((cuts.inner[:, :-1] - hole) / 0.1 + 0.5, 0, 1)
    return np.asarray(-np.diff(within, append=0, axis=1) / 2)

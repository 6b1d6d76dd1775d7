"""The machine as chambers joined by flow paths, tabulated over a revolution.

Chamber 0 is the plenum round the wraps. Then come the sides in turn, outermost first: 1 and 2
are open at the mouths, and the last two are the halves of the centre. The reservoirs follow, in
the order of `Scroll.reservoirs`. A revolution has two *segments*, each with a fixed set of
chambers: a pair is born or merges at the mouths, and another at the centre.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points, dot
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.chamber.flow_paths import flow_paths, reed_constants
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.wall_heat import conduction_factors, plenum_factors, wall_factors
from scrollmesh.errors import InputError
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.chambers.sealing import ends_the_seal, last_sealed, segment_cuts
from scrollmesh.geometry.housing import housed_volume
from scrollmesh.geometry.scroll import Scroll


class Network(NamedTuple):
    """One segment's tables. Rows are evenly spaced, in order of time, over `span` radians."""

    span: float
    chambers: Floats  # (row, chamber, column)
    paths: Floats  # (row, path, column)
    links: Ints  # (path, column)
    # How many groups of paths there are.
    groups: int
    valves: Floats  # (reed valve, constant)


@dataclass(frozen=True, eq=False)
class Segment:
    network: Network
    cuts: Cuts
    # The force on the orbiting wrap per unit pressure: (row, chamber).
    wall_vectors: Points

    @property
    def count(self) -> int:
        return int(self.network.chambers.shape[1])


def build_segments(scroll: Scroll, settings: ChamberSettings, direction: int) -> list[Segment]:
    """In order of time. The revolution starts where the outer chambers are born or merge."""
    # Only these shape the tables, so the points of a study can share them.
    shaping = ChamberSettings(
        leakage=settings.leakage,
        tip_leakage=settings.tip_leakage,
        leakage_coefficient=settings.leakage_coefficient,
        port_coefficient=settings.port_coefficient,
        fixed_port_area=settings.fixed_port_area,
        injection=settings.injection,
    )
    return _build_segments(scroll, shaping, direction)


@lru_cache(maxsize=4)
def _build_segments(scroll: Scroll, settings: ChamberSettings, direction: int) -> list[Segment]:
    return [_segment(cuts, settings, direction) for cuts in segment_cuts(scroll, direction)]


def widen_flanks(segment: Segment, growth: float) -> Segment:
    """The same chambers, with the leaks of flank gaps that are wider by `growth`."""
    gap, network = segment.cuts.scroll.machine.flank_gap, segment.network
    if not gap:
        raise InputError("chamber.flank_gap_growth needs a machine.flank_gap above 0 to grow from.")
    paths, factor = network.paths.copy(), 1 + growth / gap
    for column, power in ((col.AREA, 1), (col.GAP, 1), (col.LENGTH, 0.5)):
        paths[:, network.links[:, col.GROUP] == col.FLANK, column] *= factor**power
    return replace(segment, network=network._replace(paths=paths))


def with_plenum_walls(segment: Segment) -> Segment:
    """The same, with a plenum that exchanges heat."""
    chambers = segment.network.chambers.copy()
    factors = plenum_factors(segment.cuts.scroll, float(chambers[:, 0, col.VOLUME].mean()))
    chambers[:, 0, [col.WALL_FACTOR, col.CONDUCTION]] = factors
    return replace(segment, network=segment.network._replace(chambers=chambers))


def inner_seal(segments: list[Segment], side: int) -> tuple[float, float]:
    """The angle of a pocket's life, and its volume, where it is last sealed on its way in.

    There it meets the port, or its inner contact parts.
    """
    scroll = segments[0].cuts.scroll
    ports = [col.PORT + k for k, each in enumerate(scroll.openings) if ends_the_seal(each)]
    angle = math.inf
    for segment in segments:
        for path, (chamber, group) in enumerate(segment.network.links[:, [col.SECOND, col.GROUP]]):
            if group in ports and (chamber - 1) % 2 == side:
                exposed = segment.cuts.angles[segment.network.paths[:, path, col.AREA] > 0]
                angle = min(angle, exposed.min() + math.tau * ((chamber - 1) // 2))
    return last_sealed([segment.cuts for segment in segments], float(angle))


def sealed_volume(segments: list[Segment]) -> float:
    """What both sides' pockets hold there."""
    return sum(inner_seal(segments, side)[1] for side in (0, 1))


def interleave(sides: Points) -> Points:
    """(side, row, level) to (row, chamber), without the plenum."""
    return sides.transpose(1, 2, 0).reshape(sides.shape[1], -1)


def _segment(cuts: Cuts, settings: ChamberSettings, direction: int) -> Segment:
    machine = cuts.scroll.machine
    vectors = interleave(cuts.wall_vectors())
    vectors = np.column_stack([-vectors.sum(axis=1), vectors])
    chambers = np.zeros((*vectors.shape, col.CHAMBER_COLUMNS))
    chambers[..., col.TORQUE_ARM] = direction * dot(vectors, -1j * cuts.offsets)
    chambers[..., col.RADIAL_AREA] = dot(vectors, cuts.offsets) / machine.orbit_radius
    columns = {
        col.VOLUME: cuts.volumes,
        # Pressure falls linearly across a tip, so each chamber bears on half its width.
        col.FOOTPRINT: cuts.volumes / machine.height + cuts.tip_areas() / 2,
        col.WALL_FACTOR: wall_factors(cuts),
        col.CONDUCTION: conduction_factors(cuts),
        col.INJECTION_SHARE: _injection_shares(cuts, settings),
    }
    for column, values in columns.items():
        chambers[:, 1:, column] = np.repeat(values, 2, axis=1)
    # The housing is rigid, so the plenum holds what the channel does not.
    scroll = cuts.scroll
    whole = float(scroll.fluid_volume(math.pi)) + 2 * scroll.displacement
    if scroll.housing is not None:
        whole = housed_volume(scroll, scroll.housing)
    chambers[:, 0, col.VOLUME] = whole - 2 * cuts.volumes.sum(axis=1)

    links, paths = flow_paths(cuts, settings, direction)
    span = abs(float(cuts.angles[-1] - cuts.angles[0]))
    network = Network(
        span,
        chambers,
        paths,
        links,
        col.PORT + len(scroll.openings),
        reed_constants(scroll, settings),
    )
    return Segment(network, cuts, vectors)


def _injection_shares(cuts: Cuts, settings: ChamberSettings) -> Floats:
    """Each side's hole takes half the liquid, and is a few degrees of wrap wide."""
    if settings.injection is None or settings.injection.wrap_angle is None:
        return np.zeros_like(cuts.volumes)
    hole, wrap = settings.injection.wrap_angle, cuts.scroll.wrap
    if not wrap.involute_seal <= hole <= wrap.end_angle - 0.5:
        first, last = math.degrees(wrap.involute_seal), math.degrees(wrap.end_angle - 0.5)
        raise InputError(
            f"chamber.injection.wrap_angle must lie from {math.ceil(first)} to "
            f"{math.floor(last)} deg. Leave it out to inject at the inlet."
        )
    within = np.clip((cuts.inner[:, :-1] - hole) / 0.1 + 0.5, 0, 1)
    return -np.diff(within, append=0, axis=1) / 2

"""The paths between chambers and reservoirs: their ends, laws and sizes against crank angle."""

import math

import numpy as np

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.case.model.openings import LOW
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics import reed_valves as reed
from scrollmesh.chamber.physics.flow_laws import (
    CHECK_BACKWARDS,
    CHECK_FORWARDS,
    LEAKAGE_LAWS,
    NOZZLE,
)
from scrollmesh.geometry.chambers.cuts import Cuts
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll


def flow_paths(cuts: Cuts, settings: ChamberSettings, direction: int) -> tuple[Ints, Floats]:
    """Each path's link, and its geometry as (row, path, column). Areas include their coefficients.

    A path runs from an opening's reservoir into the machine, or from the centre outwards.
    """
    scroll, levels = cuts.scroll, cuts.count + 1
    machine, leakage = scroll.machine, settings.leakage_coefficient
    height, gap = machine.height, machine.flank_gap
    nodes = {name: 2 * levels + 1 + k for k, name in enumerate(scroll.reservoirs)}
    flank_law = LEAKAGE_LAWS[settings.leakage][0]
    tip_law = LEAKAGE_LAWS[settings.tip_leakage or settings.leakage][1]
    passage, flank, tip = (NOZZLE, col.PASSAGE), (flank_law, col.FLANK), (tip_law, col.TIP)
    links, tables = [], []

    def add(link: tuple[int, ...], *columns: Floats | float) -> None:
        table = np.zeros((len(cuts.angles), col.PATH_COLUMNS))
        for k, column in enumerate(columns):
            table[:, k] = column
        if table[:, [col.AREA, col.SWEEP]].any():
            links.append(link)
            tables.append(table)

    def chamber(level: int, side: int) -> int:
        return 0 if level < 0 else 1 + 2 * level + side

    add((0, nodes[LOW], NOZZLE, col.LOW_PRESSURE_PIPE), _low_pressure_area(cuts, settings))
    areas = _open_areas(cuts, settings)
    widths, sweeps = cuts.widths(), -direction * cuts.sweeps()
    passages = height * np.where(widths > gap + 1e-9, widths - gap, 0.0)
    gaps = leakage * height * np.minimum(widths, gap)
    # The length of a parallel slot with the same laminar resistance as the parabolic gap.
    lengths = 3 * math.pi / 8 * machine.throat_angle * cuts.throat_radii()
    lengths = np.maximum(lengths, gap)  # a sharp tip has no radius
    # A contact moves along each wall by that wall's radius of curvature, per radian.
    wrap = scroll.wrap
    slides = direction * (wrap.inner.radius(cuts.inner) + wrap.outer.radius(cuts.outer)) / 2
    for level in range(levels):
        for side in (0, 1):
            here, beyond = chamber(level, side), chamber(level - 1, side)
            for k, opening in enumerate(scroll.openings):
                add(
                    (nodes[opening.reservoir], here, _hole_law(opening), col.PORT + k),
                    areas[k][side, :, level],
                )
            wide, sweep = passages[:, level] > 0, sweeps[side, :, level]
            add((here, beyond, *passage), passages[:, level], sweep * wide)
            slide, length = slides[:, level] * ~wide, lengths[:, level]
            add((here, beyond, *flank), gaps[:, level], sweep * ~wide, length, gap, slide)
        for outside in range(max(level - 2, -1), level + 1):
            seal, thickness = cuts.tip_seal(level, outside)
            for side in (0, 1):
                link = (chamber(level, side), chamber(outside, 1 - side), *tip)
                add(link, leakage * machine.tip_gap * seal, 0.0, thickness, machine.tip_gap)
    halves = chamber(levels - 1, 0), chamber(levels - 1, 1)
    add((*halves, *passage), passages[:, -1], -sweeps[0, :, -1])
    add((*halves, *flank), gaps[:, -1], 0.0, lengths[:, -1], gap)
    return np.array(links, dtype=np.int64), np.stack(tables, axis=1)


def free_area(scroll: Scroll) -> float:
    """That of a pipe which loses nothing: fifty of the channel's widest sections."""
    return 50 * 2 * scroll.machine.orbit_radius * scroll.machine.height


def _low_pressure_area(cuts: Cuts, settings: ChamberSettings) -> float:
    housing = cuts.scroll.housing
    if housing is not None:
        return settings.port_coefficient * math.pi * housing.pipe_diameter**2 / 4
    if settings.fixed_port_area is not None:
        return settings.port_coefficient * settings.fixed_port_area
    return free_area(cuts.scroll)


def _open_areas(cuts: Cuts, settings: ChamberSettings) -> list[Floats]:
    """Each opening's, as (side, row, level). A port of fixed area serves the centre alone."""
    port, *holes = cuts.scroll.openings
    if settings.fixed_port_area is None:
        areas = [cuts.open_areas(port)]
    else:
        areas = [np.zeros((2, *cuts.volumes.shape))]
        areas[0][..., -1] = settings.fixed_port_area / 2
    areas += map(cuts.open_areas, holes)
    pairs = zip(cuts.scroll.openings, areas, strict=True)
    return [_coefficient(opening, settings) * area for opening, area in pairs]


def _coefficient(opening: Opening, settings: ChamberSettings) -> float:
    return opening.hole.coefficient or settings.port_coefficient


def check_law(opening: Opening) -> int:
    """The law of a hole with an ideal valve."""
    return CHECK_FORWARDS if opening.hole.inwards else CHECK_BACKWARDS


def _hole_law(opening: Opening) -> int:
    valve = opening.hole.shape.valve
    return check_law(opening) if valve is not None and valve.kind == "check" else NOZZLE


def reed_constants(scroll: Scroll, settings: ChamberSettings) -> Floats:
    """A row for each reed valve, in the order of the openings."""
    rows = []
    for group, opening in enumerate(scroll.openings, col.PORT):
        valve, coefficient = opening.hole.shape.valve, _coefficient(opening, settings)
        if valve is not None and valve.mass and valve.stiffness:
            usual = 0.4 * math.sqrt(valve.mass * valve.stiffness)
            row = np.zeros(reed.CONSTANTS)
            row[[reed.GROUP, reed.SENSE]] = group, 1 if opening.hole.inwards else -1
            row[[reed.MASS, reed.STIFFNESS, reed.STOP]] = valve.mass, valve.stiffness, valve.stop
            row[reed.DAMPING] = usual if valve.damping is None else valve.damping
            row[[reed.HOLE, reed.FLOW_HOLE]] = opening.area, coefficient * opening.area
            row[reed.FLOW_PERIMETER] = coefficient * opening.perimeter
            rows.append(row)
    return np.reshape(rows, (-1, reed.CONSTANTS))

"""The same machine without one cause of loss. Each gives back `model` itself if it has none."""

import math
from dataclasses import replace

import numpy as np

from scrollmesh.chamber.flow_paths import check_law, free_area
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.network import Segment
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics import reed_valves as reed
from scrollmesh.chamber.physics.flow_laws import NOZZLE

_FREE_HOLE = 30
# Of the pressure, at the mean flow. A wider port would save no more, and makes the solver stall.
_FREE_DROP = 4e-4


def with_wall_temperature(model: Model, temperature: float) -> Model:
    """So that taking a loss away leaves the walls as warm as they were."""
    return model.changed(settings=replace(model.settings, wall_temperature=temperature))


def with_free_port(model: Model) -> Model:
    """A port that serves the centre alone, and that like the housing's pipe loses nothing."""
    density = max(model.ends.ideal.density, model.ends.inlet.density)
    area = model.swept_flow / math.sqrt(2 * density * _FREE_DROP * model.operation.high_pressure)
    return model.changed(segments=[_free_port(segment, area) for segment in model.segments])


def with_check_valves(model: Model) -> Model:
    """Ideal ones, in place of the reeds."""
    if not len(model.valves):
        return model
    segments = []
    for segment in model.segments:
        links = segment.network.links.copy()
        for group in model.valves[:, reed.GROUP].astype(int):
            law = check_law(model.scroll.openings[group - col.PORT])
            links[links[:, col.GROUP] == group, col.LAW] = law
        network = segment.network._replace(links=links, valves=model.valves[:0])
        segments.append(replace(segment, network=network))
    return model.changed(segments=segments)


def with_free_bypass(model: Model) -> Model:
    """Holes that open when they do now, but lose nothing."""
    if not (groups := model.groups("bypass")):
        return model
    segments = []
    for segment in model.segments:
        paths = segment.network.paths.copy()
        paths[:, np.isin(segment.network.links[:, col.GROUP], groups), col.AREA] *= _FREE_HOLE
        segments.append(replace(segment, network=segment.network._replace(paths=paths)))
    return model.changed(segments=segments)


def with_sealed_tips(model: Model) -> Model:
    return _without(model, [col.TIP])


def sealed(model: Model) -> Model:
    return _without(model, [col.FLANK, col.TIP])


def without_vapour_injection(model: Model) -> Model:
    return _without(model, model.groups("vapour_injection"))


def _without(model: Model, groups: list[int]) -> Model:
    segments, is_same = [], True
    for segment in model.segments:
        network = segment.network
        kept = ~np.isin(network.links[:, col.GROUP], groups)
        paths, is_same = np.ascontiguousarray(network.paths[:, kept]), is_same and bool(kept.all())
        network = network._replace(links=network.links[kept], paths=paths)
        segments.append(replace(segment, network=network))
    return model if is_same else model.changed(segments=segments)


def dry(model: Model) -> Model:
    if model.settings.injection is None:
        return model
    return model.changed(settings=replace(model.settings, injection=None))


def adiabatic(model: Model) -> Model:
    if not model.has_walls:
        return model
    return model.changed(settings=replace(model.settings, heat_transfer="none"), shell=None)


def _free_port(segment: Segment, area: float) -> Segment:
    """Each half of the centre gets this `area` in m², or the real port's whole one if larger."""
    network, high = segment.network, segment.count + 1
    kept = network.links[:, col.GROUP] != col.PORT
    port = segment.cuts.scroll.openings[0]
    law = NOZZLE if port.hole.shape.valve is None else check_law(port)
    halves = [(high, segment.count - side, law, col.PORT) for side in (2, 1)]
    links = np.vstack([network.links[kept], halves])
    paths = np.pad(network.paths[:, kept], ((0, 0), (0, len(halves)), (0, 0)))
    paths[:, -len(halves) :, col.AREA] = max(area, network.paths[:, ~kept, col.AREA].sum(1).max())
    paths[:, links[:, col.GROUP] == col.LOW_PRESSURE_PIPE, col.AREA] = free_area(
        segment.cuts.scroll
    )
    return replace(
        segment, network=network._replace(links=links, paths=np.ascontiguousarray(paths))
    )

"""The same machine without one cause of loss. Each gives back `model` itself if it has none."""

from dataclasses import replace

import numpy as np

from scrollmesh.chamber.flow_paths import free_area
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.network import Segment
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.flow_laws import NOZZLE


def with_wall_temperature(model: Model, temperature: float) -> Model:
    """So that taking a loss away leaves the walls as warm as they were."""
    return model.changed(settings=replace(model.settings, wall_temperature=temperature))


def with_free_port(model: Model) -> Model:
    """A port that serves the centre alone, and that like the housing's pipe loses nothing."""
    return model.changed(segments=[_free_port(segment) for segment in model.segments])


def sealed(model: Model) -> Model:
    segments = []
    for segment in model.segments:
        network = segment.network
        kept = ~np.isin(network.links[:, col.GROUP], (col.FLANK, col.TIP))
        paths = np.ascontiguousarray(network.paths[:, kept])
        network = network._replace(links=network.links[kept], paths=paths)
        segments.append(replace(segment, network=network))
    is_same = all(
        len(a.network.links) == len(b.network.links)
        for a, b in zip(segments, model.segments, strict=True)
    )
    return model if is_same else model.changed(segments=segments)


def dry(model: Model) -> Model:
    if model.settings.injection is None:
        return model
    return model.changed(settings=replace(model.settings, injection=None))


def adiabatic(model: Model) -> Model:
    if model.settings.heat_transfer == "none":
        return model
    return model.changed(settings=replace(model.settings, heat_transfer="none"))


def _free_port(segment: Segment) -> Segment:
    network, high = segment.network, segment.count + 1
    kept = network.links[:, col.GROUP] != col.PORT
    halves = [(high, segment.count - side, NOZZLE, col.PORT) for side in (2, 1)]
    links = np.vstack([network.links[kept], halves])
    paths = np.pad(network.paths[:, kept], ((0, 0), (0, len(halves)), (0, 0)))
    free = np.isin(links[:, col.GROUP], (col.LOW_PRESSURE_PIPE, col.PORT))
    paths[:, free, col.AREA] = np.maximum(
        free_area(segment.cuts.scroll), network.paths[..., col.AREA].max()
    )
    return replace(
        segment, network=network._replace(links=links, paths=np.ascontiguousarray(paths))
    )

"""Keeps the plotter's actors in step with a frame: cells, wraps, port, arrows and mark."""

from functools import lru_cache

import numpy as np
import pyvista as pv
from matplotlib.cm import ScalarMappable

from scrollmesh._support.arrays import Floats
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.parts import Part
from scrollmesh.meshgen.topology.prisms import Prisms
from scrollmesh.reports import colourings
from scrollmesh.viewing.drawing import shapes
from scrollmesh.viewing.drawing.focus import Focus
from scrollmesh.viewing.frame import Cell, Frame, group_of
from scrollmesh.viewing.view import View

# In the plane view, each thing lies this far above the one that it covers.
_LIFT = 1e-3
_LINE_WIDTHS = {"port": 2.2, "arrows": 1.3, "mark": 3.5}


class Actors:
    def __init__(self, plotter: pv.Plotter, scroll: Scroll, parts: tuple[Part, ...]) -> None:
        self._scroll, self._skin = scroll, lru_cache(8)(shapes.Skin.of)
        self._actors: dict[str, pv.Actor] = {}
        self._widths = {part.name: 1.0 for part in parts}
        colours = dict.fromkeys(self._widths, "white") | {"port": colourings.PORT_BLUE}
        colours |= {"fixed": colourings.FIXED_GREY, "orbiting": colourings.ORBITING_GREY}
        wrap = shapes.solid_wrap(scroll)
        for name, colour in (colours | {"arrows": "black", "mark": colourings.MARK}).items():
            self._actors[name] = actor = pv.Actor(mapper=pv.DataSetMapper(wrap))
            actor.prop.color, actor.prop.edge_color = colour, "#202020"
            # Shading must show the shape, but not mislead. Unlit, the two shares add up to 1.
            actor.prop.ambient, actor.prop.diffuse = 0.7, 0.3
            plotter.add_actor(actor, name=name, reset_camera=False, render=False)
        self._actors["orbiting"].orientation = (0, 0, 180)
        # Which of the channel's layers is shown, in words.
        self.cut = ""

    @property
    def legend_entries(self) -> tuple[str, ...]:
        entries = {"fixed": "wraps", "port": "port", "arrows": "arrows", "mark": "mark"}
        return tuple(entry for name, entry in entries.items() if self._actors[name].visibility)

    def draw(
        self, frame: Frame, view: View, scale: ScalarMappable, focus: Focus, mark: Cell | None
    ) -> None:
        for name, actor in self._actors.items():
            actor.visibility = False
            actor.prop.lighting = view.projection == "3d" and name not in _LINE_WIDTHS
        channel = frame.parts[0].prisms
        layers = _cut_layers(frame, view, mark)
        layer = layers[frame.parts[0]]
        self.cut = "" if layer is None else f", layer {layer + 1} of {channel.layers}"
        assert view.colour is not None
        values = dict(zip(frame.parts, frame.values(view.colour), strict=True))
        if view.projection == "plane":
            top = -_LIFT
            self._draw_plane(frame, view, scale, focus, layers, values)
        else:
            top = float(channel.levels[-1 if layer is None else layer + 1])
            is_open = mark is None and top == channel.levels[-1]
            for part, own in layers.items():
                if part.moves or is_open or own is not None:
                    self._draw_skin(part, part.points(frame.nodes), values[part], scale, own)
            if any(group_of(part) == "tips" for part in layers):
                # Clear of the gaps' cells, by more than the depth buffer resolves.
                top -= self._scroll.machine.tip_gap + channel.levels[-1] / 200
        if mark is not None:
            lid = frame.corners(mark)[4:]
            lid[:, 2] = 4 * _LIFT if view.projection == "plane" else lid[:, 2] + focus.reach / 200
            self._show("mark", shapes.loop(lid))

        offset = 1e3 * complex(self._scroll.offset(frame.angle))
        for name, place in (("fixed", 0j), ("orbiting", offset)):
            actor = self._actors[name]
            actor.visibility, actor.scale = "wraps" not in view.hide, (1, 1, 1e3 * abs(top))
            actor.position = (place.real, place.imag, 2e3 * min(top, 0))
        for name in self._widths:
            self._actors[name].prop.show_edges = "edges" not in view.hide

    def fit_lines(self, unit: float, pixel: float, focus_width: float | None) -> None:
        """Edges fade as cells shrink on the screen, or they would hide the colours."""
        for name, width in _LINE_WIDTHS.items():
            self._actors[name].prop.line_width = max(width * unit, 1)
        for name, width in self._widths.items():
            room = (focus_width or width) * 1e3 / pixel / max(unit, 1)
            self._actors[name].prop.line_width = max(0.9 * unit, 1)
            self._actors[name].prop.edge_opacity = float(np.clip(room / 14, 0.12, 0.8))

    def _draw_plane(
        self,
        frame: Frame,
        view: View,
        scale: ScalarMappable,
        focus: Focus,
        layers: dict[Part, int | None],
        values: dict[Part, Floats],
    ) -> None:
        assert view.colour is not None
        sign, directions = colourings.COLOURINGS[view.colour].sign, []
        for part, layer in layers.items():
            prisms, points = part.prisms, shapes.lifted(part.plane(frame.nodes), 0)
            if part.name == "housingPipe":
                squashed = part.points(frame.nodes) * [1, 1, _LIFT / self._scroll.machine.height]
                self._draw_skin(part, squashed, values[part], scale, layer)
                continue
            if not part.moves:
                if layer is None and view.zoom != "pipe" and view.colour != "block":
                    self._show("port", shapes.opening_rings(self._scroll, 3 * _LIFT))
                    continue
                level = 0 if layer is None else layer + 1
                points = part.points(frame.nodes)[level :: len(prisms.levels)].copy()
                points[:, 2] = _LIFT
                if view.colour in colourings.FIELD_COLOURINGS:
                    layer = layer or 0
            own = values[part]
            shown = (
                sign * (sign * own).max(axis=1)
                if layer is None
                else own[:, min(layer, own.shape[1] - 1)]
            )
            self._paint(part.name, shapes.surface(points, prisms.quads), shown, scale)
            self._widths[part.name] = _typical_width(points, prisms)
            if view.colour == "velocity" and part.moves:
                x, y, _ = frame.field("velocity")[frame.parts.index(part)][:, layer].T
                directions.append((part.plane(frame.nodes)[prisms.quads], x + 1j * y))
        if directions:
            quads, velocities = map(np.concatenate, zip(*directions, strict=True))
            self._show("arrows", shapes.arrows(quads, velocities, focus.centre, focus.reach))
            self._actors["arrows"].position = (0, 0, 1e3 * _LIFT / 2)

    def _draw_skin(
        self, part: Part, points: Floats, values: Floats, scale: ScalarMappable, layer: int | None
    ) -> None:
        prisms = part.prisms
        skin = self._skin(prisms, prisms.layers if layer is None else layer + 1)
        shown = values[skin.quads, np.minimum(skin.layers, values.shape[1] - 1)]
        self._paint(part.name, shapes.surface(points[skin.points], skin.faces), shown, scale)
        self._widths[part.name] = _typical_width(points[:: len(prisms.levels)], prisms)

    def _paint(self, name: str, cells: pv.PolyData, values: Floats, scale: ScalarMappable) -> None:
        cells.cell_data.set_scalars(scale.to_rgba(values, bytes=True)[:, :3], "colours")
        self._show(name, cells)
        mapper = self._actors[name].mapper
        mapper.scalar_visibility, mapper.scalar_map_mode, mapper.color_mode = True, "cell", "direct"

    def _show(self, name: str, shape: pv.PolyData) -> None:
        self._actors[name].mapper.dataset, self._actors[name].visibility = shape, True


def _cut_layers(frame: Frame, view: View, mark: Cell | None) -> dict[Part, int | None]:
    """The parts to show, each with the layer that the view cuts through, or None for all."""
    channel = frame.parts[0].prisms
    layer = _layer_at(channel, view.height)
    if mark is not None and mark.part.moves:
        middle = mark.part.prisms.levels[mark.layer : mark.layer + 2].mean()
        layer = _layer_at(channel, middle / channel.levels[-1])
    if layer is None and view.projection == "plane" and view.colour in colourings.FIELD_COLOURINGS:
        layer = _layer_at(channel, 0.5)
    layers: dict[Part, int | None] = {}
    for part in frame.parts:
        levels = part.prisms.levels
        if group_of(part) in view.hide:
            continue
        if group_of(part) != "tips" or layer is None:
            layers[part] = layer if part.moves else None
        elif levels[0] < channel.levels[layer : layer + 2].mean() < levels[-1]:
            layers[part] = part.prisms.layers // 2
    return layers if mark is None else layers | {mark.part: mark.layer}


def _layer_at(part: Prisms, height: float | None) -> int | None:
    if height is None:
        return None
    return int(np.searchsorted(part.levels[1:-1], (height + 1e-9) * part.levels[-1]))


def _typical_width(nodes: Floats, part: Prisms) -> float:
    """The cells' mean width by area, so that the gaps' slivers count for little."""
    a, b, _, d = nodes[part.quads.T]
    one, other = np.linalg.norm(b - a, axis=1), np.linalg.norm(d - a, axis=1)
    return float(np.average(np.minimum(one, other), weights=one * other))

"""Keeps the plotter's actors in step with a frame: cells, wraps, port, arrows and mark."""

from functools import lru_cache

import numpy as np
import pyvista as pv
from matplotlib.cm import ScalarMappable

from scrollmesh.arrays import Floats
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.meshgen.prisms import Prisms
from scrollmesh.viewing import colourings
from scrollmesh.viewing.scenes import shapes
from scrollmesh.viewing.scenes.focus import Focus
from scrollmesh.viewing.scenes.frame import Cell, Frame
from scrollmesh.viewing.scenes.view import View

# In the plane view, each thing lies this far above the one that it covers.
_LIFT = 1e-3
_LINE_WIDTHS = {"port": 2.2, "arrows": 1.3, "mark": 3.5}


class Actors:
    def __init__(self, plotter: pv.Plotter, scroll: Scroll) -> None:
        self._scroll, self._skin = scroll, lru_cache(4)(shapes.Skin.of)
        self._actors: dict[str, pv.Actor] = {}
        colours = {"channel": "white", "pipe": "white", "port": colourings.PORT_BLUE}
        colours |= {"fixed": colourings.FIXED_GREY, "orbiting": colourings.ORBITING_GREY}
        wrap = shapes.solid_wrap(scroll)
        for name, colour in (colours | {"arrows": "black", "mark": colourings.MARK}).items():
            self._actors[name] = actor = pv.Actor(mapper=pv.DataSetMapper(wrap))
            actor.prop.color, actor.prop.edge_color = colour, "#202020"
            # Shading must show the shape, but not mislead. Unlit, the two shares add up to 1.
            actor.prop.ambient, actor.prop.diffuse = 0.7, 0.3
            plotter.add_actor(actor, name=name, reset_camera=False, render=False)
        self._actors["orbiting"].orientation = (0, 0, 180)
        self._widths = {"channel": 1.0, "pipe": 1.0}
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
        channel, pipe = frame.grid.channel, frame.grid.pipe
        # The layers that the view cuts through. None stands for all of them.
        layer, pipe_layer = _layer_at(channel, view.height), None
        if mark is not None:
            layer, pipe_layer = (layer, mark.layer) if mark.in_pipe else (mark.layer, None)
        if view.projection == "plane" and view.colour in colourings.FIELD_COLOURINGS:
            layer = _layer_at(channel, 0.5) if layer is None else layer
        self.cut = "" if layer is None else f", layer {layer + 1} of {channel.layers}"
        if view.projection == "plane":
            top = self._draw_plane(frame, view, scale, focus, layer, pipe_layer)
        else:
            assert view.colour is not None
            values = frame.values(view.colour)
            self._draw_skin(
                "channel", channel, channel.points(frame.plane), values[0], scale, layer
            )
            top = float(channel.levels[-1 if layer is None else layer + 1])
            is_open = mark is None and top == channel.levels[-1]
            if "pipe" not in view.hide and (is_open or pipe_layer is not None):
                self._draw_skin("pipe", pipe, frame.grid.pipe_points, values[1], scale, pipe_layer)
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
        layer: int | None,
        pipe_layer: int | None,
    ) -> float:
        """Returns the height of the wraps' tops, which lie below the cells."""
        assert view.colour is not None
        grid, sign = frame.grid, colourings.COLOURINGS[view.colour].sign
        shows_pipe = pipe_layer is not None or view.zoom == "pipe"
        if view.colour in colourings.FIELD_COLOURINGS:
            pipe_layer = pipe_layer or 0
        inside, above = (
            sign * (sign * values).max(axis=1)
            if k is None
            else values[:, min(k, values.shape[1] - 1)]
            for values, k in zip(frame.values(view.colour), (layer, pipe_layer), strict=True)
        )
        nodes = shapes.lifted(frame.plane, 0)
        self._paint("channel", shapes.surface(nodes, grid.channel.quads), inside, scale)
        self._widths["channel"] = _typical_width(nodes, grid.channel)
        if shows_pipe or (view.colour == "block" and "pipe" not in view.hide):
            level = 0 if pipe_layer is None else pipe_layer + 1
            section = grid.pipe_points[level :: len(grid.pipe.levels)].copy()
            section[:, 2] = _LIFT
            self._paint("pipe", shapes.surface(section, grid.pipe.quads), above, scale)
            self._widths["pipe"] = _typical_width(section, grid.pipe)
        elif "pipe" not in view.hide:
            self._show("port", shapes.port_ring(self._scroll, 3 * _LIFT))
        if view.colour == "velocity":
            x, y, _ = frame.field("velocity")[0][:, layer].T
            quads = frame.plane.ravel()[grid.channel.quads]
            self._show("arrows", shapes.arrows(quads, x + 1j * y, focus.centre, focus.reach))
            self._actors["arrows"].position = (0, 0, 1e3 * _LIFT / 2)
        return -_LIFT

    def _draw_skin(
        self,
        name: str,
        part: Prisms,
        points: Floats,
        values: Floats,
        scale: ScalarMappable,
        layer: int | None,
    ) -> None:
        skin = self._skin(part, part.layers if layer is None else layer + 1)
        shown = values[skin.quads, np.minimum(skin.layers, values.shape[1] - 1)]
        self._paint(name, shapes.surface(points[skin.points], skin.faces), shown, scale)
        self._widths[name] = _typical_width(points[:: len(part.levels)], part)

    def _paint(self, name: str, cells: pv.PolyData, values: Floats, scale: ScalarMappable) -> None:
        cells.cell_data["values"] = values
        cells.cell_data.set_scalars(scale.to_rgba(values, bytes=True)[:, :3], "colours")
        self._show(name, cells)
        mapper = self._actors[name].mapper
        mapper.scalar_visibility, mapper.scalar_map_mode, mapper.color_mode = True, "cell", "direct"

    def _show(self, name: str, shape: pv.PolyData) -> None:
        self._actors[name].mapper.dataset, self._actors[name].visibility = shape, True


def _layer_at(part: Prisms, height: float | None) -> int | None:
    if height is None:
        return None
    return int(np.searchsorted(part.levels[1:-1], (height + 1e-9) * part.levels[-1]))


def _typical_width(nodes: Floats, part: Prisms) -> float:
    """The cells' mean width by area, so that the gaps' slivers count for little."""
    a, b, _, d = nodes[part.quads.T]
    one, other = np.linalg.norm(b - a, axis=1), np.linalg.norm(d - a, axis=1)
    return float(np.average(np.minimum(one, other), weights=one * other))

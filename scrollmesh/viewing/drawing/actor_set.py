"""The plotter's actors, by name. Each is made once, and given a new shape for each picture."""

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from scrollmesh.reports import colourings

LINE_WIDTHS = {
    "port": 2.2,
    "port casing": 4.0,
    "mark": 3.5,
    "streamlines": 1.8,
    "casing": 3.0,
    "rims": 1.1,
    "outlines": 2.6,
}
_COLOURS = {
    "port": colourings.PORT_BLUE,
    "mark": colourings.MARK,
    "fixed": colourings.FIXED_GREY,
    "fixed cut": colourings.FIXED_GREY,
    "orbiting": colourings.ORBITING_GREY,
    "orbiting cut": colourings.ORBITING_GREY,
    "rims": colourings.FIXED_GREY,
    "outlines": "black",
    "floor": "#f3f4f6",
    "glass": "#7fa6d6",
}
_NEVER_LIT = {*LINE_WIDTHS, "heads", "head casing", "vectors", "arrows", "section"}


class ActorSet:
    """The plotter's actors, by name, which are reused from one picture to the next."""

    def __init__(self, plotter: pv.Plotter) -> None:
        self._plotter, self._is_lit = plotter, False
        self._actors: dict[str, pv.Actor] = {}

    @property
    def shown(self) -> dict[str, pv.Actor]:
        """The actors that are visible, by name."""
        return {name: actor for name, actor in self._actors.items() if actor.visibility}

    def clear(self, is_lit: bool) -> None:
        """Hide all actors before a new picture. `is_lit` says whether its surfaces are shaded."""
        self._is_lit = is_lit
        for actor in self._actors.values():
            actor.visibility = False

    def show(self, name: str, shape: pv.PolyData, opacity: float = 1.0) -> pv.Actor:
        """Show `shape` with the actor `name`, which is made on first use, and return that actor."""
        if name not in self._actors:
            self._actors[name] = actor = pv.Actor(mapper=pv.DataSetMapper(shape))
            actor.prop.color, actor.prop.edge_color = _COLOURS.get(name, "white"), "#202020"
            # Shading must show the shape, but not mislead. Unlit, the two shares add up to 1.
            actor.prop.ambient, actor.prop.diffuse = 0.7, 0.3
            self._plotter.add_actor(actor, name=name, reset_camera=False, render=False)
        actor = self._actors[name]
        actor.mapper.dataset, actor.visibility = shape, shape.n_cells > 0
        actor.prop.lighting, actor.prop.opacity = self._is_lit and name not in _NEVER_LIT, opacity
        return actor

    def show_coloured(
        self, name: str, shape: pv.PolyData, colours: NDArray[np.uint8] | None
    ) -> None:
        """Show `shape` with an RGB colour for each face, or with None in its points' "colours"."""
        if colours is not None:
            shape.cell_data["colours"] = colours
            shape.cell_data.active_scalars_name = "colours"
        else:
            shape.point_data.active_scalars_name = "colours"
        mapper = self.show(name, shape).mapper
        mapper.scalar_visibility, mapper.color_mode = True, "direct"
        mapper.scalar_map_mode = "point" if colours is None else "cell"

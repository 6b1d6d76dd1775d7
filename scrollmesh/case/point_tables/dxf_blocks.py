"""Chooses a drawing's curves by their layer, and puts those within blocks in their places.

The curves are counted before any is worked out. So a layer that is not read costs little, and a
drawing with too many curves is refused at once. Lengths are in drawing units.
"""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from scrollmesh.case.point_tables.dxf_curves import (
    MOST_SAMPLES,
    Curve,
    Stroke,
    in_plan,
    placements,
    sample_curve,
)
from scrollmesh.case.point_tables.dxf_file import Block, Drawing, Entity
from scrollmesh.case.point_tables.dxf_records import decode_name, plain_name
from scrollmesh.case.text.wording import listing, show

MOST_CURVES = 100_000
_DEEPEST_BLOCK, _MOST_LISTED = 17, 8


def read_strokes(drawing: Drawing, layer: object, *, is_refitted: bool) -> list[Stroke]:
    """Turn each curve on a layer into a `Stroke`. With None for `layer`, take all visible layers.

    `is_refitted` says that a curve will be fitted to the points, which may then lie further apart.
    Errors are ValueErrors.
    """
    return _Walk(drawing, layer, is_refitted).strokes()


def layer_names(layers: Iterable[str]) -> str:
    """Name layers as text such as '"A" or "B"', for a message."""
    names = [show(name) for name in sorted(set(layers))]
    more = [f"one of {len(names) - _MOST_LISTED} more"] if len(names) > _MOST_LISTED else []
    return listing(names[:_MOST_LISTED] + more)


class _Walk:
    """One reading of a drawing. In a block, layer 0 stands for the layer that the block is on."""

    def __init__(self, drawing: Drawing, layer: object, is_refitted: bool) -> None:
        self._drawing, self._layer, self._is_refitted = drawing, layer, is_refitted
        self._spellings = set() if layer is None else _spellings(str(layer), drawing.code_page)
        self._counts: dict[str, Counter[str]] = {}
        # For each block that is counted: how many blocks deep it is, itself included.
        self._heights: dict[str, int] = {}
        self._curves: dict[tuple[str, str], list[Curve]] = {}
        self._frozen_homes: set[str] = set()
        self._chosen_layers: list[str] = []
        self._samples = 0

    def strokes(self) -> list[Stroke]:
        """Return the chosen curves in plan, or raise a ValueError if there are none or too many."""
        counts = self._count(self._drawing.model, 0)
        self._chosen_layers = [name for name in counts if self._is_chosen(name)]
        if sum(counts[name] for name in self._chosen_layers) > MOST_CURVES:
            raise self._too_much(f"it has over {MOST_CURVES:,} curves")
        curves = self._place(self._drawing.model, "0")
        strokes = [stroke for curve in curves if (stroke := in_plan(curve))]
        if not strokes:
            raise self._nothing([name for name in counts if not self._is_chosen(name)])
        tilted = [stroke.layer for stroke in strokes if not stroke.is_level]
        if tilted:
            raise ValueError(
                f"a curve on the layer {layer_names(tilted)} is not parallel to the x-y plane. "
                "Export a plan view."
            )
        return strokes

    def _is_chosen(self, layer: str) -> bool:
        """Whether the curves on a layer are to be read."""
        if self._layer is None:
            return layer.casefold() not in self._drawing.hidden
        return layer.casefold() in self._spellings

    def _is_frozen(self, layer: str) -> bool:
        """Whether a block on this layer is left out whole, as in CAD, whatever its own layers."""
        return layer.casefold() in self._drawing.frozen and not self._is_chosen(layer)

    def _count(self, block: Block, depth: int) -> Counter[str]:
        """Count a block's curves on each layer. `depth` is the number of blocks around it."""
        counts: Counter[str] = Counter()
        for entity in block.entities:
            if entity.block is None:
                counts[entity.layer] += 1
            elif (entity.layer != "0" or depth == 0) and self._is_frozen(entity.layer):
                self._frozen_homes.add(entity.layer)
            else:
                columns, rows = entity.array
                for layer, count in self._count_within(entity.block, depth + 1).items():
                    counts[entity.layer if layer == "0" else layer] += count * columns * rows
        return counts

    def _count_within(self, name: str, depth: int) -> Counter[str]:
        """Count the curves on each layer of the block with this name, once for each block."""
        key = name.casefold()
        block = self._drawing.blocks.get(key)
        if block is None or depth + self._heights.get(key, 1) - 1 > _DEEPEST_BLOCK:
            raise ValueError(f"the block {show(name)} is missing, or contains itself. Explode it.")
        if key not in self._counts:
            self._counts[key] = self._count(block, depth)
            within = {entity.block.casefold() for entity in block.entities if entity.block}
            self._heights[key] = 1 + max((self._heights.get(each, 0) for each in within), default=0)
        return self._counts[key]

    def _place(self, block: Block, home: str) -> list[Curve]:
        """Return a block's chosen curves, in its own coordinates. It is on the layer `home`."""
        curves: list[Curve] = []
        for entity in block.entities:
            layer = home if entity.layer == "0" else entity.layer
            if entity.block is not None:
                curves += self._insert(entity, entity.block.casefold(), layer)
            elif self._is_chosen(layer) and (
                curve := sample_curve(entity.records, layer, is_refitted=self._is_refitted)
            ):
                self._spend(len(curve.xyz))
                curves.append(curve)
        return curves

    def _insert(self, entity: Entity, name: str, layer: str) -> list[Curve]:
        """Return the chosen curves that an INSERT places. It is on `layer`, and names a block."""
        if self._is_frozen(layer):
            return []
        if not any(self._is_chosen(layer if own == "0" else own) for own in self._counts[name]):
            return []
        block = self._drawing.blocks[name]
        if (name, layer) not in self._curves:
            self._curves[name, layer] = self._place(block, layer)
        within = self._curves[name, layer]
        self._spend(entity.array[0] * entity.array[1] * sum(len(curve.xyz) for curve in within))
        # A number too large for a float is refused later, with the curve's name.
        with np.errstate(all="ignore"):
            axes, origins = placements(entity.records[0], entity.array, layer)
            turned = [(curve.xyz - block.base) @ axes for curve in within]
            return [
                curve._replace(xyz=xyz + origin)
                for origin in origins
                for curve, xyz in zip(within, turned, strict=True)
            ]

    def _spend(self, samples: int) -> None:
        """Add to the count of points along the curves, and raise a ValueError if it is too high."""
        self._samples += samples
        if self._samples > MOST_SAMPLES:
            raise self._too_much(f"it would take over {MOST_SAMPLES:,} points to follow its curves")

    def _too_much(self, problem: str) -> ValueError:
        """Make the error for a limit that the chosen curves exceed."""
        names = layer_names(self._chosen_layers)
        if len(self._chosen_layers) > 1:
            return ValueError(f"{problem}. Give `layer` as {names}, to read only that one.")
        return ValueError(
            f"{problem} on the layer {names}. Move the outline to a layer of its own, and name "
            "that as `layer`."
        )

    def _nothing(self, other_layers: list[str]) -> ValueError:
        """Make the error for finding no curves. `other_layers` are those that have some."""
        if not other_layers and not self._frozen_homes:
            return ValueError(
                "it has no lines, arcs, polylines or splines in its model space. Export the "
                "outline as such curves."
            )
        if self._layer is None:
            text = "all its curves are on hidden layers."
        else:
            text = f"it has no curves on the layer {show(self._layer)}."
        if other_layers:
            text += f" Give `layer` as {layer_names(other_layers)}."
        if self._frozen_homes:
            text += (
                f" A block on the frozen layer {layer_names(self._frozen_homes)} is left out. "
                "To read it, thaw that layer."
            )
        return ValueError(text)


def _spellings(layer: str, code_page: str) -> set[str]:
    """Return the case-folded names that a case file's `layer` may stand for."""
    names = {plain_name(layer)}
    # Earlier versions offered every name as if it were in Windows-1252, and case files keep those.
    with suppress(UnicodeEncodeError):
        names.add(decode_name(layer.encode("cp1252"), code_page))
    return {name.casefold() for name in names}

"""Finds the outline of a wrap or of a port in a DXF drawing.

A wrap is the one spiral there, and a port the one closed loop that is no spiral. Where the drawing
leaves that or its unit open, the error says what to give. Errors are ValueErrors.
"""

import math
from decimal import Decimal
from pathlib import Path

import numpy as np

from scrollmesh._support.arrays import Points
from scrollmesh.case.point_tables.chains import is_closed, join, outline_points, thinned
from scrollmesh.case.point_tables.drawing_units import check_unit, own_unit
from scrollmesh.case.point_tables.dxf_blocks import layer_names, read_strokes
from scrollmesh.case.point_tables.dxf_curves import Stroke
from scrollmesh.case.point_tables.dxf_file import Drawing, open_drawing
from scrollmesh.case.point_tables.xy_table import MAX_POINTS
from scrollmesh.case.text.wording import shorten, show
from scrollmesh.errors import InputError

# In m: how far an outline with too many points may move as it loses some. The least is tried first.
_THINNING = (1e-7, 3e-7, 1e-6)


def read_drawing(path: Path, size: float | None, layer: object, *, is_port: bool) -> list[complex]:
    """Read the outline of a wrap or a port from a DXF file, as points x + iy in order, in m.

    `size` is the length in m of the unit that the case file gives, or None to take the drawing's
    own. `layer` names the layer to read, or is None for all visible ones.
    """
    try:
        if path.suffix.lower() == ".dwg":
            raise ValueError("DWG files cannot be read. Save the drawing as DXF.")
        drawing = open_drawing(path)
        strokes = read_strokes(drawing, layer, is_refitted=not is_port)
        given, size = size, size or own_unit(drawing.unit_code)
        chain = _outline(_scaled(strokes, size), size, is_port)
        part, across = "port" if is_port else "wrap", _across(chain) / size
        check_unit(drawing.unit_code, given, part, across, lambda: _wrap_across(drawing, size))
        points = _few_enough(chain)
    except InputError:
        raise
    except ValueError as error:
        raise ValueError(f"{shorten(path.name)}: {error}") from None

    def exact(length: float) -> float:
        """Round a length in m, so that it is the same float as if it had been read from a table."""
        return float(Decimal(f"{length / size:.14g}") * Decimal(f"{size:.12g}"))

    return [complex(exact(z.real), exact(z.imag)) for z in points.tolist()]


def _scaled(strokes: list[Stroke], size: float) -> list[Stroke]:
    """Convert curves from drawing units, whose `size` is in m, to m."""
    return [stroke._replace(points=stroke.points * size) for stroke in strokes]


def _across(chain: Stroke) -> float:
    """Return the larger of a chain's widths in x and in y."""
    return float(max(np.ptp(chain.points.real), np.ptp(chain.points.imag)))


def _wrap_across(drawing: Drawing, size: float) -> float:
    """Return the width of the largest visible spiral in drawing units, whose `size` is in m.

    It is 0 if there is none. A fault on a layer that was not asked for is no reason to refuse.
    """
    try:
        chains = join(_scaled(read_strokes(drawing, None, is_refitted=True), size))
    except ValueError:
        return 0.0
    return max((_across(chain) / size for chain in chains if _is_spiral(chain)), default=0.0)


def _few_enough(chain: Stroke) -> Points:
    """Return an outline's points in m. If they are too many for a case, drop needless ones."""
    points = outline_points(chain)
    for tolerance in _THINNING:
        if len(points) > MAX_POINTS:
            points = outline_points(thinned(chain, tolerance))
    if len(points) > MAX_POINTS:
        raise ValueError(
            f"it takes over {MAX_POINTS:,} points to follow the outline to "
            f"{_THINNING[-1] / 1e-6:g} µm. Check the unit, or draw the outline with fewer curves."
        )
    return points


def _outline(strokes: list[Stroke], size: float, is_port: bool) -> Stroke:
    """Join the curves and return the wrap's or the port's outline, or say why that is unclear.

    The curves are in m. `size` is the drawing's unit in m, used only in the ValueError's message.
    """
    layers: dict[str, list[Stroke]] = {}
    for stroke in strokes:
        layers.setdefault(stroke.layer, []).append(stroke)
    chains = join(strokes)
    found = _pick(chains, is_port)
    if found is None and len(layers) > 1:
        # Another layer's lines may touch the outline, and lead the joining astray.
        apart = [join(each) for each in layers.values()]
        found = _pick([chain for each in apart for chain in each], is_port)
    if found is not None:
        return found
    if len(layers) > 1:
        raise ValueError(
            f"it is not clear which curves are the {'port' if is_port else 'wrap'}. Give `layer` "
            f'as {layer_names(layers)}, as in {{file = "a.dxf", layer = {show(strokes[0].layer)}}}.'
        )
    broken = [chain for chain in chains if not is_closed(chain)]
    if any(len(chain.points) > 2 for chain in broken) or len(broken) == len(chains):
        ends = np.array([chain.points[[0, -1]] for chain in broken]).ravel()
        end = max(broken, key=lambda chain: len(chain.points)).points[[0, -1], None]
        gaps = np.where(ends == end, np.inf, np.abs(ends - end))
        place = end[gaps.min(axis=1).argmin(), 0] / size
        raise ValueError(
            f"the outline on the layer {layer_names(layers)} breaks off at ({place.real:.6g}, "
            f"{place.imag:.6g}), {gaps.min() / 1e-3:.3g} mm from the next loose end. Close the "
            "gap, and move any other curves to another layer."
        )
    raise ValueError(
        f"the layer {layer_names(layers)} holds {len(chains)} separate outlines. Move the "
        f"{'port' if is_port else 'wrap'} to a layer of its own, and name that as `layer`."
    )


def _pick(chains: list[Stroke], is_port: bool) -> Stroke | None:
    """Pick the one spiral, or the one closed loop for a port. Return None if that is unclear.

    A lone straight line is taken for a centre line, and ignored.
    """
    if len(chains) == 1:
        return chains[0] if is_closed(chains[0]) or not is_port else None
    chains = [chain for chain in chains if len(chain.points) > 2]
    fitting = [chain for chain in chains if _is_spiral(chain) != is_port]
    if len(fitting) != 1:
        return None
    # An open outline may have lost a part, which would be among the other open curves.
    is_alone = all(is_closed(chain) for chain in chains if chain is not fitting[0])
    return fitting[0] if is_closed(fitting[0]) or (is_alone and not is_port) else None


def _is_spiral(chain: Stroke) -> bool:
    """Whether a chain's direction turns through more than one and a half turns."""
    return bool(np.ptp(np.unwrap(np.angle(np.diff(chain.points)))) > 3 * math.pi)

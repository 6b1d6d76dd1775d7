"""Finds the outline of a wrap or of a port in a DXF drawing.

A wrap is the one spiral there, and a port the one closed loop that is no spiral. Where the drawing
leaves that or its unit open, the error says what to give. Errors are ValueErrors.
"""

import math
from decimal import Decimal
from pathlib import Path

import numpy as np

from scrollmesh.case.point_tables.chains import is_closed, join, outline_points
from scrollmesh.case.point_tables.dxf_curves import Stroke, read_strokes
from scrollmesh.case.point_tables.dxf_file import open_drawing
from scrollmesh.case.text.wording import listing, shorten, show
from scrollmesh.errors import InputError

# By $INSUNITS: the unit's name, and its size in m.
_UNITS = {
    1: ("inches", 0.0254),
    2: ("feet", 0.3048),
    4: ("mm", 1e-3),
    5: ("cm", 1e-2),
    6: ("m", 1.0),
    8: ("microinches", 2.54e-8),
    9: ("mils", 2.54e-5),
    10: ("yards", 0.9144),
    13: ("um", 1e-6),
    14: ("dm", 0.1),
}
_GIVE_UNIT = 'Give the key a unit, as in {file = "wrap.dxf", unit = "mm"}.'
# In m, across.
_LARGEST = {"wrap": 1.5, "port": 0.2}
_MOST_LISTED = 8


def read_drawing(path: Path, size: float | None, layer: object, *, is_port: bool) -> list[complex]:
    """Read the outline of a wrap or a port from a DXF file, as points x + iy in order, in m.

    `size` is the length in m of the unit that the case file gives, or None to take the drawing's
    own. `layer` names the layer to read, or is None for all visible ones.
    """
    try:
        if path.suffix.lower() == ".dwg":
            raise ValueError("DWG files cannot be read. Save the drawing as DXF.")
        drawing, code = open_drawing(path)
        hidden = {e.dxf.name.casefold() for e in drawing.layers if e.is_off() or e.is_frozen()}
        strokes = read_strokes(drawing.modelspace(), is_refitted=not is_port)
        strokes = _on_layer(strokes, layer, hidden)
        given, size = size, size or _own_unit(code)[1]
        strokes = [stroke._replace(points=stroke.points * size) for stroke in strokes]
        points = outline_points(_outline(strokes, size, is_port))
        if code in _UNITS:
            across = max(np.ptp(points.real), np.ptp(points.imag)) / size
            _check_unit(code, given, float(across), "port" if is_port else "wrap")
    except InputError:
        raise
    except ValueError as error:
        raise ValueError(f"{shorten(path.name)}: {error}") from None

    def exact(length: float) -> float:
        """Round a length in m, so that it is the same float as if it had been read from a table."""
        return float(Decimal(f"{length / size:.14g}") * Decimal(f"{size:.12g}"))

    return [complex(exact(z.real), exact(z.imag)) for z in points.tolist()]


def _own_unit(code: int) -> tuple[str, float]:
    """Return the name of the unit with this $INSUNITS code, and its size in m."""
    if code not in _UNITS:
        raise ValueError(f"the drawing names no unit that suits a machine. {_GIVE_UNIT}")
    return _UNITS[code]


def _check_unit(code: int, given: float | None, across: float, part: str) -> None:
    """Raise a ValueError if the drawing's unit makes the outline too large, or is not the case's.

    `code` is the drawing's $INSUNITS, and `across` the outline's width in drawing units. `given` is
    the case file's unit in m, or None. `part` is "wrap" or "port".

    A template's metres or inches often stay in a drawing that was made in millimetres. So the case
    file's unit overrules one in which the outline would be too large.
    """
    name, size = _own_unit(code)
    is_possible = across * size <= _LARGEST[part]
    if given is None and not is_possible:
        raise ValueError(
            f"the drawing's unit is {name}, which makes the {part} {across * size:.3g} m across. "
            f"{_GIVE_UNIT}"
        )
    if given is not None and is_possible and not math.isclose(given, size):
        raise ValueError(
            f"the drawing's unit is {name}, and the key gives another. Remove the key's, or "
            "correct the drawing's, which is $INSUNITS."
        )


def _on_layer(strokes: list[Stroke], layer: object, hidden: set[str]) -> list[Stroke]:
    """Return the curves on the named layer. With no name, return those on all visible layers."""
    if not strokes:
        raise ValueError("it has no lines, arcs, polylines or splines in its model space.")
    if layer is None:
        chosen = [each for each in strokes if each.layer.casefold() not in hidden]
        problem = "all its curves are on hidden layers"
    else:
        chosen = [each for each in strokes if each.layer.casefold() == str(layer).casefold()]
        problem = f"it has no curves on the layer {show(layer)}"
    if not chosen:
        raise ValueError(f"{problem}. Give `layer` as {_layers(strokes)}.")
    if not all(each.is_level for each in chosen):
        tilted = _layers([each for each in chosen if not each.is_level])
        raise ValueError(
            f"a curve on the layer {tilted} is not parallel to the x-y plane. Export a plan view."
        )
    return chosen


def _outline(strokes: list[Stroke], size: float, is_port: bool) -> Stroke:
    """Join the curves and return the wrap's or the port's outline, or say why that is unclear.

    The curves are in m. `size` is the drawing's unit in m, used only in the ValueError's message.
    """
    layers = dict.fromkeys(stroke.layer for stroke in strokes)
    chains = join(strokes)
    found = _pick(chains, is_port)
    if found is None and len(layers) > 1:
        # Another layer's lines may touch the outline, and lead the joining astray.
        apart = [join([each for each in strokes if each.layer == name]) for name in layers]
        found = _pick([chain for each in apart for chain in each], is_port)
    if found is not None:
        return found
    if len(layers) > 1:
        raise ValueError(
            f"it is not clear which curves are the {'port' if is_port else 'wrap'}. Give `layer` "
            f'as {_layers(strokes)}, as in {{file = "a.dxf", layer = {show(strokes[0].layer)}}}.'
        )
    broken = [chain for chain in chains if not is_closed(chain)]
    if any(len(chain.points) > 2 for chain in broken) or len(broken) == len(chains):
        ends = np.array([chain.points[[0, -1]] for chain in broken]).ravel()
        end = max(broken, key=lambda chain: len(chain.points)).points[[0, -1], None]
        gaps = np.where(ends == end, np.inf, np.abs(ends - end))
        place = end[gaps.min(axis=1).argmin(), 0] / size
        raise ValueError(
            f"the outline on the layer {_layers(strokes)} breaks off at ({place.real:.6g}, "
            f"{place.imag:.6g}), {gaps.min() / 1e-3:.3g} mm from the next loose end. Close the "
            "gap, and move any other curves to another layer."
        )
    raise ValueError(
        f"the layer {_layers(strokes)} holds {len(chains)} separate outlines. Move the "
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


def _layers(strokes: list[Stroke]) -> str:
    """Name the layers of these curves as text such as '"A" or "B"', for a message."""
    names = [show(name) for name in sorted({stroke.layer for stroke in strokes})]
    more = [f"one of {len(names) - _MOST_LISTED} more"] if len(names) > _MOST_LISTED else []
    return listing(names[:_MOST_LISTED] + more)

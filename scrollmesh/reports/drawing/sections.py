"""The drawing's sections through a contact. They are not to scale, or no gap would be seen."""

import numpy as np

from scrollmesh.case.model.dimensions import FittedMachine, Machine
from scrollmesh.reports.drawing.panel import FIXED, ORBITING, REMOVED, SEAL, Panel, both_sides

_HEIGHT, _WALL, _GAP, _PLATE, _SKIN = 4.0, 2.2, 0.5, 0.9, 0.25
_MIDDLE = complex(0, _HEIGHT / 2)
# The orbiting scroll is the fixed one turned about the middle of the section.
_SCROLLS = (("fixed", 1, FIXED), ("orbiting", -1, ORBITING))
# The fixed wrap's faces. The machine's centre lies to the right.
_LEFT, _RIGHT = -_GAP / 2 - _WALL, -_GAP / 2


def draw_gaps(panel: Panel) -> None:
    """Sketch a section through both scrolls, and mark the height, the tip gap and the flank gap."""
    _draw_scrolls(panel, 6.0)
    panel.length("height", -5 + 0j, complex(-5, _HEIGHT))
    panel.length("tip_gap", complex(_WALL, _HEIGHT - _GAP), complex(_WALL, _HEIGHT))
    panel.length("flank_gap", complex(-_GAP / 2, 2.2), complex(_GAP / 2, 2.2))
    panel.place_labels([0.015 + 0.5j, 0.985 + 0.82j, 0.985 + 0.45j])


def draw_clearances(panel: Panel, machine: Machine | FittedMachine) -> None:
    """Sketch a section through both scrolls, and mark the offsets and the tip seal, if any."""
    _draw_scrolls(panel, 3.6)
    for name, turn, _ in _SCROLLS:
        if machine.offsets is not None:
            # At this contact, the fixed wrap's inner flank faces the orbiting wrap's outer.
            beside, beyond = ("inner", "outer")[::turn]
            for face, low, high, shift in (
                (beyond, complex(_LEFT, _GAP), complex(_LEFT + _SKIN, _HEIGHT), 0),
                (beside, complex(_RIGHT - _SKIN, _GAP), complex(_RIGHT, _HEIGHT), 1.5j),
                ("tip", complex(_LEFT, _GAP), complex(_RIGHT, _GAP + _SKIN), -0.7),
            ):
                _box(panel, low, high, REMOVED, turn)
                panel.point_at(f"offsets.{name}_{face}", _turned((low + high) / 2 + shift, turn))
        if machine.tip_seal is not None:
            _draw_seal(panel, turn)
    panel.place_labels(both_sides(5, 0.1))


def _draw_seal(panel: Panel, turn: int) -> None:
    """Sketch one wrap's tip seal in its groove. `turn` is 1 if fixed, and −1 if orbiting."""
    left, right = _LEFT + 0.65, _RIGHT - 0.65
    _box(panel, complex(left, 1.1), complex(right, 1.5), "white", turn)
    _box(panel, complex(left, 0.15), complex(right, 1.1), SEAL, turn)
    if turn > 0:
        panel.length("tip_seal.gap", complex(left, 0), complex(left, 0.15))
    else:
        panel.point_at("tip_seal.back_area", _turned(complex(left + 0.2, 1.3), turn))
        start, end = (_turned(complex(x, 1.7), turn) for x in (left, right))
        panel.length("tip_seal.width", start, end)


def _draw_scrolls(panel: Panel, half_width: float) -> None:
    """Sketch both plates, each with one wall of its wrap, and name them."""
    panel.frame(np.array([-1j * _PLATE, 1j * (_HEIGHT + _PLATE)]), 0.9)
    for name, turn, colour in _SCROLLS:
        plate = complex(-half_width, _HEIGHT), complex(half_width, _HEIGHT + _PLATE)
        _box(panel, *plate, colour, turn)
        _box(panel, complex(_LEFT, _GAP), complex(_RIGHT, _HEIGHT), colour, turn)
        panel.note(_turned(complex((_LEFT + _RIGHT) / 2, 3.1), turn), f"{name.title()}\nwrap")
    panel.note(1j * (_HEIGHT + _PLATE / 2), "Fixed plate")
    panel.note(-0.5j * _PLATE, "Orbiting plate")


def _turned(point: complex, turn: int) -> complex:
    """Turn a point by 180° about the section's middle if `turn` is −1. Keep it if `turn` is 1."""
    return _MIDDLE + turn * (point - _MIDDLE)


def _box(panel: Panel, low: complex, high: complex, colour: str, turn: int) -> None:
    """Fill the rectangle with the opposite corners `low` and `high`, turned as in `_turned`."""
    corners = low, complex(high.real, low.imag), high, complex(low.real, high.imag)
    panel.solid(np.array([_turned(corner, turn) for corner in corners]), colour)

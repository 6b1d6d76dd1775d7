"""The crank-angle slider. VTK's own cannot be dragged from a click on its track."""

import math

from scrollmesh.viewing.drawing.margins import Margins

HEIGHT = 60
BLUE = (0.04, 0.36, 0.77)


class Slider:
    """A slider below the scene, for crank angles from `low` to `high`, in rad."""

    def __init__(self, margins: Margins, low: float, high: float) -> None:
        self._margins, self._low, self._high = margins, low, high
        self._track, self._knob = margins.add_box((0.75, 0.75, 0.75)), margins.add_box(BLUE)
        self._ends = margins.add_text(), margins.add_text()
        for end, angle in zip(self._ends, (low, high), strict=True):
            end.SetInput(f"{math.degrees(angle):.6g}°")
        self._ends[0].GetTextProperty().SetJustificationToRight()

    def contains(self, x: int, y: int) -> bool:
        """Whether the pixel at x and y lies on the slider."""
        (left, _, right, _), unit = self._margins.inner, self._margins.unit
        return y < HEIGHT * unit and left - 20 * unit < x < right + 20 * unit

    def angle_at(self, x: int) -> float:
        """The crank angle, in rad, that the slider has at the pixel column `x`."""
        left, _, right, _ = self._margins.inner
        return self._low + (self._high - self._low) * min(max((x - left) / (right - left), 0), 1)

    def arrange(self, angle: float) -> None:
        """Lay out the slider for the window's size, with its knob at `angle`."""
        margins = self._margins
        (left, _, right, _), unit = margins.inner, margins.unit
        share = min((angle - self._low) / (self._high - self._low or 1), 1)
        x, y = left + share * (right - left), HEIGHT / 2 * unit
        self._track.place(left, y - 4 * unit, right, y + 4 * unit)
        self._knob.place(x - 7 * unit, y - 13 * unit, x + 7 * unit, y + 13 * unit)
        margins.place(self._ends[0], left - 14 * unit, y - 11 * unit, 17)
        margins.place(self._ends[1], right + 14 * unit, y - 11 * unit, 17)

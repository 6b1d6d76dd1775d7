"""A machine's dimensions, in metres and radians. Field names are the case file's keys."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

TipShape = Literal["perfect", "two-arc", "arc-line-arc"]
Profile = Literal["involute", "square", "triangle", "archimedes"]


@dataclass(frozen=True)
class Tip:
    """The curves that join a wrap's two spirals at the centre."""

    shape: TipShape = "perfect"
    inner_start_angle: float | None = None
    convex_radius: float | None = None
    concave_radius: float | None = None


class _Orbiting:
    flank_gap: float
    if TYPE_CHECKING:

        @property
        def channel_width(self) -> float: ...

    @property
    def orbit_radius(self) -> float:
        return self.channel_width - self.flank_gap

    @property
    def throat_angle(self) -> float:
        """How far the walls turn from a contact before the flank gap has doubled."""
        return math.sqrt(2 * self.flank_gap / self.orbit_radius)


@dataclass(frozen=True)
class Machine(_Orbiting):
    """Two equal wraps of a built-in profile, in PDSim's conventions."""

    base_radius: float
    thickness: float
    height: float
    outer_start_angle: float
    end_angle: float
    flank_gap: float
    inner_initial_angle: float = 0.0
    tip_gap: float = 0.0
    tip: Tip = Tip()
    profile: Profile = "involute"
    # The wall's thickness at end_angle. `thickness` then holds at outer_start_angle + π.
    end_thickness: float | None = None

    @property
    def outer_initial_angle(self) -> float:
        return self.inner_initial_angle - self.thickness / self.base_radius

    @property
    def channel_width(self) -> float:
        """The distance between facing walls when the wraps are concentric."""
        return math.pi * self.base_radius - self.thickness


@dataclass(frozen=True)
class PointMachine:
    """Two equal wraps, from a table of points round one of them or round each."""

    points: tuple[complex, ...] = field(repr=False)
    height: float
    flank_gap: float
    tip_gap: float = 0.0
    mating_points: tuple[complex, ...] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class FittedMachine(_Orbiting):
    """A PointMachine's dimensions, once its wrap is fitted."""

    height: float
    flank_gap: float
    tip_gap: float
    end_angle: float
    channel_width: float


@dataclass(frozen=True)
class Kidney:
    """A slot with round ends, along an arc about the port's centre."""

    radius: float
    # Between the centres of the two ends.
    span: float
    # From the arc's centre to the middle of the slot.
    direction: float


@dataclass(frozen=True)
class Port:
    """A hole in the fixed plate, and its pipe.

    It is round, or a kidney of width `diameter`, or has an `outline`. With no centre, a circle or
    a kidney lies about the centre of the wrap's concave arc.
    """

    diameter: float | None
    length: float
    centre: tuple[float, float] | None = None
    outline: tuple[complex, ...] | None = field(default=None, repr=False)
    kidney: Kidney | None = None
    # The pipe's angle from the plate's normal, and the direction in the plane that it leans to.
    tilt: float = 0.0
    tilt_direction: float = 0.0


@dataclass(frozen=True)
class Housing:
    """A cylinder round the wraps, and the low-pressure pipe that leaves it radially."""

    diameter: float
    pipe_diameter: float
    # None: two diameters.
    pipe_length: float | None = None
    pipe_direction: float | None = None

"""A machine's dimensions, in metres and radians. Field names are the case file's keys."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from scrollmesh.case.model.clearances import Offsets, TipSeal
from scrollmesh.case.model.compressor_parts import Valve

TipShape = Literal["perfect", "two-arc", "arc-line-arc", "round"]
Profile = Literal["involute", "square", "triangle", "archimedes"]


@dataclass(frozen=True)
class Tip:
    """A wrap's nose: the curves that join its two spirals at the centre.

    Attributes:
        shape: "perfect" is two arcs that seal down to the centre, and "round" a half-round nose
            across the wall at `outer_start_angle`. They take none of the other fields.
            "two-arc" takes the next two, and "arc-line-arc" all three.
        inner_start_angle: The involute angle at which the inner flank meets the nose, in rad.
        convex_radius: Of the arc at the wrap's nose, in m. 0 is a sharp corner.
        concave_radius: Of the arc that continues the inner flank, in m.
    """

    shape: TipShape = "perfect"
    inner_start_angle: float | None = None
    convex_radius: float | None = None
    concave_radius: float | None = None


class _Orbiting:
    """What follows from a machine's channel width and flank gap."""

    flank_gap: float
    if TYPE_CHECKING:

        @property
        def channel_width(self) -> float: ...

    @property
    def orbit_radius(self) -> float:
        """The crank's throw, in m: the channel's width less the flank gap."""
        return self.channel_width - self.flank_gap

    @property
    def throat_angle(self) -> float:
        """The wrap angle from a contact to where the flank gap is twice as wide, in rad."""
        return self.throat_of(self.flank_gap)

    def throat_of(self, gap: float) -> float:
        """Return how far the walls turn from a contact before a gap g has doubled, in rad.

        At a turn σ the gap is g + r·σ²/2, with r the orbit radius, so this is sqrt(2·g / r).

        Args:
            gap: At the contact, in m.
        """
        return math.sqrt(2 * gap / self.orbit_radius)


@dataclass(frozen=True)
class Machine(_Orbiting):
    """Two wraps of a built-in profile, in PDSim's conventions.

    An involute angle is the direction of a flank's tangent, from the x axis.

    Attributes:
        base_radius: Of the circle that the involutes unwind from, in m. For any profile, the
            pitch over 2π.
        thickness: Of a wrap's wall, in m.
        height: Of the channel, from plate to plate, in m.
        outer_start_angle: The involute angle at which the outer flank meets the nose, in rad.
        end_angle: The involute angle at which the wraps end, in rad. See `fixed_end_angle`.
        flank_gap: The distance between the two wraps at a contact, in m.
        inner_initial_angle: Where the inner flank's involute leaves the base circle, in rad.
        tip_gap: The distance between a wrap and the opposite plate, in m.
        tip: The nose: the curves at the centre.
        profile: The spiral: the involute of a circle, a square or a triangle, or Archimedes'.
        end_thickness: The wall's thickness at `end_angle`, in m. `thickness` then applies at
            `outer_start_angle` + π. With None, the wall does not taper.
        stated: The keys and values that a file gave, if it used `pitch`, `orbit_radius` or
            `outer_initial_angle`. A study that changes one of them keeps the others.
        fixed_end_angle: Where the fixed wrap ends, if not at `end_angle`, in rad.
        offsets: Metal taken off the flanks and the tips, which makes the gaps uneven.
        tip_seal: The seal in each wrap's tip, or None.
    """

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
    end_thickness: float | None = None
    stated: tuple[tuple[str, float], ...] = field(default=(), compare=False, repr=False)
    fixed_end_angle: float | None = None
    offsets: Offsets | None = None
    tip_seal: TipSeal | None = None

    @property
    def pitch(self) -> float:
        """How far the spiral moves out in a turn, in m."""
        return math.tau * self.base_radius

    @property
    def outer_initial_angle(self) -> float:
        """Where the outer flank's involute leaves the base circle, in rad (Kutlu et al., eq. 4)."""
        return self.inner_initial_angle - self.thickness / self.base_radius

    @property
    def channel_width(self) -> float:
        """The distance between facing walls when the wraps are concentric, in m."""
        return math.pi * self.base_radius - self.thickness


@dataclass(frozen=True)
class Solid:
    """What a STEP file shows beside a wrap's outline. The case is compared with it.

    Attributes:
        height: Of the wrap, from its plate to its tip, in m.
        holes: For each hole through the fixed plate, its centre as x + iy and the diameter of a
            circle of its area, in m.
    """

    height: float
    holes: tuple[tuple[complex, float], ...] = ()


@dataclass(frozen=True)
class PointMachine:
    """Two wraps, from a table of points round one of them or round each.

    Attributes:
        points: In order along the fixed wrap's outline, as x + iy in m, in any frame.
        height: Of the channel, from plate to plate, in m.
        flank_gap: The distance between the two wraps at a contact, in m.
        tip_gap: The distance between a wrap and the opposite plate, in m.
        mating_points: The same as `points` for the orbiting wrap, which must be its conjugate.
        form: "nominal" takes errors of form and reliefs out of congruent wraps, so that the flank
            gap is even. "measured" keeps them. Wraps that differ are always taken as measured.
        offsets: Metal taken off the flanks and the tips, which makes the gaps uneven.
        tip_seal: The seal in each wrap's tip, or None.
        solid: What else was found, if the points were cut from a STEP file. It is not a key.
    """

    points: tuple[complex, ...] = field(repr=False)
    height: float
    flank_gap: float
    tip_gap: float = 0.0
    mating_points: tuple[complex, ...] | None = field(default=None, repr=False)
    form: Literal["nominal", "measured"] = "nominal"
    offsets: Offsets | None = None
    tip_seal: TipSeal | None = None
    solid: Solid | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class FittedMachine(_Orbiting):
    """A `PointMachine`'s dimensions, once its wrap is fitted.

    Attributes:
        height: Of the channel, from plate to plate, in m.
        flank_gap: The distance between the two wraps at a contact, in m.
        tip_gap: The distance between a wrap and the opposite plate, in m.
        end_angle: The heading at which the orbiting wrap ends, in rad.
        channel_width: The distance between facing walls when the wraps are concentric, in m.
        offsets: Metal taken off the flanks and the tips.
        tip_seal: The seal in each wrap's tip, or None.
    """

    height: float
    flank_gap: float
    tip_gap: float
    end_angle: float
    channel_width: float
    offsets: Offsets | None = None
    tip_seal: TipSeal | None = None


@dataclass(frozen=True)
class Kidney:
    """A slot with round ends, along an arc about the port's centre.

    Attributes:
        radius: Of the slot's centre line, in m.
        span: The angle between the centres of the two ends, in rad.
        direction: From the arc's centre to the middle of the slot, in rad from the x axis.
    """

    radius: float
    span: float
    direction: float


@dataclass(frozen=True)
class Port:
    """A hole in the fixed plate, and its pipe. It is round, or a kidney, or has an outline.

    For a wrap from points, places and directions are in the frame of its table.

    Attributes:
        diameter: Of a round port, or the width of a kidney, in m. None with an outline.
        length: Of the pipe, in m.
        centre: x and y of the centre of the circle, or of the kidney's arc, in m. With None, it is
            that of the wrap's concave arc.
        outline: Points once round a port of any shape, as x + iy in m.
        kidney: The slot's arc, if the port is a kidney.
        tilt: The pipe's angle from the plate's normal, in rad.
        tilt_direction: The direction in the plane that it leans to, in rad from the x axis.
        valve: A compressor's discharge valve, or None.
    """

    diameter: float | None
    length: float
    centre: tuple[float, float] | None = None
    outline: tuple[complex, ...] | None = field(default=None, repr=False)
    kidney: Kidney | None = None
    tilt: float = 0.0
    tilt_direction: float = 0.0
    valve: Valve | None = None


@dataclass(frozen=True)
class Housing:
    """A cylinder round the wraps, and the low-pressure pipe that leaves it radially.

    Attributes:
        diameter: The cylinder's, inside, in m.
        pipe_diameter: In m.
        pipe_length: From the cylinder's wall, in m. With None, twice the pipe's diameter.
        pipe_direction: In rad from the x axis. With None, 90° past the fixed wrap's end.
    """

    diameter: float
    pipe_diameter: float
    pipe_length: float | None = None
    pipe_direction: float | None = None

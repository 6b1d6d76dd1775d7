"""What the fit of a table of points found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Relief:
    """A stretch of the seal over which a flank is cut back, and which a nominal wrap leaves out.

    Attributes:
        depth: How much wider the flank gap is there, at the most, in m.
        start_angle: The inner flank's heading at the contact where it starts, in rad.
        end_angle: The heading where it ends, further out, in rad.
        place: x and y of its deepest point in the table's frame, in m.
        key: The case key of the table that has it: "machine.points" or "machine.mating_points".
    """

    depth: float
    start_angle: float
    end_angle: float
    place: tuple[float, float]
    key: str


@dataclass(frozen=True)
class FitReport:
    """How a table of points became a wrap.

    Attributes:
        shift: x and y of the wrap's centre in the table's frame, in m. Every result is measured
            from it.
        mirrored: Whether y then changes sign, so that the wrap unwinds anticlockwise.
        points: The number of points in the table.
        rms_residual: The root mean square distance from the flanks' points to the curve, in m.
        max_residual: The largest such distance, in m.
        seal_mismatch: The largest error of the flank gap if the flanks were left as the points
            have them, in m.
        mate_difference: The largest distance between the two wraps' curves, in m. None unless
            `machine.mating_points` is given.
        channel_width: The distance between facing walls when the wraps are concentric, in m.
        least_thickness: The wall's least thickness outside the nose, in m.
        greatest_thickness: The wall's greatest thickness outside the nose, in m.
        end_angle: The heading at which the fixed wrap ends, in rad.
        unused_angle: The turn of the inner flank that is left out, as the outer flank is too short
            to seal on it, in rad.
        form_error: The part of `seal_mismatch` that lies outside the reliefs, in m.
        reliefs: The reliefs of either table, from the centre outwards.
        is_measured: Whether the models take the flanks as the points have them. Reliefs then count
            in `form_error`, and show in the sides' gaps.
    """

    shift: tuple[float, float]
    mirrored: bool
    points: int
    rms_residual: float
    max_residual: float
    seal_mismatch: float
    mate_difference: float | None
    channel_width: float
    least_thickness: float
    greatest_thickness: float
    end_angle: float
    unused_angle: float
    form_error: float = 0.0
    reliefs: tuple[Relief, ...] = ()
    is_measured: bool = False

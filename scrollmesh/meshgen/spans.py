"""Messages on the range of crank angles that a mesh serves."""

import math

from scrollmesh.errors import InputError


def describe_span(span: tuple[float, float]) -> str:
    """Word a range of crank angles, given in rad, as "from 10 to 20.5 deg".

    Both ends are rounded inwards to 0.1°, so that the printed angles lie in the range.
    """
    first, last = (10 * math.degrees(angle) for angle in span)
    return f"from {math.ceil(first - 1e-9) / 10:g} to {math.floor(last + 1e-9) / 10:g} deg"


def out_of_range(angle: float, span: tuple[float, float], reason: str) -> InputError:
    """Make the error for a crank angle outside `span`. The `reason` comes before that range."""
    return InputError(
        f"Crank angle {math.degrees(angle):.6g} deg cannot be meshed: {reason} "
        f"{describe_span(span)}. Choose an angle in that range."
    )

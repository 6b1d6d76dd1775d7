"""Each fitted parameter's value and interval, and the warnings about them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.dotted_keys import shown_unit, shown_value
from scrollmesh.studies.calibration.parameters import Parameter


@dataclass(frozen=True)
class Estimate:
    """One fitted parameter. The numbers are in the SI unit of its key.

    Attributes:
        start: The value before the fit.
        value: The fitted value.
        uncertainty: The distance from it to the farther end of the interval.
        low: The lower end of the 95 % interval, within the key's range.
        high: The upper end.
        determined: False if the uncertainty is over half the value, and over half a usual value.
        plausible: False if the value lies outside what real machines have.
    """

    start: float
    value: float
    uncertainty: float
    low: float
    high: float
    determined: bool
    plausible: bool = True


def estimates(
    parameters: Sequence[Parameter], values: Floats, covariance: Floats
) -> dict[str, Estimate]:
    """Build each parameter's estimate, with its 95 % interval, keyed by its case key.

    `values` are the fit's own numbers: each key's value raised to its `power`. `covariance` is for
    those, and is scaled so that the square roots of its diagonal are the intervals' half-widths.
    """
    found, halves = {}, np.sqrt(covariance.diagonal())
    for one, at, half in zip(parameters, values.tolist(), halves.tolist(), strict=True):
        value = one.value(at)
        low, high = sorted(map(one.value, (max(at - half, one.least), min(at + half, one.most))))
        uncertainty = max(value - low, high - value)
        found[one.key] = Estimate(
            start=one.value(one.start),
            value=value,
            uncertainty=uncertainty,
            low=low,
            high=high,
            determined=uncertainty < max(abs(value), one.value(one.scale)) / 2,
            plausible=one.plausible[0] <= value <= one.plausible[1],
        )
    return found


def implausible(parameters: Sequence[Parameter], found: Mapping[str, Estimate]) -> Iterator[str]:
    """Yield a warning for each fitted value that lies outside the range of real machines."""
    for one in parameters:
        if not found[one.key].plausible:
            value, low, high = (
                f"{shown_value(one.key, number):.3g}"
                for number in (found[one.key].value, *one.plausible)
            )
            unit = f" {shown_unit(one.key)}".rstrip()
            yield (
                f"{one.key} = {value}{unit} is not physically plausible: real machines of this "
                f"size have about {low} to {high}{unit}. It makes up for something that the case "
                "lacks, so trust the fit only within the measured duties."
            )


def estimate_warnings(found: Mapping[str, Estimate], covariance: Floats) -> Iterator[str]:
    """Yield warnings on parameters that are undetermined, at a limit, or changed suspiciously."""
    keys, sizes = list(found), np.sqrt(covariance.diagonal())
    correlation = np.abs(covariance / np.outer(sizes, sizes) - np.eye(len(keys)))
    for (key, estimate), row in zip(found.items(), correlation, strict=True):
        if not estimate.determined:
            cause = "it has too little effect at these points"
            if row.max() > 0.8:
                cause = f"{keys[row.argmax()]} has much the same effect"
            yield (
                f"The data cannot determine {key}: {cause}. If you know it, set it and use --fix."
            )
        elif estimate.value != estimate.start and estimate.value in (estimate.low, estimate.high):
            yield f"{key} ended at the limit of its range, so its interval is only a guide."
    height = found.get("machine.height")
    if height and abs(height.value / height.start - 1) > 0.02:
        yield (
            f"machine.height went from {1e3 * height.start:.4g} to {1e3 * height.value:.4g} mm, to "
            "fit the displacement. If the case has the true one, use --fix machine.height."
        )
    end = found.get("machine.end_angle")
    if end and abs(end.value / end.start - 1) > 0.02:
        yield (
            f"machine.end_angle went from {math.degrees(end.start):.4g} to "
            f"{math.degrees(end.value):.4g} deg, to fit the volume ratio. If the case has the true "
            "wraps, use --fix machine.end_angle."
        )
    port = found.get("chamber.port_coefficient")
    if port and port.low > 1:
        yield "chamber.port_coefficient is above 1, so the real port is more open than the case's."

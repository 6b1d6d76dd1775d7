"""How far the pressure varies within each chamber, which a model with one state cannot see."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Ints, Points
from scrollmesh.solver_coupling.reduction.snapshots import SnapshotReader

# Of a chamber's volume, at either end. Its gaps' cells hold the whole step to the next chamber.
_LEFT_OUT = 0.01


@dataclass(frozen=True, eq=False)
class PressureSpread:
    """The pressures within each chamber of the CFD, in Pa: a row for each written time.

    NaN marks a chamber that the mesh does not hold then.

    Attributes:
        chambers: The name of each column.
        angles: Crank angles, in radians.
        lowest: That of any cell.
        low: 1 % of the chamber's volume lies below it.
        high: 1 % lies above it.
        highest: That of any cell.
        deviation: The root mean square about the mean, by volume.
    """

    chambers: tuple[str, ...]
    angles: Floats
    lowest: Floats
    low: Floats
    high: Floats
    highest: Floats
    deviation: Floats

    @property
    def width(self) -> Floats:
        """The range of pressure from `low` to `high`, which holds 98 % of the volume."""
        return self.high - self.low

    def summary(self) -> dict[str, dict[str, float]]:
        """Give each chamber's mean and largest `width`, and its mean `deviation`."""
        columns = zip(self.chambers, self.width.T, self.deviation.T, strict=True)
        return {
            name: {
                "mean": float(np.nanmean(widths)),
                "largest": float(np.nanmax(widths)),
                "deviation": float(np.nanmean(deviations)),
            }
            for name, widths, deviations in columns
            if not np.isnan(widths).all()
        }


def weighted_spread(values: Floats, weights: Floats) -> Floats:
    """Find the least, 1 %, 99 % and greatest of weighted values, and their standard deviation.

    The five come as one array, which is NaN if there are no values.
    """
    if not values.size:
        return np.full(5, np.nan)
    order = np.argsort(values, axis=None)
    values, weights = values.ravel()[order], weights.ravel()[order] / weights.sum()
    shares = [0, _LEFT_OUT, 1 - _LEFT_OUT, 1]
    ranks = np.interp(shares, np.cumsum(weights) - weights / 2, values)
    return np.append(ranks, np.sqrt(weights @ (values - weights @ values) ** 2))


class SpreadReader(SnapshotReader):
    """Also finds how far the pressure varies within each chamber."""

    def spread(
        self,
        writes: list[int],
        chambers: tuple[str, ...],
        columns: Callable[[Points, float], Ints],
    ) -> PressureSpread:
        """Find the range of pressure within each of the named `chambers`, at each of `writes`.

        `columns` takes the channel's nodes and the crank angle. It returns the chamber of each row
        of cells, as an index into `chambers`.
        """
        schedule, found = self._run.schedule, []
        angles = [schedule.angle(number * schedule.write_time) for number in writes]
        for angle, write in zip(angles, writes, strict=True):
            plane, pressures = self.plane(write), self._cells(write, "pressure")
            owners, volumes = columns(plane, angle), self.volumes(plane)
            rows = (owners == k for k in range(len(chambers)))
            found.append([weighted_spread(pressures[own], volumes[own]) for own in rows])
        return PressureSpread(chambers, np.array(angles), *np.array(found).transpose(2, 0, 1))

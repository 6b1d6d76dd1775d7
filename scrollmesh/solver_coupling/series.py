"""Values that a solver recorded at every time step."""

from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """A table with a row for each time step.

    Attributes:
        times: The end of each step, in s.
        values: Those at the end of each step, as (step,) or (step, column).
        source: Where they were read from, for messages.
    """

    times: Floats
    values: Floats
    source: str = ""

    def within(self, start: float, end: float) -> "Series":
        """Keep the steps that end after `start`, and no later than `end`."""
        slack = 1e-7 * (end - start)
        inside = (self.times > start + slack) & (self.times < end + slack)
        return replace(self, times=self.times[inside], values=self.values[inside])

    def mean(self, start: float, end: float) -> Floats:
        """Average over time. A step counts with its last value, as in an implicit solver."""
        steps = self.within(start, end)
        return np.asarray(np.diff(steps.times, prepend=start) @ steps.values / (end - start))

    def at(self, time: float) -> Floats:
        """Return the row of the step that ends nearest to this time."""
        return np.asarray(self.values[np.abs(self.times - time).argmin()])

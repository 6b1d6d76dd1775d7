"""What to try when the solver diverges, from what has been tried before.

The first remedy is half the time step. If the solver then fails no later, the step was not the
cause: it goes back to what it was, and the stretch is solved at first order. A crank angle that
needs first order twice gets it in every later revolution. After that, only halving is left.
"""

import math
from dataclasses import dataclass, field

# In revolutions: how far first order goes on beyond the failure.
_STRETCH = 1 / 12
# A failure within this many steps of time 0 says nothing of whether a shorter step helps.
_FIRST_STEPS = 10


@dataclass(frozen=True)
class Stretch:
    """The written times from `first` to `last`, by number, between which first order holds.

    If `period` is given, it holds again after every so many written times.
    """

    first: int
    last: int
    period: int | None = None

    def covers(self, write: int) -> bool:
        """Tell whether first order applies from this written time to the next."""
        since = write - self.first
        return since >= 0 and since % (self.period or math.inf) < self.last - self.first


@dataclass
class Recovery:
    """Chooses the remedies of one run. Times count in intervals between written times.

    Attributes:
        substeps: The solver's steps in each frame of the mesh.
        frames_per_write: The frames between written times.
        writes_per_revolution: The written times in a revolution.
        stretches: Those at first order. None if the whole run is.
    """

    substeps: int
    frames_per_write: int
    writes_per_revolution: int
    stretches: list[Stretch] | None
    # When the solver failed before the step was last halved.
    _halved_for: float | None = field(default=None, init=False)

    def is_first_order(self, write: int) -> bool:
        """Tell whether a divergence has put the time from this write to the next at first order.

        It is False in a run that is at first order throughout.
        """
        return any(stretch.covers(write) for stretch in self.stretches or ())

    def next_change(self, write: int, end: int) -> int:
        """Find the next write after `write` at which the schemes' order changes, or else `end`."""
        now = self.is_first_order(write)
        return next((n for n in range(write, end) if self.is_first_order(n) != now), end)

    def remedy(self, failure: float, restart: int) -> Stretch | None:
        """Choose what to try after a divergence: half the time step, or first-order schemes.

        `failure` is when it diverged, in intervals between writes, and `restart` is the write to
        resume from. It updates `substeps`. It returns the new range of writes at first order, or
        None if it halved the step.
        """
        write, period = math.ceil(failure - 1e-6) - 1, self.writes_per_revolution
        before, self._halved_for = self._halved_for, None
        if self.stretches is not None and not self.is_first_order(write):
            in_vain = before is not None and failure <= before + 1 / self.frames_per_write
            again = self.is_first_order(write - period)
            if in_vain or again:
                last = math.ceil(max(failure, before or 0) + _STRETCH * period)
                self.stretches.append(Stretch(restart, last, period if again else None))
                self.substeps //= 2 if in_vain else 1
                return self.stretches[-1]
        if failure * self.frames_per_write * self.substeps > _FIRST_STEPS:
            self._halved_for = failure
        self.substeps *= 2
        return None

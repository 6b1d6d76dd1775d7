"""The link between the solver's time and the crank angle."""

import math
from dataclasses import dataclass, replace

from scrollmesh.errors import InputError

_MOST_REVOLUTIONS = 1000
_MOST_FRAMES = 10**9


@dataclass(frozen=True)
class Schedule:
    """When a run's mesh moves, when its fields are written, and when it ends.

    Frame k is the mesh at time k·frame_time. The solver takes `substeps` steps from one frame to
    the next. `speed` is in rad/s, and is negative in an expander.
    """

    start_angle: float
    speed: float
    frames_per_revolution: int
    frames_per_write: int
    substeps: int
    frames: int = 0
    # A pocket's mesh does not repeat, so it has only the frames that were exported.
    periodic: bool = True

    @property
    def period(self) -> float:
        """The time of one revolution, in s."""
        return math.tau / abs(self.speed)

    @property
    def frame_time(self) -> float:
        """The time from one stored position of the mesh to the next, in s."""
        return self.period / self.frames_per_revolution

    @property
    def time_step(self) -> float:
        """The length of one of the solver's steps, in s."""
        return self.frame_time / self.substeps

    @property
    def step_angle(self) -> float:
        """The crank angle of one of the solver's steps, in rad. It is always positive."""
        return math.tau / (self.frames_per_revolution * self.substeps)

    @property
    def write_time(self) -> float:
        """The interval between the times at which the fields are written, in s."""
        return self.frames_per_write * self.frame_time

    @property
    def end_time(self) -> float:
        """The time at which the run is to end, in s."""
        return self.frames * self.frame_time

    @property
    def revolutions(self) -> float:
        """The planned length of the run, which need not be a whole number."""
        return self.frames / self.frames_per_revolution

    @property
    def distinct_frames(self) -> int:
        """How many frames are stored. Any later ones repeat them."""
        return self.frames_per_revolution if self.periodic else self.frames + 1

    @property
    def distinct_writes(self) -> int:
        """After this many written times, the mesh is as it was at the start.

        A pocket's mesh never repeats, so its number is larger than any run reaches.
        """
        frames = self.frames_per_revolution if self.periodic else _MOST_FRAMES
        return frames // self.frames_per_write

    def angle(self, time: float) -> float:
        """Return the crank angle at this time, in radians."""
        return self.start_angle + self.speed * time

    def lasting(self, revolutions: float) -> "Schedule":
        """Return the schedule that ends at the first written time after so many revolutions."""
        check_revolutions(revolutions)
        writes = math.ceil(revolutions * self.frames_per_revolution / self.frames_per_write - 1e-6)
        return replace(self, frames=max(writes, 1) * self.frames_per_write)


def check_revolutions(revolutions: float) -> None:
    """Refuse a run's length unless it is above 0 and at most 1000 revolutions."""
    if not 0 < revolutions <= _MOST_REVOLUTIONS:
        raise InputError(f"--revolutions must be above 0 and at most {_MOST_REVOLUTIONS}.")


def write_interval(frames: int, writes: int) -> int:
    """Choose the most frames between writes that divide a revolution into at least `writes`.

    `frames` is the number in a revolution. The result divides it exactly, and is at least 1.
    """
    return max(n for n in range(1, max(frames // writes, 1) + 1) if frames % n == 0)

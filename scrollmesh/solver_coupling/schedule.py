"""The link between the solver's time and the crank angle."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Schedule:
    """Frame k is the mesh at time k·frame_time. `speed` is negative in an expander."""

    start_angle: float
    speed: float
    frames_per_revolution: int
    frames: int

    @property
    def period(self) -> float:
        return math.tau / abs(self.speed)

    @property
    def frame_time(self) -> float:
        return self.period / self.frames_per_revolution

    @property
    def end_time(self) -> float:
        return self.frames * self.frame_time

    def angle(self, time: float) -> float:
        return self.start_angle + self.speed * time

"""Converts between a scroll's own frame and the frame of a finite-element model."""

from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points
from scrollmesh.case.text.wording import show
from scrollmesh.errors import InputError
from scrollmesh.geometry.placement import Placement
from scrollmesh.geometry.scroll import Scroll


@dataclass(frozen=True, eq=False)
class Stand:
    """The position of one scroll in a finite-element model. `number` is 0 if fixed, 1 if orbiting.

    The model's frame is that of `solids` at crank angle 0, which `placement` may move into the
    user's drawing. In the scroll's own frame, a point is a `plan`, x + iy, and a `rise` above the
    face of its own plate.

        z = height  ═════╤═════════   fixed plate: rise points down
                         │    │
        z = 0       ══════════╧════   orbiting plate: rise points up, and plan is turned by 180°
    """

    scroll: Scroll
    number: int
    placement: Placement

    @classmethod
    def both(cls, scroll: Scroll, frame: str) -> tuple["Stand", "Stand"]:
        """The fixed and the orbiting scroll's positions, in the frame "solids" or "drawing"."""
        if frame not in ("solids", "drawing"):
            raise InputError(f'--frame: {show(frame)} is not a choice. Use "solids" or "drawing".')
        placement = scroll.placement if frame == "drawing" else Placement()
        return cls(scroll, 0, placement), cls(scroll, 1, placement)

    @property
    def is_mirrored(self) -> bool:
        """Whether the model's frame is a mirror image of the scroll's own.

        The fixed wrap hangs from its plate, which mirrors it once. The placement may do so too.
        """
        is_fixed = self.number == 0
        return is_fixed != self.placement.mirrored

    def vectors(self, plan: Points, rise: Floats) -> Floats:
        """Convert vectors from the scroll's own frame to the model's, as rows of x, y and z.

        `plan` is each vector's x + iy, and `rise` its part away from the scroll's own plate.
        """
        sign = -1 if self.number else 1
        plan = self.placement.vector(sign * plan)
        return np.column_stack([plan.real, plan.imag, -sign * rise])

    def own_vectors(self, vectors: Floats) -> tuple[Points, Floats]:
        """Convert vectors, as rows of x, y and z in the model's frame, to the scroll's own frame.

        It returns each one's x + iy, and its part away from the scroll's own plate.
        """
        sign = -1 if self.number else 1
        plan = self.placement.vector(vectors[:, 0] + 1j * vectors[:, 1])
        return sign * plan, -sign * vectors[:, 2]

    @property
    def origin(self) -> Floats:
        """The origin of the scroll's own frame, as x, y and z in the model's."""
        at = complex(self.placement.drawn(self.scroll.offset(0.0) * self.number))
        return np.array([at.real, at.imag, 0.0 if self.number else self.scroll.machine.height])

    def points(self, plan: Points, rise: Floats) -> Floats:
        """Convert points from the scroll's own frame to the model's, as rows of x, y and z.

        `plan` is each point's x + iy, and `rise` its height above the scroll's own plate, in m.
        """
        return self.origin + self.vectors(plan, rise)

    def own_points(self, points: Floats) -> tuple[Points, Floats]:
        """Convert rows of x, y and z in the model's frame to the scroll's own frame.

        It returns each point's x + iy, and its height above the scroll's own plate, in m.
        """
        return self.own_vectors(points - self.origin)

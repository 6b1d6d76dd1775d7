"""Walls whose temperature varies from place to place. Field names are the keys of [walls]."""

from dataclasses import dataclass
from typing import Literal

from scrollmesh.case.model.clearances import FLANK_OFFSETS, Along, along_wrap

PLATES = ("fixed_plate", "orbiting_plate")
WALL_FACES = (*FLANK_OFFSETS, *PLATES)
# For each face of a scroll: the faces whose values it takes, the preferred one first.
_STAND_INS = {
    "inner": ("inner", "outer", "plate"),
    "outer": ("outer", "inner", "plate"),
    "plate": ("plate", "inner", "outer"),
}


@dataclass(frozen=True)
class WallTemperatures:
    """The temperature of each face of the scrolls, in K, as a mean over a revolution.

    Each is one value, or one for each of `wrap_angle`. They are linear between those angles, and
    keep their end values beyond them. A face that is left out takes the values of its own scroll's
    inner flank, outer flank or plate, the first that is given. A scroll that is left out is like
    the other one.

    Attributes:
        wrap_angle: Rising involute angles, in rad. Each face is read at its own.
        fixed_inner: The fixed wrap's inner flank, as a mean over its height.
        fixed_outer: Its outer flank.
        orbiting_inner: The orbiting wrap's inner flank.
        orbiting_outer: Its outer flank.
        fixed_plate: The floor of the fixed scroll's groove, beside its inner flank at that angle.
        orbiting_plate: The same for the orbiting scroll.
        source: "table" takes the values above. With "conduction" there are none, and the chamber
            model finds them from the heat that the scrolls conduct.
        conductivity: Of both scrolls, for "conduction", in W/(m K). With None, their materials'.
        plate_thickness: For "conduction", in m. With None, as for the materials.
    """

    wrap_angle: Along | None = None
    fixed_inner: Along | None = None
    fixed_outer: Along | None = None
    orbiting_inner: Along | None = None
    orbiting_outer: Along | None = None
    fixed_plate: Along | None = None
    orbiting_plate: Along | None = None
    source: Literal["table", "conduction"] = "table"
    conductivity: float | None = None
    plate_thickness: float | None = None

    @property
    def is_table(self) -> bool:
        """Whether the temperatures are given, and are not still to be found."""
        return self.source == "table"

    def table(self, face: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Return one face's wrap angles in rad, and its temperature at each in K.

        Args:
            face: The name of one of the faces above, such as "fixed_inner".
        """
        scroll, part = face.split("_")
        for owner in (scroll, "orbiting" if scroll == "fixed" else "fixed"):
            for stand_in in _STAND_INS[part]:
                if (values := getattr(self, f"{owner}_{stand_in}")) is not None:
                    return along_wrap(self.wrap_angle, values)
        raise ValueError("the walls have no temperature")

"""Where the gaps differ from the machine's even ones. Field names are the case file's keys."""

from dataclasses import dataclass

# One value for the whole wrap, or one for each wrap angle.
Along = float | tuple[float, ...]
FLANK_OFFSETS = ("fixed_inner", "fixed_outer", "orbiting_inner", "orbiting_outer")
TIP_OFFSETS = ("fixed_tip", "orbiting_tip")


def along_wrap(angles: Along | None, values: Along) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return a face's wrap angles and its values as two equally long tuples, to interpolate in."""
    if isinstance(values, tuple) and isinstance(angles, tuple):
        return angles, values
    return (0.0,), values if isinstance(values, tuple) else (values,)


@dataclass(frozen=True)
class Offsets:
    """Metal taken off each face of the wraps, in m. A negative offset adds metal.

    Each is one value, or one for each of `wrap_angle`. They are linear between those angles, and
    keep their end values beyond them.

    Attributes:
        wrap_angle: Rising involute angles, in rad. Each face is read at its own.
        fixed_inner: Off the fixed wrap's inner flank.
        fixed_outer: Off its outer flank.
        orbiting_inner: Off the orbiting wrap's inner flank.
        orbiting_outer: Off its outer flank.
        fixed_tip: Off the fixed wrap's height, which adds to the tip gap there.
        orbiting_tip: Off the orbiting wrap's height.
    """

    wrap_angle: Along | None = None
    fixed_inner: Along | None = None
    fixed_outer: Along | None = None
    orbiting_inner: Along | None = None
    orbiting_outer: Along | None = None
    fixed_tip: Along | None = None
    orbiting_tip: Along | None = None

    def table(self, face: str) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Return one face's wrap angles in rad, and its offset at each in m.

        Args:
            face: The name of one of the fields above, such as "fixed_inner".
        """
        return along_wrap(self.wrap_angle, getattr(self, face) or 0.0)

    @property
    def varies(self) -> bool:
        """Whether any face's offset changes along the wrap."""
        return any(len(set(self.table(face)[1])) > 1 for face in (*FLANK_OFFSETS, *TIP_OFFSETS))

    def has(self, *faces: str) -> bool:
        """Whether any of these faces has an offset other than 0.

        Args:
            *faces: Names of the fields above.
        """
        return any(any(self.table(face)[1]) for face in faces)


@dataclass(frozen=True)
class TipSeal:
    """A strip in a groove along the middle of each wrap's tip, pressed against the other plate.

    Attributes:
        width: The strip's width, in m.
        start_angle: The involute angle at which it starts, in rad. With None, at the wrap's nose.
        end_angle: The angle at which it ends, in rad. With None, at each wrap's end.
        gap: The effective clearance between the strip and the plate, in m.
        back_area: The cross-section of the groove that the strip leaves free, in m². Gas passes
            each contact through it.
    """

    width: float
    start_angle: float | None = None
    end_angle: float | None = None
    gap: float = 1e-6
    back_area: float = 0.0


def uneven_tips(offsets: Offsets | None, seal: TipSeal | None) -> list[str]:
    """List the keys that make a machine's tip gaps uneven: tip offsets, and a tip seal."""
    faces = [f"machine.offsets.{face}" for face in TIP_OFFSETS if offsets and offsets.has(face)]
    return faces if seal is None else [*faces, "[machine.tip_seal]"]

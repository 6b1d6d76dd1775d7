"""The keys of [machine.offsets] and [machine.tip_seal]."""

from itertools import pairwise

from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS, Offsets, TipSeal
from scrollmesh.case.schema.curve_keys import OneOrMore
from scrollmesh.case.schema.keys import Quantity
from scrollmesh.case.schema.offset_file import OffsetTable
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.units import kinds


def check_offsets(offsets: Offsets) -> None:
    """Check that the wrap angles rise, and that each list has one value for each angle."""
    angles = offsets.wrap_angle if isinstance(offsets.wrap_angle, tuple) else ()
    if any(a >= b for a, b in pairwise(angles)):
        raise RuleError("wrap_angle", "the angles must rise. Sort them, and give each once.")
    for face in (*FLANK_OFFSETS, *TIP_OFFSETS):
        values = getattr(offsets, face)
        if isinstance(values, tuple) and len(values) != max(len(angles), 1):
            raise RuleError(
                face,
                f"it has {len(values)} values, and wrap_angle lists {len(angles)} angles. Give a "
                "value for each angle, or one value with no brackets for the whole wrap.",
            )


def check_tip_seal(seal: TipSeal) -> None:
    """Check that a tip seal ends after it starts."""
    first, last = seal.start_angle, seal.end_angle
    if first is not None and last is not None and last <= first:
        raise RuleError("end_angle", "it must be above start_angle.")


OFFSETS = OffsetTable(
    Offsets,
    {
        "wrap_angle": OneOrMore(kinds.ANGLE),
        **dict.fromkeys((*FLANK_OFFSETS, *TIP_OFFSETS), OneOrMore(kinds.OFFSET)),
    },
    check_offsets,
)

TIP_SEAL = Table(
    TipSeal,
    {
        "width": Quantity(kinds.LENGTH, above=0, bare_most=0.05),
        "start_angle": Quantity(kinds.ANGLE),
        "end_angle": Quantity(kinds.ANGLE),
        "gap": Quantity(kinds.GAP, least=0),
        "back_area": Quantity(kinds.AREA, least=0, bare_most=1e-5),
    },
    check_tip_seal,
)

"""The keys of [machine.offsets] and [machine.tip_seal]."""

from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS, Offsets, TipSeal
from scrollmesh.case.schema.face_tables import Faces, FaceTable
from scrollmesh.case.schema.keys import Quantity
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.units import kinds


def check_tip_seal(seal: TipSeal) -> None:
    """Check that a tip seal ends after it starts."""
    first, last = seal.start_angle, seal.end_angle
    if first is not None and last is not None and last <= first:
        raise RuleError("end_angle", "it must be above start_angle.")


_FACES = Faces(
    (*FLANK_OFFSETS, *TIP_OFFSETS),
    kinds.OFFSET,
    "offset",
    ("relief",),
    kinds.TEMPERATURE,
    ("temperature",),
)
OFFSETS = FaceTable(Offsets, _FACES, _FACES.check)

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

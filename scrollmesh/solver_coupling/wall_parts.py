"""The parts into which the walls' heat is divided."""

from itertools import chain

from scrollmesh.case import Case
from scrollmesh.meshgen.boundaries import FILM_FLOORS, FILM_LIDS

_ROUND_CHAMBERS = ("flanks", "plates", "housing")
WALL_PARTS = (*_ROUND_CHAMBERS, "tips", "pipes", "recess", "plenums", "contacts")

_NAMES = {
    "flanks": ("fixedFlank", "orbitingFlank"),
    # With resolved tip gaps, these hold the plates over the tips, and the orbiting tip, too.
    "plates": ("fixedPlate", "fixedPlateAtPort", "orbitingPlate", "orbitingPlateAtRecess"),
    "housing": ("housingWall", "housingWallAtPipe"),
    # Both walls of each tip gap, and the tips as a pipe or the recess sees them.
    "tips": (*chain(*FILM_LIDS, *FILM_FLOORS), "filmEnds", "orbitingTipAtPort", "fixedTipAtRecess"),
    "recess": ("recessWall", "recessFloor"),
    # These are always adiabatic.
    "plenums": ("dischargeWall", "dischargeLineWall", "suctionWall", "suctionLineWall"),
    # These close the flank gaps in layout "pocket".
    "contacts": ("innerContacts", "outerContacts"),
}
_PARTS = {name: part for part, names in _NAMES.items() for name in names}


def wall_part(boundary: str) -> str:
    """Tell to which of `WALL_PARTS` the mesh's wall of this name belongs."""
    # The pipes are named for the case's holes.
    return _PARTS.get(boundary, "pipes")


def compared_parts(case: Case) -> tuple[str, ...]:
    """List the parts with which the chamber model's gas exchanges heat too, under a case's law."""
    has_tips = case.cfd_has_tip_gaps and case.mesh.layout == "machine"
    heats_gaps = case.chamber.heat_law != "dittus-boelter"
    return (*_ROUND_CHAMBERS, "tips") if has_tips and heats_gaps else _ROUND_CHAMBERS

"""The parts into which the walls' heat is divided."""

from itertools import chain

from scrollmesh.meshgen.boundaries import FILM_FLOORS, FILM_LIDS

# The chamber model's gas exchanges heat with these.
MODELLED_PARTS = ("flanks", "plates", "housing")
WALL_PARTS = (*MODELLED_PARTS, "tips", "pipes", "recess", "plenums", "contacts")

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

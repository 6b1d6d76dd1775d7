"""The keys of [walls], and the rules that tie them to the other wall temperatures."""

from collections.abc import Mapping
from typing import Any

from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.case.schema.face_tables import FILE_KEYS, Faces, FaceTable
from scrollmesh.case.schema.keys import Quantity, fold
from scrollmesh.case.schema.tables import RuleError
from scrollmesh.case.units import kinds

_FACES = Faces(WALL_FACES, kinds.TEMPERATURE, "temperature", ("t", "temp", "wall"), kinds.LENGTH)
_TABLE_KEYS = ("wrap_angle", *WALL_FACES)
_CONDUCTION_KEYS = {
    "conductivity": Quantity(kinds.CONDUCTIVITY, above=0),
    "plate_thickness": Quantity(kinds.LENGTH, above=0),
}
# Each of these tables has a key wall_temperature.
_MODELS = ("chamber", "cfd")


def _check_source(walls: WallTemperatures) -> None:
    """Check that [walls] has either a sound table or what conduction needs, and not both."""
    if not walls.is_table:
        for key in (key for key in _TABLE_KEYS if getattr(walls, key) is not None):
            raise RuleError(key, 'source = "conduction" finds the temperatures. Keep one of them.')
        return
    for key in (key for key in _CONDUCTION_KEYS if getattr(walls, key) is not None):
        raise RuleError(key, 'it needs source = "conduction", in place of any temperatures.')
    _FACES.check(walls)
    if all(getattr(walls, face) is None for face in WALL_FACES):
        raise RuleError(
            WALL_FACES[0],
            'missing. Give the temperature of at least one face, or source = "conduction".',
        )


def check_walls(holder: Any) -> None:
    """Check [walls] against the other tables of a case, or of an expressor's machine.

    One temperature for all walls conflicts with it. With conduction, the chamber model's is allowed
    and fixes the mean.
    """
    if (walls := holder.walls) is None:
        return
    for table in _MODELS if walls.is_table else ("cfd",):
        if getattr(getattr(holder, table, None), "wall_temperature", None) is not None:
            raise RuleError(
                f"{table}.wall_temperature",
                "[walls] gives the walls' temperatures too, in both models. Keep one of them.",
            )
    if not (walls.is_table or walls.conductivity or getattr(holder, "materials", None)):
        other = ", or add [materials]" if hasattr(holder, "materials") else ""
        raise RuleError(
            "walls.conductivity", f'missing. Give the scrolls\' own, such as "50 W/m/K"{other}.'
        )


def displaced_keys(changes: Mapping[tuple[str, ...], object]) -> list[tuple[str, ...]]:
    """Return the paths of the keys to drop from the file, as these overrides replace them.

    `changes` maps each --set key's path to its value. A whole new table or source of [walls]
    replaces the old one, and the single temperatures that would conflict with it.
    """
    whole = changes.get(("walls",))
    source = whole.get("source") if isinstance(whole, Mapping) else changes.get(("walls", "source"))
    if fold(source) == "conduction":
        return [
            ("cfd", "wall_temperature"),
            *(("walls", key) for key in (*_TABLE_KEYS, *FILE_KEYS)),
        ]
    if whole is None and changes.get(("walls", "file")) is None:
        return []
    own = [("walls", key) for key in (*_TABLE_KEYS, "source", *_CONDUCTION_KEYS)]
    return [*((table, "wall_temperature") for table in _MODELS), *own]


WALLS = FaceTable(WallTemperatures, _FACES, _check_source, _CONDUCTION_KEYS)

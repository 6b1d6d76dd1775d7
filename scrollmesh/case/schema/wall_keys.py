"""The keys of [walls], and the rules that tie them to the other wall temperatures."""

from collections.abc import Mapping
from typing import Any

from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.case.schema.face_tables import Faces, FaceTable
from scrollmesh.case.schema.tables import RuleError
from scrollmesh.case.units import kinds

_FACES = Faces(WALL_FACES, kinds.TEMPERATURE, "temperature", ("t", "temp", "wall"), kinds.LENGTH)
_TABLES_WITH_ONE_TEMPERATURE = ("chamber", "cfd")


def _check_faces(walls: WallTemperatures) -> None:
    """Check that [walls] gives at least one face, and that its lists fit its angles."""
    _FACES.check(walls)
    if all(getattr(walls, face) is None for face in WALL_FACES):
        raise RuleError(
            WALL_FACES[0], "missing. [walls] needs the temperature of at least one face."
        )


def check_walls(holder: Any) -> None:
    """Refuse one temperature for all walls beside [walls], in a case or an expressor's machine."""
    if holder.walls is None:
        return
    for table in _TABLES_WITH_ONE_TEMPERATURE:
        if getattr(getattr(holder, table, None), "wall_temperature", None) is not None:
            raise RuleError(
                f"{table}.wall_temperature",
                "[walls] gives the walls' temperatures too, in both models. Keep one of them.",
            )


def displaced_keys(changes: Mapping[tuple[str, ...], object]) -> list[tuple[str, ...]]:
    """Return the paths of the keys to drop from the file, as these overrides replace them.

    `changes` maps each --set key's path to its value. A whole new [walls] replaces the one
    temperature of each model.
    """
    if all(changes.get(path) is None for path in (("walls",), ("walls", "file"))):
        return []
    return [(table, "wall_temperature") for table in _TABLES_WITH_ONE_TEMPERATURE]


WALLS = FaceTable(WallTemperatures, _FACES, _check_faces)

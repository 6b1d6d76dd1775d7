"""Reads [machine.offsets] from a file with a column of wrap angles, and one for each face."""

import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from scrollmesh.case.model.clearances import FLANK_OFFSETS, TIP_OFFSETS
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.spreadsheets.column_units import suffix_splits, unit_size
from scrollmesh.case.spreadsheets.layout import IGNORE, Heading, Layout, Meaning, words_of
from scrollmesh.case.spreadsheets.numerals import parse
from scrollmesh.case.spreadsheets.table import read_table
from scrollmesh.case.text.wording import listing, shorten, show
from scrollmesh.case.units import kinds

_FACES = (*FLANK_OFFSETS, *TIP_OFFSETS)
_ANGLES = ("wrap_angle", "wrapangle", "angle", "involute_angle", "phi", "φ")
_FILLERS = {"flank", "offset", "relief", "wrap", "scroll"}
# Columns that often stand beside the offsets. Any other that may hold lengths is refused.
_HARMLESS = re.compile(
    r"(unnamed.*|index|id|n|no|nr|row|point|station|[xyzr]|radius|(arc_)?length|temperature)?"
)
_NOT_LENGTHS = kinds.ANGLE, kinds.TEMPERATURE, kinds.NUMBER, kinds.PRESSURE, kinds.FORCE, kinds.TIME
_KINDS = {"wrap_angle": kinds.ANGLE, **dict.fromkeys(_FACES, kinds.OFFSET)}
_FILE_KEYS = ("file", "unit", "angle_unit", "columns")
_MOST_ROWS = 10_000


def _recognise(name: str, unit: str) -> Meaning:
    """Find whether a column's name means the wrap angle, or a face such as "fixed_inner".

    A face's two words may come in either order. Any other name gives an empty `Meaning`. `unit` is
    not used.
    """
    if "_".join(words_of(name)) in _ANGLES:
        return Meaning(("wrap_angle",))
    words = [word for word in words_of(name) if word not in _FILLERS]
    spellings = "".join(words), "".join(words[::-1])
    return Meaning(tuple(face for face in _FACES if face.replace("_", "") in spellings))


_LAYOUT = Layout(
    _recognise,
    _KINDS,
    "wrap_angle [deg], fixed_inner [um]",
    required=("wrap_angle",),
    is_in_case_file=True,
)


class OffsetTable(Table):
    """Reads [machine.offsets], inline or from a `file`. An inline face replaces its column."""

    def read(self, raw: object) -> Any:
        """Return the `Offsets` that a TOML table gives, reading its `file` if it names one."""
        if not isinstance(raw, Mapping) or not raw.keys() & _FILE_KEYS:
            return super().read(raw)
        file, unit, angle_unit, columns = (raw.get(key) for key in _FILE_KEYS)
        if not isinstance(file, str | Path):
            raise RuleError("file", 'give a file name, as in {file = "offsets.csv", unit = "um"}.')
        if "wrap_angle" in raw:
            raise RuleError("wrap_angle", "the file gives the angles. Keep one of them.")
        units = {face: str(unit) for face in _FACES if unit is not None}
        units |= {} if angle_unit is None else {"wrap_angle": str(angle_unit)}
        try:
            lists = _read_file(Path(file), units, columns)
        except ValueError as error:
            named = Path(file).name in str(error)
            raise ValueError(error if named else f"{shorten(Path(file).name)}: {error}") from None
        return super().read(lists | {k: v for k, v in raw.items() if k not in _FILE_KEYS})


def _may_be_a_face(heading: Heading) -> bool:
    """Whether an unknown column may hold offsets, judged by its name and its unit."""
    if any(part in heading.text.casefold() for face in _FACES for part in face.split("_")):
        return True
    splits = [(heading.name, heading.unit)]
    for kind in (kinds.LENGTH, kinds.ANGLE):
        splits += [split for split in suffix_splits(heading.text) if unit_size(split[1], kind)]
    return not any(
        _HARMLESS.fullmatch("_".join(words_of(name)))
        or any(unit_size(unit, k) for k in _NOT_LENGTHS)
        for name, unit in splits
    )


def _read_file(path: Path, units: Mapping[str, str], columns: object) -> dict[str, list[str]]:
    """Read a file of offsets as lists of text such as "1e-05 m", by key, sorted by wrap angle.

    That is how a case file has them inline. From the case file, `units` gives units by key, and
    `columns` maps titles to keys or is None.
    """
    table = read_table(path, _LAYOUT, columns)
    for k, heading in enumerate(table.headings):
        is_unknown = not heading.meanings and any(parse(row[k]) for row in table.rows)
        if is_unknown and _may_be_a_face(heading):
            raise ValueError(
                f"the column {show(heading.text)} names no face. Give "
                f"{_LAYOUT.option(heading.text)}, where KEY is {listing((*_FACES, IGNORE))}."
            )
    hint = 'write {file = "offsets.csv", unit = "um", angle_unit = "deg"}'
    found = table.quantities(units, hint)
    if len(found) < 2:
        raise ValueError(f"it needs wrap angles and a face's offsets, as in `{_LAYOUT.example}`.")
    angles = found["wrap_angle"]
    if len(angles) > _MOST_ROWS:
        raise ValueError(f"it has over {_MOST_ROWS:,} rows. One for each degree is enough.")
    order = sorted(range(len(angles)), key=angles.__getitem__)
    kept = order[:1]
    for first, second in pairwise(order):
        if angles[first] < angles[second]:
            kept.append(second)
        elif any(values[first] != values[second] for values in found.values()):
            raise ValueError(
                f"rows {table.rows[first].number} and {table.rows[second].number} have the same "
                "wrap angle. Give each once, counting on past 360 deg. For a step in the offset, "
                "use two angles that are a degree apart."
            )
    return {
        name: [f"{values[k]!r} {_KINDS[name].si}" for k in kept] for name, values in found.items()
    }

"""Tables with a value for each face of the scrolls against wrap angle, inline or from a file.

[machine.offsets] and [walls] are such tables.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from scrollmesh.case.schema.curve_keys import OneOrMore
from scrollmesh.case.schema.keys import Key
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.spreadsheets.column_units import suffix_splits, unit_size
from scrollmesh.case.spreadsheets.layout import IGNORE, Heading, Layout, Meaning, words_of
from scrollmesh.case.spreadsheets.numerals import parse
from scrollmesh.case.spreadsheets.table import read_table
from scrollmesh.case.text.wording import listing, shorten, show
from scrollmesh.case.units import kinds

FILE_KEYS = ("file", "unit", "angle_unit", "columns")
_ANGLES = ("wrap_angle", "wrapangle", "angle", "involute_angle", "phi", "φ")
_FILLERS = ("flank", "wrap", "scroll")
# Columns that often stand beside the faces'. Any other that may hold a face's values is refused.
_HARMLESS = re.compile(
    r"(unnamed.*|index|id|n|no|nr|row|point|station|[xyzr]|radius|(arc_)?length)?"
)
_BESIDE = (kinds.ANGLE, kinds.NUMBER, kinds.PRESSURE, kinds.FORCE, kinds.TIME)
_MOST_ROWS = 10_000


@dataclass(frozen=True)
class Faces:
    """The faces that a table has values for, and the words for those values.

    Attributes:
        names: The faces' keys, such as "fixed_inner".
        kind: What the values measure.
        noun: One value in words, such as "offset".
        fillers: Other words that a column's name may have beside its face.
        other: What a column that may safely be left unread measures, besides the usual things.
        other_names: The names of such columns, where they have no unit.
    """

    names: tuple[str, ...]
    kind: kinds.Kind
    noun: str
    fillers: tuple[str, ...]
    other: kinds.Kind
    other_names: tuple[str, ...] = ()

    @cached_property
    def _kinds(self) -> dict[str, kinds.Kind]:
        """What each column measures, by its key."""
        return {"wrap_angle": kinds.ANGLE, **dict.fromkeys(self.names, self.kind)}

    @cached_property
    def _layout(self) -> Layout:
        """The columns of a file."""
        example = f"wrap_angle [deg], {self.names[0]} [{self.kind.unit}]"
        return Layout(
            self._recognise, self._kinds, example, required=("wrap_angle",), is_in_case_file=True
        )

    @property
    def keys(self) -> dict[str, Key]:
        """The keys of the wrap angle and of each face."""
        return {
            name: OneOrMore(kind, above=0) if kind.absolute else OneOrMore(kind)
            for name, kind in self._kinds.items()
        }

    @property
    def file_form(self) -> str:
        """The start of an inline table that names a file and its unit, for a message."""
        return f'{{file = "{self.noun}s.csv", unit = "{self.kind.unit}"'

    def check(self, table: Any) -> None:
        """Check that a table's wrap angles rise, and that each list has a value for each angle."""
        angles = table.wrap_angle if isinstance(table.wrap_angle, tuple) else ()
        if any(a >= b for a, b in pairwise(angles)):
            raise RuleError("wrap_angle", "the angles must rise. Sort them, and give each once.")
        for face in self.names:
            values = getattr(table, face)
            if isinstance(values, tuple) and len(values) != max(len(angles), 1):
                raise RuleError(
                    face,
                    f"it has {len(values)} values, and wrap_angle lists {len(angles)} angles. Give "
                    "a value for each angle, or one value with no brackets for the whole wrap.",
                )

    def read_file(
        self, path: Path, units: Mapping[str, str], columns: object
    ) -> dict[str, list[str]]:
        """Read a file as lists of text such as "1e-05 m", by key, sorted by wrap angle.

        That is how a case file has them inline. From the case file, `units` gives units by key, and
        `columns` maps titles to keys or is None.
        """
        layout = self._layout
        table = read_table(path, layout, columns)
        for k, heading in enumerate(table.headings):
            is_unknown = not heading.meanings and any(parse(row[k]) for row in table.rows)
            if is_unknown and self._may_be_a_face(heading):
                raise ValueError(
                    f"the column {show(heading.text)} names no face. Give "
                    f"{layout.option(heading.text)}, where KEY is {listing((*self.names, IGNORE))}."
                )
        found = table.quantities(units, f'write {self.file_form}, angle_unit = "deg"}}')
        if len(found) < 2:
            raise ValueError(
                f"it needs wrap angles and a face's {self.noun}s, as in `{layout.example}`."
            )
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
                    f"rows {table.rows[first].number} and {table.rows[second].number} have the "
                    "same wrap angle. Give each once, counting on past 360 deg. For a step in the "
                    f"{self.noun}, use two angles that are a degree apart."
                )
        return {
            name: [f"{values[k]!r} {self._kinds[name].si}" for k in kept]
            for name, values in found.items()
        }

    def _recognise(self, name: str, unit: str) -> Meaning:
        """Find whether a column's name means the wrap angle, or a face such as "fixed_inner".

        A face's two words may come in either order. Any other name gives an empty `Meaning`. `unit`
        is not used.
        """
        if "_".join(words_of(name)) in _ANGLES:
            return Meaning(("wrap_angle",))
        fillers = (*_FILLERS, self.noun, *self.fillers)
        words = [word for word in words_of(name) if word not in fillers]
        spellings = "".join(words), "".join(words[::-1])
        return Meaning(tuple(face for face in self.names if face.replace("_", "") in spellings))

    def _may_be_a_face(self, heading: Heading) -> bool:
        """Whether an unknown column may hold a face's values, judged by its name and its unit."""
        if any(part in heading.text.casefold() for face in self.names for part in face.split("_")):
            return True
        splits = [(heading.name, heading.unit)]
        for kind in (kinds.LENGTH, kinds.ANGLE):
            splits += [split for split in suffix_splits(heading.text) if unit_size(split[1], kind)]
        return not any(
            _HARMLESS.fullmatch(words := "_".join(words_of(name)))
            or words in self.other_names
            or any(unit_size(unit, kind) for kind in (*_BESIDE, self.other))
            for name, unit in splits
        )


class FaceTable(Table):
    """Reads a table of `faces`, inline or from a `file`. An inline face replaces its column."""

    def __init__(
        self,
        holder: type[Any],
        faces: Faces,
        rule: Callable[[Any], None],
        other_keys: Mapping[str, Key] | None = None,
    ) -> None:
        super().__init__(holder, {**faces.keys, **(other_keys or {})}, rule)
        self.faces = faces

    def read(self, raw: object) -> Any:
        """Return the dataclass that a TOML table gives, reading its `file` if it names one."""
        if not isinstance(raw, Mapping) or not raw.keys() & FILE_KEYS:
            return super().read(raw)
        file, unit, angle_unit, columns = (raw.get(key) for key in FILE_KEYS)
        if not isinstance(file, str | Path):
            raise RuleError("file", f"give a file name, as in {self.faces.file_form}}}.")
        if "wrap_angle" in raw:
            raise RuleError("wrap_angle", "the file gives the angles. Keep one of them.")
        units = {face: str(unit) for face in self.faces.names if unit is not None}
        units |= {} if angle_unit is None else {"wrap_angle": str(angle_unit)}
        try:
            lists = self.faces.read_file(Path(file), units, columns)
        except ValueError as error:
            named = Path(file).name in str(error)
            raise ValueError(error if named else f"{shorten(Path(file).name)}: {error}") from None
        return super().read(lists | {k: v for k, v in raw.items() if k not in FILE_KEYS})

"""The types of key. Each reads a TOML value, or raises a ValueError, and writes it back."""

import json
import math
import numbers
import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any, Protocol

from scrollmesh.case.text.decoding import tidy
from scrollmesh.case.text.wording import show, suggest
from scrollmesh.case.units.kinds import Kind
from scrollmesh.case.units.quantities import read_quantity, write_quantity


class Key(Protocol):
    """What every type of key can do."""

    def read(self, raw: object) -> Any:
        """Check a TOML value, and return the value for the dataclass."""

    def write(self, value: Any) -> str:
        """Write TOML that `read` takes back to the same value."""


@dataclass(frozen=True)
class Quantity:
    """A finite number of some kind. Its bounds are in SI."""

    kind: Kind
    above: float = -math.inf
    least: float = -math.inf
    most: float = math.inf
    # The largest number with no unit to take as SI, where the kind's limit does not suit this key.
    bare_most: float | None = None

    def read(self, raw: object) -> float:
        """Read a number, or text such as "2 mm", in SI. Out of range is a ValueError."""
        kind = replace(self.kind, bare=(0, self.bare_most)) if self.bare_most else self.kind
        value = read_quantity(raw, kind)
        for is_within, words, bound in (
            (value > self.above, "above", self.above),
            (value >= self.least, "of at least", self.least),
            (value <= self.most, "of at most", self.most),
        ):
            if not is_within:
                limit = write_quantity(bound, kind)
                raise ValueError(f"{show(raw)} is out of range. Give {kind.noun} {words} {limit}.")
        return value

    def write(self, value: float) -> str:
        """Write an SI value as TOML: quoted with a unit, or as a bare number if it has none."""
        return f'"{write_quantity(value, self.kind)}"' if self.kind.si else str(float(value))


@dataclass(frozen=True)
class Count:
    """A whole number."""

    least: int
    most: int = 10**9
    even: bool = False

    def read(self, raw: object) -> int:
        """Read a whole number, also from 8.0 or "8". Raise a ValueError if it is not allowed."""
        value = raw
        if isinstance(raw, str) and re.fullmatch(r"[+-]?[0-9]{1,18}", tidy(raw).strip()):
            value = int(tidy(raw))
        elif isinstance(raw, float) and raw.is_integer():
            value = int(raw)
        if isinstance(value, bool) or not isinstance(value, numbers.Integral):
            raise ValueError(f"{show(raw)} is not a whole number. Give {self.least} or more.")
        count = int(value)
        if not self.least <= count <= self.most:
            limit = f"least {self.least}" if count < self.least else f"most {self.most}"
            raise ValueError(f"{show(raw)} is out of range. Give at {limit}.")
        if self.even and count % 2:
            raise ValueError(f"{count} must be even. Use {count - 1} or {count + 1}.")
        return count

    def write(self, value: int) -> str:
        return str(value)


@dataclass(frozen=True)
class Name:
    """A line of text that is given its meaning elsewhere."""

    example: str

    def read(self, raw: object) -> str:
        """Return the text without outer spaces. Raise a ValueError if it is empty or not text."""
        name = tidy(raw).strip() if isinstance(raw, str) else ""
        if not name or not name.isprintable():
            raise ValueError(f'{show(raw)} is not a name. Give one such as "{self.example}".')
        return name

    def write(self, value: str) -> str:
        """Write the name as a quoted TOML string."""
        return json.dumps(value, ensure_ascii=False)


@dataclass(frozen=True)
class Choice:
    """One of a few words."""

    options: tuple[str, ...]

    def read(self, raw: object) -> str:
        """Return the option that `raw` spells, in any letter case, or raise a ValueError."""
        for option in self.options:
            if fold(raw) == fold(option):
                return option
        raise ValueError(f"{show(raw)} is not a choice. {suggest(fold(raw), self.options)}")

    def write(self, value: str) -> str:
        """Write the word as a quoted TOML string."""
        return json.dumps(value)


@dataclass(frozen=True)
class Point:
    """Two coordinates, x and y."""

    coordinate: Quantity

    def read(self, raw: object) -> tuple[float, float]:
        """Read a list such as ["1 mm", "-2 mm"] as x and y in m."""
        if not isinstance(raw, list | tuple) or len(raw) != 2:
            raise ValueError(f'{show(raw)} is not a point. Write x and y as ["1 mm", "-2 mm"].')
        return self.coordinate.read(raw[0]), self.coordinate.read(raw[1])

    def write(self, value: tuple[float, float]) -> str:
        """Write x and y in m as a TOML list, with units."""
        return f"[{', '.join(map(self.coordinate.write, value))}]"


def fold(raw: object) -> str:
    """Put a word in lower case and join its parts by hyphens, to compare spellings.

    "Cast_Iron" gives "cast-iron". Anything that is not text gives "".
    """
    if not isinstance(raw, str):
        return ""
    word = unicodedata.normalize("NFKC", tidy(raw)).strip().casefold()
    return re.sub("[\\s_\u2010-\u2014-]+", "-", word)

"""Reads numbers with either decimal mark, and perhaps with grouped digits."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from scrollmesh.case.spreadsheets.sheets import Exact, Unusable
from scrollmesh.case.text.decoding import MINUS
from scrollmesh.case.text.wording import show

_LONGEST = 80
_NUMBER_AND_UNIT = re.compile(
    r"([+-]?(?:[0-9]|[.,][0-9])[0-9.,]*(?:[ '’][0-9]{3}(?![0-9])[0-9.,]*)*"
    r"(?:[eE][+-]?[0-9]{1,3})?)((?: ?(?:[^\W\d_]|[°˚℃℉%])| 1? ?/).*)?"
)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}([{group} '’])[0-9]{{3}}(?:\1[0-9]{{3}})*(?![eE]))"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
# East Asian keyboards type full-width digits and signs.
_PLAIN = MINUS | {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_MISSING = re.compile(r"|-{1,3}|[–—−]|#?n[/.]?a\.?|nan|#nv", re.IGNORECASE)

# A cell and the number of its row.
Placed = tuple[int, str]


@dataclass(frozen=True)
class Numeral:
    """A cell's number and unit, before the table's decimal mark is known."""

    # The number in plain form, for each decimal mark with which it makes sense.
    readings: dict[str, str]
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        """Whether the value depends on the decimal mark, as that of 3,000 does."""
        return len(set(self.readings.values())) > 1


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says so with a dash, n/a or NaN."""
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Whether a cell is a number alone, without a unit."""
    numeral = parse(cell)
    return numeral is not None and not numeral.unit


def looks_like_value(cell: str) -> bool:
    """Whether a cell starts as a number with decimals does, or is a spreadsheet's error.

    So it is True for a damaged number such as "1.5x" and for "#REF!", but not for "12".
    """
    return bool(re.match(r"[+-]?\d*[.,]\d+(?![.\d])|#[A-Z]", cell.translate(MINUS)))


# Typed, since the kinds of cell compare equal to plain text.
@lru_cache(maxsize=4096, typed=True)
def parse(cell: str) -> Numeral | None:
    """Read a cell as a number and its unit. Return None if it is not a number.

    The decimal mark is still open, so "3,000" has two readings. The unit is not checked.
    """
    if len(cell) > _LONGEST or isinstance(cell, Unusable):
        return None
    match = _NUMBER_AND_UNIT.fullmatch(cell.translate(_PLAIN))
    if not match:
        return None
    number, unit = match[1], (match[2] or "").strip()
    if isinstance(cell, Exact):
        return Numeral(dict.fromkeys(_FORMS, number), unit)
    readings = {
        mark: re.sub(rf"[^0-9eE+{mark}-]", "", number).replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(number)
    }
    return Numeral(readings, unit) if readings else None


def decimal_mark(
    used: list[Placed], others: Iterable[Placed], delimiter: str, *, groups_digits: bool
) -> str:
    """Decide whether a table's decimal mark is "." or ",". Each cell is (row number, text).

    The `used` cells decide, and the `others` count only where those leave it open. With
    `groups_digits`, 1,500 may be fifteen hundred. Mixed or ambiguous marks raise a ValueError.
    """
    proofs = _proofs(used, groups_digits)
    if len(proofs) > 1:
        (row, point), (other_row, comma) = proofs["."], proofs[","]
        raise ValueError(
            f"row {row} has {show(point)}, written for a decimal point, and row {other_row} has "
            f"{show(comma)}, written for a decimal comma. Use one of them throughout."
        )
    if proofs:
        return next(iter(proofs))
    ambiguous = [(row, cell) for row, cell in used if (found := parse(cell)) and found.is_ambiguous]
    if delimiter == ",":
        # Where commas separate the cells, only a comma inside a number is ambiguous.
        ambiguous = [(row, cell) for row, cell in ambiguous if "," in cell]
    if not ambiguous:
        return "."
    proofs = _proofs((row, cell) for row, cell in others if is_number(cell))
    if len(proofs) == 1:
        return next(iter(proofs))
    row, cell = ambiguous[0]
    raise ValueError(f"row {row}: {either_reading(cell)}")


def either_reading(cell: str) -> str:
    """Write the message that gives both values of an ambiguous number such as 3,000."""
    numeral = parse(cell)
    assert numeral is not None
    small, large = sorted(numeral.readings.values(), key=lambda text: abs(float(text)))
    return (
        f"{show(cell)} could be {float(small):g} or {large}. Do not group digits, or give it "
        "one more decimal."
    )


def _proofs(cells: Iterable[Placed], groups_digits: bool = True) -> dict[str, Placed]:
    """Find, for each decimal mark, the first cell that can be read only with that mark.

    Each cell is (row number, text). A mark with no such cell is left out. Without `groups_digits`,
    1,500 counts as proof of a decimal comma.
    """
    proofs: dict[str, Placed] = {}
    for row, cell in cells:
        marks = list(numeral.readings) if (numeral := parse(cell)) else []
        if len(marks) > 1 and not groups_digits:
            marks = [mark for mark in marks if mark in cell]
        if len(marks) == 1:
            proofs.setdefault(marks[0], (row, cell))
    return proofs

"""Pieces of error messages."""

import difflib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

_LONGEST = 60


def shorten(text: str) -> str:
    """Cut the user's text to fit in a one-line message."""
    line = "".join(c if c.isprintable() else "?" for c in text[: _LONGEST + 1])
    return line if len(line) <= _LONGEST else line[: _LONGEST - 3] + "..."


def show(value: object) -> str:
    """Write a value for a message, much as it looks in a case file.

    Text is quoted and cut to 60 characters. A table or a list is only described: "a list of 3".
    """
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if isinstance(value, str | bool):
        return shorten(json.dumps(value, ensure_ascii=False))
    if isinstance(value, int) and value.bit_length() > 128:
        return "that number"
    return shorten(str(value))


def show_path(path: Path) -> str:
    """Write a path for a message: in full, unless it has characters that cannot be printed."""
    return str(path) if str(path).isprintable() else shorten(str(path))


def listing(names: Iterable[str], conjunction: str = "or") -> str:
    """Join names as in "a, b or c" for a message."""
    *most, last = names
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def suggest(word: str, names: Iterable[str]) -> str:
    """Write a sentence that offers the nearest name, or lists the names if none is near."""
    known = list(names)
    word = word[:_LONGEST].casefold()
    near = difflib.get_close_matches(word, known, n=1)
    near = near or [name for name in known if len(word) > 2 and word in name]
    return f"Did you mean {listing(near)}?" if near else f"Use {first_few(known)}."


def first_few(names: Iterable[str], word: str = "or") -> str:
    """Join names as `listing` does, but end a long list with a count such as "9 more"."""
    known = list(names)
    shown = [*known[:14], f"{len(known) - 14} more"] if len(known) > 16 else known
    return listing(shown, word)

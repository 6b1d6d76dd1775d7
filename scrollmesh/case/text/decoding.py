"""Reads a file as text or as TOML tables, however an editor saved it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from scrollmesh.case.text.wording import shorten, show_path
from scrollmesh.errors import InputError

# Room for the tables of points that a written case embeds.
MAX_BYTES = 10_000_000
# What word processors put for a minus sign.
MINUS = str.maketrans("\u2212\u2013\u2011", "---")

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")

# Common mistakes: the pattern of a line that TOML rejects, and the remedy.
_MISTAKES = {
    "[\u2018\u2019\u201c\u201d\u201e]": 'Replace the curly quotes with straight ones (").',
    r"=\s*[+-]?\d+,\d": "Use a decimal point, not a decimal comma, and do not group digits.",
    r"=\s*[+-]?(\.\d+|\d+\.)\s*(#|$)": "Put a digit on each side of the decimal point.",
    r"=\s*(\[\s*)?([+-]?[\d.]+\s*)?(?![eE][+-]?\d)([^\W\d]|°)": (
        'Put a word, or a number with its unit, in quotes: "2.5 mm".'
    ),
    r"^\s*(;|//)": "Start a comment with #.",
    "^```": "Remove the lines of backticks: they are Markdown, not TOML.",
}


def read_text(
    path: Path,
    noun: str = "case file",
    if_absent: str = ", or start a case with `scrollmesh init`",
    most: int = MAX_BYTES,
) -> str:
    """Read a text file of at most `most` bytes, in UTF-8, UTF-16, UTF-32 or Windows-1252.

    `noun` names the kind of file in errors, and `if_absent` ends the one for a missing file.
    """
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the path of a {noun}.")
        with path.open("rb") as file:
            data = file.read(most + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{show_path(path)}: no such file. Check the path{if_absent}.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{show_path(path)} cannot be read: {reason}. Check the path.") from None
    if len(data) > most:
        raise InputError(
            f"{path} is over {most // 10**6} MB, too large for a {noun}. Check the path."
        )
    text = _decode(data)
    if text is None or _CONTROL.search(text):
        raise InputError(f"{path} is not a text file. Save the {noun} as plain text, in UTF-8.")
    return text


def tidy(text: str) -> str:
    """Make odd spaces plain, remove zero-width marks, and make every line end a line feed."""
    return _INVISIBLE.sub("", _ODD_SPACES.sub(" ", re.sub("\r+\n|\r", "\n", text)))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """Parse TOML text into its tables. `source` names the text in errors."""
    text = tidy(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}, {_explain(str(error), text)}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{source} holds a value too long to read. Check the path.") from None


def _decode(data: bytes) -> str | None:
    """Decode bytes by their byte-order mark, or else by trial. Return None if that fails."""
    encodings = [name for mark, name in _MARKS.items() if data.startswith(mark)]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    # A wrong guess at the code page can spoil only a comment or a unit, which is then refused.
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            # DOS tools end a file with Ctrl-Z.
            return data.removeprefix(codecs.BOM_UTF8).decode(encoding).rstrip("\x1a")
        except UnicodeDecodeError:
            continue
    return None


def _explain(message: str, text: str) -> str:
    """Turn tomllib's error `message` about `text` into ours: the line, its number and a remedy."""
    reason, _, place = message.rpartition(" (at ")
    lines = text.split("\n")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    if re.match("Cannot (overwrite|declare)|Duplicate", reason):
        remedy = "This is given twice. Remove one."
    else:
        remedies = (
            remedy for pattern, remedy in _MISTAKES.items() if re.search(pattern, line[:200])
        )
        remedy = next(remedies, f'{shorten(reason)}. Write [table] or key = "value" on each line.')
    return f"line {number}: cannot read `{shorten(line)}`. {remedy}"

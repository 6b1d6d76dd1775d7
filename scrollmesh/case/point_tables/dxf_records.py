"""Splits a DXF file into records, whether it is text or binary, and decodes the names in it.

A DXF file is a list of tags: a line with a group code, and a line with a value. A record starts at
each code 0. Splitting is quick, and ezdxf is slow, so ezdxf gets only the records that are used.
"""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.lldxf.tagger import binary_tags_loader

from scrollmesh.case.text.decoding import read_text, tidy

MOST_BYTES = 200_000_000

_BINARY = b"AutoCAD Binary DXF"
# Tags whose group code is not 0.
_TAGS = rb"(?:[ \t]*0*[1-9]\d{0,3}[ \t]*\n.*\n)*+"
_PREAMBLE = re.compile(rb"\s*" + _TAGS)
_RECORD = re.compile(rb"[ \t]*0+[ \t]*\n(.*)\n(" + _TAGS + rb")")
_EAST_ASIAN = ("cp932", "cp936", "cp949", "cp950")
_ESCAPE = re.compile(r"\\U\+([0-9A-F]{4})", re.IGNORECASE)


class Record(NamedTuple):
    """One entity of a drawing, one entry of a table, or the start or the end of a section."""

    # Such as "LINE" or "SECTION".
    kind: str
    # The lines of its other tags.
    body: bytes

    def tags(self) -> dict[int, bytes]:
        """Return the value of each group code. Of a repeated code, it is the last value."""
        lines = self.body.split(b"\n")
        return dict(zip(map(int, lines[:-1:2]), lines[1::2], strict=True))


def read_records(path: Path) -> Iterator[Record]:
    """Yield the records of a DXF file in order. Raise a ValueError if it is not whole."""
    data = _as_lines(path)
    start = _PREAMBLE.match(data)
    at = start.end() if start else 0
    while found := _RECORD.match(data, at):
        kind = found[1].strip().decode("latin-1")
        if kind == "EOF":
            return
        yield Record(kind, found[2])
        at = found.end()
    if not data.strip():
        raise ValueError("it is empty. Export it again.")
    line = data.count(b"\n", 0, at) + 1
    is_at_end = data[at:].strip().count(b"\n") == 0
    raise unreadable("it is cut short" if is_at_end else f"line {line} is not a group code")


def unreadable(reason: str) -> ValueError:
    """Make the error for a file whose structure is damaged."""
    return ValueError(f"it cannot be read as DXF: {reason}. Export it again.")


def decode_name(raw: bytes, code_page: str, *, is_old: bool = False) -> str:
    """Decode the name of a layer or a block. `code_page` is $DWGCODEPAGE, such as "ANSI_1251".

    Files are in UTF-8 from release 2007 on, and some programs use it for older releases too.
    `is_old` says that the file is of such a release.
    """
    encodings = ["utf-8", re.sub("^(ansi_|dos)", "cp", code_page.lower())]
    # The two bytes of an East Asian letter may pass for UTF-8, in which it would have three.
    if is_old and encodings[1] in _EAST_ASIAN and max(raw, default=0) < 0xE0:
        encodings.reverse()
    for encoding in (*encodings, "cp1252"):
        try:
            return plain_name(raw.decode(encoding))
        except (LookupError, ValueError):
            continue
    return plain_name(raw.decode("latin-1"))


def plain_name(name: str) -> str:
    r"""Replace the escapes in a name by their letters, such as \U+00E4 by ä."""
    name = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), decode_mif_to_unicode(name))
    # A letter beyond U+FFFF is written as two escapes.
    name = name.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return unicodedata.normalize("NFC", tidy(name)).strip()


def _as_lines(path: Path) -> bytes:
    """Read a DXF file of any form as lines of bytes, each of which ends with a line feed."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError):
        data = b""
    if len(data) > MOST_BYTES:
        raise ValueError(
            f"it is over {MOST_BYTES // 10**6} MB, which is the most for a drawing. Export only "
            "the layers of the wrap and the port."
        )
    if data.startswith(_BINARY):
        return _from_binary(data)
    # `read_text` says why a file cannot be opened, and decodes UTF-16 and UTF-32.
    if not data or b"\0" in data[:100]:
        data = read_text(
            path, "drawing", ", which starts at the case's folder", MOST_BYTES
        ).encode()
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") + b"\n"


def _from_binary(data: bytes) -> bytes:
    """Write the tags of a binary DXF file as lines of text, in UTF-8."""
    lines = bytearray()
    try:
        for code, value in binary_tags_loader(data):
            if not isinstance(value, bytes):
                text = str(value).replace("\n", " ")
                lines += f"{code}\n{text}\n".encode(errors="replace")
            if (code, value) == (0, "EOF"):
                break
    # A damaged file makes ezdxf raise errors of many kinds beside its own.
    except Exception:
        raise unreadable("it is damaged or cut short") from None
    return bytes(lines)

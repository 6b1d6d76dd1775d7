"""Opens a DXF file with ezdxf, whether CAD or a short script wrote it."""

import io
import logging
from pathlib import Path

from ezdxf.document import Drawing
from ezdxf.filemanagement import read, readfile

from scrollmesh.case.text.decoding import read_text, tidy
from scrollmesh.case.text.wording import shorten

_BINARY = b"AutoCAD Binary DXF"
# ezdxf needs these entities' subclass markers, which scripts often leave out.
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse"}
# The group codes that any entity may have, such as its layer's.
_COMMON_CODES = {"5", "6", "8", "48", "60", "62", "67", "330", "370", "420"}
_RELEASE_2000 = ("1", "AC1015")

logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def open_drawing(path: Path) -> tuple[Drawing, int]:
    """Open a DXF file, and return it with its $INSUNITS code.

    The code is 0 if the file has none, where ezdxf would say metres.
    """
    is_binary = _starts_with(path, _BINARY)
    text = "" if is_binary else read_text(path, "drawing", ", which starts at the case's folder")
    if not is_binary and not text.strip():
        raise ValueError("it is empty. Export it again.")
    try:
        drawing = readfile(path) if is_binary else read(io.StringIO(_with_markers(text)))
        drawing.modelspace()
        has_unit = b"$INSUNITS" in path.read_bytes() if is_binary else "$INSUNITS" in text
        return drawing, int(drawing.header.get("$INSUNITS", 0)) if has_unit else 0
    # A damaged file makes ezdxf raise errors of many kinds beside its own.
    except Exception as error:
        reason = shorten(" ".join(str(error).split()).rstrip(".") or "it is cut short")
        raise ValueError(f"it cannot be read as DXF: {reason}. Export it again.") from None


def _starts_with(path: Path, mark: bytes) -> bool:
    """Whether a file begins with these bytes. It is False if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return file.read(len(mark)) == mark
    except (OSError, ValueError):
        return False


def _with_markers(text: str) -> str:
    """Add to DXF text the subclass markers that ezdxf needs and that scripts leave out."""
    lines = [line.strip() for line in tidy(text).strip().split("\n")]
    records: list[list[tuple[str, str]]] = [[]]
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        if code == "0":
            records.append([])
        records[-1].append((code, value))
    for record in records[1:]:
        (_, kind), *tags = record
        if kind in _SUBCLASSES and all(code != "100" for code, _ in tags):
            common = [tag for tag in tags if tag[0] in _COMMON_CODES]
            own = [tag for tag in tags if tag[0] not in _COMMON_CODES]
            record[1:] = [("100", "AcDbEntity"), *common, ("100", _SUBCLASSES[kind]), *own]
    if any(record[0][1] in _SUBCLASSES for record in records[1:]):
        _declare_version(records)
    return "".join(f"{code}\n{value}\n" for record in records for code, value in record)


def _declare_version(records: list[list[tuple[str, str]]]) -> None:
    """Set a DXF file's version to release 2000, in place, unless it is already later.

    Each record is a list of (group code, value). In release 12, polylines, splines and ellipses
    would silently lose their layers and flags.
    """
    start, name = [("0", "SECTION"), ("2", "HEADER")], ("9", "$ACADVER")
    header = next((record for record in records if record[:2] == start), None)
    if header is None:
        records[1:1] = [[*start, name, _RELEASE_2000], [("0", "ENDSEC")]]
    elif name not in header[:-1]:
        header[2:2] = [name, _RELEASE_2000]
    else:
        at = header.index(name) + 1
        header[at] = max(header[at], _RELEASE_2000)

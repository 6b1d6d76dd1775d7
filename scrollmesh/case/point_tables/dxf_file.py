"""Lists what a DXF file holds: its unit, its hidden layers, its blocks and its curves.

No curve is worked out here, so those that are never used cost little.
"""

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from scrollmesh.case.point_tables.dxf_records import Record, decode_name, read_records, unreadable

_CURVES = frozenset({"LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE"})
# Group codes.
_NAME, _HANDLE, _LAYER, _OWNER = 2, 5, 8, 330
_INVISIBLE, _COLOUR, _ON_PAPER, _FLAGS = 60, 62, 67, 70
# Of an array of blocks: the count and the spacing of its columns, and of its rows.
_ARRAY = ((70, 44), (71, 45))
# Before release 2018, a text's frame is saved as a polyline, whose handle follows this mark.
_FRAME_MARK = b"ACAD_MTEXT_TEXT_BORDERS_BEGIN"
_LINKED_HANDLE = re.compile(rb"^ *1005 *\n *(\w+)", re.MULTILINE)


class Entity(NamedTuple):
    """A curve, or an INSERT, which places a block."""

    # Its own record. A POLYLINE's is followed by those of its vertices.
    records: list[Record]
    layer: str
    # For an INSERT: the block's name, and the numbers of columns and rows in its array.
    block: str | None = None
    array: tuple[int, int] = (1, 1)


@dataclass
class Block:
    """A group of entities that can be placed, by its `base` point x, y, z in drawing units."""

    base: tuple[float, ...] = (0.0, 0.0, 0.0)
    entities: list[Entity] = field(default_factory=list)


@dataclass
class Drawing:
    """What a DXF file holds. The names in `hidden`, `frozen` and `blocks` are case-folded."""

    # $INSUNITS, or 0 if the file has none.
    unit_code: int = 0
    code_page: str = "ANSI_1252"
    # The layers that are off or frozen, and those that are frozen.
    hidden: set[str] = field(default_factory=set)
    frozen: set[str] = field(default_factory=set)
    model: Block = field(default_factory=Block)
    blocks: dict[str, Block] = field(default_factory=dict)


def open_drawing(path: Path) -> Drawing:
    """Read a DXF file, whether CAD or a short script wrote it. Errors are ValueErrors."""
    reader = _Reader()
    for record in read_records(path):
        reader.take(record)
    if reader.section is not None:
        raise unreadable("its last section has no end")
    reader.drop_text_frames()
    return reader.drawing


class _Reader:
    """Fills a `Drawing` from a file's records, which it takes in order."""

    def __init__(self) -> None:
        self.drawing = Drawing()
        self.section: str | None = None
        # Where the next entity belongs, and the polyline that the next vertex belongs to.
        self._block: Block | None = None
        self._polyline: Entity | None = None
        # Whether the file is of a release before 2007, whose $ACADVER is AC1021.
        self._is_old = True
        self._paper_handle: bytes | None = None
        self._frame_handles: set[bytes] = set()
        self._names: dict[bytes, str] = {}

    def take(self, record: Record) -> None:
        """Add the next record to the drawing, if it is of a kind that an outline depends on."""
        if record.kind == "VERTEX":
            if self._polyline:
                self._polyline.records.append(record)
            return
        self._polyline = None
        if record.kind in _CURVES or record.kind == "INSERT":
            self._add_entity(record)
        elif record.kind == "SECTION":
            self._start_section(record)
        elif record.kind == "ENDSEC":
            if self.section is None:
                raise unreadable("a section has no start")
            self.section = self._block = None
        elif record.kind == "MTEXT":
            self._frame_handles.update(
                _LINKED_HANDLE.findall(record.body.partition(_FRAME_MARK)[2])
            )
        elif record.kind == "LAYER":
            self._add_layer(record.tags())
        elif record.kind == "BLOCK_RECORD":
            tags = record.tags()
            if self._name(tags, _NAME).casefold() == "*paper_space":
                self._paper_handle = tags.get(_HANDLE)
        elif record.kind == "BLOCK" and self.section == "BLOCKS":
            self._start_block(record.tags())
        elif record.kind == "ENDBLK" and self.section == "BLOCKS":
            self._block = None

    def drop_text_frames(self) -> None:
        """Remove the polylines that are only frames around texts, once all records are taken."""
        if not self._frame_handles:
            return
        for block in (self.drawing.model, *self.drawing.blocks.values()):
            block.entities = [
                entity
                for entity in block.entities
                if entity.records[0].tags().get(_HANDLE, b"").strip() not in self._frame_handles
            ]

    def _start_section(self, record: Record) -> None:
        """Begin a section. The header is all in this one record."""
        if self.section is not None:
            raise unreadable("a section has no end")
        lines = [line.strip().decode("latin-1") for line in record.body.split(b"\n")]
        tags = zip(map(int, lines[:-1:2]), lines[1::2], strict=True)
        values = [value for code, value in tags if code != 999]
        if not values:
            raise unreadable("a section has no name")
        self.section = values[0]
        self._block = self.drawing.model if self.section == "ENTITIES" else None
        if self.section == "HEADER":
            # A variable's value follows its name.
            header = dict(pairwise(values))
            self.drawing.unit_code = int(_number(header.get("$INSUNITS", "0")))
            self.drawing.code_page = header.get("$DWGCODEPAGE", self.drawing.code_page)
            self._is_old = header.get("$ACADVER", "") < "AC1021"

    def _add_layer(self, tags: dict[int, bytes]) -> None:
        """Note whether a layer is frozen, or is off, which a negative colour stands for."""
        name = self._name(tags, _NAME).casefold()
        is_frozen = int(_number(tags.get(_FLAGS, b"0"))) & 1
        if is_frozen:
            self.drawing.frozen.add(name)
        if is_frozen or _number(tags.get(_COLOUR, b"0")) < 0:
            self.drawing.hidden.add(name)

    def _start_block(self, tags: dict[int, bytes]) -> None:
        """Begin the definition of a block. The model space may be written as one."""
        name = self._name(tags, _NAME).casefold()
        if name in ("*model_space", "$model_space"):
            self._block = self.drawing.model
        else:
            base = tuple(_number(tags.get(code, b"0")) for code in (10, 20, 30))
            self._block = self.drawing.blocks[name] = Block(base)

    def _add_entity(self, record: Record) -> None:
        """Add a curve or an INSERT to the open block, unless it is invisible or on a sheet."""
        if self._block is None:
            return
        tags = record.tags()
        if _INVISIBLE in tags and _number(tags[_INVISIBLE]):
            return
        if self._block is self.drawing.model and (
            _number(tags.get(_ON_PAPER, b"0")) or tags.get(_OWNER, b"") == self._paper_handle
        ):
            return
        entity = Entity([record], self._name(tags, _LAYER) or "0")
        if record.kind == "INSERT":
            columns, rows = (
                max(int(_number(tags.get(count, b"1"))), 1) if _number(tags.get(step, b"0")) else 1
                for count, step in _ARRAY
            )
            entity = Entity([record], entity.layer, self._name(tags, _NAME), (columns, rows))
        elif record.kind == "POLYLINE":
            self._polyline = entity
        self._block.entities.append(entity)

    def _name(self, tags: dict[int, bytes], code: int) -> str:
        """Decode the name that has this group code. It is empty if there is none."""
        raw = tags.get(code, b"")
        if raw not in self._names:
            self._names[raw] = decode_name(raw, self.drawing.code_page, is_old=self._is_old)
        return self._names[raw]


def _number(value: bytes | str) -> float:
    """Read a tag's value as a finite number, or raise a ValueError."""
    try:
        number = float(value)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise unreadable("a number in it is damaged")
    return number

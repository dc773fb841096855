"""xlsx and xlsm, streamed in one pass.

openpyxl needs two passes to tell a formula with no stored value from a blank, trusts a wrong stored dimension, drops
merged cells when it streams, and stops at styles that it does not know.
"""

import io
import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import lru_cache
from xml.parsers import expat

from core.files.tables.containers.builder import (
    MAX_COLUMNS,
    MAX_UNPACKED_BYTES,
    BookBuilder,
    UnreadableError,
    damaged,
    unsupported,
)
from core.files.tables.dates import from_serial
from core.files.tables.grid import Cell, Unusable, column_index, parse_area
from core.i18n import _

Attributes = dict[str, str]

_CHUNK_BYTES = 2**17
# Real sheets shrink up to about 30 times.
_MOST_SHRINKING, _ALWAYS_FINE_BYTES = 150, 16 * 2**20
_DATE_FORMATS = {*range(14, 18), 22, *range(27, 32), 36, *range(50, 55), 57, 58}
_TIME_FORMATS = {*range(18, 22), *range(32, 36), 45, 46, 47, 55, 56}
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|g/通用格式')
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
_FAULTS = (zipfile.BadZipFile, zlib.error, expat.ExpatError, ValueError, LookupError, EOFError, OverflowError, OSError)


def read_xlsx(content: bytes, builder: BookBuilder) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _Package(archive, builder).read()
    except (*_FAULTS, NotImplementedError):
        raise damaged() from None


def format_kind(number: int, code: str | None) -> str:
    """What a number format shows: `date`, `time`, or for a plain number nothing."""
    if code is None:
        return "date" if number in _DATE_FORMATS else "time" if number in _TIME_FORMATS else ""
    letters = set(_FORMAT_LITERALS.sub("", code[:255].lower()))
    if letters & set("#?") or ("0" in letters and "s" not in letters):
        return ""
    if letters & set("yd"):
        return "date"
    return "time" if letters & set("hs") else "date" if "m" in letters else ""


def number_cell(number: float, kind: str, from_1904: bool) -> Cell:
    if not math.isfinite(number):
        return Unusable("#NUM!")
    if not kind:
        return number
    if 0 <= number < 1 or (kind == "time" and 0 <= number < 60):
        return timedelta(seconds=round(number * 86400))
    return from_serial(number, from_1904) or number


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


_column = lru_cache(maxsize=MAX_COLUMNS)(column_index)


def _text(pieces: list[str]) -> str | None:
    text = "".join(pieces)
    return (_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x00" in text else text) or None


def _refuse_doctype(*_declaration: object) -> None:
    raise damaged()


class _Package:
    def __init__(self, archive: zipfile.ZipFile, builder: BookBuilder) -> None:
        self.archive, self.builder = archive, builder
        self.parts = {info.filename.replace("\\", "/").lower(): info for info in archive.infolist()}
        self.total = sum(info.file_size for info in self.parts.values())
        self.done = 0
        packed = sum(info.compress_size for info in self.parts.values())
        # zipfile never yields more than a part's declared size, so this holds for a lying archive too.
        if self.total > min(MAX_UNPACKED_BYTES, max(_ALWAYS_FINE_BYTES, packed * _MOST_SHRINKING)):
            message = _("the file would unpack to {size} MB, far more than any table of records needs")
            raise UnreadableError(message.format(size=f"{self.total // 2**20:,}"))

    def read(self) -> None:
        main = next((path for kind, path in self._links("").values() if kind == "officeDocument"), "xl/workbook.xml")
        if main not in self.parts or not main.endswith(".xml") or main.startswith(("word/", "ppt/")):
            raise unsupported()
        links, elements = self._links(main), self._elements(main, "sheet", "workbookPr")
        paths = dict(links.values())
        from_1904 = any(attributes.get("date1904") in ("1", "true") for _name, attributes in elements)
        cells = _Cells(self.builder, self._format_kinds(paths.get("styles", "")), from_1904)
        if paths.get("sharedStrings") in self.parts:
            self._parse(paths["sharedStrings"], cells.start, cells.end, cells.characters)
        for attributes in (attributes for name, attributes in elements if name == "sheet"):
            kind, path = links[{_local(key): value for key, value in attributes.items()}["id"]]
            if kind == "worksheet":
                cells.row = -1
                self._parse(path, cells.start, cells.end, cells.characters)
                self.builder.end_sheet(attributes["name"], attributes.get("state", "visible") != "visible", from_1904)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        return {
            link["Id"]: (
                link["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/").lower(),
            )
            for _name, link in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship")
        }

    def _format_kinds(self, path: str) -> dict[str, str]:
        codes: dict[str, str] = {}
        formats: list[str] = []
        section = ""
        for name, attributes in self._elements(path, "numFmts", "numFmt", "cellStyleXfs", "cellXfs", "xf", "dxfs"):
            if name == "numFmt" and section == "numFmts":
                codes[attributes["numFmtId"]] = attributes.get("formatCode", "")
            elif name == "xf" and section == "cellXfs":
                formats.append(attributes.get("numFmtId", "0"))
            elif name not in ("numFmt", "xf"):
                section = name
        kinds = {number: format_kind(int(number), codes.get(number)) for number in set(formats)}
        return {str(style): kinds[number] for style, number in enumerate(formats)}

    def _elements(self, path: str, *names: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []

        def start(name: str, attributes: Attributes) -> None:
            if _local(name) in names:
                self.builder.spend(10)
                found.append((_local(name), attributes))

        if path in self.parts:
            self._parse(path, start)
        return found

    def _parse(
        self,
        path: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        characters: Callable[[str], None] | None = None,
    ) -> None:
        info = self.parts[path]
        if info.flag_bits & 1 or info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise unsupported()
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, characters
        with self.archive.open(info) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                parser.Parse(chunk)
                self.done += len(chunk)
                if self.done > 2 * self.total:  # many sheets that point to one part
                    raise damaged()
                self.builder.progress(min(self.done / self.total, 1.0))
        parser.Parse(b"", True)


class _Cells:
    """The handlers for the shared strings and the worksheets."""

    def __init__(self, builder: BookBuilder, kinds: dict[str, str], from_1904: bool) -> None:
        self.builder, self.kinds, self.from_1904 = builder, kinds, from_1904
        self.strings: list[str | None] = []
        self.row = -1
        self.cells: list[Cell] = []
        self.column = -1
        self.attributes: Attributes = {}
        self.pieces: list[str] = []
        self.listening = self.has_formula = self.has_value = self.phonetic = False

    def start(self, name: str, attributes: Attributes) -> None:
        if ":" in name:
            name = _local(name)
        if name == "c" or name == "si":
            self.attributes, self.pieces = attributes, []
            self.has_formula = self.has_value = False
        elif name == "v" or name == "t":
            self.listening, self.has_value = not self.phonetic, True
        elif name == "f":
            self.has_formula = True
        elif name == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
            self.cells, self.column = [], -1
        elif name == "rPh":
            self.phonetic = True
        elif name == "mergeCell" and (area := parse_area(attributes.get("ref", ""))):
            self.builder.spend(4)
            self.builder.merged.append(area)

    def characters(self, text: str) -> None:
        if self.listening:
            self.pieces.append(text)

    def end(self, name: str) -> None:
        if self.listening:
            self.listening = False
            return
        if ":" in name:
            name = _local(name)
        if name == "c":
            self._end_cell()
        elif name == "row":
            self.builder.add_row(self.row, self.cells)
            self.cells = []
        elif name == "si":
            self.builder.spend(1)
            self.strings.append(_text(self.pieces))
        elif name == "rPh":
            self.phonetic = False

    def _end_cell(self) -> None:
        reference, cells = self.attributes.get("r"), self.cells
        self.column = column = _column(reference.rstrip("0123456789")[:4]) if reference else self.column + 1
        if not 0 <= column < MAX_COLUMNS:
            raise damaged()
        if (value := self._value()) is None:
            return
        if column == len(cells):
            cells.append(value)
        else:
            cells.extend([None] * (column + 1 - len(cells)))
            cells[column] = value

    def _value(self) -> Cell:
        kind = self.attributes.get("t", "n")
        if not self.pieces:
            gives_empty_text = kind == "str" and self.has_value
            return Unusable() if self.has_formula and not gives_empty_text else None
        text = "".join(self.pieces)
        if kind == "n":
            return number_cell(float(text), self.kinds.get(self.attributes.get("s", "0"), ""), self.from_1904)
        if kind == "s":
            return self.strings[int(text)]
        if kind == "b":
            return text in ("1", "true")
        if kind == "d" and "-" in text:
            return datetime.fromisoformat(text).replace(tzinfo=None)
        return Unusable(text) if kind == "e" else _text(self.pieces)

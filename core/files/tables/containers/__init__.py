"""Opens a spreadsheet of any kind, told by its content and never by its name."""

import os
from pathlib import Path

from core.files.disk import PathLike, file_problem, read_bytes
from core.files.tables.containers.builder import MAX_FILE_BYTES, BookBuilder, UnreadableError
from core.files.tables.containers.delimited import read_delimited
from core.files.tables.containers.encoding import decode
from core.files.tables.containers.markup import is_markup, read_markup
from core.files.tables.containers.xls import read_xls
from core.files.tables.containers.xlsx import read_xlsx
from core.files.tables.grid import Book, Progress
from core.problems import InputError

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08")


def read_book(path: PathLike, progress: Progress | None = None) -> Book:
    """Every sheet of an xlsx, xlsm, xls, HTML, CSV or text file. Raises `InputError`."""
    return parse_book(read_bytes(path, MAX_FILE_BYTES), path, progress)


def parse_book(content: bytes, path: PathLike, progress: Progress | None = None) -> Book:
    builder = BookBuilder(progress)
    try:
        if content.startswith(_ZIP):
            read_xlsx(content, builder)
        elif content.startswith(_OLD_EXCEL):
            read_xls(content, builder)
        else:
            text = decode(content, builder.notes)
            (read_markup if is_markup(text) else read_delimited)(text, Path(path).stem, builder)
    except UnreadableError as error:
        raise InputError(file_problem(path, str(error))) from None
    return Book(path=os.fspath(path), sheets=tuple(builder.sheets), notes=tuple(builder.notes))

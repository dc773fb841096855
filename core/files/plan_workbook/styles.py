"""How rows look: fonts, fills, rules and heights."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, cast

from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from core.files.sheets import new_cell, put, text_width

Look = Literal["title", "heading", "note", "warning", "label", "fact", "header", "body", "total", "chosen", "broken"]
DAY, MINUTE, MONTH, WHOLE = "yyyy-mm-dd", "yyyy-mm-dd hh:mm", "yyyy-mm", "0"
NAVY, RED = "1F3864", "C00000"
TYPEFACE = "Arial"
"""Every system has it or its twin, so widths hold. Chinese takes the system's own font."""

_LINE_PT = 13.5
_FILLS = {"header": "DCE6F1", "total": "F2F2F2", "chosen": "FFF2CC", "broken": "FCE4E4", "warning": "FCE4E4"}
_COLOURS = {"title": NAVY, "heading": NAVY, "header": NAVY, "note": "595959", "label": "595959", "warning": RED}
_SIZES = {"title": 16, "heading": 12, "note": 9}
_BOLD = ("title", "heading", "header", "total", "chosen", "warning")
_RULED = ("header", "body", "total", "chosen", "broken")


class Row(NamedTuple):
    values: Sequence[Any]
    look: Look
    formats: Sequence[str] = ()
    """Empty for a line of text, where each value runs on to the next, and the last to the page's edge."""


def height_pt(row: Row, widths: Sequence[float]) -> float:
    """Excel does not fit the height of merged cells, so it is estimated."""
    size, lines = _SIZES.get(row.look, 10), 1
    for value, width in zip(row.values, widths, strict=False):
        if isinstance(value, str):
            room = (width - 1) * 10 / size
            lines = max(lines, sum(_wrapped_lines(part, room) for part in value.split("\n")))
    return min(_LINE_PT * size / 10 * lines + (6 if row.look in ("title", "heading", "header") else 1.5), 400)


def _wrapped_lines(text: str, room: float) -> int:
    lines, used = 1, 0.0
    for word in text.split():
        width = text_width(word)
        if used and used + width > room and word.isascii():
            lines, used = lines + 1, 0.0
        more = math.ceil((used + width) / room) - 1
        lines, used = lines + more, used + width + 1 - more * room
    return lines


class Cells:
    """Styling a cell is slow, so each style is made once."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._styles: dict[tuple[Look, str, bool], Any] = {}

    def of(self, row: Row) -> list[Any]:
        cells = []
        for position, value in enumerate(row.values):
            look: Look = "label" if row.look == "fact" and position < len(row.values) - 1 else row.look
            key = (look, row.formats[position] if row.formats else MINUTE, isinstance(value, str))
            if key not in self._styles:
                self._styles[key] = cast(Any, new_cell(self._sheet, None, **_style(*key)))._style
            cells.append(put(Cell(self._sheet, row=1, column=1, style_array=self._styles[key]), value))
        return cells


def _style(look: Look, number_format: str, is_text: bool) -> dict[str, Any]:
    """Texts and dates are centred in a table, as the trade does; numbers stand right, a little off the rule."""
    is_number = not is_text and "mm" not in number_format and number_format != WHOLE
    side = "left" if look not in _RULED else "right" if is_number else "center"
    style = {
        "font": Font(name=TYPEFACE, size=_SIZES.get(look, 10), bold=look in _BOLD, color=_COLOURS.get(look, "000000")),
        "alignment": Alignment(horizontal=side, vertical="center", wrap_text=is_text),
        "number_format": "General" if is_text else number_format + "_ " * is_number,
    }
    if look in _FILLS:
        style["fill"] = PatternFill("solid", fgColor=_FILLS[look])
    if look in _RULED:
        rule = Side(style="thin", color="BFBFBF")
        style["border"] = Border(left=rule, right=rule, top=rule, bottom=rule)
    return style

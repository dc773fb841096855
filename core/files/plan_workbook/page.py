"""A sheet's layout. Rows are collected first, because widths must be known before a write-only sheet is filled."""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import datetime
from typing import Any, Literal, NamedTuple, cast

import numpy as np
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from core.files.sheets import new_cell, put, text_width
from core.i18n import current_language
from core.units import Units

Look = Literal["title", "heading", "note", "warning", "label", "fact", "header", "body", "total", "chosen", "broken"]
DAY, MINUTE, MONTH, WHOLE = "yyyy-mm-dd", "yyyy-mm-dd hh:mm", "yyyy-mm", "0"
NAVY, RED = "1F3864", "C00000"

_DECIMALS = {"m": 2, "m³/s": 2, "m³/kWh": 2, "%": 1, "h": 0, "": 0}
_LINE_PT = 14.5
_WIDEST_COLUMN = 46
_FILLS = {"header": "DCE6F1", "total": "F2F2F2", "chosen": "FFF2CC", "broken": "FCE4E4", "warning": "FCE4E4"}
_COLOURS = {"title": NAVY, "heading": NAVY, "header": NAVY, "note": "595959", "label": "595959", "warning": RED}
_SIZES = {"title": 16, "heading": 12, "note": 9}
_BOLD = ("title", "heading", "header", "total", "chosen", "warning")
_RULED = ("header", "body", "total", "chosen", "broken")
# The least width of a page in characters, so that narrow tables are neither lost on it nor their notes cramped.
_PAGE_WIDTHS = {"portrait": 92, "landscape": 136}


class Column(NamedTuple):
    label: str
    values: Iterable[Any]
    """In the inner unit. None and NaN are blank."""
    unit: str = ""
    format: str | None = None
    """By default the unit and the size of the table's numbers decide."""
    key: str = ""
    """For `Placed.range`."""


class Placed(NamedTuple):
    """Where a table's rows are, for a chart to refer to."""

    sheet: str
    first_row: int
    length: int
    columns: Mapping[str, int]

    def range(self, key: str) -> str:
        letter, last = get_column_letter(self.columns[key]), self.first_row + self.length - 1
        return f"{quote_sheetname(self.sheet)}!${letter}${self.first_row}:${letter}${last}"

    def rows(self, skipped: int, count: int) -> "Placed":
        return Placed(self.sheet, self.first_row + skipped, count, self.columns)


class _Row(NamedTuple):
    values: Sequence[Any]
    look: Look
    formats: Sequence[str] = ()
    """Empty for a line of text, whose last value runs to the page's edge."""


def typeface() -> str:
    return "Microsoft YaHei" if current_language() == "zh" else "Calibri"


class Page:
    def __init__(self, name: str, units: Units, orientation: Literal["portrait", "landscape"] = "landscape") -> None:
        self.name, self.units, self._orientation = name, units, orientation
        self._rows: list[_Row] = []
        self._widths: list[float] = []
        self._breaks: list[int] = []
        self._charts: list[tuple[Any, int, int]] = []
        self._header_row = self._frozen_columns = 0

    def line(self, text: str, look: Look = "note") -> None:
        if text:
            self._rows.append(_Row([text], look))

    def heading(self, text: str, *, new_page: bool = False) -> None:
        self.gap()
        if new_page:
            self.page_break()
        self.line(text, "heading")

    def gap(self) -> None:
        self._rows.append(_Row([], "note"))

    def page_break(self) -> None:
        self._breaks.append(len(self._rows))

    def fact(self, label: str, value: str | datetime) -> None:
        self._widen(0, label)
        self._rows.append(_Row([label, value], "fact"))

    def chart(self, chart: Any, rows: int) -> None:
        """A chart as wide as the page."""
        self._charts.append((chart, len(self._rows), rows))
        self._rows += [_Row([], "note")] * rows

    def table(
        self,
        columns: Sequence[Column],
        *,
        looks: Mapping[int, Look] | None = None,
        frozen_columns: int = 0,
        page_breaks: Iterable[int] = (),
    ) -> Placed:
        """With `frozen_columns`, all down to the header stays in view and is printed on every page."""
        shown = [self._shown(column) for column in columns]
        formats = [column.format or _number_format(column.unit, columns, shown) for column in columns]
        headers = [f"{c.label}\n({self.units.symbol(c.unit)})" if c.unit else c.label for c in columns]
        for position, (header, values, number_format) in enumerate(zip(headers, shown, formats, strict=True)):
            self._widen(position, *_header_pieces(header), *_widest_texts(values, number_format))
        self._rows.append(_Row(headers, "header", ["General"] * len(columns)))
        header_row = len(self._rows)
        if frozen_columns:
            self._header_row, self._frozen_columns = header_row, frozen_columns
        self._breaks += [header_row + index for index in page_breaks]
        for index, row in enumerate(zip(*shown, strict=True)):
            self._rows.append(_Row(row, (looks or {}).get(index, "body"), formats))
        keys = {column.key: position for position, column in enumerate(columns, 1)}
        return Placed(self.name, header_row + 1, len(shown[0]), keys)

    def _shown(self, column: Column) -> list[Any]:
        factor = self.units.factor(column.unit)
        values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
        return [_scaled(value, factor) if isinstance(value, float) else value for value in values]

    def _widen(self, position: int, *texts: str) -> None:
        self._widths += [7.0] * (position + 1 - len(self._widths))
        needed = min(1.05 * max(map(text_width, texts)) + 2, _WIDEST_COLUMN)
        self._widths[position] = max(self._widths[position], needed)

    def write(self, sheet: Any, footer: str) -> None:
        widths = self._widths + [10.0] * (2 - len(self._widths))
        widths = [width * max(_PAGE_WIDTHS[self._orientation] / sum(widths), 1) for width in widths]
        for position, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(position)].width = width
        self._set_up(sheet, footer, len(widths))
        cells = _Cells(sheet)
        for number, row in enumerate(self._rows, 1):
            spans = widths if row.formats else [*widths[: len(row.values) - 1], sum(widths[len(row.values) - 1 :])]
            sheet.row_dimensions[number].height = _height(row, spans)
            if row.values and not row.formats and len(row.values) < len(widths):
                first, last = get_column_letter(len(row.values)), get_column_letter(len(widths))
                sheet.merged_cells.add(f"{first}{number}:{last}{number}")
            sheet.append(cells.of(row))
        for chart, top, rows in self._charts:
            chart.anchor._from.row, chart.anchor.to.row, chart.anchor.to.col = top, top + rows, len(widths)
            sheet.add_chart(chart)

    def _set_up(self, sheet: Any, footer: str, column_count: int) -> None:
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        setup = sheet.page_setup
        setup.paperSize, setup.orientation, setup.fitToWidth, setup.fitToHeight = 9, self._orientation, 1, 0  # 9 is A4
        sheet.page_margins = PageMargins(left=0.5, right=0.5, top=0.55, bottom=0.65, header=0.3, footer=0.3)
        sheet.print_options.horizontalCentered = True
        sheet.print_area = f"A1:{get_column_letter(column_count)}{len(self._rows)}"
        for part, text in zip(("left", "center", "right"), (footer, "&A", "&P / &N"), strict=True):
            getattr(sheet.oddFooter, part).text = text
            getattr(sheet.oddFooter, part).size = 8
            getattr(sheet.oddFooter, part).font = f"{typeface()},Regular"
        for row in self._breaks:
            sheet.row_breaks.append(Break(id=row))
        if self._header_row:
            sheet.freeze_panes = f"{get_column_letter(self._frozen_columns + 1)}{self._header_row + 1}"
            sheet.print_title_rows = f"1:{self._header_row}"


def _scaled(value: float, factor: float) -> float | None:
    """Rounding dust would print as -0.00."""
    return None if not math.isfinite(value) else value / factor if abs(value) > 1e-9 else 0.0


def _largest(values: Iterable[Any]) -> float:
    return max((abs(value) for value in values if isinstance(value, float | int)), default=0)


def _number_format(unit: str, columns: Sequence[Column], shown: Sequence[list[Any]]) -> str:
    """A table's columns of one unit share their decimals: six digits for the largest number."""
    decimals = _DECIMALS.get(unit)
    if decimals is None:
        largest = max(_largest(values) for column, values in zip(columns, shown, strict=True) if column.unit == unit)
        decimals = min(max(6 - len(f"{largest:.0f}"), 0), 4 if largest < 100 else 2)
    return ("0" if unit == "m" else "#,##0") + ("." + "0" * decimals if decimals else "")


def _header_pieces(header: str) -> list[str]:
    """A header may wrap: between words, or after four Chinese characters."""
    return [word[:4] if text_width(word) >= 2 * len(word) else word for word in header.split()] + header.split("\n")[1:]


def _widest_texts(values: Sequence[Any], number_format: str) -> list[str]:
    if "yy" in number_format or "mm" in number_format:
        number = number_format + " "
    else:
        number = f"-{_largest(values):,.{len(number_format.partition('.')[2])}f}"
    return [number, *{value for value in values if isinstance(value, str)}]


def _height(row: _Row, widths: Sequence[float]) -> float:
    """Excel does not fit the height of merged cells, so it is estimated."""
    size, lines = _SIZES.get(row.look, 10), 1
    for value, width in zip(row.values, widths, strict=False):
        if isinstance(value, str):
            room = (width - 1) * 10 / size
            lines = max(lines, sum(_wrapped_lines(part, room) for part in value.split("\n")))
    return min(_LINE_PT * size / 10 * lines + (6 if row.look in ("title", "heading", "header") else 1), 400)


def _wrapped_lines(text: str, room: float) -> int:
    lines, used = 1, 0.0
    for word in text.split():
        width = text_width(word)
        if used and used + width > room and word.isascii():
            lines, used = lines + 1, 0.0
        more = math.ceil((used + width) / room) - 1
        lines, used = lines + more, used + width + 1 - more * room
    return lines


class _Cells:
    """Styling a cell is slow, so each style is made once."""

    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet
        self._styles: dict[tuple[Look, str, bool], Any] = {}

    def of(self, row: _Row) -> list[Any]:
        cells = []
        for position, value in enumerate(row.values):
            look: Look = "label" if row.look == "fact" and position == 0 else row.look
            key = (look, row.formats[position] if row.formats else MINUTE, isinstance(value, str))
            if key not in self._styles:
                self._styles[key] = cast(Any, new_cell(self._sheet, None, **_style(*key)))._style
            cell = new_cell(self._sheet, None, _style=copy(self._styles[key]))
            cells.append(put(cell, value))
        return cells


def _style(look: Look, number_format: str, is_text: bool) -> dict[str, Any]:
    is_date = "mm" in number_format
    side = "left" if is_text or is_date or look not in _RULED else "right"
    style = {
        "font": Font(
            name=typeface(), size=_SIZES.get(look, 10), bold=look in _BOLD, color=_COLOURS.get(look, "000000")
        ),
        "alignment": Alignment(horizontal="center" if look == "header" else side, vertical="center", wrap_text=is_text),
        "number_format": "General" if is_text else number_format,
    }
    if look in _FILLS:
        style["fill"] = PatternFill("solid", fgColor=_FILLS[look])
    if look in _RULED:
        rule = Side(style="thin", color="BFBFBF")
        style["border"] = Border(left=rule, right=rule, top=rule, bottom=rule)
    return style

"""A sheet's layout. Rows are collected first, because widths must be known before a write-only sheet is filled."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from openpyxl.utils import get_column_letter, quote_sheetname

from core.files.plan_workbook import printing
from core.files.plan_workbook.styles import Cells, Look, Row, height_pt
from core.files.sheets import text_width
from core.units import Units

_DECIMALS = {"m": 2, "m³/s": 2, "m³/kWh": 2, "%": 1, "h": 0, "": 0}
_WIDEST_COLUMN = 46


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


class Page:
    def __init__(self, name: str, units: Units) -> None:
        self.name, self.units = name, units
        self._rows: list[Row] = []
        self._widths: list[float] = []
        self._blocks: list[int] = []
        self._charts: list[tuple[Any, int, int]] = []
        self._header_row = self._frozen_columns = 0

    def line(self, text: str, look: Look = "note") -> None:
        if text:
            self._rows.append(Row([text], look))

    def heading(self, text: str) -> None:
        self.gap()
        self.line(text, "heading")

    def gap(self) -> None:
        self._rows.append(Row([], "note"))

    def fact(self, label: str, value: str | datetime) -> None:
        """The label takes two columns, so that it does not widen the first."""
        self._rows.append(Row([label, None, value], "fact"))

    def chart(self, chart: Any, rows: int) -> None:
        """A chart as wide as the page."""
        if self._charts:
            self._blocks.append(len(self._rows))
        self._charts.append((chart, len(self._rows), rows))
        self._rows += [Row([], "note")] * rows

    def table(
        self,
        columns: Sequence[Column],
        *,
        looks: Mapping[int, Look] | None = None,
        frozen_columns: int = 0,
        blocks: Iterable[int] = (),
    ) -> Placed:
        """With `frozen_columns`, all down to the header stays in view and is printed on every page.

        `blocks` are the rows at which a new page may begin.
        """
        shown = [self._shown(column) for column in columns]
        looks = looks or {}
        usual = [[value for index, value in enumerate(values) if looks.get(index) != "total"] for values in shown]
        formats = [column.format or _number_format(column.unit, columns, usual) for column in columns]
        headers = [f"{c.label}\n({self.units.symbol(c.unit)})" if c.unit else c.label for c in columns]
        for position, (header, values, number_format) in enumerate(zip(headers, shown, formats, strict=True)):
            self._widen(position, *_header_pieces(header), *_widest_texts(values, number_format))
        self._rows.append(Row(headers, "header", ["General"] * len(columns)))
        header_row = len(self._rows)
        if frozen_columns:
            self._header_row, self._frozen_columns = header_row, frozen_columns
        self._blocks += [header_row + index for index in blocks]
        for index, row in enumerate(zip(*shown, strict=True)):
            self._rows.append(Row(row, looks.get(index, "body"), formats))
        keys = {column.key: position for position, column in enumerate(columns, 1)}
        return Placed(self.name, header_row + 1, len(shown[0]), keys)

    def _shown(self, column: Column) -> list[Any]:
        factor = self.units.factor(column.unit)
        values = column.values.tolist() if isinstance(column.values, np.ndarray) else column.values
        return [_scaled(value, factor) if isinstance(value, float) else value for value in values]

    def _widen(self, position: int, *texts: str) -> None:
        self._widths += [7.0] * (position + 1 - len(self._widths))
        needed = min(1.05 * max(map(text_width, texts)) + 1.5, _WIDEST_COLUMN)
        self._widths[position] = max(self._widths[position], needed)

    def write(self, sheet: Any, footer: str) -> None:
        orientation = printing.orientation_for(sum(self._widths))
        widths = self._set_widths(sheet, orientation)
        heights = [
            height_pt(row, widths if row.formats else _merge(sheet, number, row, widths))
            for number, row in enumerate(self._rows, 1)
        ]
        sheet.sheet_view.showGridLines = False
        if self._header_row:
            sheet.freeze_panes = f"{get_column_letter(self._frozen_columns + 1)}{self._header_row + 1}"
        if title_rows := self._header_row or (self._charts[0][1] if self._charts else 0):
            sheet.print_title_rows = f"1:{title_rows}"
        printing.set_up(sheet, orientation, len(widths), len(heights), footer)
        printing.keep_together(sheet, orientation, sum(widths), heights, self._blocks, title_rows)
        cells = Cells(sheet)
        for number, (row, height) in enumerate(zip(self._rows, heights, strict=True), 1):
            sheet.row_dimensions[number].height = height
            sheet.append(cells.of(row))
        for chart, top, rows in self._charts:
            chart.anchor._from.row, chart.anchor.to.row, chart.anchor.to.col = top, top + rows, len(widths)
            sheet.add_chart(chart)

    def _set_widths(self, sheet: Any, orientation: printing.Orientation) -> list[float]:
        least = self._widths + [10.0] * (3 - len(self._widths))
        first_block = self._rows[: self._blocks[0]] if self._blocks else []
        block_pt = sum(height_pt(row, least if row.formats else [sum(least)]) for row in first_block)
        widths = printing.page_widths(least, orientation, block_pt)
        for position, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(position)].width = width
        return widths


def _merge(sheet: Any, number: int, row: Row, widths: Sequence[float]) -> list[float]:
    """Merge a line of text's cells. Gives the room at each position."""
    rooms, starts = list(widths), [position for position, value in enumerate(row.values) if value is not None]
    for first, end in pairwise([*starts, len(widths)]):
        rooms[first] = sum(widths[first:end])
        if end - first > 1:
            sheet.merged_cells.add(f"{get_column_letter(first + 1)}{number}:{get_column_letter(end)}{number}")
    return rooms


def _scaled(value: float, factor: float) -> float | None:
    """Rounding dust would print as -0.00."""
    return None if not math.isfinite(value) else value / factor if abs(value) > 1e-9 else 0.0


def _largest(values: Iterable[Any]) -> float:
    return max((abs(value) for value in values if isinstance(value, float | int)), default=0)


def _number_format(unit: str, columns: Sequence[Column], shown: Sequence[list[Any]]) -> str:
    """A table's columns of one unit share their decimals: enough for the largest number, totals aside."""
    decimals = _DECIMALS.get(unit)
    if decimals is None:
        largest = max(_largest(values) for column, values in zip(columns, shown, strict=True) if column.unit == unit)
        most = 4 if unit == "m³" or largest < 1 else 3 if largest < 10 else 2
        decimals = min(max(6 - len(f"{largest:.0f}"), 0), most)
    return ("0" if unit == "m" else "#,##0") + ("." + "0" * decimals if decimals else "")


def _header_pieces(header: str) -> list[str]:
    """A header may wrap: between words, or after six Chinese characters."""
    return [word[:6] if text_width(word) >= 2 * len(word) else word for word in header.split()] + header.split("\n")[1:]


def _widest_texts(values: Sequence[Any], number_format: str) -> list[str]:
    if "yy" in number_format or "mm" in number_format:
        number = number_format + " "
    else:
        number = f"{_largest(values):,.{len(number_format.partition('.')[2])}f} "
    return [number, *{value for value in values if isinstance(value, str)}]

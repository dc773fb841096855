"""Reads the cells of one column as the values they stand for, or says why not."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from core.files.tables.dates import DateOrder, date_order, depends_on_order, from_serial, parse_date, parse_parts
from core.files.tables.grid import Cell, Unusable, cell_text
from core.files.tables.numbers import DecimalMark, decimal_mark, parse_number, plain
from core.files.workbook.digits import Digits
from core.files.workbook.words import folded, spellings, split_unit, unit_choices, unit_power
from core.i18n import _
from core.model.fields import Field
from core.model.values import shown
from core.project.limits import MonthDay

_ISO_MOMENT = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?")
_MONTH_DAY = re.compile(r"(\d\d?)[-/.](\d\d?)")
_EXACT_NUMBER = re.compile(r"-?\d\.\d{15,17}e[+-]\d{1,3}")
_FLAGS = {"true": True, "y": True, "1": True, "√": True, "false": False, "n": False, "0": False, "×": False}
# Smaller numbers are years or counts, not dates that lost their format.
_LEAST_SERIAL, _LEAST_COMPACT_DATE = 3000, 180_001


class CellError(Exception):
    """Why a cell cannot be read."""


def is_empty(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not plain(cell))


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        raise CellError(cell.reason())
    return cell_text(cell)


def find_word(cell: Cell, words: dict[Any, str]) -> list[Any]:
    """The value whose label or key the cell holds, as a list of one or none."""
    text = folded(text_of(cell))
    return [value for value, label in words.items() if text in spellings(label) or text == value][:1]


def choice(cell: Cell, words: dict[Any, str]) -> Any:
    if found := find_word(cell, words):
        return found[0]
    if True in words and (text := folded(text_of(cell))) in _FLAGS:
        return _FLAGS[text]
    choices = _(", ").join(map(_, words.values()))
    raise CellError(_("{value} is not one of {choices}").format(value=shown(text_of(cell)), choices=choices))


def power_of(label: str, unit: str | None, inner: str) -> int:
    power = unit_power(unit, inner)
    if power is None:
        if not inner:
            raise CellError(_("{label} has no unit").format(label=label))
        message = _("give the unit of {label} in brackets, as one of {units}")
        raise CellError(message.format(label=label, units=_(", ").join(map(_, unit_choices(inner)))))
    return power


def item(cell: Cell, fields: Sequence[Field]) -> tuple[Field, int]:
    """The field that `Firm output (MW)` names, and its unit's power of ten."""
    label, unit = split_unit(text_of(cell))
    for field in fields:
        if folded(label) in spellings(field.label):
            return field, power_of(label, unit, field.unit)
    raise CellError(_("{value} is not an item of this sheet: choose one from the list").format(value=shown(label)))


def month_day(cell: Cell) -> MonthDay:
    if isinstance(cell, datetime):
        return cell.month, cell.day
    text = plain(text_of(cell))
    # As a number, 4.1 could be 1 or 10 April.
    if isinstance(cell, str):
        if (match := _MONTH_DAY.fullmatch(text)) and 1 <= int(match[1]) <= 12:
            return int(match[1]), int(match[2])
        if not depends_on_order(text) and (parts := parse_parts(text)) and parts.month and parts.day:
            return parts.month, parts.day
    raise CellError(_("{value} is not a month and day such as 04-15").format(value=shown(text)))


class ColumnCells:
    """Whether a comma is a decimal mark, or the day comes first, is settled by the whole column."""

    def __init__(self, cells: Sequence[Cell], digits: Digits, from_1904: bool) -> None:
        self.cells, self._digits, self._from_1904 = cells, digits, from_1904

    def _texts(self) -> list[str]:
        return [cell for cell in self.cells if isinstance(cell, str) and not _EXACT_NUMBER.fullmatch(cell)]

    @cached_property
    def _mark(self) -> DecimalMark | None:
        return decimal_mark(self._texts())

    @cached_property
    def _order(self) -> DateOrder | None:
        return date_order(self._texts())

    def number(self, cell: Cell, power: int = 0) -> float:
        if isinstance(cell, float):
            return self._digits.from_cell(cell, power)
        text = text_of(cell)
        if _EXACT_NUMBER.fullmatch(text):
            return float(Decimal(text).scaleb(power))
        marks: tuple[DecimalMark, ...] = (self._mark,) if self._mark else (".", ",")
        readings = {number for mark in marks if (number := parse_number(text, mark)) is not None}
        if len(readings) > 1:
            raise CellError(_("{value} can be read as two numbers: enter it as a number").format(value=shown(text)))
        if not readings:
            raise CellError(_("{value} is not a number").format(value=shown(text)))
        return self._digits.from_cell(readings.pop(), power)

    def whole(self, cell: Cell) -> int:
        if isinstance(cell, str) and re.fullmatch("-?[0-9]{1,20}", cell):
            number: float = int(cell)
        else:
            number = self.number(cell)
        if not -(2**63) <= number < 2**64 or number != int(number):
            raise CellError(_("{value} is not a whole number").format(value=shown(text_of(cell))))
        return int(number)

    def moment(self, cell: Cell) -> datetime:
        if isinstance(cell, datetime):
            return cell
        text = plain(text_of(cell))
        with suppress(ValueError):
            if _ISO_MOMENT.fullmatch(text):
                return datetime.fromisoformat(text)
        number = parse_number(text) or 0
        if _LEAST_SERIAL <= number < _LEAST_COMPACT_DATE:
            found = from_serial(number, self._from_1904)
        else:
            found = parse_date(text, self._order) if isinstance(cell, str) or number >= _LEAST_COMPACT_DATE else None
        if found:
            return found
        if self._order is None and depends_on_order(text):
            message = _("{value} may have the day or the month first: write it as 2024-03-01")
        else:
            message = _("{value} is not a date such as 2024-03-01")
        raise CellError(message.format(value=shown(text)))

    def end(self, cell: Cell) -> datetime:
        """A date counts in full."""
        moment = self.moment(cell)
        return moment + timedelta(days=1) if moment.time() == time() and moment.year < datetime.max.year else moment

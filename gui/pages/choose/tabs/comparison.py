"""The table of differences."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from core.analysis.differences import Difference
from core.i18n import _
from core.units import Units
from gui.pages.choose.figures import bare_figure
from gui.pages.choose.parts import TableSlot
from gui.widgets.table import Column, Table, TextColumn
from gui.widgets.text import with_unit


class _Cell(NamedTuple):
    shown: str
    copied: str


@dataclass(frozen=True)
class _MixedColumn(Column):
    """Each row has its own unit and decimals."""

    right_aligned = True

    def text(self, value: _Cell, units: Units) -> str:
        return value.shown

    def exact_text(self, value: _Cell, units: Units) -> str:
        return value.copied


class DifferencesTable(TableSlot):
    """A row for each figure, a column for each schedule, and after each but the first its change from the first."""

    def __init__(self, units: Units, *, changes: bool = True) -> None:
        super().__init__(Table, elastic=None if changes else 0)
        self._units, self._changes = units, changes

    def show_rows(self, names: Sequence[str], rows: Sequence[Difference]) -> None:
        columns: list[Column] = [TextColumn("")]
        data: list[list[Any]] = [[with_unit(row.label, row.unit, self._units) for row in rows]]
        for at, name in enumerate(names):
            columns.append(_MixedColumn(name))
            data.append([self._cell(row, row.values[at]) for row in rows])
            if at and self._changes:
                tip = _("“{name}” less “{first}”").format(name=name, first=names[0])
                columns.append(_MixedColumn(_("Difference"), tip=tip))
                data.append([self._cell(row, row.changes[at], "+") for row in rows])
        self.show_data(columns, data)

    def _cell(self, row: Difference, value: float | None, sign: str = "") -> _Cell | None:
        if value is None:
            return None
        shown = bare_figure(value, row.unit, self._units, like=max(abs(each or 0) for each in row.values), sign=sign)
        return _Cell(shown, f"{value / self._units.factor(row.unit):.14g}")

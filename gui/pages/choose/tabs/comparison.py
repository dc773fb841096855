"""The table of differences."""

from collections.abc import Sequence

from core.analysis.differences import Difference
from core.i18n import _
from core.units import Units
from gui.pages.choose.figures import decimals_for
from gui.pages.choose.parts import TableSlot
from gui.widgets.table import Column, NumberColumn, Table, TextColumn
from gui.widgets.text import with_unit


class DifferencesTable(TableSlot):
    """A row for each figure, a column for each schedule, and after each but the first its change from the first."""

    def __init__(self, units: Units, *, changes: bool = True) -> None:
        super().__init__(Table, elastic=None if changes else 0)
        self._units, self._changes = units, changes

    def show_rows(self, names: Sequence[str], rows: Sequence[Difference]) -> None:
        columns: list[Column] = [TextColumn("")]
        data: list[list[str] | list[float | None]] = [[with_unit(row.label, row.unit, self._units) for row in rows]]
        for at, name in enumerate(names):
            columns.append(NumberColumn(name))
            data.append([self._shown(row, row.values[at]) for row in rows])
            if at and self._changes:
                tip = _("“{name}” less “{first}”").format(name=name, first=names[0])
                columns.append(NumberColumn(_("Difference"), tip=tip))
                data.append([self._shown(row, row.changes[at]) for row in rows])
        self.show_data(columns, data)

    def _shown(self, row: Difference, value: float | None) -> float | None:
        size = max(abs(each or 0) for each in row.values)
        decimals = decimals_for(size, row.unit, self._units)
        return None if value is None else round(value / self._units.factor(row.unit), decimals)

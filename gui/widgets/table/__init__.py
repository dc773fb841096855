"""The one table of the program. It behaves as a sheet in Excel does.

    table = Table([NumberColumn(_("Level"), "m"), NumberColumn(_("Storage volume"), "m³")], units, editable=True)
    table.set_data([levels, storages])      # a sequence or array for each column, in inner units; None or NaN is blank
    table.edited.connect(self._apply)       # a list for each column, after each whole edit

    results = Table([TextColumn(_("Name")), NumberColumn(_("Energy"), "kWh", decimals=1)], units, sortable=True)
    results.row_chosen.connect(self._select)

Rows are always counted as in the data, however the table is sorted.
"""

from gui.widgets.table.columns import Column, DateColumn, MonthColumn, MonthDayColumn, NumberColumn, TextColumn
from gui.widgets.table.editing import Table

__all__ = ["Column", "DateColumn", "MonthColumn", "MonthDayColumn", "NumberColumn", "Table", "TextColumn"]

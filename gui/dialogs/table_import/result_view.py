"""What will be imported: a plot, or for stations a table."""

import numpy as np
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from core.files.tables.layouts.stations import parameter, parameter_keys
from core.files.tables.reading import Reading
from core.i18n import _
from core.model.fields import FIELDS
from core.units import Units, number_text
from gui.charts.chart import Chart
from gui.widgets.text import with_unit

_MOST_LINES, _MOST_POINTS, _FEW_POINTS = 10, 3000, 120


class ResultChart(Chart):
    def __init__(self, target: str, units: Units) -> None:
        # Engineers draw levels upwards, whichever column of the curve they are.
        self._level_first = target in FIELDS and target not in ("tailwater", "expected_output")
        if target in FIELDS:
            across, up = FIELDS[target].columns[:: -1 if self._level_first else 1]
            super().__init__(_(up.label), up.unit, units, x_name=_(across.label), x_unit=across.unit)
        else:
            super().__init__(*((_("Flow"), "m³/s") if target == "inflow" else (_("Level"), "m")), units)

    def show_reading(self, reading: Reading | None) -> None:
        self.clear()
        self.plot.setVisible(reading is not None)
        if reading is None:
            return
        for record in reading.records[:_MOST_LINES]:
            name = record.name if len(reading.records) > 1 else ""
            if len(record.flows_m3s) <= _MOST_POINTS:
                self.steps(record.boundaries(), record.flows_m3s, name=name)
            else:
                self.line(*_envelope(record.boundaries()[:-1], record.flows_m3s), name=name)
        if reading.levels:
            moments, levels = zip(*reading.levels[:: len(reading.levels) // (10 * _MOST_POINTS) + 1], strict=True)
            self.line(np.array(moments, dtype="datetime64[s]"), levels)
        if reading.curve:
            across, up = np.transpose(reading.curve)[:: -1 if self._level_first else 1]
            line = self.line(across, up)
            if len(up) <= _FEW_POINTS:
                self.points(across, up, colour=line.opts["pen"].color().name(), size=5)
        self.show_all()


def _envelope(moments: np.ndarray, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and largest flow of each short stretch: quick to draw, and no flood or stray value is lost."""
    starts = np.arange(0, len(flows), 2 * len(flows) // _MOST_POINTS)
    extremes = np.column_stack([np.fmin.reduceat(flows, starts), np.fmax.reduceat(flows, starts)])
    return np.repeat(moments[starts], 2), extremes.ravel()


class ResultTable(QTableWidget):
    def __init__(self, units: Units) -> None:
        super().__init__()
        self._units = units
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)

    def show_reading(self, reading: Reading | None) -> None:
        stations, units = reading.stations if reading else (), self._units
        columns = {key: parameter(key) for key in parameter_keys(stations)}
        self.clear()
        self.setRowCount(len(stations))
        self.setColumnCount(len(columns))
        self.setVerticalHeaderLabels([station.name for station in stations])
        self.setHorizontalHeaderLabels([with_unit(_(name), unit, units) for name, unit in columns.values()])
        for row, station in enumerate(stations):
            for column, (key, (_name, unit)) in enumerate(columns.items()):
                if key in station.values:
                    self.setItem(row, column, QTableWidgetItem(number_text(station.values[key] / units.factor(unit))))
        self.resizeColumnsToContents()

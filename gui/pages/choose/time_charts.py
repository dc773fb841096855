"""Charts stacked on one time axis, with a read-out under the cursor."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from core.i18n import _
from core.model import calendar
from core.model.case import Case, Floats, Station, per_period
from core.model.fields import FIELDS
from core.project.limits import NO_LIMIT
from core.units import Units
from gui.charts.chart import Chart, tint
from gui.pages.choose.figures import figure
from gui.pages.choose.parts import column
from gui.pages.choose.stacked_area import Shading, StackedArea
from gui.theme import theme

Moments = NDArray[np.datetime64]
_AXIS_HEIGHT = 22
_PAD = 8


class Reading(NamedTuple):
    name: str
    colour: str
    edges: Floats
    values: Floats
    """One a period."""
    unit: str


class TimeChart(Chart):
    """What is drawn through `levels`, `periods` and `stack` enters the read-out."""

    def __init__(self, name: str, unit: str, units: Units) -> None:
        super().__init__(name, unit, units)
        self.unit = unit
        self.readings: list[Reading] = []

    def clear(self) -> None:
        super().clear()
        self.readings = []

    def levels(self, edges: Moments, values: Floats, name: str, colour: str, **style: Any) -> pg.PlotDataItem:
        """One value a boundary. The read-out gives the one at the period's end."""
        self.read_out(edges, values[1:], name, colour)
        return self.line(edges, values, name=name, colour=colour, **style)

    def periods(self, edges: Moments, values: Floats, name: str, colour: str, **style: Any) -> pg.PlotDataItem:
        self.read_out(edges, values, name, colour)
        # A limit changes seldom, and each corner costs time to draw.
        changes = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
        return self.steps(np.append(edges[changes], edges[-1]), values[changes], name=name, colour=colour, **style)

    def stack(self, edges: Moments, layers: Sequence[tuple[str, str | QColor, Floats]]) -> None:
        """Filled areas, each on top of the one before."""
        for name, colour, values in layers:
            self.legend.add(name, QColor(colour).name(), "area" if QColor(colour).alpha() < 255 else "point")
            self.read_out(edges, values, name, QColor(colour).name())
        heights = self.y_of([values for _name, _colour, values in layers])
        self.plot.addItem(StackedArea(self.x_of(edges), heights, [QColor(layer[1]) for layer in layers]))

    def shade(self, edges: Moments, where: Floats, name: str, colour: str) -> None:
        """Tint the chart's whole height in the periods where `where` is 1."""
        if where.any():
            self.legend.add(name, colour, "area")
            self.plot.addItem(Shading(self.x_of(edges), where, tint(colour, 60)), ignoreBounds=True)

    def read_out(self, edges: Moments, values: Floats, name: str, colour: str) -> None:
        self.readings.append(Reading(name, colour, self.x_of(edges), values, self.unit))

    def limit(self, case: Case, station: Station, key: str, colour: str) -> None:
        if (limit := getattr(station, key)) is not None and np.any(limit):
            name, values = _(FIELDS[key].label), per_period(limit, case.periods)
            values[np.abs(values) >= NO_LIMIT / 2] = np.nan
            item = self.periods(case.boundaries(), values, name, colour, dashed=True, width=1)
            if key.endswith("_max_m3s"):  # often far above all that flows
                self.plot.removeItem(item)
                self.plot.addItem(item, ignoreBounds=True)

    def level_limits(self, case: Case, station: Station) -> None:
        self.limit(case, station, "level_max_m", theme().error)
        self.limit(case, station, "level_min_m", theme().muted)

    def menu(self) -> QMenu:
        menu = super().menu()
        if (stack := self.parentWidget()) and isinstance(stack, TimeCharts):
            together = menu.addAction(_("Copy all charts"), lambda: QApplication.clipboard().setPixmap(stack.grab()))
            menu.insertAction(menu.actions()[1], together)
        return menu


class TimeCharts(QWidget):
    def __init__(self, *charts: TimeChart, stretches: Sequence[int] = ()) -> None:
        super().__init__()
        self.charts = charts
        self._case: Case | None = None
        self._following = False
        layout = column(self, 2)
        for chart, stretch in zip(charts, stretches or [1] * len(charts), strict=True):
            layout.addWidget(chart, stretch)
            chart.view.viewport().installEventFilter(self)
            chart.plot.vb.setAutoVisible(y=True)
            chart.plot.vb.sigXRangeChanged.connect(self._follow)
            chart.plot.getAxis("bottom").setHeight(_AXIS_HEIGHT if chart is charts[-1] else 2)
            chart.plot.getAxis("bottom").setStyle(showValues=chart is charts[-1])
        self._rule = QWidget(self)
        self._rule.setStyleSheet(f"background: {theme().muted}")
        self.read_out = ReadOut(self)
        for each in (self._rule, self.read_out):
            each.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            each.hide()

    def begin(self, case: Case, *others: Case) -> None:
        """Clear the charts for a schedule of `case`. The user's zoom stays for as long as the dates do."""
        self._case = case
        self._hide_cursor()
        ends = self.charts[0].x_of([each.boundaries()[[0, -1]] for each in (case, *others)])
        span = [ends.min(), ends.max()]
        for chart in self.charts:
            chart.clear()
        if span != self.charts[0].plot.vb.state["limits"]["xLimits"]:
            for chart in self.charts:
                chart.plot.vb.setLimits(xMin=span[0], xMax=span[1], minXRange=min(6 * 3600, span[1] - span[0]))
            self.charts[0].plot.vb.setXRange(*span, padding=0)

    def _follow(self, moved: pg.ViewBox, span: Sequence[float]) -> None:
        # pyqtgraph's own link shifts the range while the charts are not yet laid out.
        if not self._following:
            self._following = True
            for chart in self.charts:
                if chart.plot.vb is not moved:
                    chart.plot.vb.setXRange(*span, padding=0)
            self._following = False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Leave, QEvent.Type.Wheel):
            self._hide_cursor()
        elif event.type() == QEvent.Type.MouseMove and isinstance(event, QMouseEvent):
            chart = next(chart for chart in self.charts if chart.view.viewport() is watched)
            if event.buttons() or not chart.plot.vb.sceneBoundingRect().contains(event.position()):
                self._hide_cursor()
            else:
                moment = chart.plot.vb.mapSceneToView(event.position()).x()
                self._show_cursor(moment, chart.view.mapTo(self, event.position().toPoint()))
        return False

    def _hide_cursor(self) -> None:
        self._rule.hide()
        self.read_out.hide()

    def _show_cursor(self, moment: float, point: QPoint) -> None:
        if (case := self._case) is None:
            return
        lines = [
            (reading.colour, reading.name, figure(reading.values[at], reading.unit, chart.units))
            for chart in self.charts
            for reading in chart.readings
            if (at := _period_at(reading.edges, moment)) is not None and np.isfinite(reading.values[at])
        ]
        at = _period_at(self.charts[0].x_of(case.boundaries()), moment)
        if at is None:
            heading = calendar.moment_text(np.datetime64(int(moment), "s"), case.step)
        else:
            heading = calendar.span_text(case.start, case.step, at, at)
        self.read_out.show_lines(heading, lines)
        box, top = self.read_out, self.charts[0].view.y()
        left = point.x() + 14 if point.x() + 14 + box.width() < self.width() else point.x() - 14 - box.width()
        box.move(left, max(min(point.y() - box.height() // 2, self.height() - box.height() - _AXIS_HEIGHT), 0))
        self._rule.setGeometry(point.x(), top, 1, self.height() - top - _AXIS_HEIGHT)
        self._rule.show()
        box.show()


def _period_at(edges: Floats, moment: float) -> int | None:
    return int(np.searchsorted(edges, moment, "right")) - 1 if edges[0] <= moment < edges[-1] else None


class ReadOut(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.heading = ""
        self.lines: list[tuple[str, str, str]] = []

    def show_lines(self, heading: str, lines: list[tuple[str, str, str]]) -> None:
        """Each line is a colour, a name and a figure."""
        self.heading, self.lines = heading, lines
        width_of = self.fontMetrics().horizontalAdvance
        width = max([width_of(heading), *(width_of(name + text) + 34 for _colour, name, text in lines)])
        self.resize(width + 2 * _PAD, (len(lines) + 1) * self.fontMetrics().height() + 2 * _PAD)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(theme().outline))
            painter.setBrush(QColor(theme().surface))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            line = QRect(_PAD, _PAD, self.width() - 2 * _PAD, self.fontMetrics().height())
            painter.setPen(QColor(theme().text))
            painter.drawText(line, Qt.AlignmentFlag.AlignLeft, self.heading)
            for colour, name, text in self.lines:
                line.translate(0, line.height())
                painter.fillRect(line.x(), line.center().y() - 3, 8, 8, QColor(colour))
                painter.setPen(QColor(theme().muted))
                painter.drawText(line.adjusted(14, 0, 0, 0), Qt.AlignmentFlag.AlignLeft, name)
                painter.setPen(QColor(theme().text))
                painter.drawText(line, Qt.AlignmentFlag.AlignRight, text)

"""The spread of the three objectives over the years: a strip for each, with a dot for each year."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.analysis.trials import SPREAD_LABELS, Trials
from core.i18n import _
from core.model.fields import OBJECTIVE_LABELS, OBJECTIVE_UNITS, OBJECTIVES, Objective
from core.units import Units
from gui.charts.chart import Chart, tint
from gui.pages.choose.figures import bare_figure
from gui.pages.choose.overlay import Overlay
from gui.theme import series_colour, theme
from gui.widgets.text import with_unit

_MARGIN = 10
_Align = Qt.AlignmentFlag
_CORNERS = {
    "least": _Align.AlignBottom | _Align.AlignLeft,
    "most": _Align.AlignBottom | _Align.AlignRight,
    "median": _Align.AlignTop | _Align.AlignRight,
}


def outcome_colour(failed: bool) -> str:
    return series_colour(1 if failed else 5)


class SpreadChart(Chart):
    def __init__(self, units: Units) -> None:
        super().__init__(units=units, x_name="")
        self.plot.hide()
        self._trials: Trials | None = None
        self._picked: int | None = None
        self._overlay = Overlay(self, self._draw)
        self.legend.add(_("Limits hold"), outcome_colour(False), "point")
        self.legend.add(_("A limit fails"), outcome_colour(True), "point")
        self.legend.add(_("8 years in 10"), theme().outline, "area")

    def show_trials(self, trials: Trials, picked: int | None) -> None:
        self._trials, self._picked = trials, picked
        self._overlay.update()

    def _draw(self, painter: QPainter) -> None:
        height = self.view.height() / len(OBJECTIVES)
        for at, key in enumerate(OBJECTIVES):
            area = QRectF(_MARGIN, at * height + 4, self.view.width() - 2 * _MARGIN, height - 8)
            if self._trials:
                self._draw_strip(painter, area, self._trials, key)

    def _draw_strip(self, painter: QPainter, area: QRectF, trials: Trials, key: Objective) -> None:
        spread, unit, middle = trials.spread(key), OBJECTIVE_UNITS[key], area.center().y()

        def x_of(value: float) -> float:
            return float(np.interp(value, [spread.least - 1e-3, spread.most + 1e-3], [area.left(), area.right()]))

        painter.setPen(QColor(theme().text))
        painter.drawText(area, _Align.AlignTop, with_unit(_(OBJECTIVE_LABELS[key]), unit, self.units))
        painter.setPen(QColor(theme().muted))
        for name, corner in _CORNERS.items():
            text = f"{_(SPREAD_LABELS[name])} {bare_figure(getattr(spread, name), unit, self.units, like=spread.most)}"
            painter.drawText(area, corner, text)
        box = QRectF(QPointF(x_of(spread.low), middle - 8), QPointF(x_of(spread.high), middle + 8))
        painter.fillRect(box, tint(theme().outline, 110))
        painter.setPen(QColor(theme().outline))
        painter.drawLine(QLineF(area.left(), middle, area.right(), middle))
        painter.setPen(QPen(QColor(theme().surface), 0.6))
        for at, trial in enumerate(trials.years):
            painter.setBrush(QColor(outcome_colour(bool(trial.breaches))))
            painter.drawEllipse(QPointF(x_of(getattr(trial.schedule, key)), middle + 4 * (at % 3 - 1)), 3.5, 3.5)
        painter.setPen(QPen(QColor(theme().text), 1.5))
        painter.drawLine(QLineF(x_of(spread.median), box.top(), x_of(spread.median), box.bottom()))
        if (picked := self._picked) is not None:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(
                QPointF(x_of(getattr(trials.years[picked].schedule, key)), middle + 4 * (picked % 3 - 1)), 6, 6
            )

"""Charts that are drawn by hand, in pixels."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from gui.charts.chart import Chart


class Overlay(QGraphicsItem):
    """Calls `draw` over the whole chart. As part of the scene it is in copied and saved pictures too."""

    def __init__(self, chart: Chart, draw: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._draw, self._font = draw, chart.font()
        self._font.setPointSizeF(self._font.pointSizeF() - 1)
        self.setZValue(100)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        chart.view.scene().addItem(self)

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 10_000, 10_000)

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self._font)
        self._draw(painter)

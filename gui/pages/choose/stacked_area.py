"""Filled layers over time that draw in the same few milliseconds however long the plan is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from core.model.case import Floats


class StackedArea(pg.GraphicsObject):
    """`heights` has a row for each layer and a column for each period between `edges`."""

    def __init__(self, edges: Floats, heights: Floats, colours: Sequence[QColor]) -> None:
        super().__init__()
        self._edges, self._colours = edges, colours
        self._tops = np.cumsum(np.vstack([np.zeros(len(edges) - 1), heights]), axis=0)
        low, high = self.dataBounds(1)
        self._bounds = QRectF(edges[0], low, edges[-1] - edges[0], high - low)

    def _within(self, first: float, last: float) -> slice:
        start = min(max(int(np.searchsorted(self._edges, first, "right")) - 1, 0), len(self._edges) - 2)
        return slice(start, min(max(int(np.searchsorted(self._edges, last)), start + 1), len(self._edges) - 1))

    def dataBounds(self, ax: int, frac: float = 1.0, orthoRange: Sequence[float] | None = None) -> tuple[float, float]:
        if ax == 0:
            return self._edges[0], self._edges[-1]
        tops = self._tops if orthoRange is None else self._tops[:, self._within(*orthoRange)]
        return tops.min(), tops.max()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_options: Any) -> None:
        box = self.getViewBox()
        shown = self._within(*box.viewRange()[0])
        # Of the periods that share a pixel, the highest stands for all, so that no flood is lost.
        group = -((shown.start - shown.stop) // max(int(box.width()), 1))
        starts = np.arange(shown.start, shown.stop, group)
        members = np.minimum(starts[:, None] + np.arange(group), shown.stop - 1)
        tops = self._tops[:, members[np.arange(len(starts)), self._tops[-1, members].argmax(axis=1)]]
        edges = self._edges[np.append(starts, shown.stop)]
        boxes = PrimitiveArray(QRectF, 4)
        boxes.resize(len(starts))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for colour, below, above in zip(self._colours, tops[:-1], tops[1:], strict=True):
            boxes.ndarray()[:] = np.column_stack([edges[:-1], below, np.diff(edges), above - below])
            painter.setBrush(colour)
            painter.drawRects(*boxes.drawargs())


class Shading(StackedArea):
    """One layer of noughts and ones, stretched over the height of the view."""

    def __init__(self, edges: Floats, where: Floats, colour: QColor) -> None:
        super().__init__(edges, where[None], [colour])
        self.setZValue(-10)

    def viewRangeChanged(self, *_range: Any) -> None:
        if isinstance(box := self.getViewBox(), pg.ViewBox):
            low, high = box.viewRange()[1]
            self.setTransform(QTransform(1, 0, 0, high - low, 0, low))

"""Curves and areas over time that draw in the same few milliseconds however long the plan is.

One graphics item holds all the shapes of a chart: making and adding an item for each took half of a redraw's time.
All coordinates are the plot's.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.model.case import Floats

# Qt is slow to dash a line with many corners, and they would hide the dashes anyway.
_MOST_DASHED = 200
# And slower still to stroke a wide one.
_MOST_WIDE = 800


def _within(xs: Floats, first: float, last: float) -> slice:
    """The points from the last before `first` to the first after `last`; at least two."""
    start = min(max(int(np.searchsorted(xs, first, "right")) - 1, 0), len(xs) - 2)
    return slice(start, min(max(int(np.searchsorted(xs, last)) + 1, start + 2), len(xs)))


def _by_pixel(first: int, past: int, pixels: int) -> NDArray[np.intp]:
    """A row of indices for each group that shares a pixel."""
    size = -((first - past) // pixels)
    return np.minimum(np.arange(first, past, size)[:, None] + np.arange(size), past - 1)


class Curve:
    """NaN leaves a gap. The view grows to hold a curve that is `framed`."""

    def __init__(self, xs: Floats, ys: Floats, pen: QPen, *, framed: bool = True) -> None:
        self.xs, self._ys, self._pen, self._framed = xs, ys, pen, framed

    def heights(self, first: float, last: float) -> Floats:
        return self._ys[_within(self.xs, first, last)] if self._framed else np.empty(0)

    def paint(self, painter: QPainter, view: QRectF, pixels: int) -> None:
        shown = _within(self.xs, view.left(), view.right())
        xs, ys, pen = self.xs[shown], self._ys[shown], QPen(self._pen)
        corners = np.r_[True, (ys[1:-1] != ys[:-2]) | (ys[1:-1] != ys[2:]), True]
        xs, ys = xs[corners], ys[corners]
        if len(xs) > 2 * pixels:
            groups = _by_pixel(0, len(xs), pixels)
            ends = np.sort([ys[groups].argmin(axis=1), ys[groups].argmax(axis=1)], axis=0).T
            kept = np.r_[0, np.take_along_axis(groups, ends, axis=1).ravel(), len(xs) - 1]
            xs, ys = xs[kept], ys[kept]
        if len(xs) > _MOST_DASHED:
            pen.setStyle(Qt.PenStyle.SolidLine)
        if len(xs) > _MOST_WIDE:
            pen.setWidth(1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(pg.arrayToQPath(xs, ys, connect="finite"))


class Areas:
    """Layers between the rows of `bounds`, which has a column for each period between the `edges`."""

    def __init__(self, edges: Floats, bounds: Floats, colours: Sequence[QColor]) -> None:
        self.xs, self._bounds, self._colours = edges, bounds, colours

    def heights(self, first: float, last: float) -> Floats:
        shown = _within(self.xs, first, last)
        return self._bounds[[0, -1], shown.start : shown.stop - 1].ravel()

    def _fitted(self, bounds: Floats, view: QRectF) -> Floats:
        return bounds

    def paint(self, painter: QPainter, view: QRectF, pixels: int) -> None:
        shown = _within(self.xs, view.left(), view.right())
        groups = _by_pixel(shown.start, shown.stop - 1, pixels)
        # Of the periods that share a pixel the highest stands for all, so that no flood is lost.
        highest = groups[np.arange(len(groups)), self._bounds[-1, groups].argmax(axis=1)]
        bounds, edges = self._fitted(self._bounds[:, highest], view), self.xs[np.append(groups[:, 0], shown.stop - 1)]
        boxes = PrimitiveArray(QRectF, 4)
        boxes.resize(len(groups))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for colour, below, above in zip(self._colours, bounds[:-1], bounds[1:], strict=True):
            boxes.ndarray()[:] = np.column_stack([edges[:-1], below, np.diff(edges), above - below])
            painter.setBrush(colour)
            painter.drawRects(*boxes.drawargs())


class Shading(Areas):
    """The view's whole height, in the periods where `where` is 1."""

    def __init__(self, edges: Floats, where: Floats, colour: QColor) -> None:
        super().__init__(edges, np.array([0 * where, where]), [colour])

    def heights(self, first: float, last: float) -> Floats:
        return np.empty(0)

    def _fitted(self, bounds: Floats, view: QRectF) -> Floats:
        return view.top() + bounds * view.height()


class Shapes(pg.GraphicsObject):
    """Shading lies under areas, and areas under curves; otherwise later shapes lie on top."""

    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__()
        self._box = box
        self._shapes: list[Curve | Areas] = []

    def add(self, shape: Curve | Areas) -> None:
        self._shapes.append(shape)
        self.informViewBoundsChanged()
        self.update()

    def clear(self) -> None:
        self._shapes = []
        self.update()

    def dataBounds(
        self, ax: int, frac: float = 1.0, orthoRange: Sequence[float] | None = None
    ) -> Sequence[float | None]:
        first, last = orthoRange or (-np.inf, np.inf)
        parts = [shape.heights(first, last) if ax else shape.xs[[0, -1]] for shape in self._shapes]
        values = np.concatenate([*parts, []])
        values = values[~np.isnan(values)]
        return (values.min(), values.max()) if len(values) else (None, None)

    def viewRangeChanged(self, *_range: Any) -> None:
        self.prepareGeometryChange()

    def boundingRect(self) -> QRectF:
        return self._box.viewRect()

    def paint(self, painter: QPainter, *_options: Any) -> None:
        for shape in sorted(self._shapes, key=lambda shape: (Shading, Areas, Curve).index(type(shape))):
            shape.paint(painter, self._box.viewRect(), max(int(self._box.width()), 1))

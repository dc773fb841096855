"""A legend that lies above its plot, wraps, and draws its names as plain text."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from gui.theme import theme

_MARK, _SPACE, _INDENT = 18, 14, 8


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: dict[str, tuple[str, str]] = {}
        self.setFixedHeight(0)

    def add(self, name: str, colour: str, mark: str = "line") -> None:
        """`mark` is `line`, `dashed`, `point` or `area`. A name is listed once."""
        self.entries.setdefault(name, (colour, mark))
        self._fit()

    def clear(self) -> None:
        self.entries.clear()
        self._fit()

    def _boxes(self) -> list[QRectF]:
        metrics, boxes = self.fontMetrics(), []
        x, y, height = _INDENT, 0, metrics.height() + 2
        for name in self.entries:
            width = _MARK + 5 + metrics.horizontalAdvance(name) + _SPACE
            if x > _INDENT and x + width - _SPACE > self.width():
                x, y = _INDENT, y + height
            boxes.append(QRectF(x, y, width, height))
            x += width
        return boxes

    def _fit(self) -> None:
        self.setFixedHeight(int(self._boxes()[-1].bottom()) if self.entries else 0)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.draw(painter)

    def draw(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        painter.fillRect(self.rect(), QColor(theme().surface))
        for box, (name, (colour, mark)) in zip(self._boxes(), self.entries.items(), strict=True):
            _draw_mark(painter, QPointF(box.left() + _MARK / 2, box.center().y()), QColor(colour), mark)
            painter.setPen(QColor(theme().muted))
            painter.drawText(box.adjusted(_MARK + 5, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)


def _draw_mark(painter: QPainter, centre: QPointF, colour: QColor, mark: str) -> None:
    if mark == "point":
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawEllipse(centre, 4, 4)
    elif mark == "area":
        colour.setAlpha(110)
        painter.fillRect(QRectF(centre.x() - _MARK / 2, centre.y() - 5, _MARK, 10), colour)
    else:
        painter.setPen(QPen(colour, 2, Qt.PenStyle.DotLine if mark == "dashed" else Qt.PenStyle.SolidLine))
        painter.drawLine(centre - QPointF(_MARK / 2, 0), centre + QPointF(_MARK / 2, 0))

"""The values behind a table, and how its cells are drawn and typed into."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QToolTip, QWidget

from core.files.tables.numbers import plain
from core.problems import Problem
from core.units import Units
from gui.theme import theme
from gui.widgets.table.columns import Column
from gui.widgets.text import mark_problem, tooltip

Marks = Callable[[int, int], Problem | None]
"""The problem at a row and column of the data."""

_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_DISPLAY, _EDIT, _TIP = _Role.DisplayRole.value, _Role.EditRole.value, _Role.ToolTipRole.value
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_LEFT, _RIGHT = ((side | _Align.AlignVCenter).value for side in (_Align.AlignLeft, _Align.AlignRight))
_HORIZONTAL = Qt.Orientation.Horizontal
_LEAVING_KEYS = (
    Qt.Key.Key_Return,
    Qt.Key.Key_Enter,
    Qt.Key.Key_Tab,
    Qt.Key.Key_Backtab,
    Qt.Key.Key_Up,
    Qt.Key.Key_Down,
)
_MOST_ALIGNED_DECIMALS = 4
PADDING = 7


def is_blank(value: Any) -> bool:
    return value is None or value != value or (isinstance(value, str) and not value)


def as_list(values: Sequence[Any] | np.ndarray) -> list[Any]:
    """Plain Python values, with None for each blank."""
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "M":
            return list(values.astype("datetime64[s]").tolist())
        values = values.tolist()
    return [None if value != value or value == "" else value for value in values]


class TableModel(QAbstractTableModel):
    """Rows here are the rows on show: `order` maps them to the data's. After the data may come one spare row."""

    typed = Signal(int, int, object)

    def __init__(self, columns: Sequence[Column], units: Units, editable: bool, grows: bool, stacked: bool) -> None:
        super().__init__()
        self.columns, self.units = tuple(columns), units
        self.editable, self.grows, self.stacked = editable, grows, stacked
        self.values: list[Any] = [() for _column in columns]
        self.order: Sequence[int] = range(0)
        self.marks: Marks | None = None
        self.labelled = False
        """Whether the first column stands in the row headers."""
        self.next_label = ""
        """Shown in the spare row's first cell."""
        self._decimals = [0] * len(columns)
        self._rows = int(grows)

    def set_values(self, values: Sequence[Any]) -> None:
        """Rows come and go at the end, so that the selection and the scroll position stay."""
        count = len(values[0])
        before, after = self._rows, count + self.grows
        if after > before:
            self.beginInsertRows(QModelIndex(), before, after - 1)
        elif after < before:
            self.beginRemoveRows(QModelIndex(), after, before - 1)
        self.values, self.order, self._rows = list(values), range(count), after
        if after > before:
            self.endInsertRows()
        elif after < before:
            self.endRemoveRows()

    def sort_by(self, column: int, descending: bool) -> None:
        values = as_list(self.values[column])
        filled = sorted((r for r, v in enumerate(values) if v is not None), key=values.__getitem__, reverse=descending)
        self.order = filled + [row for row, value in enumerate(values) if value is None]

    def text(self, row: int, column: int, *, exact: bool = False) -> str:
        if row >= len(self.order) or is_blank(value := self.values[column][self.order[row]]):
            return ""
        kind = self.columns[column]
        return kind.exact_text(value, self.units) if exact else kind.text(value, self.units)

    def align_decimals(self, column: int, sample: Iterable[int]) -> None:
        if self.columns[column].right_aligned:
            most = max(len(self.text(row, column).partition(".")[2]) for row in sample)
            self._decimals[column] = most if most <= _MOST_ALIGNED_DECIMALS else 0

    def aligned_text(self, row: int, column: int) -> tuple[str, str]:
        """The text, and digits whose width is left empty after it, so that the decimal points stand in line."""
        if row == len(self.order):
            return "" if column else self.next_label, ""
        text, decimals = self.text(row, column), self._decimals[column]
        if not (text and decimals) or "e" in text:
            return text, ""
        _whole, point, fraction = text.partition(".")
        return text, ("" if point else ".") + "0" * (decimals - len(fraction))

    def problem(self, row: int, column: int) -> Problem | None:
        if self.marks is None:
            return None
        return self.marks(self.order[row] if row < len(self.order) else row, column)

    def read(self, column: int, text: str) -> Any:
        """Raises `ValueError` with a message for the user."""
        return self.columns[column].reader([text], self.units)(text.strip()) if plain(text) else None

    def rowCount(self, parent: Any = None) -> int:
        return self._rows

    def columnCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def flags(self, index: Any) -> Qt.ItemFlag:
        return _EDITABLE if self.editable and not self.columns[index.column()].fixed else _FIXED

    def data(self, index: Any, role: int = _DISPLAY) -> Any:
        if role in (_DISPLAY, _EDIT):
            return self.text(index.row(), index.column(), exact=role == _EDIT)
        if role == _TIP and (problem := self.problem(index.row(), index.column())):
            return tooltip(problem.message)
        return None

    def setData(self, index: Any, text: Any, role: int = _EDIT) -> bool:
        try:
            value = self.read(index.column(), str(text))
        except ValueError:
            return False
        self.typed.emit(index.row(), index.column(), value)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            if orientation == _HORIZONTAL:
                return self.columns[section].heading(self.units, stacked=self.stacked)
            if self.labelled:
                return self.text(section, 0)
            return str(section + 1) if section < len(self.order) else "+"
        if role == _TIP and orientation == _HORIZONTAL:
            return tooltip(self.columns[section].tip)
        return None


class CellDelegate(QStyledItemDelegate):
    """Paints a cell in one call, where Qt's own would ask the model for seven roles."""

    refused = Signal(str)

    def __init__(self, parent: QObject, model: TableModel) -> None:
        super().__init__(parent)
        self._model = model
        self.hovered: int | None = None

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        model, colours, row, column = self._model, theme(), index.row(), index.column()
        rect, state, kind = option.rect, option.state, model.columns[column]
        label = model.editable and kind.fixed
        ink, fill = colours.muted if label else colours.text, colours.stripe if label or row == self.hovered else None
        if problem := model.problem(row, column):
            ink, fill = (
                (colours.warning, colours.warning_fill) if problem.warning else (colours.error, colours.error_fill)
            )
        if state & QStyle.StateFlag.State_Selected:
            fill = colours.selection
        if fill:
            painter.fillRect(rect, QColor(fill))
        painter.setPen(QColor(ink))
        if problem:
            painter.fillRect(rect.x(), rect.y(), 3, rect.height(), QColor(ink))
        text, room = model.aligned_text(row, column)
        if text:
            metrics = option.fontMetrics
            inner = rect.adjusted(PADDING, 0, -PADDING - (metrics.horizontalAdvance(room) if room else 0), 0)
            text = metrics.elidedText(text.replace("\n", " "), Qt.TextElideMode.ElideRight, inner.width())
            painter.drawText(inner, _RIGHT if kind.right_aligned else _LEFT, text)
        if model.editable and state & QStyle.StateFlag.State_HasFocus:
            painter.setPen(QPen(QColor(colours.accent), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(rect.adjusted(1, 1, -1, -1))

    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QWidget:
        return _CellEditor(parent, self._model, index.column())

    def setModelData(self, editor: Any, model: Any, index: Any) -> None:
        # Text that was only looked at must not round its value.
        if editor.text() == index.data(_EDIT):
            return
        if fault := editor.fault():
            self.refused.emit(fault)
        else:
            model.setData(index, editor.text())

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        """Text that cannot be read keeps its editor open, with the reason beside it."""
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and isinstance(editor, _CellEditor) and event.key() in _LEAVING_KEYS:  # type: ignore[attr-defined]
            if fault := editor.fault():
                QToolTip.showText(editor.mapToGlobal(QPoint(0, editor.height() // 2)), tooltip(fault), editor)
                return True
            if event.key() in _LEAVING_KEYS[:2]:  # type: ignore[attr-defined]
                self.commitData.emit(editor)
                self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.SubmitModelCache)
                return True
        return super().eventFilter(editor, event)


class _CellEditor(QLineEdit):
    def __init__(self, parent: QWidget, model: TableModel, column: int) -> None:
        super().__init__(parent)
        self._model, self._column = model, column
        if model.columns[column].right_aligned:
            self.setAlignment(_Align.AlignRight)
        self.textEdited.connect(self._check)

    def fault(self) -> str:
        try:
            self._model.read(self._column, self.text())
        except ValueError as error:
            return str(error)
        return ""

    def _check(self) -> None:
        fault = self.fault()
        mark_problem(self, Problem(message=fault) if fault else None)

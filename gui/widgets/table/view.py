"""A table to look at: selection, keys, sorting, copying and the widths of its columns."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QItemSelectionRange, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QMenu, QTableView

from core.i18n import _
from gui.theme import theme
from gui.widgets.breath import breathe
from gui.widgets.table.block import (
    block_text,
)
from gui.widgets.table.columns import DateColumn
from gui.widgets.table.model import PADDING, CellDelegate, Marks, TableModel, as_list

_Select, _Key = QItemSelectionModel.SelectionFlag, Qt.Key
Command = tuple[str, str, Callable[[], object]]
"""A name, its keys with bars between them, and the action."""
_MEASURED_ROWS = 24
_WIDEST_COLUMN = 320


class TableView(QTableView):
    """All that needs no editing: showing, selecting, sorting and copying."""

    row_chosen = Signal(int)
    """The user has moved to this row. Never emitted by `select_row`."""
    row_hovered = Signal(object)
    """In a sortable table: the row under the mouse, or None."""

    def __init__(self, cells: TableModel, sortable: bool, hint: str) -> None:
        super().__init__()
        self.cells, self.hint = cells, hint
        self._sortable, self._quiet = sortable, False
        self._widths: list[int] = []
        cells.setParent(self)
        self.setModel(cells)
        self._delegate = CellDelegate(self, cells)
        self.setItemDelegate(self._delegate)
        self.setTabKeyNavigation(cells.editable)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self._set_up_headers()
        self._measure()

    def _set_up_headers(self) -> None:
        across, down = self.horizontalHeader(), self.verticalHeader()
        for header in (across, down):
            # A header that knows the selection asks every cell of a selected column for its flags at each paint.
            header.setSelectionModel(QItemSelectionModel(self.cells, header))
        down.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        down.setDefaultSectionSize(self.fontMetrics().height() + 6)
        down.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        down.setVisible(self.cells.grows)
        if self._sortable:
            self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
            self.setMouseTracking(True)
            across.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            across.setSortIndicatorShown(True)
            across.sortIndicatorChanged.connect(self._sort)

    def set_data(self, columns: Sequence[Any]) -> None:
        """One sequence or array for each column, all of one length. They are not copied, and never changed."""
        chosen = self.current_row()
        self._quiet = True
        self.cells.set_values(columns)
        self._quiet = False
        if self._sortable:
            self._arrange(chosen)
        self._measure()
        self.verticalHeader().viewport().update()
        self.viewport().update()

    def freeze_labels(self) -> None:
        """Keep the first column in sight while the others scroll."""
        self.cells.labelled = True
        self.setColumnHidden(0, True)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.verticalHeader().show()

    def set_marks(self, marks: Marks | None) -> None:
        """`marks(row, column)` gives the problem that colours a cell and becomes its tooltip, or None."""
        self.cells.marks = marks
        self.viewport().update()

    def values(self) -> list[list[Any]]:
        return [as_list(column) for column in self.cells.values]

    def current_row(self) -> int | None:
        row = self.currentIndex().row()
        return self.cells.order[row] if 0 <= row < len(self.cells.order) else None

    def select_row(self, row: int | None, column: int = 0) -> None:
        """Select and scroll to a row of the data; None selects nothing."""
        self._quiet = True
        if row is None:
            self.selectionModel().clear()
        else:
            shown = self.cells.order.index(row) if row in self.cells.order else self.cells.rowCount() - 1
            index = self.cells.index(shown, column)
            whole = _Select.Rows if self._sortable else _Select.NoUpdate
            self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect | whole)
            self.scrollTo(index)
        self._quiet = False

    def hover_row(self, row: int | None) -> None:
        """Shade a row as if the mouse were over it."""
        self._delegate.hovered = self.cells.order.index(row) if row is not None and row in self.cells.order else None
        self.viewport().update()

    def reveal(self, row: int, column: int = 0) -> None:
        self.select_row(row, column)
        self.scrollTo(self.currentIndex(), QTableView.ScrollHint.PositionAtCenter)
        self.setFocus()

    def _ranges(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(number) for number in range(selection.count())]

    def selected_area(self) -> tuple[list[int], list[int]]:
        """The rows on show and the columns that the selection touches."""
        areas = self._ranges()
        rows = {row for area in areas for row in range(area.top(), area.bottom() + 1)}
        return sorted(rows), sorted({column for area in areas for column in range(area.left(), area.right() + 1)})

    def copy(self, *, headings: bool = False) -> None:
        rows, columns = self.selected_area()
        cells = self.cells
        lines = [[cells.columns[column].heading(cells.units) for column in columns]] if headings else []
        # What is shown may change while the window breathes.
        order, values = cells.order, [(cells.columns[column], as_list(cells.values[column])) for column in columns]
        for row in (order[row] for row in rows if row < len(order)):
            breathe()
            lines.append(["" if own[row] is None else kind.exact_text(own[row], cells.units) for kind, own in values])
        if lines:
            QApplication.clipboard().setText(block_text(lines))

    def commands(self) -> list[Command]:
        """What the right button's menu and the keys offer."""
        return [
            (_("Select all"), "Ctrl+A", self.selectAll),
            (_("Copy"), "Ctrl+C|Ctrl+Ins", self.copy),
            (_("Copy with headings"), "Ctrl+Shift+C", lambda: self.copy(headings=True)),
        ]

    def _command_for(self, event: QKeyEvent) -> Callable[[], object] | None:
        pressed = QKeySequence(event.key() | (event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier).value)
        return next(
            (act for _name, keys, act in self.commands() if pressed in map(QKeySequence, keys.split("|"))), None
        )

    def menu(self) -> QMenu:
        menu = QMenu(self)
        for name, keys, act in self.commands():
            menu.addAction(f"{name}\t{keys.split('|')[0]}", act)
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.menu()
        menu.exec(event.globalPos())
        menu.deleteLater()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        row, column = self.currentIndex().row(), max(self.currentIndex().column(), 0)
        modifiers = event.modifiers()
        if self.state() != QTableView.State.EditingState and (act := self._command_for(event)):
            act()
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter) and self.cells.editable:
            self._move_to(row + (-1 if modifiers & Qt.KeyboardModifier.ShiftModifier else 1), column)
        elif event.key() in (_Key.Key_Up, _Key.Key_Down) and modifiers & Qt.KeyboardModifier.ControlModifier:
            end = 0 if event.key() == _Key.Key_Up else len(self.cells.order) - 1
            if modifiers & Qt.KeyboardModifier.ShiftModifier:
                area = QItemSelection(
                    self.currentIndex(), self.cells.index(end, max(self.selected_area()[1], default=0))
                )
                self.selectionModel().select(area, _Select.Select)
                self.scrollTo(self.cells.index(end, column))
            else:
                self._move_to(end, column)
        else:
            super().keyPressEvent(event)

    def _move_to(self, row: int, column: int) -> None:
        whole = _Select.Rows if self._sortable else _Select.NoUpdate
        index = self.cells.index(min(max(row, 0), self.cells.rowCount() - 1), column)
        self.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect | whole)

    def currentChanged(self, current: Any, previous: Any) -> None:
        super().currentChanged(current, previous)
        if not self._quiet and current.row() != previous.row() and (row := self.current_row()) is not None:
            self.row_chosen.emit(row)

    def _sort(self) -> None:
        self._arrange(self.current_row())
        self.viewport().update()

    def _arrange(self, chosen: int | None) -> None:
        header = self.horizontalHeader()
        if 0 <= header.sortIndicatorSection() < len(self.cells.columns):
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            self.cells.sort_by(header.sortIndicatorSection(), descending)
        if chosen != self.current_row():
            self.select_row(chosen if chosen is not None and chosen in self.cells.order else None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._hover(self.rowAt(int(event.position().y())))

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(-1)

    def _hover(self, shown: int) -> None:
        if self._sortable and (shown if shown >= 0 else None) != self._delegate.hovered:
            row = self.cells.order[shown] if shown >= 0 else None
            self.hover_row(row)
            self.row_hovered.emit(row)

    def _measure(self) -> None:
        """Columns are as wide as their headings and a sample of their cells, and share any room that is left."""
        cells, width_of = self.cells, self.fontMetrics().horizontalAdvance
        count = len(cells.order)
        rows = {*range(0, count, count // _MEASURED_ROWS + 1), max(count - 1, 0)}
        widths = []
        for number, column in enumerate(cells.columns):
            cells.align_decimals(number, rows)
            texts = column.heading(cells.units, stacked=cells.stacked).split("\n")
            texts += [
                "0000-00-00" if isinstance(column, DateColumn) else "000000",
                *("".join(cells.aligned_text(r, number)) for r in rows),
            ]
            widths.append(min(max(map(width_of, texts)) + 2 * PADDING + (16 if self._sortable else 4), _WIDEST_COLUMN))
        numbers_width = width_of("0" * max(len(str(count)), 2)) + 2 * PADDING + 2
        self.verticalHeader().setFixedWidth(widths[0] if cells.labelled else numbers_width)
        if widths != self._widths:
            self._widths = widths
            self._share_width()

    def _share_width(self) -> None:
        extra, rest = divmod(max(self.viewport().width() - sum(self._widths), 0), len(self._widths) or 1)
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, width + extra + (column < rest))

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._share_width()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hint and not self.cells.order:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme().muted))
                area = self.viewport().rect().adjusted(14, self.rowHeight(0), -14, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.hint)

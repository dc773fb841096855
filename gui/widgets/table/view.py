"""The table itself: selection, keys, the clipboard and whole edits."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QItemSelectionRange, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QMenu, QStatusBar, QStyledItemDelegate, QTableView, QWidget

from core.i18n import _
from core.problems import InputError
from core.units import SI, Units
from gui.theme import theme
from gui.widgets.dialogs import show_error
from gui.widgets.table.block import (
    Block,
    Breath,
    block_text,
    cell_problem,
    read_block,
    split_rows,
    turned,
    without_headers,
)
from gui.widgets.table.columns import Column, DateColumn
from gui.widgets.table.model import PADDING, CellDelegate, Marks, TableModel, as_list

_Select, _Key = QItemSelectionModel.SelectionFlag, Qt.Key
_MEASURED_ROWS = 12
_WIDEST_COLUMN = 320
_MESSAGE_MS = 8000


def say(widget: QWidget, text: str) -> None:
    """Put a passing remark into the status bar, if the widget's window has one."""
    if bar := widget.window().findChild(QStatusBar):
        bar.showMessage(text, _MESSAGE_MS)


class Table(QTableView):
    """Read-only unless `editable`. An editable table grows and shrinks, unless it has `fixed_rows`.

    A `sortable` table is read-only, selects whole rows and sorts on a click at a heading. `stacked` puts the units on
    a second line of the headings. `hint` is shown while the table is empty.
    """

    edited = Signal(object)
    """A list of values for each column, with None for blanks. Never emitted by `set_data`."""
    row_chosen = Signal(int)
    """The user has moved to this row. Never emitted by `select_row`."""
    row_hovered = Signal(object)
    """In a sortable table: the row under the mouse, or None."""

    def __init__(
        self,
        columns: Sequence[Column],
        units: Units = SI,
        *,
        editable: bool = False,
        fixed_rows: bool = False,
        sortable: bool = False,
        stacked: bool = False,
        hint: str = "",
    ) -> None:
        super().__init__()
        self.hint = hint
        self._grows, self._sortable, self._quiet = editable and not fixed_rows, sortable, False
        self._widths: list[int] = []
        self.cells = TableModel(self, columns, units, editable, self._grows)
        self.cells.stacked = stacked
        self.cells.typed.connect(self._typed)
        self.setModel(self.cells)
        self._delegate = CellDelegate(self, self.cells)
        self._delegate.refused.connect(self._refused)
        self.setItemDelegate(self._delegate)
        self.setTabKeyNavigation(editable)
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
        down.setVisible(self._grows)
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
        cells, breathe = self.cells, Breath()
        lines = [[cells.columns[column].heading(cells.units) for column in columns]] if headings else []
        for row in rows:
            breathe()
            if row < len(cells.order):
                lines.append([cells.text(row, column, exact=True) for column in columns])
        if lines:
            QApplication.clipboard().setText(block_text(lines))

    def cut(self) -> None:
        self.copy()
        self.clear_cells()

    def paste(self, *, replacing: bool = False) -> None:
        """All of the clipboard's block goes in, or none of it. `replacing` drops all that a growing table held."""
        rows, columns = ([], []) if replacing else self.selected_area()
        try:
            if texts := split_rows(QApplication.clipboard().text()):
                self.paste_rows(texts, min(rows, default=0), min(columns, default=0), replacing)
            else:
                raise InputError(_("the clipboard holds no table"))
        except InputError as error:
            show_error(self, error, _("Nothing was pasted."))

    def paste_rows(self, rows: list[list[str]], top: int, left: int, replacing: bool) -> None:
        """Raises `InputError`."""
        block, left = self._fitted(rows, left)
        cells = self.cells
        if not self._grows and top + block.height > len(cells.order):
            message = _("the block has {count} rows, but only {room} fit here")
            raise InputError(message.format(count=block.height, room=len(cells.order) - top))
        values = read_block(block, cells.columns[left:], cells.units)
        if block.height == len(rows[0]) == 1 and self.selectionModel().hasSelection() and not replacing:
            self._fill_selection(values[0][0], cells.columns[left])
            return
        data = [[None] * block.height for _column in cells.columns] if replacing else self._padded(top + block.height)
        for number, pasted in enumerate(values):
            column = left + number
            if not cells.columns[column].fixed:
                data[column][top : top + block.height] = pasted
                continue
            for row, (label, own) in enumerate(zip(pasted, data[column][top:], strict=False)):
                if label != own:
                    message = _("it should be {value}").format(value=cells.text(top + row, column))
                    raise InputError([cell_problem(block, row, number, message)])
        self.commit(data)
        self.show_pasted(block, top, left)

    def _fitted(self, rows: list[list[str]], left: int) -> tuple[Block, int]:
        """The block and its first column. One that is too wide is turned on its side, if it then fits."""
        columns = self.cells.columns
        for candidate in (rows, turned(rows)) if len(rows) <= len(columns) + 1 else (rows,):
            block = without_headers(candidate, columns[left:])
            width = len(block.columns)
            if width == len(columns) and left and columns[left - 1].fixed:
                return without_headers(candidate, columns), 0
            if width < len(columns) and columns[left].fixed:
                return block, left + 1
            if left + width <= len(columns):
                return block, left
        message = _("the block has {count} columns, but only {room} fit here")
        raise InputError(message.format(count=max(map(len, rows)), room=len(columns) - left))

    def show_pasted(self, block: Block, top: int, left: int) -> None:
        cells = self.cells
        last_row, last_column = min(top + block.height, cells.rowCount()) - 1, left + len(block.columns) - 1
        self.select_row(top, left)
        area = QItemSelection(self.currentIndex(), cells.index(last_row, min(last_column, len(cells.columns) - 1)))
        self.selectionModel().select(area, _Select.ClearAndSelect)
        text = (
            _("Rows pasted: {count}. Header rows skipped: {skipped}.") if block.skipped else _("Rows pasted: {count}.")
        )
        say(self, text.format(count=f"{block.height:,}", skipped=block.skipped))

    def _areas(self) -> Iterator[tuple[int, int, int]]:
        """Each selected stretch of an editable column: the column, its first row and the row past its last."""
        for area in self._ranges():
            for column in range(area.left(), area.right() + 1):
                if not self.cells.columns[column].fixed:
                    yield column, area.top(), area.bottom() + 1

    def _fill_selection(self, value: Any, like: Column | None = None) -> None:
        data, columns = self._padded(self.cells.rowCount()), self.cells.columns
        areas = list(self._areas())
        if like is not None and not areas:
            row = self.currentIndex().row()
            areas = [(columns.index(like), row, row + 1)]
        for column, top, end in areas:
            if like is None or type(columns[column]) is type(like):
                data[column][top:end] = [value] * (end - top)
        self.commit(data)

    def clear_cells(self) -> None:
        self._fill_selection(None)

    def fill_down(self) -> None:
        """The top selected cell of each column goes into those below it; a single row takes the row above."""
        data = self._padded(self.cells.rowCount())
        for column, top, end in self._areas():
            source = top - 1 if end - top == 1 and top else top
            end = min(end, len(self.cells.order)) if end - top > 2 else end
            data[column][top:end] = [data[column][source]] * (end - top)
        self.commit(data)

    def insert_rows(self) -> None:
        if rows := self.selected_area()[0]:
            self.commit([column[: rows[0]] + [None] * len(rows) + column[rows[0] :] for column in self.values()])

    def delete_rows(self) -> None:
        if rows := set(self.selected_area()[0]):
            self.commit([[v for row, v in enumerate(column) if row not in rows] for column in self.values()])
            self.select_row(min(rows), max(self.currentIndex().column(), 0))

    def _typed(self, row: int, column: int, value: Any) -> None:
        data = self._padded(row + 1)
        data[column][row] = value
        self.commit(data)

    def _refused(self, message: str) -> None:
        say(self, _("The cell was left as it was: {reason}").format(reason=message))

    def _padded(self, rows: int) -> list[list[Any]]:
        return [column + [None] * (rows - len(column)) for column in self.values()]

    def commit(self, data: list[list[Any]]) -> None:
        """Show the data as the user's edit. Blank rows at the end of a growing table are dropped."""
        while self._grows and data[0] and all(column[-1] is None for column in data):
            for column in data:
                column.pop()
        if data != self.values():
            self.set_data(data)
            self.edited.emit(data)

    def commands(self) -> list[tuple[str, str, Callable[[], object]]]:
        """What the right button's menu and the keys offer: a name, its keys between bars, and the action."""
        commands: list[tuple[str, str, Callable[[], object]]] = [
            (_("Copy"), "Ctrl+C|Ctrl+Ins", self.copy),
            (_("Copy with headings"), "Ctrl+Shift+C", lambda: self.copy(headings=True)),
        ]
        if self.cells.editable:
            commands += [
                (_("Cut"), "Ctrl+X", self.cut),
                (_("Paste"), "Ctrl+V|Shift+Ins", self.paste),
                (_("Fill down"), "Ctrl+D", self.fill_down),
                (_("Clear contents"), "Del|Backspace", self.clear_cells),
            ]
        if self._grows:
            commands += [
                (_("Insert rows"), "Ctrl++|Ctrl+=|Ctrl+Shift++|Ctrl+Shift+=", self.insert_rows),
                (_("Delete rows"), "Ctrl+-", self.delete_rows),
            ]
        return [*commands, (_("Select all"), "Ctrl+A", self.selectAll)]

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

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """Enter moves down and Tab moves on, without opening the next cell."""
        hints = QStyledItemDelegate.EndEditHint
        super().closeEditor(editor, hints.NoHint)
        if hint == hints.SubmitModelCache:
            self._move_to(self.currentIndex().row() + 1, self.currentIndex().column())
        elif hint in (hints.EditNextItem, hints.EditPreviousItem):
            way = (
                QTableView.CursorAction.MoveNext if hint == hints.EditNextItem else QTableView.CursorAction.MovePrevious
            )
            index = self.moveCursor(way, Qt.KeyboardModifier.NoModifier)
            self._move_to(index.row(), index.column())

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
            texts = column.heading(cells.units, stacked=cells.stacked).split("\n")
            texts += [
                "0000-00-00" if isinstance(column, DateColumn) else "000000",
                *(cells.text(r, number) for r in rows),
            ]
            widths.append(min(max(map(width_of, texts)) + 2 * PADDING + (16 if self._sortable else 4), _WIDEST_COLUMN))
        self.verticalHeader().setFixedWidth(width_of("0" * max(len(str(count)), 2)) + 2 * PADDING + 2)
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

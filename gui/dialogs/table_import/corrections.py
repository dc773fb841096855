"""The form in which the user answers the reader's questions and corrects what it recognised."""

from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from core.files.tables import reading
from core.files.tables.grid import Area
from core.files.tables.layouts.measures import CHOICES
from core.files.tables.numbers import plain
from core.files.tables.reader import unit_dimensions
from core.files.tables.reading import Options, Question, Reading, decimal_choices, order_choices, parse_range
from core.i18n import _
from core.problems import InputError, Problem
from gui.widgets.card import row
from gui.widgets.entries import Choice
from gui.widgets.text import button, label, mark_problem, restyle, tooltip

_VALUE = Qt.ItemDataRole.UserRole


class Corrections(QWidget):
    changed = Signal()
    selection_wanted = Signal()

    def __init__(self, target: str) -> None:
        super().__init__()
        self._target = target
        self._sheets: list[str] = []
        self._columns: tuple[str, ...] = ()
        self.sheet = Choice(_automatic({}))
        self.range, self.year = self._entry(), self._entry()
        units = {typed: _(shown) for kind in unit_dimensions(target) for typed, shown in CHOICES[kind].items()}
        self.unit = Choice(_automatic(units))
        self.date_order = Choice(_automatic({each.value: each.label for each in order_choices()}))
        self.decimal = Choice(_automatic({each.value: each.label for each in decimal_choices()}))
        self.column, self._column_title = QListWidget(), label(_("Columns to read"), "heading")
        self.column.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._asked: tuple[str, ...] = ()
        self._all = button(_("All flows"), self._tick_all, "quiet")
        self._lay_out()
        self.sheet.chosen.connect(self._change_sheet)
        self.column.itemChanged.connect(self._tick)
        for choice in (self.unit, self.date_order, self.decimal):
            choice.chosen.connect(self.changed)

    def _entry(self) -> QLineEdit:
        entry = QLineEdit(placeholderText=_("Automatic"))
        entry.editingFinished.connect(lambda: self._finish_typing(entry))
        return entry

    def _lay_out(self) -> None:
        take = button(_("Selection"), self.selection_wanted.emit, tip=_("Read only the cells selected in the sheet"))
        form = QFormLayout()
        form.addRow(_("Sheet"), self.sheet)
        form.addRow(_("Range"), row(self.range, take))
        form.addRow(_("Unit"), self.unit)
        if self._target in ("inflow", "levels"):
            form.addRow(_("Year"), self.year)
            form.addRow(_("Date order"), self.date_order)
        form.addRow(_("Decimal mark"), self.decimal)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(form)
        layout.addLayout(row(self._column_title, None, self._all))
        layout.addWidget(self.column, 1)
        layout.addStretch()

    def options(self) -> Options:
        """Raises `InputError` for a range or year that is none."""
        year = plain(self.year.text()).removesuffix("年")
        if year and not (year.isdecimal() and len(year) == 4):
            raise InputError(_("{value} is not a year such as 2024").format(value=year))
        chosen: dict[str, Any] = {key: getattr(self, key).value() for key in ("sheet", "unit", "date_order", "decimal")}
        options = Options(area=parse_range(self.range.text().strip()), columns=self._columns, **chosen)
        return replace(options, year=int(year)) if year else options

    def start_over(self, sheets: Sequence[str]) -> None:
        self._sheets = list(sheets)
        self.sheet.set_choices(_automatic({name: name for name in sheets}), None)
        self._forget()

    def set_range(self, area: Area, sheet: str) -> None:
        if self.sheet.value() not in (None, sheet):
            self._forget()
        self.sheet.set_choices(_automatic({name: name for name in (*self._sheets, sheet)}), sheet)
        self.range.setText(str(area))
        self._offer((), ())
        self.changed.emit()

    def show_state(self, result: Reading | None, question: Question | None) -> None:
        for option in ("sheet", "column", "unit", "year", "date_order", "decimal"):
            asked = question is not None and question.option == option
            mark_problem(
                getattr(self, option), Problem(message=question.text, warning=True) if question and asked else None
            )
        restyle(self._column_title, "role", "warning" if question and question.option == "column" else "heading")
        if question and question.option == "sheet":
            names = [*(each.value for each in question.choices), *self._sheets]
            self.sheet.set_choices(_automatic({name: name for name in names}), self.sheet.value())
        elif question and question.option == "column":
            settled = self._columns if self._target == "stations" else ()
            self._asked = tuple(each.value for each in question.choices)
            self._offer(question.choices, settled)
        elif result and result.columns:
            self._offer(result.columns, result.chosen)
        for option in ("sheet", "unit", "date_order", "decimal"):
            asked = question is not None and question.option == option
            getattr(self, option).setItemText(0, _("Choose one…") if asked else _("Automatic"))

    def _offer(self, choices: Sequence[reading.Choice], chosen: tuple[str, ...]) -> None:
        self._columns = chosen
        for widget in (self.column, self._column_title):
            widget.setVisible(bool(choices))
        self._asked = self._asked if choices else ()
        self._all.setVisible(self._target == "inflow" and len(self._asked) > 2)
        with QSignalBlocker(self.column):
            if [item.text() for item in self._items()] != [choice.label for choice in choices]:
                self.column.clear()
                self.column.addItems([choice.label for choice in choices])
            for item, choice in zip(self._items(), choices, strict=True):
                item.setData(_VALUE, choice.value)
                item.setToolTip(tooltip(choice.label))
                item.setCheckState(_state(choice.value in chosen))

    def _items(self) -> list[QListWidgetItem]:
        return [self.column.item(index) for index in range(self.column.count())]

    def _tick(self, ticked: QListWidgetItem) -> None:
        if self._target != "inflow":
            with QSignalBlocker(self.column):
                for item in self._items():
                    item.setCheckState(_state(item is ticked))
        listed = {item.data(_VALUE): item.checkState() == Qt.CheckState.Checked for item in self._items()}
        earlier = (value for value in self._columns if value not in listed)
        self._columns = (*earlier, *(value for value, checked in listed.items() if checked))
        self.changed.emit()

    def _tick_all(self) -> None:
        self._columns = self._asked
        self.changed.emit()

    def _finish_typing(self, entry: QLineEdit) -> None:
        if entry.isModified():
            entry.setModified(False)
            if entry is self.range:
                self._offer((), ())
            self.changed.emit()

    def _change_sheet(self) -> None:
        self._forget()
        self.changed.emit()

    def _forget(self) -> None:
        """What was right for one sheet may misread the next."""
        self._offer((), ())
        self.range.clear()
        self.year.clear()
        for choice in (self.unit, self.date_order, self.decimal):
            choice.set_value(None)


def _automatic(names: dict[str, str]) -> dict[str | None, str]:
    return {None: _("Automatic")} | names


def _state(checked: bool) -> Qt.CheckState:
    return Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked

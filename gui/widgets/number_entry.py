"""One number, typed in the user's display unit."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLineEdit

from core.files.tables.numbers import parse_number, plain
from core.i18n import _
from core.problems import Problem
from core.units import SI, Units, number_text
from gui.widgets.text import label, mark_problem


class NumberEntry(QLineEdit):
    """Shows its unit at the right. Values going in and out are in the inner `unit`; None is an empty entry.

    `committed(value)` is emitted when the user has finished a valid change, never by `set_value`. Text that is no
    number, or lies outside `lowest` to `highest`, is marked while it is typed and is not committed.
    """

    committed = Signal(object)

    def __init__(
        self,
        unit: str = "",
        units: Units = SI,
        *,
        optional: bool = True,
        whole: bool = False,
        lowest: float = -math.inf,
        highest: float = math.inf,
        placeholder: str = "",
        tip: str = "",
    ) -> None:
        super().__init__()
        self._factor, self._optional, self._whole = units.factor(unit), optional, whole
        self._lowest, self._highest, self._tip = lowest, highest, tip
        self._value: float | None = None
        self._problem: Problem | None = None
        self.setPlaceholderText(placeholder)
        if unit:
            self._show_unit(units.symbol(unit))
        self.show_problem(None)
        self.textEdited.connect(self._check)
        self.editingFinished.connect(self.commit)

    def value(self) -> float | None:
        return self._value

    def set_value(self, value: float | None) -> None:
        """Text that is being typed survives a refresh that does not change the value."""
        if value != self._value or not (self.hasFocus() and self.isModified()):
            self._value = value
            self.setText("" if value is None else f"{value / self._factor:.12g}")
            self._check()

    def show_problem(self, problem: Problem | None) -> None:
        """Mark the entry with what the validator found, or clear the mark."""
        self._problem = problem
        mark_problem(self, problem, self._tip)

    def _show_unit(self, symbol: str) -> None:
        suffix = label(symbol, "muted")
        suffix.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 8, 0)
        layout.addWidget(suffix, 0, Qt.AlignmentFlag.AlignRight)
        self.setTextMargins(0, 0, suffix.sizeHint().width() + 4, 0)

    def _typed(self) -> float | None:
        """Raises ValueError with a message for the user."""
        text = plain(self.text())
        if not text:
            if self._optional:
                return None
            raise ValueError(_("it is required"))
        if (number := parse_number(text)) is None:
            raise ValueError(_("{value} is not a number").format(value=text))
        value = number * self._factor
        if self._whole and not value.is_integer():
            raise ValueError(_("it must be a whole number"))
        if value < self._lowest:
            lowest = number_text(self._lowest / self._factor)
            raise ValueError(_("{value} is below {lowest}").format(value=text, lowest=lowest))
        if value > self._highest or math.isinf(value):
            raise ValueError(_("{value} is too large").format(value=text))
        return int(value) if self._whole else value

    def _check(self) -> bool:
        try:
            if self.isModified():
                self._typed()
        except ValueError as error:
            mark_problem(self, Problem(message=str(error)))
            return False
        self.show_problem(self._problem)
        return True

    def commit(self) -> bool:
        """Finish what is being typed. False if that is no acceptable number."""
        readable = self._check()
        if readable and self.isModified():
            value = self._typed()
            self.setModified(False)
            if value != self._value:
                self._value = value
                self.committed.emit(value)
        return readable

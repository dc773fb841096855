"""A drop-down and a date entry that speak in values, and that signal only what the user did.

Neither takes the mouse wheel, which would change them as a form scrolls past.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from PySide6.QtCore import QDate, QDateTime, QSignalBlocker, Qt, QTime, QTimeZone, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox, QDateTimeEdit


class Choice(QComboBox):
    """`chosen(key)` is emitted when the user picks another entry. Keys may be any values, None too."""

    chosen = Signal(object)

    def __init__(self, names: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self._names: list[tuple[Any, str]] = []
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(16)
        if names:
            self.set_choices(names, next(iter(names)))
        self.currentIndexChanged.connect(self._announce)

    def set_choices(self, names: Mapping[Any, str], current: object) -> None:
        if list(names.items()) != self._names:
            self._names = list(names.items())
            with QSignalBlocker(self):
                self.clear()
                self.addItems(list(names.values()))
        self.set_value(current)

    def value(self) -> Any:
        return self._names[self.currentIndex()][0] if self.currentIndex() >= 0 else None

    def set_value(self, current: object) -> None:
        """A key that is not among the choices leaves it blank."""
        with QSignalBlocker(self):
            self.setCurrentIndex(next((index for index, (key, _name) in enumerate(self._names) if key == current), -1))

    def _announce(self) -> None:
        self.chosen.emit(self.value())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class DateEntry(QDateTimeEdit):
    """`committed(datetime)` is emitted when the user has typed or picked another moment."""

    committed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        # Plans know no time zone, so no hour may be skipped for summer time.
        self.setTimeZone(QTimeZone.utc())
        self.setCalendarPopup(True)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setDisplayFormat("yyyy-MM-dd HH:mm")
        self.dateTimeChanged.connect(self._announce)

    def value(self) -> datetime:
        day, time = self.date(), self.time()
        return datetime(day.year(), day.month(), day.day(), time.hour(), time.minute())

    def set_value(self, moment: datetime, *, with_time: bool = False) -> None:
        """The time of day is shown when it is asked for, or is not midnight."""
        layout = "yyyy-MM-dd HH:mm" if with_time or moment.hour or moment.minute else "yyyy-MM-dd"
        day, time = QDate(moment.year, moment.month, moment.day), QTime(moment.hour, moment.minute)
        with QSignalBlocker(self):
            if layout != self.displayFormat():
                self.setDisplayFormat(layout)
            if moment != self.value():
                self.setDateTime(QDateTime(day, time, QTimeZone.utc()))

    def _announce(self) -> None:
        self.committed.emit(self.value())

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


def commit_typing() -> None:
    """Finish the entry or cell that is being typed in, as leaving it would. For actions that a shortcut can start."""
    if (focused := QApplication.focusWidget()) is not None:
        focused.clearFocus()
        focused.setFocus()

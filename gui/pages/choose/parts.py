"""Small widgets that several parts of the page use."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QComboBox,
    QHeaderView,
    QLabel,
    QSplitter,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QWidget,
)

from gui.widgets.card import clear_layout, column, row
from gui.widgets.table import Column, Table
from gui.widgets.text import LabelRole, ShortLabel, button, label, restyle, tooltip

_NARROWEST = 70


class TableSlot(QWidget):
    """Holds a `table` whose columns depend on what is shown. While they stay, so do its order and scroll position."""

    table: Table
    row_chosen = Signal(int)
    """Of whichever table it holds."""

    def __init__(self, make: Callable[[list[Column]], Table], *, elastic: int | None = None) -> None:
        """The `elastic` column shrinks before the table scrolls sideways."""
        super().__init__()
        self._make, self._elastic = make, elastic
        self._columns: list[Column] = []
        self._layout = column(self)

    def show_data(self, columns: Sequence[Column], data: Sequence[Any]) -> None:
        if list(columns) != self._columns:
            clear_layout(self._layout)
            self._columns = list(columns)
            self.table = self._make(self._columns)
            self.table.row_chosen.connect(self.row_chosen)
            if self._elastic is not None:
                header = self.table.horizontalHeader()
                header.setMinimumSectionSize(_NARROWEST)
                header.setSectionResizeMode(self._elastic, QHeaderView.ResizeMode.Stretch)
            self._layout.addWidget(self.table)
            self.table.show()
        self.table.set_data(data)


class Tile(QWidget):
    """A large figure under its caption."""

    def __init__(self) -> None:
        super().__init__()
        self.caption, self.value, self._unit = ShortLabel("muted"), label("", "title"), label("", "muted")
        self._unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self._unit.setContentsMargins(0, 0, 0, 2)
        column(self, self.caption, row(self.value, self._unit, None), spacing=0)

    def show_figure(self, caption: str, value: str, unit: str = "", tip: str = "") -> None:
        self.caption.setText(caption)
        self.value.setText(value)
        self._unit.setText(unit)
        self.setToolTip(tooltip(tip))
        self.caption.setToolTip(tooltip(tip or caption))


def splitter(*parts: tuple[QWidget, int], stretches: Sequence[int] = (), **properties: Any) -> QSplitter:
    """Each part with its first size. None can be dragged shut."""
    divided = QSplitter(childrenCollapsible=False, **properties)
    for part, _size in parts:
        divided.addWidget(part)
    for at, stretch in enumerate(stretches):
        divided.setStretchFactor(at, stretch)
    divided.setSizes([size for _part, size in parts])
    return divided


class _ShortCombo(QComboBox):
    """An entry that does not fit loses its middle: runs differ in their ends."""

    def paintEvent(self, event: QPaintEvent) -> None:
        option, box = QStyleOptionComboBox(), QStyle.ComplexControl.CC_ComboBox
        self.initStyleOption(option)
        room = self.style().subControlRect(box, option, QStyle.SubControl.SC_ComboBoxEditField, self).width()
        option.currentText = self.fontMetrics().elidedText(option.currentText, Qt.TextElideMode.ElideMiddle, room)
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(box, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)


def narrow_combo(tip: str) -> QComboBox:
    """Its width does not follow its entries, which users name."""
    combo = _ShortCombo()
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(11)
    combo.setMaxVisibleItems(20)
    combo.setToolTip(tooltip(tip))
    return combo


class Switch(QWidget):
    """A row of buttons of which one is down."""

    switched = Signal(int)

    def __init__(self, *names: str) -> None:
        super().__init__()
        self._group = QButtonGroup(self)
        for at, name in enumerate(names):
            self._group.addButton(button(name), at)
            self._group.button(at).setCheckable(True)
        self._group.button(0).setChecked(True)
        self._group.idClicked.connect(self.switched)
        column(self, row(*self._group.buttons()))

    @property
    def position(self) -> int:
        return self._group.checkedId()


def centred(text: str = "") -> QLabel:
    """What stands in a space that has nothing to show yet."""
    message = label(text, "muted", wrap=True)
    message.setAlignment(Qt.AlignmentFlag.AlignCenter)
    message.setContentsMargins(40, 0, 40, 0)
    return message


def say(target: QLabel, text: str, role: LabelRole = "") -> None:
    target.setText(text)
    restyle(target, "role", role)

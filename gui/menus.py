"""The menu bar. It is built again with the pages, so its texts and ticks are always of the present."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from core.i18n import _, current_language
from core.units import CHOICES
from gui.document import Document
from gui.preferences import preferences, remember

if TYPE_CHECKING:
    from gui.window import MainWindow

# Each in its own language, so that it can be found from the other.
_LANGUAGE_NAMES = {"zh": "中文", "en": "English"}


def build_menus(window: "MainWindow") -> None:
    bar = window.menuBar()
    bar.clear()
    for old in bar.findChildren(QMenu):
        old.setParent(window, old.windowFlags())
        old.deleteLater()
    _fill_edit(bar.addMenu(_("&Edit")), window.document)
    _fill_view(bar.addMenu(_("&View")), window)


def _add(menu: QMenu, text: str, act: Callable[[], object], shortcut: str = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(shortcut))
    action.triggered.connect(lambda: act())
    return action


def _add_choices(menu: QMenu, names: Mapping[Any, str], current: object, choose: Callable[[Any], object]) -> None:
    group = QActionGroup(menu)
    for key, name in names.items():
        action = group.addAction(_add(menu, name, partial(choose, key)))
        action.setCheckable(True)
        action.setChecked(key == current)


def _fill_edit(menu: QMenu, document: Document) -> None:
    undo = document.undo_stack.createUndoAction(menu, _("Undo"))
    undo.setShortcut(QKeySequence("Ctrl+Z"))
    redo = document.undo_stack.createRedoAction(menu, _("Redo"))
    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    menu.addActions([undo, redo])


def _fill_view(menu: QMenu, window: "MainWindow") -> None:
    document = window.document
    for quantity, title, unit in (
        ("volume", _("Unit of volume"), "m³"),
        ("power", _("Unit of output"), "kW"),
        ("energy", _("Unit of energy"), "kWh"),
    ):
        names = {symbol: _(symbol) for symbol in CHOICES[unit]}
        _add_choices(
            menu.addMenu(title), names, getattr(document.units, quantity), partial(_set_unit, document, quantity)
        )
    menu.addSeparator()
    themes = {"system": _("Follow the system"), "light": _("Light"), "dark": _("Dark")}
    _add_choices(menu.addMenu(_("Theme")), themes, preferences().theme, window.switch_theme)
    _add_choices(menu.addMenu("语言 Language"), _LANGUAGE_NAMES, current_language(), window.switch_language)


def _set_unit(document: Document, quantity: str, symbol: str) -> None:
    units = replace(document.units, **{quantity: symbol})
    remember(units=units)
    document.edit(_("Change display units"), replace(document.project, units=units))

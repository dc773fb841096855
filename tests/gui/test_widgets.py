import pytest
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QWidget

from core.files.disk import FileLockedError
from core.folders import data_folder
from core.problems import InputError
from core.units import Units
from gui.preferences import Preferences, preferences, remember
from gui.widgets.dialogs import save_with_retry
from gui.widgets.number_entry import NumberEntry
from gui.widgets.text import ShortLabel, tooltip
from tests.gui.helpers import type_into


@pytest.mark.parametrize(
    ("text", "committed"),
    [("1.5", [1500]), ("１，２００。５", [1_200_500]), ("", [None]), ("2", []), ("1,5", []), ("nan", []), ("-1", [])],
)
def test_a_number_is_committed_in_inner_units_only_when_good_and_new(qtbot, text, committed):
    entry, seen = NumberEntry("kW", Units(power="MW"), lowest=0), []
    qtbot.addWidget(entry)
    entry.committed.connect(seen.append)
    entry.set_value(2000)
    assert entry.text() == "2"
    type_into(entry, text)
    assert seen == committed
    assert (entry.property("problem") == "error") == (text in ("1,5", "nan", "-1"))


def test_a_tooltip_shows_markup_literally():
    shown = QTextDocument()
    shown.setHtml(tooltip("<img src=x> & <b>"))
    assert shown.toPlainText() == "<img src=x> & <b>"


def test_a_locked_file_may_be_retried_or_saved_elsewhere(dialogs, tmp_path):
    tried = []

    def write(path):
        tried.append(path.name)
        if path.name == "open.xlsx":
            raise FileLockedError("locked")

    dialogs.answer("Retry", "Save elsewhere…", tmp_path / "other", "Cancel")
    parent = QWidget()
    assert save_with_retry(parent, tmp_path / "open.xlsx", write) == tmp_path / "other.xlsx"
    assert tried == ["open.xlsx", "open.xlsx", "other.xlsx"]
    assert save_with_retry(parent, tmp_path / "open.xlsx", write) is None


def test_another_failure_to_save_is_shown(dialogs, tmp_path):
    def write(path):
        raise InputError("the disk is full")

    assert save_with_retry(QWidget(), tmp_path / "a.xlsx", write) is None
    assert "the disk is full" in dialogs.shown[0]


def test_damaged_preferences_fall_back_to_the_defaults():
    remember(theme="dark")
    assert preferences().theme == "dark"
    (data_folder() / "preferences.json").write_bytes(b'{"units": {"power": "hp"}}')
    assert preferences() == Preferences()


def test_a_line_too_long_for_its_place_ends_in_an_ellipsis(qtbot):
    line, text = ShortLabel(), "Firm output is a figure that dry years miss"
    qtbot.addWidget(line)
    line.setText(text)
    line.resize(100, 20)
    assert line.shown_text().endswith("…") and text in line.toolTip()
    line.resize(2000, 20)
    assert line.shown_text() == text

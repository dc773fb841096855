import threading

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QWidget

from core.i18n import set_language
from core.units import Units
from gui.dialogs import table_import
from gui.dialogs.table_import import dialog as dialog_module
from gui.tasks import running_tasks
from tests.core.files.tables.sheets import assert_flows, days, flow_on, text_file, xlsx, yearbook
from tests.gui.helpers import assert_drew, click, find_button, type_into

DAYS = days("2024-01-01", 40)


@pytest.fixture
def parent(qtbot):
    widget = QWidget()
    qtbot.addWidget(widget)
    return widget


@pytest.fixture
def user(qtbot, dialogs):
    """Queues the steps that the user takes in the dialog; they yield whenever they wait for the reader."""

    def plan(steps):
        def act(dialog):
            qtbot.waitUntil(lambda: not dialog.busy, timeout=30_000)
            for _wait in steps(dialog):
                qtbot.waitUntil(lambda: not dialog.busy, timeout=30_000)

        dialogs.answer(act)

    return plan


def pick(choice, text):
    choice.setCurrentIndex(choice.findText(text))
    assert choice.currentText() == text


def is_marked(dialog, row, column):
    cells = dialog.sheet_view.cells
    return cells.data(cells.index(row, column), Qt.BackgroundRole) is not None


def test_several_columns_of_flows(tmp_path, parent, dialogs, user):
    rows = [["日期", "池潭", "<b>良浅</b>", "大言"], *([d, flow_on(d), 2.5, 3.5] for d in DAYS)]
    rows[30][3] = "#N/A"

    def steps(dialog):
        assert "more than one column" in dialog.status.text()
        assert not find_button(dialog, "Import").isEnabled()
        yield dialog.corrections.column.item(0).setCheckState(Qt.Checked)
        assert len(dialog.reading.records) == 1
        yield click(dialog, "All flows")
        yield dialog.corrections.column.item(1).setCheckState(Qt.Unchecked)
        assert_drew(dialog.preview)
        assert [is_marked(dialog, 1, column) for column in (1, 2, 3)] == [True, False, True]
        (note,) = dialog.notes.findItems("#N/A", Qt.MatchContains)
        dialog.notes.setCurrentItem(note)
        assert (dialog.sheet_view.currentIndex().row(), dialog.sheet_view.currentIndex().column()) == (30, 3)
        click(dialog, "Import")

    dialogs.answer(xlsx(tmp_path, rows))
    user(steps)
    reading = table_import.import_flows(parent)
    assert [(record.name, record.flows_m3s[0]) for record in reading.records] == [
        ("池潭", flow_on(DAYS[0])),
        ("大言", 3.5),
    ]


def test_the_year_is_asked_and_a_range_selected(tmp_path, parent, user):
    def steps(dialog):
        assert dialog.corrections.year.property("problem") == "warning"
        yield type_into(dialog.corrections.year, "19x9")
        assert "not a year" in dialog.status.text()
        yield type_into(dialog.corrections.year, "１９９９")
        assert "365 periods" in dialog.status.text()
        cells = dialog.sheet_view.cells
        first_quarter = QItemSelection(cells.index(0, 0), cells.index(31, 3))
        dialog.sheet_view.selectionModel().select(first_quarter, QItemSelectionModel.ClearAndSelect)
        yield click(dialog, "Selection")
        assert dialog.corrections.range.text() == "A1:D32"
        click(dialog, "Import")

    user(steps)
    assert_flows(table_import.import_flows(parent, xlsx(tmp_path, yearbook(1999))), "1999-01-01", "day", 90)


def test_a_curve_needs_its_sheet_and_unit_in_chinese(tmp_path, parent, user):
    set_language("zh")
    sheets = {name: [["水位", "库容"], [240, first], [250, 9]] for name, first in (("甲", 1), ("乙", 2))}

    def steps(dialog):
        yield pick(dialog.corrections.sheet, "甲")
        yield pick(dialog.corrections.unit, "万m³")
        yield pick(dialog.corrections.sheet, "乙")
        assert "单位" in dialog.status.text() and dialog.reading is None
        assert (dialog.corrections.unit.currentText(), dialog.corrections.sheet.itemText(0)) == ("请选择…", "自动")
        yield pick(dialog.corrections.unit, "亿m³")
        assert dialog.shown_sheet.currentText() == "乙"
        assert_drew(dialog.preview)
        click(dialog, "导入")

    user(steps)
    assert table_import.import_curve(parent, "level_storage", xlsx(tmp_path, sheets)).curve == ((240, 2e8), (250, 9e8))


def test_levels_need_their_date_order(tmp_path, parent, user):
    def steps(dialog):
        yield pick(dialog.corrections.date_order, "Month first")
        assert_drew(dialog.preview)
        click(dialog, "Import")

    user(steps)
    path = text_file(tmp_path, "date,level\n01/01/2024,270\n01/02/2024,271\n")
    assert table_import.import_levels(parent, path).levels == ((DAYS[0], 270), (DAYS[1], 271))


def test_stations_after_a_bad_file(tmp_path, parent, dialogs, user):
    def steps(dialog):
        assert "no such file" in dialog.status.text()
        dialogs.answer(xlsx(tmp_path, [["电站", "死水位", "装机容量(万kW)"], ["池潭", 245, 10]]))
        yield click(dialog, "Another file…")
        assert (dialog.preview.horizontalHeaderItem(1).text(), dialog.preview.item(0, 1).text()) == (
            "Installed capacity (MW)",
            "100",
        )
        click(dialog, "Import")

    user(steps)
    (station,) = table_import.import_stations(parent, tmp_path / "none.xlsx", units=Units()).stations
    assert station.values == {"level_min_m": 245, "output_max_kw": 100_000}


def test_reading_is_off_the_windows_thread_with_progress_and_cancel(tmp_path, qtbot, parent, dialogs, monkeypatch):
    threads = []

    def endless(path, progress):
        threads.append(threading.current_thread() is threading.main_thread())
        while not threading.Event().wait(0.01):
            progress(0.4)

    def act(dialog):
        qtbot.waitUntil(lambda: dialog.progress.value() == 40)
        click(dialog, "Cancel")

    monkeypatch.setattr(dialog_module, "read_book", endless)
    dialogs.answer(act)
    assert table_import.import_flows(parent, tmp_path / "a.xlsx") is None
    qtbot.waitUntil(lambda: not running_tasks())
    assert threads == [False]

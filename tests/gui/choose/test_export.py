import pytest
from openpyxl import load_workbook

import core
from core.files.disk import FileLockedError
from core.model.result import Diagnosis
from gui.pages.choose import export
from tests.gui.choose.river import click_cell, hump, open_page, open_tab, river, settle, type_cell, with_a_run
from tests.gui.helpers import assert_drew, click, find_button, visible_text


def exported(page, dialogs, *answers):
    dialogs.answer(*answers)
    click(page, "Export to Excel…")
    settle()


def cells(sheet):
    return [value for row in sheet.iter_rows(values_only=True) for value in row if value is not None]


def test_export_writes_the_chosen_schedule_and_what_was_worked_out(page, dialogs, tmp_path):
    click_cell(page.explorer.list.table, 0)
    dialogs.answer("Bold")
    click(page, "Pin…")
    click_cell(page.explorer.list.table, 2)
    click(open_tab(page.details.tabs, "Other years"), "Test every year")
    settle()
    exported(page, dialogs, tmp_path / "计划.xlsx")
    book = load_workbook(tmp_path / "计划.xlsx")
    assert {"Lake", "Weir", "Other years"} <= set(book.sheetnames)
    assert pytest.approx(page.document.run.schedules[2].energy_kwh / 1000) in cells(book.worksheets[0])
    assert any("Bold" in cells(sheet) for sheet in book)
    assert find_button(page, "Open the workbook").isEnabled()


def test_exporting_the_recommendation_makes_it_the_choice(page, dialogs, tmp_path):
    exported(page, dialogs, tmp_path / "plan.xlsx")
    assert page.document.run.chosen == page.selection.offer.balanced


def test_a_search_that_ends_meanwhile_does_not_change_what_is_exported(page, dialogs, tmp_path):
    click_cell(page.explorer.list.table, 2)
    document, wanted = page.document, page.document.run.schedules[2]

    def while_a_run_arrives(dialog):
        document.edit("Run", with_a_run(document.project, shapes=[(0, 10)]))
        dialog.selectedFiles = lambda: [str(tmp_path / "plan.xlsx")]
        return True

    exported(page, dialogs, while_a_run_arrives)
    assert pytest.approx(wanted.energy_kwh / 1000) in cells(load_workbook(tmp_path / "plan.xlsx").worksheets[0])
    assert [run.chosen for run in document.project.runs] == [2, None]


def test_a_schedule_that_breaks_a_limit_exports_only_after_a_warning(page, dialogs, tmp_path):
    type_cell(open_tab(page.details.tabs, "Adjust").table, 12, 2, "0.5")
    exported(page, dialogs, None)
    assert "Least release" in dialogs.shown[0]
    exported(page, dialogs, "Export anyway", tmp_path / "plan.xlsx")
    assert any("BREAKS LIMITS" in str(value) for value in cells(load_workbook(tmp_path / "plan.xlsx")["Lake"]))


def test_a_workbook_open_in_excel_can_be_retried(page, dialogs, tmp_path, monkeypatch):
    write_bytes = export.write_bytes

    def locked_once(path, content):
        monkeypatch.setattr(export, "write_bytes", write_bytes)
        raise FileLockedError("the file is open in another program")

    monkeypatch.setattr(export, "write_bytes", locked_once)
    exported(page, dialogs, tmp_path / "plan.xlsx", "Retry")
    assert "Lake" in load_workbook(tmp_path / "plan.xlsx").sheetnames


def test_stop_writes_nothing(page, dialogs, tmp_path):
    dialogs.answer(tmp_path / "plan.xlsx")
    click(page, "Export to Excel…")
    click(page, "Stop")
    assert find_button(page, "Export to Excel…").isEnabled()
    settle()
    assert list(tmp_path.iterdir()) == []


def test_a_run_that_found_nothing_shows_its_nearest_schedule(window, dialogs, tmp_path):
    project = river()
    diagnosis = Diagnosis(proven=True, nearest=hump(core.build_case(project), 4.5, 10), breaches=())
    page = open_page(window, with_a_run(project, shapes=(), diagnosis=diagnosis))
    assert {"Nearest schedule", "This schedule breaks limits."} <= set(visible_text(page).splitlines())
    tabs = page.details.tabs
    assert_drew(tabs.currentWidget().level)
    exported(page, dialogs, "Export anyway", tmp_path / "nearest.xlsx")
    assert (tmp_path / "nearest.xlsx").exists()
    for at in range(tabs.count()):
        assert not open_tab(tabs, tabs.tabText(at)).grab().isNull()
    type_cell(open_tab(tabs, "Adjust").table, 12, 1, "109")
    assert_drew(page.explorer.scatter)
    click(page, "Remove")
    assert "Nearest schedule" in visible_text(page)

import numpy as np
import openpyxl
import pytest
from PySide6.QtWidgets import QApplication

from core import Settings, build_case, example_project, solve
from core.analysis.misses import limits_text, miss_lines
from core.floods.muskingum import Reach
from core.hydraulics.simulation import Simulator
from core.model.floods import FLOOD_LEVELS
from core.model.wording import limit_text
from core.project import edits
from core.project.floods import add_flood_plan
from core.project.model import fields_for
from core.project.runs import add_run, new_run
from core.project.whole_record import usual_plan
from core.units import Units
from gui.pages.floods.curves_tab import CurvesTab
from gui.pages.floods.design_tab import DesignTab
from gui.pages.floods.routing_tab import RoutingTab
from gui.pages.inflows.local_tab import LocalInflowsTab
from tests.flood_river import flood_case
from tests.gui.helpers import assert_drew, click, type_into, visible_text


@pytest.fixture
def page(window):
    window.document.load(example_project())
    page = window.show_page("floods")
    click(page, "Show the flood plan")
    return page


def paste(table, rows):
    QApplication.clipboard().setText("\n".join("\t".join(map(str, row)) for row in rows))
    table.paste(replacing=True)


def test_a_change_to_the_rule_is_routed_at_once(page):
    tab = page.show_tab(RoutingTab)
    assert "above the safe discharge" in visible_text(tab)
    assert_drew(tab.level)
    paste(tab.caps, [(279, 1500)])
    assert page.document.project.station("chitan").values["flood_caps"] == ((279, 1500),)
    assert tab.routing().stations["chitan"].peak_release_m3s == 1500
    assert "above Design flood level" in visible_text(tab)
    paste(tab.caps, [(279, 1500), (278, 100)])
    assert "must rise" in visible_text(tab)


def test_a_new_flood_plan_leaves_the_others_alone(window, dialogs):
    project = edits.remove_plan(example_project(), "flood")
    window.document.load(project)
    dialogs.answer(lambda dialog: (dialog.record.set_value("flood"), dialog.ok.click(), None)[-1])
    click(window.show_page("floods"), "New flood plan…")
    chitan = window.document.case.station("chitan")
    assert (chitan.start_level_m, chitan.level_max_m, len(chitan.local_inflow_m3s)) == (273.5, 276, 80)
    assert build_case(window.document.project).stations == build_case(project).stations


def test_a_flood_plan_made_before_any_flood_level_says_so_and_takes_the_one_typed(window):
    project = edits.remove_plan(example_project(), "flood")
    for key in FLOOD_LEVELS:
        project = edits.set_value(project, "chitan", key, None)
    project = add_flood_plan(project, "flood", project.station("chitan").inflow.record)
    document = window.document
    document.load(project)
    document.select_plan(project.plans[-1].id)
    tab = window.show_page("floods").show_tab(RoutingTab)
    (warning,) = (problem for problem in document.problems if "cannot store the flood" in problem.message)
    assert (warning.warning, np.max(document.case.station("chitan").level_max_m)) == (True, 273.5)
    assert tab.routing().stations["chitan"].peak_level_m > 273.5
    assert usual_plan(project, document.plan) is project.plans[0]
    type_into(tab.entries["flood_control_level_m"], "276")
    assert warning not in document.problems
    assert document.case.station("chitan").level_max_m == 276


def test_a_town_s_limit_is_its_safe_discharge_everywhere(window):
    case = flood_case(release_max_m3s=150)
    spans = Simulator(case).simulate({"dam": (10e6,) * 21}).breaches
    dam, town = ([s for s in spans if (s.station, s.key) == (key, "release_max_m3s")] for key in ("dam", "town"))
    assert miss_lines(case, town, Units())[0].startswith("town, Safe discharge: ")
    assert (limits_text(case, town), limits_text(case, dam)) == ("Safe discharge (town)", "Largest release (dam)")
    assert limit_text(case, "town", "release_max_m3s") == "town, Safe discharge"
    assert {field.label for field in fields_for("control")} & {"Safe discharge", "Largest release"} == {
        "Safe discharge"
    }


def test_a_source_may_be_one_plans_own(window, page):
    tab = window.show_page("inflows").show_tab(LocalInflowsTab)
    tab.select("town")
    tab.record.setCurrentIndex(tab.record.findText("Chitan flood (assumed)"))
    assert window.document.plan.local_inflows["town"].record == "flood"
    assert window.document.project.station("town").inflow.kind == "constant"
    tab.scope.setCurrentIndex(0)
    assert "town" not in window.document.plan.local_inflows


def test_durations_keep_their_maxima_and_a_curve_is_fitted(page, dialogs):
    tab, before = page.show_tab(CurvesTab), page.document.plan.design
    assert_drew(tab.chart)
    type_into(tab.durations, "12 h, 3")
    design = page.document.plan.design
    assert [curve.duration_h for curve in design.curves] == [0, 12, 72]
    assert design.maxima[0].values[:4] == (before.maxima[0].values[0], None, before.maxima[0].values[2], None)
    type_into(tab.durations, "3 weeks")
    assert "not a number" in dialogs.shown[-1]
    click(tab, "Fit to the points")
    assert 0.5 < page.document.plan.design.curves[0].cv < 0.9
    paste(tab.tables["extraordinary"].table, [(1900, 12000)])
    assert "years surveyed must be 121 or more" in visible_text(tab)


def test_the_plan_takes_a_design_flood_and_all_is_exported(page, dialogs, qtbot, tmp_path):
    tab = page.show_tab(DesignTab)
    type_into(tab.percents, "5%, 1")
    qtbot.waitUntil(lambda: bool(tab.worked.answer))
    assert_drew(tab.flow)
    tab.taken.setCurrentIndex(2)
    qtbot.waitUntil(lambda: bool(tab.worked.answer))
    assert max(page.document.case.station("chitan").local_inflow_m3s) == pytest.approx(tab.worked.answer[1].values[0])
    dialogs.answer(tmp_path / "洪水.xlsx")
    click(page, "Export to Excel…")
    book = openpyxl.load_workbook(tmp_path / "洪水.xlsx")
    assert {"Summary", "Design floods", "Design hydrographs", "Chitan"} <= set(book.sheetnames)
    assert any("design flood of P = 1%" in str(cell) for row in book["Summary"].values for cell in row)


def test_the_rule_stands_beside_the_front_of_a_flood_plan(window, page, qtbot, dialogs, tmp_path):
    document = window.document
    result = solve(document.case, Settings(schedules=10))
    document.edit("", add_run(document.project, new_run(document.project, document.plan, document.case, result)))
    choose = window.show_page("choose")
    qtbot.waitUntil(lambda: choose.selection.rule is not None, timeout=120_000)
    assert len(choose.explorer.scatter.rule.data) == 1
    assert choose.details.summary.release.caption.shown_text().startswith("Peak release · Town")
    qtbot.waitUntil(lambda: "Against the flood rule, at best: a " in visible_text(choose), timeout=120_000)
    assert "reaches 275.82 m" in choose.explorer.rule_text.toolTip()
    assert "Flood rule" in [reading.name for reading in choose.details.tabs.widget(0).flow.readings]
    for at in range(3):
        choose.details.tabs.setCurrentIndex(at)
        choose.selection.show_station("town")
    dialogs.answer(tmp_path / "a.xlsx")
    click(window.show_page("floods"), "Export to Excel…")
    summary = openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"]
    assert {"Beside the optimised schedule", choose.explorer.rule_text.text()} <= {row[0] for row in summary.values}


def test_a_reach_is_fitted_and_becomes_shares(window, dialogs):
    window.document.load(example_project())
    page = window.show_page("stations")
    page.select("guiling")
    inflow = 20 + 100 * np.exp(-(((np.arange(40) - 9) / 3) ** 2))

    def fit(dialog):
        paste(dialog.table, zip(inflow, Reach(k_h=7, x=0.18, step_h=3).outflow(inflow), strict=True))
        dialog.observed.toggle.click()
        click(dialog, "Fit K and x")
        assert_drew(dialog.chart)
        dialog.ok.click()

    dialogs.answer(fit)
    click(pane := page.details.pane_of("travel_shares"), "Muskingum…")
    shares = window.document.project.station("guiling").values["travel_shares"]
    assert shares == Reach(k_h=7, x=0.18, step_h=3).shares()
    assert_drew(pane.chart)


def test_every_curve_of_the_form_opens_its_own_table(window):
    window.document.load(example_project())
    page = window.show_page("stations")
    for key in (field.key for field in fields_for("storage") if field.shape == "curve"):
        assert page.details.pane_of(key).field.key == key

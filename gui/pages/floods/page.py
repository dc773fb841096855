"""The page: its three tabs, the choice of plan, and Export."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QStackedWidget, QTabBar

from core.analysis.ranking import recommended
from core.files.disk import write_bytes
from core.floods.routing import routed
from core.hydraulics.simulation import Simulator
from core.i18n import N_, _
from core.model.case import Case
from core.model.result import Schedule
from core.problems import InputError, Problem
from core.project.floods import flood_text, is_flood_plan
from core.project.model import Plan, Project
from gui.dialogs.waiting import wait_for
from gui.document import Document
from gui.pages.floods.curves_tab import CurvesTab
from gui.pages.floods.design_tab import DesignTab, floods_of
from gui.pages.floods.dialogs import NewPlanDialog
from gui.pages.floods.routing_tab import RoutingTab
from gui.pages.page import Page
from gui.widgets.breath import breathe
from gui.widgets.card import GAP, Card, column, row
from gui.widgets.dialogs import ask, choose_file_to_save, run_dialog, save_with_retry
from gui.widgets.entries import Choice
from gui.widgets.fields import welcome
from gui.widgets.text import button

_TABS: dict[type, str] = {
    RoutingTab: N_("Routing by the rule"),
    CurvesTab: N_("Frequency curves"),
    DesignTab: N_("Design floods"),
}
_TAB = "floods.tab"


class FloodsPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._built: dict[type, Any] = {}
        self.tabs = QTabBar()
        self.tabs.setExpanding(False)
        for title in _TABS.values():
            self.tabs.addTab(_(title))
        noted = document.view_state.get(_TAB)
        self.tabs.setCurrentIndex(noted if isinstance(noted, int) else 0)
        self.tabs.currentChanged.connect(self._turn)
        self.plans = Choice()
        self.plans.setMinimumWidth(190)
        self.plans.setAccessibleName(_("Plan"))
        self.plans.chosen.connect(document.select_plan)
        self._new = button(_("New flood plan…"), self._add_plan)
        self._export = button(_("Export to Excel…"), self._export_workbook, "primary", tip="Ctrl+E")
        self._export.setShortcut("Ctrl+E")
        self._stack, self._welcome = QStackedWidget(), self._welcome_card()
        self._stack.addWidget(self._welcome)
        head = row(self.tabs, None, self.plans, self._new, self._export)
        column(self, head, (self._stack, 1), margins=(GAP, 4, GAP, GAP))
        breathe()

    def _welcome_card(self) -> Card:
        self._other = button(_("Show the flood plan"), self._show_flood_plan, "primary")
        lines = [
            _("Here a flood is routed by the reservoirs' rules, and scaled to design floods."),
            _("Add the flood as a record on the Inflows page, then make a plan for it. Other plans stay as they are."),
        ]
        return welcome(
            _("This plan is not about a flood"), lines, self._other, button(_("New flood plan…"), self._add_plan)
        )

    def _flood_plans(self) -> list[Plan]:
        return [plan for plan in self.document.project.plans if is_flood_plan(plan) and self.document.project.stations]

    def _show_flood_plan(self) -> None:
        self.document.select_plan(self._flood_plans()[-1].id)

    def _turn(self, number: int) -> None:
        self.document.view_state[_TAB] = number
        self.refresh()

    def show_tab(self, kind: type) -> Any:
        self.tabs.setCurrentIndex(list(_TABS).index(kind))
        return self._built.get(kind)

    def refresh(self) -> None:
        document, floods = self.document, self._flood_plans()
        self.plans.set_choices({plan.id: plan.title for plan in document.project.plans}, document.plan.id)
        shown = any(plan is document.plan for plan in floods)
        for part in (self.tabs, self._new, self._export):
            part.setVisible(shown)
        self._export.setEnabled(document.case is not None)
        if not shown:
            self._other.setVisible(bool(floods))
            self._stack.setCurrentWidget(self._welcome)
            return
        kind = list(_TABS)[self.tabs.currentIndex()]
        if kind not in self._built:
            self._built[kind] = kind(document)
            self._stack.addWidget(self._built[kind])
        self._built[kind].refresh()
        self._stack.setCurrentWidget(self._built[kind])

    def reveal(self, problem: Problem) -> None:
        if tab := self.show_tab(DesignTab if problem.field == "design" else RoutingTab):
            (tab.taken if problem.field == "design" else tab.top).setFocus()

    def _add_plan(self) -> None:
        dialog = NewPlanDialog(self, self.document.project)
        if run_dialog(dialog):
            self.document.edit(_("New flood plan"), dialog.answer)
            self.document.select_plan(dialog.answer.plans[-1].id)

    def _export_workbook(self) -> None:
        document, run = self.document, self.document.run
        if not document.typing_is_accepted() or (case := document.case) is None:
            return
        chosen = None
        if run and run.result.schedules and not document.is_outdated(run):
            at = recommended(run.result.schedules, case.objectives) if run.chosen is None else run.chosen
            chosen = run.schedules[at]
        work = partial(_workbook, document.project, document.plan, case, chosen)
        name = f"{document.title} {document.plan.title} {_('Flood routing')}.xlsx"
        if not (made := wait_for(self, _("Working…"), work)):
            return
        content, left_out = made
        question = _("The design floods will be left out. {reason}").format(reason=left_out)
        if left_out and ask(self, question, [_("Export anyway")], warning=True) is None:
            return
        path = choose_file_to_save(self, _("Flood routing"), name, [f"{_('Excel workbook')} (*.xlsx)"])
        if path and (written := save_with_retry(self, path, lambda target: write_bytes(target, content))):
            document.said.emit(_("The plan was exported to {path}").format(path=written))


def _workbook(project: Project, plan: Plan, case: Case, chosen: Schedule | None, _report: object) -> tuple[bytes, str]:
    """Its bytes, and why the design floods are not in it."""
    from core.files.flood_workbook import flood_book

    optimised, floods, left_out = None, [], ""
    if chosen:
        optimised = Simulator(case).simulate(chosen.storage_m3)
    try:
        floods = floods_of(project, plan) if plan.design else []
    except InputError as error:
        left_out = str(error)
    inflow = flood_text(project, plan)
    return flood_book(routed(case), project.units, inflow, floods, optimised).content(), left_out

"""The Run page: the plan's form at the left, its charts and runs at the right."""

from importlib import import_module

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from core.i18n import N_, _
from core.problems import Problem
from gui.document import Document
from gui.pages.page import Page
from gui.pages.run.advanced import AdvancedCard
from gui.pages.run.horizon import HorizonCard
from gui.pages.run.inflow import InflowCard
from gui.pages.run.levels import LevelsCard
from gui.pages.run.limits import LimitsCard
from gui.pages.run.objectives import ObjectivesCard
from gui.pages.run.plan_bar import PlanBar
from gui.pages.run.runs import RunsCard
from gui.widgets.card import GAP, Card, scrolled

_FORM_WIDTH = 424
_LAYOUT_MS = 20
INPUTS, SEARCH, DIAGNOSIS = range(3)
_VIEWS = (
    (N_("Inputs"), "gui.pages.run.inputs_view", "InputsView"),
    (N_("Search"), "gui.pages.run.live_view", "LiveView"),
    (N_("No feasible schedule"), "gui.pages.run.diagnosis_view", "DiagnosisView"),
)


class RunPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.bar, self.runs = PlanBar(document), RunsCard(document)
        self.horizon, self.inflow, self.levels = HorizonCard(document), InflowCard(document), LevelsCard(document)
        self.objectives, self.limits, self.advanced = (
            ObjectivesCard(document),
            LimitsCard(document),
            AdvancedCard(document),
        )
        self._cards = (self.horizon, self.inflow, self.levels, self.objectives, self.limits, self.advanced)
        self._views: dict[int, Page] = {}
        self._searching = False
        self._diagnosed_run: str | None = None
        self.tabs = QTabWidget()
        for title, _module, _name in _VIEWS:
            holder = QWidget()
            QVBoxLayout(holder).setContentsMargins(0, 0, 0, 0)
            self.tabs.addTab(holder, _(title))
        self._lay_out()
        self.tabs.currentChanged.connect(self.view)
        # The form is painted before the first charts are built, so that neither stalls the window for long.
        QTimer.singleShot(_LAYOUT_MS, self, lambda: self.view(self.tabs.currentIndex()))
        document.search.changed.connect(self._follow_search)
        document.search.finished.connect(self._go_on)

    def _lay_out(self) -> None:
        form = QWidget()
        cards = QVBoxLayout(form)
        cards.setContentsMargins(0, 0, 0, 0)
        for card in self._cards:
            cards.addWidget(card)
        cards.addStretch(1)
        self._form = scrolled(form)
        self._form.setFixedWidth(_FORM_WIDTH)
        charts = Card()
        charts.body.setContentsMargins(12, 4, 12, 8)
        charts.body.addWidget(self.tabs)
        right = QVBoxLayout()
        right.addWidget(charts, 1)
        right.addWidget(self.runs)
        below = QHBoxLayout()
        below.addWidget(self._form)
        below.addLayout(right, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        layout.addWidget(self.bar)
        layout.addLayout(below, 1)
        for each in (cards, layout):
            each.setSpacing(GAP)

    def view(self, index: int) -> Page:
        """Turn to a tab. Its charts are built when it is first wanted."""
        if index not in self._views:
            _title, module, name = _VIEWS[index]
            self._views[index] = getattr(import_module(module), name)(self.document)
            self.tabs.widget(index).layout().addWidget(self._views[index])  # type: ignore[union-attr]
            self._views[index].show()
        self.tabs.setCurrentIndex(index)
        return self._views[index]

    def refresh(self) -> None:
        for part in (self.bar, *self._cards, self.runs):
            part.refresh()
        run = self.document.run
        diagnosed = run.id if run and run.result.diagnosis else None
        if diagnosed is None and self.tabs.currentIndex() == DIAGNOSIS:
            self.view(INPUTS)
        self.tabs.setTabVisible(DIAGNOSIS, diagnosed is not None)
        if diagnosed not in (None, self._diagnosed_run):
            self.view(DIAGNOSIS)
        self._diagnosed_run = diagnosed
        self._follow_search()

    def reveal(self, problem: Problem) -> None:
        if widget := next(filter(None, (card.widget_for(problem) for card in self._cards)), None):
            widget.setFocus()
            # A row that was just added has no place until the layouts have run.
            QTimer.singleShot(_LAYOUT_MS, widget, lambda: self._form.ensureWidgetVisible(widget))

    def _follow_search(self) -> None:
        running = self.document.search.running
        if running and not self._searching:
            self.view(SEARCH)
        self._searching = running

    def _go_on(self) -> None:
        run = self.document.run
        # Someone who is editing the plan meanwhile is not pulled away from it.
        if not self.isVisible() or QApplication.activeModalWidget():
            return
        if run and run.schedules and not self.document.is_outdated(run):
            self.document.page_requested.emit("choose")

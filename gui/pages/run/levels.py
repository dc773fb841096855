"""Each reservoir's level at the start and the end of a plan."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from core.i18n import _
from core.model.fields import FIELDS
from core.problems import Problem
from core.project.edits import clear_override, set_override
from core.project.model import Plan, ProjectStation
from gui.document import Document
from gui.pages.run.form import LABEL_WIDTH, PlanCard
from gui.widgets.card import clear_layout
from gui.widgets.number_entry import NumberEntry
from gui.widgets.text import label

LEVEL_KEYS = ("start_level_m", "end_level_m")


def number_in(plan: Plan, station: ProjectStation, key: str) -> float | None:
    value = plan.values_for(station).get(key)
    return value if isinstance(value, float | int) else None


class LevelsCard(PlanCard):
    def __init__(self, document: Document) -> None:
        super().__init__(document, _("Start and end levels"))
        self.entries: dict[tuple[str | None, str | None], NumberEntry] = {}
        self._titles: dict[str, str] = {}
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(8)
        self._grid.setVerticalSpacing(4)
        self.body.addLayout(self._grid)

    def refresh(self) -> None:
        reservoirs = [station for station in self.document.project.stations if station.kind == "storage"]
        titles = {station.id: station.title for station in reservoirs}
        if titles != self._titles:
            self._build(titles)
        self.setVisible(bool(titles))
        for station in reservoirs:
            for key in LEVEL_KEYS:
                entry = self.entries[station.id, key]
                entry.set_value(number_in(self.document.plan, station, key))
                entry.show_problem(self.problem_at(entry))

    def _build(self, titles: dict[str, str]) -> None:
        clear_layout(self._grid)
        self._titles, self.entries = titles, {}
        for column, key in enumerate(LEVEL_KEYS, 1):
            self._grid.addWidget(label(_(FIELDS[key].label), "muted"), 0, column)
        for line, (station_id, title) in enumerate(titles.items(), 1):
            name = label(title, wrap=True)
            name.setFixedWidth(LABEL_WIDTH)
            self._grid.addWidget(name, line, 0)
            for column, key in enumerate(LEVEL_KEYS, 1):
                blank = _("Free") if key == "end_level_m" else ""
                entry = NumberEntry("m", placeholder=blank, tip=_(FIELDS[key].help))
                entry.committed.connect(partial(self._set_level, station_id, key))
                self.entries[station_id, key] = entry
                self._grid.addWidget(entry, line, column)

    def widget_for(self, problem: Problem) -> QWidget | None:
        return self.entries.get((problem.station, problem.field))

    def _set_level(self, station_id: str, key: str, level_m: float | None) -> None:
        """An emptied start level is the station's own again; an emptied end level is free."""
        project, plan_id = self.document.project, self.document.plan.id
        if level_m == project.station(station_id).values.get(key) or (level_m is None and key == "start_level_m"):
            project = clear_override(project, plan_id, station_id, key)
        else:
            project = set_override(project, plan_id, station_id, key, level_m)
        self.document.edit(_("Change a level"), project)
        self.refresh()

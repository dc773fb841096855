"""What a plan aims at, at which stations and when."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from core.i18n import _
from core.model.fields import OBJECTIVES, Objective
from core.problems import InputError, Problem
from gui.document import Document
from gui.pages.run.form import Form, PlanCard
from gui.pages.run.horizon import DateSpan, end_of
from gui.widgets.dialogs import FormDialog, run_dialog
from gui.widgets.entries import Choice

_SEVERAL = "several"


class ObjectivesCard(PlanCard):
    def __init__(self, document: Document) -> None:
        super().__init__(document, _("Objectives"))
        names = (_("Most energy"), _("Lowest peak level"), _("Least peak release"))
        self.boxes = {key: QCheckBox(name) for key, name in zip(OBJECTIVES, names, strict=True)}
        self.level_station = Choice()
        self.release_stations = Choice()
        self.has_window = QCheckBox(_("Count the peaks only between two dates"))
        self.window_dates = DateSpan()
        self._form = Form()
        self._form.addRow(self.boxes["energy_kwh"])
        self._form.addRow(self.boxes["peak_level_m"], self.level_station)
        self._form.addRow(self.boxes["peak_release_m3s"], self.release_stations)
        self._form.addRow(self.has_window)
        self._form.addRow(self.window_dates.layout)
        self.body.addLayout(self._form)
        for key, box in self.boxes.items():
            box.setMinimumHeight(self.level_station.sizeHint().height())
            box.clicked.connect(partial(self._toggle_objective, key))
        self.level_station.chosen.connect(self._set_level_station)
        self.release_stations.chosen.connect(self._set_release_stations)
        self.has_window.clicked.connect(self._set_window)
        self.window_dates.first.committed.connect(self._set_window)
        self.window_dates.last.committed.connect(self._set_window)

    def refresh(self) -> None:
        project, plan = self.document.project, self.document.plan
        for key, box in self.boxes.items():
            box.setChecked(key in plan.objectives)
        reservoirs = {station.id: station.title for station in project.stations if station.kind == "storage"}
        self.level_station.set_choices(reservoirs, plan.peak_level_station or next(iter(reservoirs), None))
        self._show_release_stations()
        self.has_window.setChecked(plan.peak_window is not None)
        self._form.setRowVisible(self.window_dates.layout, plan.peak_window is not None)
        self.window_dates.show(*(plan.peak_window or (plan.start, end_of(plan))), plan.step)
        self.mark([self.level_station, self.window_dates.first])

    def widget_for(self, problem: Problem) -> QWidget | None:
        return {
            "objectives": self.boxes["energy_kwh"],
            "peak_level_station": self.level_station,
            "peak_release_stations": self.release_stations,
            "peak_window": self.window_dates.first,
        }.get(problem.field or "")

    def _toggle_objective(self, key: Objective, _checked: bool = False) -> None:
        if chosen := tuple(each for each, box in self.boxes.items() if box.isChecked()):
            self.change_plan(_("Change the objectives"), objectives=chosen)
        else:
            self.boxes[key].setChecked(True)
            self.document.said.emit(_("A plan needs at least one objective."))

    def _set_level_station(self, station_id: str) -> None:
        self.change_plan(_("Change the objectives"), peak_level_station=station_id)

    def _show_release_stations(self) -> None:
        titles = {station.id: station.title for station in self.document.project.stations}
        watched = self.document.plan.peak_release_stations
        names: dict[object, str] = {None: _("All stations"), **{(key,): title for key, title in titles.items()}}
        if watched:
            names[watched] = _(", ").join(titles.get(key, key) for key in watched)
        self.release_stations.set_choices(names | {_SEVERAL: _("Several stations…")}, watched)

    def _set_release_stations(self, watched: tuple[str, ...] | str | None) -> None:
        if watched == _SEVERAL:
            self._show_release_stations()
            dialog = StationsDialog(self, self.document)
            if not run_dialog(dialog):
                return
            watched = dialog.ticked()
        self.change_plan(_("Change the objectives"), peak_release_stations=watched)

    def _set_window(self) -> None:
        window = (self.window_dates.first.value(), self.window_dates.end()) if self.has_window.isChecked() else None
        self.change_plan(_("Change the objectives"), peak_window=window)


class StationsDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, _("Least peak release"))
        self._ids = [station.id for station in document.project.stations]
        self.stations = QListWidget()
        for station in document.project.stations:
            watched = station.id in (document.plan.peak_release_stations or ())
            item = QListWidgetItem(station.title, self.stations)
            item.setCheckState(Qt.CheckState.Checked if watched else Qt.CheckState.Unchecked)
        self.form.addRow(self.stations)

    def ticked(self) -> tuple[str, ...]:
        states = (self.stations.item(index).checkState() for index in range(len(self._ids)))
        return tuple(key for key, state in zip(self._ids, states, strict=True) if state == Qt.CheckState.Checked)

    def check(self) -> None:
        if not self.ticked():
            raise InputError(_("Tick at least one station."))

"""What now? Today's date, levels and inflow give each plant's output, and the spread to the year's end."""

from datetime import date, datetime

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QFormLayout, QWidget

from core.analysis.misses import limits_text
from core.analysis.trials import SPREAD_LABELS
from core.arrays import Floats
from core.i18n import N_, _
from core.model.calendar import span_text
from core.model.case import Case, Station, upstream_first
from core.model.fields import Kind
from core.operation.outlook import Outlook, what_now
from gui.charts.chart import Chart, tint
from gui.pages.choose.activity import Activity
from gui.pages.choose.figures import figure, number_column
from gui.pages.choose.parts import TableSlot, centred, column, say
from gui.pages.rules.tab import Tab
from gui.tasks import Job
from gui.theme import series_colour, theme
from gui.widgets.card import row, scrolled
from gui.widgets.date_entry import DateEntry
from gui.widgets.entries import Choice
from gui.widgets.number_entry import NumberEntry
from gui.widgets.table import Table, TextColumn
from gui.widgets.text import button, label

_TYPED = "rules.now"
_ASKED = _LEVEL, _INFLOW, _RELEASE = N_("Level"), N_("Present inflow"), N_("Present release")
_COLUMNS = ("output_kw", "release_m3s", "turbine_m3s", "spill_m3s", "inflow_m3s")


def _release_matters(station: Station) -> bool:
    """To the next decision: it may only change so fast, or is still under way."""
    return station.release_change_max_m3s is not None or any(hours > 0 for hours, _share in station.delays)


class NowTab(Tab):
    def build(self) -> None:
        self._typed: dict = self.document.view_state.setdefault(_TYPED, {})  # type: ignore[assignment]
        self.date, self._form, self._stations = DateEntry(), QFormLayout(), list[tuple[str, str, Kind, bool]]()
        self.date.setAccessibleName(_("Date"))
        self.date.set_value(self._typed.get("date", datetime.combine(date.today(), datetime.min.time())))
        self.levels: dict[str, NumberEntry] = {}
        self.inflows: dict[str, NumberEntry] = {}
        self.releases: dict[str, NumberEntry] = {}
        self.ask = button(_("What now?"), self._ask, "primary")
        self.activity, side = Activity(self.ask), QWidget()
        inputs, dated = column(side), QFormLayout()
        dated.addRow(_("Date"), self.date)
        inputs.addLayout(dated)
        inputs.addLayout(self._form)
        inputs.addStretch(1)
        left = QWidget()
        left.setFixedWidth(250)
        stack = column(left)
        stack.addWidget(scrolled(side), 1)
        stack.addWidget(self.activity)
        self._build_answer()
        self.prompt = centred(_("Give the date, the levels and the present inflow."))
        parts = row(left, self.prompt, self.answer)
        parts.setStretch(1, 1)
        parts.setStretch(2, 1)
        self.body.addLayout(parts)
        self.date.committed.connect(self._forget)
        self._forget()

    def _build_answer(self) -> None:
        self.answer, self.verdict, self.spread = QWidget(), label("", "heading", wrap=True), label(wrap=True)
        self.plants = TableSlot(lambda columns: Table(columns, self.units, stacked=True), elastic=0)
        self.level, self.energy = Chart(_("Level"), "m", self.units), Chart(_("Energy"), "kWh", self.units)
        self.reservoir = Choice()
        self.reservoir.setMinimumContentsLength(11)
        self.reservoir.chosen.connect(self._draw_levels)
        answer, texts = column(self.answer), row(self.spread, self.reservoir)
        texts.setStretch(0, 1)
        answer.addWidget(self.verdict)
        answer.addWidget(self.plants, 45)
        answer.addLayout(texts)
        answer.addLayout(row(self.level, self.energy), 55)

    def draw(self) -> None:
        record = self.state.record
        assert record is not None
        if (
            stations := [(s.id, s.title, s.kind, _release_matters(s)) for s in upstream_first(record)]
        ) != self._stations:
            self._stations = stations
            self._fill_form(record)
        if self._asked and (self._asked[0] is not record or self._asked[1] is not self.state.rules):
            self._forget()

    def _fill_form(self, record: Case) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        stations = upstream_first(record)
        self._form.addRow(label(_("Level"), "heading"))
        self.levels = {s.id: self._entry(s.id, s.title, _LEVEL, "m") for s in stations if s.kind == "storage"}
        self._form.addRow(label(_(_INFLOW), "heading"))
        if len(stations) > 1:
            self._form.addRow(label(_("At a station below another, its local inflow."), "muted", wrap=True))
        self._form.addRow(label(_("One is enough: blank ones follow in proportion."), "muted", wrap=True))
        self.inflows = {s.id: self._entry(s.id, s.title, _INFLOW, "m³/s") for s in stations}
        if asked := [s for s in stations if _release_matters(s)]:
            self._form.addRow(label(_("Present release"), "heading"))
            self._form.addRow(label(_("If blank, the first change of release is not limited."), "muted", wrap=True))
        self.releases = {s.id: self._entry(s.id, s.title, _RELEASE, "m³/s") for s in asked}

    def _entry(self, station_id: str, title: str, what: str, unit: str) -> NumberEntry:
        entry, name = NumberEntry(unit, self.units), label(title)
        name.setMaximumWidth(100)
        entry.setAccessibleName(_(", ").join([title, _(what)]))
        entry.set_value(self._typed.get((station_id, what)))
        entry.committed.connect(self._forget)
        self._form.addRow(name, entry)
        return entry

    def _forget(self) -> None:
        """An answer must not stand beside other inputs than its own."""
        self._asked: tuple[object, object] | None = None
        self.activity.stop()
        self.answer.hide()
        self.prompt.show()

    def _ask(self) -> None:
        record, rules = self.state.record, self.state.rules
        if not self.document.typing_is_accepted() or record is None or rules is None:
            return
        moment = self._typed["date"] = self.date.value()
        levels, inflows, releases = (
            {key: value for key, entry in entries.items() if (value := entry.value()) is not None}
            for entries in (self.levels, self.inflows, self.releases)
        )
        for what, entries in zip(_ASKED, (self.levels, self.inflows, self.releases), strict=True):
            self._typed |= {(key, what): entry.value() for key, entry in entries.items()}

        def work(_job: Job) -> Outlook:
            return what_now(record, rules, moment, levels, inflows, releases)

        self._asked = record, rules
        self.activity.start(work, self._show)

    def _show(self, outlook: Outlook) -> None:
        self._outlook, now = outlook, outlook.now
        case, stations = now.case, upstream_first(now.case)
        values = {key: [getattr(now.stations[s.id], key)[0] for s in stations] for key in _COLUMNS}
        names = _("Output"), _("Release"), _("Turbine flow"), _("Spill"), _("Inflow")
        columns = [
            number_column(name, "kW" if key == "output_kw" else "m³/s", max(values[key]), self.units)
            for name, key in zip(names, _COLUMNS, strict=True)
        ]
        ends = [now.stations[s.id].level_m[1] for s in stations]
        self.plants.show_data(
            [TextColumn(_("Station")), *columns, number_column(_("Level at end"), "m", 0, self.units)],
            [[s.title for s in stations], *values.values(), ends],
        )
        output = figure(sum(values["output_kw"]), "kW", self.units)
        text = _("{dates}: give {output} in all.").format(dates=span_text(case.start, case.step, 0, 0), output=output)
        if missed := limits_text(case, [span for span in now.breaches if span.first == 0]):
            text += " " + _("These limits give way: {limits}").format(limits=missed)
        say(self.verdict, text, "warning" if missed else "heading")
        energies = outlook.energies_kwh()
        low, median, high = (figure(each, "kWh", self.units) for each in np.percentile(energies[:, -1], [10, 50, 90]))
        text = _("To the year's end, with the inflow of each of {count} years: {median}; in 8 of 10, {low} to {high}.")
        self.spread.setText(text.format(count=len(energies), median=median, low=low, high=high))
        self._draw_spread(self.energy, energies)
        self.reservoir.set_choices({key: case.station(key).title for key in self.levels}, next(iter(self.levels)))
        self.reservoir.setVisible(len(self.levels) > 1)
        self._draw_levels()
        self.prompt.hide()
        self.answer.show()

    def _draw_levels(self) -> None:
        self._draw_spread(self.level, self._outlook.levels_m(self.reservoir.value()))

    def _draw_spread(self, chart: Chart, years: Floats) -> None:
        moments, colour = self._outlook.now.case.boundaries(), series_colour(0)
        least, low, median, high, most = np.percentile(years, [0, 10, 50, 90, 100], axis=0)
        chart.clear()
        chart.line(moments, median, name=_(SPREAD_LABELS["median"]), colour=colour, width=2.4)
        edges = [chart.line(moments, each, colour=colour, width=1) for each in (low, high)]
        chart.plot.addItem(pg.FillBetweenItem(*edges, brush=tint(colour)))
        chart.legend.add(_("8 years in 10"), colour, "area")
        chart.line(moments, least, name=_("All years"), colour=theme().muted, dashed=True, width=1)
        chart.line(moments, most, colour=theme().muted, dashed=True, width=1)

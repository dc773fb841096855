"""The head of the selected schedule: its name, its objectives, what it costs, Pin and Export."""

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from core.analysis.cautions import peaks_text, steadiness_text
from core.analysis.indicators import has_tariffs
from core.analysis.misses import NO_GAIN, is_given_way, makes_water
from core.analysis.ranking import BALANCED_LABEL, EXTREME_LABELS, trade_off_text
from core.i18n import _
from core.model.result import Schedule
from core.project.runs import without_added
from gui.pages.choose.export import Export
from gui.pages.choose.figures import bare_figure
from gui.pages.choose.notice import Notice
from gui.pages.choose.parts import Tile, say
from gui.pages.choose.selection import Selection
from gui.widgets.card import column, row
from gui.widgets.dialogs import ask_text
from gui.widgets.text import ShortLabel, button, label


class Summary(QWidget):
    def __init__(self, selection: Selection, stations: QWidget) -> None:
        """`stations`, the chooser of the station on show, stands here because the tabs need their whole row."""
        super().__init__()
        self._selection = selection
        self.title, self.sentence = ShortLabel("title"), label("", wrap=True)
        self.energy, self.plain, self.level, self.release = Tile(), Tile(), Tile(), Tile()
        self._remove = button(_("Remove"), self._remove_added, "quiet", tip=_("Take this schedule out of the set."))
        self._pin = button(_("Pin…"), self._toggle_pin, tip=_("Name this schedule, to compare it with others."))
        self.export = Export(selection)
        self.notice = Notice(selection)
        head = row((self.title, 1), self.export.open_button, self._remove, self._pin, self.export)
        tiles = row((self.energy, 4), (self.plain, 4), (self.level, 5), (self.release, 6), stations, spacing=4)
        column(self, head, tiles, self.sentence, self.notice, spacing=4)
        selection.selected.connect(self._show)

    def event(self, event: QEvent) -> bool:
        """The splitter around it knows nothing of wrapped lines, and would let them push the charts together."""
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest) and self.isVisible():
            self.setMinimumHeight(max(self.heightForWidth(self.width()), 0))
        return super().event(event)

    def _show(self) -> None:
        selection, simulation = self._selection, self._selection.simulation
        schedule = simulation.schedule if simulation else selection.schedule
        added = selection.offer.added(selection.index)
        title = " · ".join(filter(None, [selection.offer.title(selection.index), added.note if added else ""]))
        self.title.setText(title)
        self._remove.setVisible(added is not None)
        self._pin.setText(_("Pin…") if selection.offer.pin_name(selection.index) is None else _("Unpin"))
        self._pin.setEnabled(selection.index is not None)
        self._show_figures(schedule)
        words = " ".join(filter(None, [self._trade_off(schedule), steadiness_text(selection.shown, selection.units)]))
        if simulation is None:
            say(self.sentence, _("Preparing the model. The first time, this takes a while."), "muted")
        elif makes_water(simulation):
            say(self.sentence, _(NO_GAIN), "error")
        elif simulation.feasible or is_given_way(selection.shown, simulation.breaches):
            say(self.sentence, words)
        else:
            say(self.sentence, f"{_('This schedule breaks limits.')} {words}".strip(), "error")

    def _show_figures(self, schedule: Schedule) -> None:
        simulation, case, units = self._selection.simulation, self._selection.run.case, self._selection.units
        unreal = simulation is not None and makes_water(simulation)
        plain = simulation.plain_energy_kwh if simulation and not unreal else None
        watched = _(", ").join(case.station(key).title for key in case.peak_release_stations or ())
        whole = case.peak_window in (None, (0, case.periods - 1))
        level = f"{_('Peak level')} · {case.station(case.peak_level_station).title}"
        release = " · ".join(filter(None, [_("Peak release") if whole else _("Peak release in window"), watched]))
        self.energy.setVisible(has_tariffs(case))
        for tile, caption, value, unit in (
            (self.energy, _("Weighted energy"), None if unreal else schedule.energy_kwh, "kWh"),
            (self.plain, _("Plain energy"), plain, "kWh"),
            (self.level, level, schedule.peak_level_m, "m"),
            (self.release, release, schedule.peak_release_m3s, "m³/s"),
        ):
            figure = "–" if value is None else bare_figure(value, unit, units)
            tile.show_figure(caption, figure, units.symbol(unit), "" if unit == "kWh" else peaks_text(case))

    def _trade_off(self, schedule: Schedule) -> str:
        """Against the schedule that was adjusted, or else against the first objective's best."""
        selection, offer, objectives = self._selection, self._selection.offer, self._selection.run.case.objectives
        draft = selection.draft()
        if draft.edits or selection.previewing:
            words = trade_off_text(schedule, draft.start, selection.units)
            return _("Against the schedule before the edits: {trade_off}").format(trade_off=words)
        if not offer.extremes:
            return ""
        key, best = next(iter(offer.extremes.items()))
        name, other = (BALANCED_LABEL, offer.balanced) if best == selection.index else (EXTREME_LABELS[key], best)
        if other is None or other == selection.index:
            keeps = selection.simulation is not None and selection.simulation.feasible
            return _("This schedule keeps every limit.") if keeps else ""
        words = trade_off_text(schedule, selection.run.schedules[other], selection.units, objectives)
        return _("Against {name}: {trade_off}").format(name=_(name), trade_off=words)

    def _toggle_pin(self) -> None:
        selection, run_id, index = self._selection, self._selection.run.id, self._selection.index
        assert index is not None
        if selection.offer.pin_name(index) is not None:
            selection.pin(_("Unpin"), run_id, index, None)
        elif name := ask_text(self, _("A name for this schedule:"), selection.offer.short_title(index)):
            selection.pin(_("Pin a schedule"), run_id, index, name)

    def _remove_added(self) -> None:
        assert self._selection.index is not None
        self._selection.change_run(_("Remove a schedule"), without_added(self._selection.run, self._selection.index))

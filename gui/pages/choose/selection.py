"""What the parts of the page share."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from core.analysis.draft import Draft, recovered_draft
from core.analysis.editing import judged_beside
from core.analysis.loosening import Loosening
from core.analysis.optima import Optima
from core.analysis.trials import Trials
from core.floods.report import is_flood
from core.floods.routing import routed
from core.hydraulics.outcome import Simulation
from core.hydraulics.simulation import Simulator
from core.i18n import _
from core.model.case import Case, Station, upstream_first
from core.model.fields import Objective
from core.model.result import Schedule
from core.model.years import OtherYears
from core.project.model import AddedSchedule, Pin, Run
from core.project.runs import add_schedule, pin_schedule, with_added, with_run
from core.project.years import kept_years, with_years, years_key
from gui.document import Document
from gui.pages.choose.offer import Offer, Range
from gui.tasks import Task, start_task

_SIMULATORS_KEPT = 8


class Selection(QObject):
    """The run on show and its selected schedule. The selection is `Run.chosen`, so it is saved and can be undone."""

    offer_changed = Signal()
    selected = Signal()
    """`index` or `simulation` is another."""
    hovered = Signal(object)
    """The index of the schedule under the mouse, or None."""
    station_changed = Signal()
    project_changed = Signal()

    offer: Offer
    """Set by the first `show`."""

    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent)
        self.document, self.units = document, document.units
        self.index: int | None = None
        """None stands for the nearest schedule of a run that found none."""
        self.simulation: Simulation | None = None
        """None until the model's kernels have loaded."""
        self._run: Run | None = None
        self._rule: Simulation | None = None
        self._simulated: Schedule | None = None
        self._solved: Schedule | None = None
        self._simulators: dict[int, Simulator] = {}
        self._loading: Task | None = None

    def memory(self, name: str) -> dict[Any, Any]:
        """A place that outlives the page, though not the project."""
        memory = self.document.view_state.setdefault(f"choose.{name}", {})
        assert isinstance(memory, dict)
        return memory

    @property
    def run(self) -> Run:
        assert self._run is not None
        return self._run

    @property
    def schedule(self) -> Schedule:
        if self.index is not None:
            return self.run.schedules[self.index]
        assert self.run.result.diagnosis is not None
        return self.run.result.diagnosis.nearest

    @property
    def stations(self) -> list[Station]:
        return upstream_first(self.run.case)

    @property
    def station(self) -> Station | None:
        """None is the whole cascade."""
        return next((s for s in self.run.case.stations if s.id == self.memory("view").get("station")), None)

    @property
    def reservoir(self) -> Station:
        """The station on show if it stores, or else the one whose level is an objective."""
        station, case = self.station, self.run.case
        return station if station and station.kind == "storage" else case.station(case.peak_level_station)

    def show(self, run: Run) -> None:
        """It must have a schedule, or a nearest one."""
        last, self._run = self._run, run
        if last is None or last.id != run.id or last.result is not run.result:
            self.simulation = None
            self._make_offer()
        elif (last.added, last.pins, last.weights, last.ranges) != (run.added, run.pins, run.weights, run.ranges):
            self._make_offer()
        else:
            self._follow_selection()
        self.project_changed.emit()

    def show_station(self, station_id: str | None) -> None:
        self.memory("view")["station"] = station_id
        self.station_changed.emit()

    def set_range(self, key: Objective, limits: Range) -> None:
        self.set_ranges({**self.offer.ranges, key: limits})

    def set_ranges(self, ranges: dict[Objective, Range]) -> None:
        run = replace(self.run, ranges={key: limits for key, limits in ranges.items() if limits != (None, None)})
        self.change_run(_("Filter"), run, merge=("filter", run.id))

    def set_weights(self, weights: dict[Objective, float]) -> None:
        """The selection goes with the recommendation."""
        run = replace(self.run, weights=weights)
        balanced = Offer(run).balanced
        run = run if balanced is None else replace(run, chosen=balanced)
        self.change_run(_("Weights"), run, merge=("weights", run.id))

    def select(self, index: int, run_id: str = "") -> None:
        """Of the run on show, unless another is named."""
        run = self.document.project.run(run_id or self.run.id)
        self.change_run(_("Choose a schedule"), replace(run, chosen=index), merge=("choose", run.id))

    def pin(self, text: str, run_id: str, index: int, name: str | None) -> None:
        """None unpins. The run is named because a search may end, and take the page, while a name is typed."""
        self.change_run(text, pin_schedule(self.document.project.run(run_id), index, name))

    def change_run(self, text: str, run: Run, *, merge: object = None) -> None:
        self.document.edit(text, with_run(self.document.project, run), merge=merge)

    def add(self, text: str, to: Run, added: AddedSchedule, *, succeeds: Schedule | None = None) -> None:
        """Add a schedule and choose it. It takes the place of one that it `succeeds`, if that is an unpinned draft."""
        run = self._present(to)
        if run is None:
            return
        drafts = "adjusted", added.origin
        for index, old in enumerate(run.added, len(run.result.schedules)):
            if old.schedule is succeeds and old.origin in drafts and all(pin.index != index for pin in run.pins):
                self.change_run(text, replace(with_added(run, index, added), chosen=index))
                return
        self.change_run(text, replace(add_schedule(run, added), chosen=len(run.schedules)))

    def preview(self, simulation: Simulation, solved: Schedule | None = None) -> None:
        """Show a schedule that is not yet in the project, while it is dragged. One that was `solved` has shortfalls."""
        self.simulation, self._simulated, self._solved = simulation, None, solved
        self.selected.emit()

    def end_preview(self) -> None:
        self._simulated = None
        self._simulate()
        self.selected.emit()

    @property
    def previewing(self) -> bool:
        return self.simulation is not None and self._simulated is None

    @property
    def shown(self) -> Schedule:
        """The selected schedule with its shortfalls, or the one that is being dragged."""
        if self.simulation is not None and self.previewing:
            return self._solved or judged_beside(self.simulation, self.draft().start)
        return self.schedule

    def draft(self) -> Draft:
        """The selected schedule with the edits that made it, if any."""
        schedule, added, result = self.schedule, self.offer.added(self.index), self.run.result
        if schedule not in (drafts := self.memory("drafts")):
            if added is None or added.origin != "adjusted":
                return Draft(start=schedule, curve=schedule)
            others = list(self.run.schedules[: self.index])
            nearest = [result.diagnosis.nearest] if result.diagnosis else []
            drafts[schedule] = recovered_draft(self.run.case, schedule, others + nearest)
        return drafts[schedule]

    def pins(self) -> list[tuple[Run, Pin]]:
        """Of all runs."""
        return [(run, pin) for run in self.document.project.runs for pin in run.pins]

    def pin_titles(self) -> list[str]:
        """For `pins`. Each names its plan, and no two are alike."""
        project = self.document.project
        titles = [f"{project.plan(run.plan).title} · {pin.name}" for run, pin in self.pins()]
        return [t if titles.count(t) == 1 else f"{t} ({titles[: at + 1].count(t)})" for at, t in enumerate(titles)]

    def simulate(self, run: Run, index: int) -> Simulation:
        return self.simulator(run.case).simulate(run.schedules[index].storage_m3)

    @property
    def rule(self) -> Simulation | None:
        """What the flood rules make of a flood plan's inflow, once there is a `simulation` to set it beside."""
        case = self.run.case
        if self.simulation is None or not is_flood(case):
            return None
        if self._rule is None or self._rule.case is not case:
            self._rule = self.simulator().simulate(routed(case).storage_m3)
        return self._rule

    def gains_key(self) -> object:
        return self.run.id, self.run.time, self.schedule

    def gains(self) -> list[Loosening] | None:
        """What loosening its limits would earn the selected schedule, if that has been solved."""
        return self.memory("gains").get(self.gains_key())

    def trials(self) -> Trials | None:
        kept = self._kept_years(self.schedule)
        return Trials(years=kept.trials, stopped=kept.stopped) if kept else None

    def optima(self) -> Optima | None:
        kept = self._kept_years(None)
        return Optima(years=kept.optima, stopped=kept.stopped) if kept else None

    def _kept_years(self, followed: Schedule | None) -> OtherYears | None:
        return kept_years(self.run, years_key(self.document.project, followed)) if self.run.other_years else None

    def keep_years(self, of: Run, answer: OtherYears) -> None:
        if run := self._present(of):
            self.change_run(_("Other years"), with_years(run, answer))

    def _present(self, old: Run) -> Run | None:
        """The run may have changed, or gone, while something was being worked out for it."""
        return next((run for run in self.document.project.runs if run.id == old.id and run.case is old.case), None)

    def simulator(self, case: Case | None = None) -> Simulator:
        """Of the run's case, or another's. Only once there is a `simulation`."""
        case = case or self.run.case
        if id(case) not in self._simulators:
            if len(self._simulators) >= _SIMULATORS_KEPT:
                del self._simulators[next(iter(self._simulators))]
            self._simulators[id(case)] = Simulator(case)
        return self._simulators[id(case)]

    def _make_offer(self) -> None:
        self.offer = Offer(self.run)
        self.index = self._wanted_index()
        self._simulate()
        self.offer_changed.emit()
        self.selected.emit()

    def _follow_selection(self) -> None:
        if self._wanted_index() != self.index:
            self.index = self._wanted_index()
            self._simulate()
            self.selected.emit()

    def _wanted_index(self) -> int | None:
        first = 0 if self.run.schedules else None
        return next((at for at in (self.run.chosen, self.offer.balanced) if at is not None), first)

    def _simulate(self) -> None:
        case, schedule = self.run.case, self.schedule
        if self._simulators:
            if self.simulation is None or self._simulated is not schedule:
                self.simulation, self._simulated = self.simulator().simulate(schedule.storage_m3), schedule
        elif self._loading is None:
            self._loading = start_task(self, lambda job: _first_simulator(case, schedule), done=self._loaded)

    def _loaded(self, simulator: Simulator) -> None:
        self._simulators[id(simulator.case)] = simulator
        self._simulate()
        self.selected.emit()


def _first_simulator(case: Case, schedule: Schedule) -> Simulator:
    """The first simulation loads or compiles the kernels; later ones take milliseconds."""
    simulator = Simulator(case)
    simulator.simulate(schedule.storage_m3)
    return simulator

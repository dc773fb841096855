"""What the tabs show: the record, the study with the project's own rules beside it, and which rules are in view."""

from collections.abc import Callable
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from core.analysis.rules import with_own_entries
from core.i18n import _
from core.model.case import Case
from core.model.rules import WAY_LABELS, Entry, Rules, Study, Way
from core.operation import KERNELS
from core.operation.record import stamp_of
from core.problems import InputError
from core.project.model import Plan, Project
from core.project.whole_record import record_case
from gui.document import Document
from gui.tasks import Job, report_failure, start_task

_WAY = "rules.way"


class RulesState(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document = document
        self.record: Case | None = None
        self.fault = ""
        """Why there is no record."""
        self._stamp, self._busy = "", False
        self._dragged: Rules | None = None
        self._record_sources: tuple[object, ...] = ()
        self._judged_sources: tuple[object, ...] = ()
        self._judged: tuple[Study, Study] | None = None

    @property
    def study(self) -> Study | None:
        """The figures of the project's own rules follow a moment after an edit."""
        stored = self.document.project.study
        return self._judged[1] if self._judged and self._judged[0] is stored else stored

    @property
    def outdated(self) -> bool:
        return bool(self.record and self.study and self.study.stamp != self._stamp)

    @property
    def settled(self) -> bool:
        return not self._busy

    def ways(self) -> dict[Way, str]:
        """Those that have rules."""
        ways: list[Way] = ["adopted"] if self.document.project.adopted_rules else []
        ways += [entry.way for entry in (self.study.entries if self.study else ()) if entry.rules]
        return {way: _(WAY_LABELS[way]) for way in ways}

    @property
    def way(self) -> Way | None:
        ways, chosen = self.ways(), self.document.view_state.get(_WAY)
        usual = self.study.recommended.way if self.study else None
        return next((way for wanted in (chosen, "adopted", usual) for way in ways if way == wanted), None)

    @property
    def entry(self) -> Entry | None:
        entry = self.study.entry(self.way) if self.study and self.way else None
        return replace(entry, rules=self.rules) if entry and entry.way == "adopted" else entry

    @property
    def rules(self) -> Rules | None:
        if self.way == "adopted":
            return self._dragged or self.document.project.adopted_rules
        return entry.rules if (entry := self.entry) else None

    def choose(self, way: Way) -> None:
        self.document.view_state[_WAY] = way
        self.changed.emit()

    def adopt(self, rules: Rules | None, text: str) -> None:
        self._dragged = None
        self.document.view_state[_WAY] = "adopted"
        self.document.edit(text, replace(self.document.project, adopted_rules=rules))
        self.update()

    def drag(self, rules: Rules) -> None:
        """Show the adopted rules so, until they are adopted in this form."""
        self._dragged = rules
        self.update()

    def update(self) -> None:
        """Start what has to be worked out again, one thing at a time, so that a drag queues nothing up."""
        project, plan = self.document.project, self.document.plan
        if self._dragged:
            project = replace(project, adopted_rules=self._dragged)
        sources = project.stations, project.records, plan
        judged = *sources, project.study, project.adopted_rules
        if self._busy:
            pass
        elif not _are_same(sources, self._record_sources):
            self._record_sources = sources
            self._start(partial(_record_of, project, plan), self._keep_record)
        elif self.record and project.study and not _are_same(judged, self._judged_sources):
            self._judged_sources = judged
            self._start(partial(_judge, project, self.record, project.study), self._keep_judged)
        self.changed.emit()

    def _start(self, work: Callable[[Job], Any], keep: Callable[[Any], None]) -> None:
        def end(handle: Callable[[Any], None], outcome: Any) -> None:
            self._busy = False
            handle(outcome)
            self.update()

        self._busy = True
        start_task(self, work, done=partial(end, keep), failed=partial(end, report_failure))

    def _keep_record(self, found: tuple[Case | None, str, str]) -> None:
        self.record, self._stamp, self.fault = found

    def _keep_judged(self, judged: tuple[Study, Study] | None) -> None:
        self._judged = judged


def _are_same(ours: tuple[object, ...], theirs: tuple[object, ...]) -> bool:
    return len(ours) == len(theirs) and all(one is other for one, other in zip(ours, theirs, strict=True))


def _record_of(project: Project, plan: Plan, _job: Job) -> tuple[Case | None, str, str]:
    try:
        record = record_case(project, plan)
    except InputError as error:
        return None, "", error.problems[0].plain_text
    return record, stamp_of(record), ""


def _judge(project: Project, record: Case, study: Study, job: Job) -> tuple[Study, Study] | None:
    return (study, with_own_entries(project, record, study)) if KERNELS.compile(lambda: job.cancelled) else None

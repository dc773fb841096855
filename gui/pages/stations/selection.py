"""The selected station as the page's parts see it."""

from typing import NamedTuple

from core.hydrology.record import Moments
from core.i18n import _
from core.model.fields import FIELDS
from core.model.validation import MAX_PERIODS
from core.problems import Problem
from core.project.edits import set_value
from core.project.limits import Limit
from core.project.model import Plan, Points, ProjectStation, Value
from gui.document import Document


class Selection(NamedTuple):
    """One state of the document: take a new one at each refresh."""

    document: Document
    station: ProjectStation

    @property
    def plan(self) -> Plan:
        return self.document.plan

    def edges(self) -> Moments | None:
        return self.plan.boundaries() if 1 <= self.plan.periods <= MAX_PERIODS else None

    def is_overridden(self, key: str) -> bool:
        return key in self.plan.overrides.get(self.station.id, {})

    def problems(self, key: str) -> list[Problem]:
        """Errors first. Those of a value that the plan overrides are not about the station's own."""
        found = [each for each in self.document.problems if (each.station, each.field) == (self.station.id, key)]
        return [] if self.is_overridden(key) else found

    def limit(self, key: str) -> Limit | None:
        value = self.station.values.get(key)
        return value if isinstance(value, Limit) else None

    def points(self, key: str) -> Points:
        value = self.station.values.get(key)
        return value if isinstance(value, tuple) else ()

    def set(self, key: str, value: Value | None) -> None:
        text = _("Edit {field}").format(field=_(FIELDS[key].label))
        self.document.edit(text, set_value(self.document.project, self.station.id, key, value))

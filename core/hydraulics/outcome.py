"""A schedule in full: every station's table, the objectives, and the limits that break or bind."""

from collections.abc import Mapping
from functools import cached_property

from core.hydraulics import limits
from core.hydraulics.tables import StationTable
from core.model.case import Case
from core.model.limits import ADDED_FLOOD, NEGATIVE_RELEASE, bounds_of
from core.model.result import LimitSpan, Schedule

_NO_CHOICE = ("start_level_m", "end_level_m", NEGATIVE_RELEASE)


class Simulation:
    """The outcome of `simulate`."""

    def __init__(self, case: Case, schedule: Schedule, stations: Mapping[str, StationTable]) -> None:
        self.case = case
        self.schedule = schedule
        self.stations = stations
        """By id, in the case's order."""

    @property
    def plain_energy_kwh(self) -> float:
        return sum(float(table.energy_kwh.sum()) for table in self.stations.values())

    @property
    def feasible(self) -> bool:
        """An added flood is among the breaches, but counts here only if the case ranks it among its limits."""
        return all(span.key == ADDED_FLOOD and span.key not in (self.case.give_way or ()) for span in self.breaches)

    @cached_property
    def breaches(self) -> tuple[LimitSpan, ...]:
        return limits.broken(self._excesses)

    @cached_property
    def binding(self) -> tuple[LimitSpan, ...]:
        """Where the schedule sits at a limit that could be otherwise."""
        return limits.binding(limit for limit in self._excesses if limit.key not in _NO_CHOICE)

    @cached_property
    def beyond_curves(self) -> tuple[LimitSpan, ...]:
        """Where the schedule needs a level-storage or tailwater curve past its ends."""
        return limits.beyond_curves(self.case, self.stations)

    @cached_property
    def _excesses(self) -> list[limits.Excess]:
        return limits.excesses(self.case, self.stations, bounds_of(self.case))

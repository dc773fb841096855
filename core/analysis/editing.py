"""Levels and releases set by hand.

Keep the schedule that the user began from and one `Edits`; after each change show
`apply_edits(simulator, schedule, edits)`. `optimise_rest` then mends what the edits broke.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

import core
from core.analysis.misses import by_limit
from core.hydraulics.outcome import Simulation
from core.hydraulics.simulation import Simulator
from core.i18n import _
from core.model.case import Case, Floats
from core.model.curves import storage_at
from core.model.limits import LEVELS, LIMITS, REGAIN
from core.model.result import LimitSpan, Schedule
from core.model.values import number_fault
from core.problems import InputError, Problem

Pins = Mapping[str, Mapping[int, float]]
_MOST_PASSES = 20
_CLOSE_M3S = 1e-7
_AS_DEEP = 1.01


class Edits(Struct, frozen=True, kw_only=True):
    """By storage station's id and period. A level is the one at the period's end. Empty edits are false."""

    levels_m: Pins = {}
    releases_m3s: Pins = {}

    def __bool__(self) -> bool:
        return bool(self.levels_m or self.releases_m3s)

    def with_level(self, station_id: str, period: int, level_m: float) -> "Edits":
        """It replaces a release set for the same period."""
        rest = self.without(station_id, period)
        return Edits(levels_m=_pinned(rest.levels_m, station_id, period, level_m), releases_m3s=rest.releases_m3s)

    def with_release(self, station_id: str, period: int, release_m3s: float) -> "Edits":
        """It replaces a level set for the same period."""
        rest = self.without(station_id, period)
        return Edits(levels_m=rest.levels_m, releases_m3s=_pinned(rest.releases_m3s, station_id, period, release_m3s))

    def without(self, station_id: str, period: int) -> "Edits":
        levels, releases = (_pinned(pins, station_id, period, None) for pins in (self.levels_m, self.releases_m3s))
        return Edits(levels_m=levels, releases_m3s=releases)


def _pinned(pins: Pins, station_id: str, period: int, value: float | None) -> Pins:
    own = {at: each for at, each in {**pins.get(station_id, {}), period: value}.items() if each is not None}
    return {key: values for key, values in {**pins, station_id: own}.items() if values}


def apply_edits(simulator: Simulator, schedule: Schedule, edits: Edits) -> Simulation:
    """The schedule with every edit in place; it may break limits. Raises `InputError` for an impossible edit.

    An edit moves only the level at the end of its period, so the next period's release makes up the difference.
    """
    case = simulator.case
    _check(case, edits)
    storage = {key: np.array(values) for key, values in schedule.storage_m3.items()}
    for station_id, levels in edits.levels_m.items():
        storage[station_id][np.array(list(levels)) + 1] = storage_at(case.station(station_id), list(levels.values()))
    simulation = simulator.simulate(storage)
    for station in simulator.reservoirs:  # upstream first: a release set above changes the inflow below
        wanted = edits.releases_m3s.get(station.id, {})
        for _pass in range(_MOST_PASSES):  # evaporation changes with the level
            surplus = {at: simulation.stations[station.id].release_m3s[at] - wanted[at] for at in sorted(wanted)}
            if all(abs(flow) < _CLOSE_M3S for flow in surplus.values()):
                break
            storage[station.id] += _held_back_m3(surplus, case.seconds())
            simulation = simulator.simulate(storage)
    return simulation


def _held_back_m3(surplus_m3s: Mapping[int, float], seconds: Floats) -> Floats:
    held = np.zeros(len(seconds) + 1)
    for period, flow in surplus_m3s.items():
        held[period + 1] = held[period] + flow * seconds[period]
    return held


def _check(case: Case, edits: Edits) -> None:
    problems = []
    for pins, lowest in ((edits.levels_m, None), (edits.releases_m3s, 0.0)):
        for station_id, values in pins.items():
            station = case.station(station_id)
            for period, value in values.items():
                if not 0 <= period < case.periods:
                    raise IndexError(f"the plan has no period {period}")
                fault = number_fault(float(value), lowest)
                if station.kind != "storage":
                    fault = _("a run-of-river station passes on what arrives: change the reservoir above it")
                if fault:
                    problems.append(Problem(message=fault, place=station.title, station=station_id, index=period))
    if problems:
        raise InputError(problems)


def judged_beside(simulation: Simulation, start: Schedule) -> Schedule:
    """The edited schedule. If it misses no more than `start` had to, it has those misses as its own shortfalls."""

    return replace(simulation.schedule, shortfalls=simulation.breaches if misses_no_more(simulation, start) else ())


def misses_no_more(simulation: Simulation, start: Schedule) -> bool:
    def size(spans: Sequence[LimitSpan]) -> Floats:
        return np.array([max((span.amount for span in spans), default=0), sum(span.total for span in spans)])

    allowed, missed = by_limit(start.shortfalls), by_limit(simulation.breaches)
    return all(np.all(size(spans) <= size(allowed.get(limit, ())) * _AS_DEEP) for limit, spans in missed.items())


def own_caps(case: Case, schedule: Schedule) -> tuple[float | None, float | None]:
    """The schedule's peak level and peak release as caps; None for an objective that is switched off."""
    return (
        schedule.peak_level_m if "peak_level_m" in case.objectives else None,
        schedule.peak_release_m3s if "peak_release_m3s" in case.objectives else None,
    )


def optimise_rest(
    simulator: Simulator, schedule: Schedule, edits: Edits, *, should_stop: Callable[[], bool] | None = None
) -> Schedule | None:
    """The feasible schedule with most energy that keeps the edits; None if none was found. It takes a few solves.

    It stays within the peaks of `schedule`, the one before the edits, and gives up each only if the edits need that.
    A compromise may come to miss more, but no limit that it kept and that ranks above all those it missed.
    """
    case, edited = simulator.case, apply_edits(simulator, schedule, edits).schedule
    level, release = own_caps(case, schedule)
    first, last = case.peak_window or (0, case.periods - 1)

    def raised(cap: float | None, pins: Pins, watched: tuple[str, ...]) -> float | None:
        typed = [value for key in watched for at, value in pins.get(key, {}).items() if first <= at <= last]
        return None if cap is None else max([cap, *typed])

    level = raised(level, edits.levels_m, (case.peak_level_station,))
    release = raised(release, edits.releases_m3s, case.peak_release_stations or tuple(edits.releases_m3s))
    for level_cap, release_cap in dict.fromkeys([(level, release), (level, None), (None, release), (None, None)]):
        found = core.best_schedule(
            case,
            level_cap_m=level_cap,
            release_cap_m3s=release_cap,
            pinned_levels_m=edits.levels_m,
            pinned_releases_m3s=edits.releases_m3s,
            start=edited.storage_m3,
            should_stop=should_stop,
        )
        if found or (should_stop and should_stop()):
            return None if found and _misses_graver(case, found, schedule) else found
    return None


def _misses_graver(case: Case, found: Schedule, start: Schedule) -> bool:
    order, missed = case.give_way or (), {span.key for span in start.shortfalls}
    # A level that is being regained is listed under its own key, but ranks far lower.
    ranked = {REGAIN if LIMITS[key].tier == LEVELS else key for key in missed if key in LIMITS}
    last = max((at for at, key in enumerate(order) if key in ranked), default=0)
    return bool(missed and {span.key for span in found.shortfalls} - missed - {*order[:last]})

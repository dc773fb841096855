"""Each limit of a case, held against a schedule's tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.hydraulics.layout import TOLERANCE
from core.hydraulics.tables import StationTable
from core.model.case import Case, Floats, Station, per_period
from core.model.curves import read_held
from core.model.fields import CASCADE_OUTPUT_MIN
from core.model.result import LimitSpan

# A limit binds when the schedule is nearer to it than an operator could steer.
_NEAR = {"m": 0.005, "m³/s": 0.05, "kW": 10.0}
_ALWAYS_MET = ("start_level_m", "end_level_m")


class Excess(NamedTuple):
    """By how much each period passes one limit; negative where there is room."""

    station: str | None
    key: str
    unit: str
    amounts: Floats


def excesses(case: Case, tables: Mapping[str, StationTable]) -> list[Excess]:
    days = case.seconds() / 86400
    found = [
        Excess(station.id, *limit)
        for station in case.stations
        for limit in _station_excesses(station, tables[station.id], days)
    ]
    if case.cascade_output_min_kw is not None:
        total = np.sum([table.output_kw for table in tables.values()], axis=0)
        found.append(Excess(None, CASCADE_OUTPUT_MIN.key, "kW", _shortfall(case.cascade_output_min_kw, total)))
    return found


def _shortfall(least: float | tuple[float, ...], values: Floats) -> Floats:
    limit = per_period(least, len(values))
    return np.where(limit > 0, limit - values, -np.inf)


def _station_excesses(station: Station, table: StationTable, days: Floats) -> Iterator[tuple[str, str, Floats]]:
    periods, level, release = len(days), table.level_m, table.release_m3s
    yield "release_min_m3s", "m³/s", per_period(station.release_min_m3s, periods) - release
    for key, unit, values in (
        ("turbine_flow_min_m3s", "m³/s", table.turbine_m3s),
        ("output_min_kw", "kW", table.output_kw),
    ):
        if getattr(station, key) is not None:
            yield key, unit, _shortfall(getattr(station, key), values)
    if station.release_max_m3s is not None:
        yield "release_max_m3s", "m³/s", release - per_period(station.release_max_m3s, periods)
    if station.release_change_max_m3s is not None:
        change = np.concatenate([[-np.inf], np.abs(np.diff(release))])
        yield "release_change_max_m3s", "m³/s", change - per_period(station.release_change_max_m3s, periods)
    if station.discharge_capacity is not None:
        yield "discharge_capacity", "m³/s", release - read_held(station.discharge_capacity, table.forebay_m)
    if station.kind != "storage":
        return
    yield "level_min_m", "m", per_period(station.level_min_m, periods) - level[1:]
    yield "level_max_m", "m", level[1:] - per_period(station.level_max_m, periods)
    if station.level_change_max_m_day is not None:
        allowed = per_period(station.level_change_max_m_day, periods) * days
        yield "level_change_max_m_day", "m", np.abs(np.diff(level)) - allowed
    for key, index in zip(_ALWAYS_MET, (0, -1), strict=True):
        if getattr(station, key) is not None:
            amounts = np.full(periods, -np.inf)
            amounts[index] = abs(level[index] - getattr(station, key))
            yield key, "m", amounts


def runs_of(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and last index of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def spans_of(excess: Excess, mask: NDArray[np.bool_]) -> Iterator[LimitSpan]:
    for first, last in runs_of(mask):
        amount = max(float(excess.amounts[first : last + 1].max()), 0.0)
        yield LimitSpan(station=excess.station, key=excess.key, first=first, last=last, amount=amount, unit=excess.unit)


def broken(limits: Iterable[Excess]) -> tuple[LimitSpan, ...]:
    return tuple(span for limit in limits for span in spans_of(limit, limit.amounts > TOLERANCE[limit.unit]))


def binding(limits: Iterable[Excess]) -> tuple[LimitSpan, ...]:
    return tuple(
        span
        for limit in limits
        if limit.key not in _ALWAYS_MET
        for span in spans_of(limit, (limit.amounts > -_NEAR[limit.unit]) & (limit.amounts <= TOLERANCE[limit.unit]))
    )


def beyond_curves(case: Case, tables: Mapping[str, StationTable]) -> tuple[LimitSpan, ...]:
    """Where a level-storage or tailwater curve had to go on past its last row."""
    found: list[LimitSpan] = []
    for station in case.stations:
        table = tables[station.id]
        for key, unit, values in (("level_storage", "m", table.level_m[1:]), ("tailwater", "m³/s", table.release_m3s)):
            curve = getattr(station, key)
            if curve and len(curve) > 1:
                amounts = np.maximum(curve[0][0] - values, values - curve[-1][0])
                found += spans_of(Excess(station.id, key, unit, amounts), amounts > TOLERANCE[unit])
    return tuple(found)

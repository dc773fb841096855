"""A limit or tariff through time, and its value in each period of a plan."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from core.arrays import distinct
from core.hydrology.record import Moments
from core.i18n import LANGUAGES, N_, _, translate
from core.model import calendar
from core.model.case import Floats
from core.model.fields import Field
from core.model.limits import LEAST, LIMITS, MOST, NO_LIMIT
from core.model.values import number_fault

MonthDay = tuple[int, int]
Part = Literal["constant", "monthly", "seasons", "timeline", "exceptions"]

REMEDY = N_("Remedy")
"""The note of an exception that a remedy made."""
LEVEL_LIMITS = ("level_min_m", "level_max_m")
_LOWER = [key for key, kind in LIMITS.items() if kind.senses == (LEAST,)]
_UPPER = [key for key, kind in LIMITS.items() if MOST in kind.senses]
_LEAP_YEAR = 2000


class Season(Struct, frozen=True, kw_only=True):
    """Days that recur each year, both ends included; `first` after `last` runs across New Year.

    A season that ends on 28 February includes the 29th, unless it is that one day alone. None is a blank cell.
    """

    first: MonthDay | None = None
    last: MonthDay | None = None
    value: float | None = None
    note: str = ""


class Dated(Struct, frozen=True, kw_only=True):
    """An exception from `start` up to, but not including, `end`. None is a blank cell."""

    start: datetime | None = None
    end: datetime | None = None
    value: float | None = None
    note: str = ""


class Timeline(Struct, frozen=True, kw_only=True):
    """One value for each of consecutive periods, as a case file lists them. None leaves a period to the other parts.

    In a plan with these very periods, a level is the limit at its period's end, as in a case.
    """

    start: datetime
    step: calendar.Step
    values: tuple[float | None, ...]

    def boundaries(self) -> Moments:
        return calendar.boundaries(self.start, self.step, len(self.values))


class Limit(Struct, frozen=True, kw_only=True):
    """The value of a field whose shape is "series". Each part overrules those above it, and a row those before it.

    Where no part gives a value, an optional field has no effect and a required one is at fault.
    An exception that lowers `output_max_kw` or `turbine_flow_max_m3s` is an outage: see `core.project.build`.
    """

    constant: float | None = None
    monthly: tuple[float | None, ...] = ()
    """Empty, or twelve values from January."""
    seasons: tuple[Season, ...] = ()
    timeline: Timeline | None = None
    exceptions: tuple[Dated, ...] = ()

    @property
    def is_constant(self) -> bool:
        return not (any(v is not None for v in self.monthly) or self.seasons or self.timeline or self.exceptions)

    @property
    def is_empty(self) -> bool:
        return self.is_constant and self.constant is None

    @property
    def remedies(self) -> tuple[Dated, ...]:
        notes = {translate(REMEDY, language) for language in LANGUAGES}
        return tuple(dated for dated in self.exceptions if dated.note in notes)

    def typed_over(self, constant: float | None) -> "Limit":
        """With another usual value. A remedy was worked out for the old one, and must not overrule what is typed."""
        if constant == self.constant:
            return self
        remedies = self.remedies
        return replace(self, constant=constant, exceptions=tuple(row for row in self.exceptions if row not in remedies))


def is_month_day(day: MonthDay | None) -> bool:
    try:
        return day is not None and bool(date(_LEAP_YEAR, *day))
    except (ValueError, OverflowError):
        return False


def in_season(first: MonthDay, last: MonthDay, moments: Moments) -> np.ndarray:
    """Which moments fall on the recurring days from `first` to `last`, as `Season` counts them."""
    months = moments.astype("datetime64[M]")
    codes = (months.astype(int) % 12 + 1) * 100 + (moments.astype("datetime64[D]") - months).astype(int) + 1
    low, high = first[0] * 100 + first[1], last[0] * 100 + last[1]
    if high == 228 and low not in (228, 229):
        high = 229
    return (codes >= low) & (codes <= high) if low <= high else (codes >= low) | (codes <= high)


def limit_faults(field: Field, limit: Limit) -> Iterator[tuple[Part, int | None, str]]:
    """What is wrong with a limit whatever the plan: the part, its row and the message. Editors mark cells with it."""
    if limit.constant is not None and (fault := number_fault(limit.constant, field.lowest)):
        yield "constant", None, fault
    if len(limit.monthly) not in (0, 12):
        yield "monthly", None, _("there must be twelve monthly values")
    lists: dict[Part, Iterable[float | None]] = {"monthly": limit.monthly}
    lists["timeline"] = limit.timeline.values if limit.timeline else ()
    for part, values in lists.items():
        numbers = np.array(values, dtype=float)
        for row in np.flatnonzero((np.abs(numbers) > 1e15) | (numbers < (field.lowest or 0))).tolist():
            if fault := number_fault(float(numbers[row]), field.lowest):
                yield part, row, fault
    for row, season in enumerate(limit.seasons):
        if not (is_month_day(season.first) and is_month_day(season.last)):
            yield "seasons", row, _("give a first and a last day, each as month and day")
        elif fault := _row_fault(field, season.value):
            yield "seasons", row, fault
    for row, dated in enumerate(limit.exceptions):
        if dated.start is None or dated.end is None or dated.end <= dated.start:
            yield "exceptions", row, _("give a start, and an end that comes after it")
        elif fault := _row_fault(field, dated.value):
            yield "exceptions", row, fault


def _row_fault(field: Field, value: float | None) -> str | None:
    return _("the value is missing") if value is None else number_fault(value, field.lowest)


def values_at(field: Field, limit: Limit, moments: Moments) -> Floats:
    """The value in force at each moment; NaN where a required field has none. Incomplete rows are passed over."""
    values = np.full(len(moments), _unstated(field) if limit.constant is None else limit.constant, dtype=float)

    def overrule(stated: Floats) -> None:
        np.copyto(values, stated, where=~np.isnan(stated))

    if len(limit.monthly) == 12:
        overrule(np.array(limit.monthly, dtype=float)[moments.astype("datetime64[M]").astype(int) % 12])
    for season in limit.seasons:
        if season.first and season.last and season.value is not None:
            values[in_season(season.first, season.last, moments)] = season.value
    if limit.timeline:
        padded = np.array((None, *limit.timeline.values, None), dtype=float)
        overrule(padded[np.searchsorted(limit.timeline.boundaries(), moments, "right")])
    for dated in limit.exceptions:
        if dated.start and dated.end and dated.value is not None:
            values[(moments >= np.datetime64(dated.start)) & (moments < np.datetime64(dated.end))] = dated.value
    return values


def _unstated(field: Field) -> float:
    if field.required:
        return np.nan
    return NO_LIMIT if field.key in _UPPER else 1.0 if field.key == "tariff_ratio" else 0.0


def changes_within(limits: Iterable[Limit], boundaries: Moments) -> Moments:
    """The boundaries, and every moment between them at which one of the limits may change."""
    found = [boundaries]
    for limit in limits:
        if limit.monthly or limit.seasons:
            first_day, last_day = boundaries[[0, -1]].astype("datetime64[D]")
            found.append(np.arange(first_day, last_day + 1).astype("datetime64[s]"))
        if limit.timeline:
            found.append(limit.timeline.boundaries())
        ends = [moment for dated in limit.exceptions for moment in (dated.start, dated.end) if moment]
        found.append(np.array(ends, dtype="datetime64[s]"))
    moments = distinct(np.concatenate(found))
    return moments[(moments >= boundaries[0]) & (moments <= boundaries[-1])]


def by_period(values: Floats, changes: Moments, boundaries: Moments, key: str = "") -> Floats:
    """One value a period, from the values that hold between the changes: see `within_periods`."""
    firsts = np.searchsorted(changes, boundaries[:-1])
    least, most = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
    if key in _LOWER or key in _UPPER:
        return most if key in _LOWER else least
    means = np.add.reduceat(values * np.diff(changes).astype(float), firsts) / np.diff(boundaries).astype(float)
    return np.clip(means, least, most)


def sample(field: Field, limit: Limit, boundaries: Moments) -> Floats:
    """What a case holds: a value for each period, and of a level limit one for each period's end.

    A level limit holds from its first instant to its last, so a boundary takes the tighter of its two sides.
    """
    values = within_periods(field, limit, boundaries)
    if field.key not in LEVEL_LIMITS:
        return values
    if limit.timeline and has_the_periods(limit.timeline, boundaries):
        # Its values are for the boundaries already, so each stands on both sides of its own.
        limit = replace(limit, timeline=replace(limit.timeline, values=(None, *limit.timeline.values)))
    following = np.append(within_periods(field, limit, boundaries)[1:], values_at(field, limit, boundaries[-1:]))
    tighter = np.fmax if field.key in _LOWER else np.fmin
    return np.where(np.isnan(values), np.nan, tighter(values, following))


def has_the_periods(timeline: Timeline, boundaries: Moments) -> bool:
    own = timeline.boundaries()
    after, until = max(own[0], boundaries[0]), min(own[-1], boundaries[-1])
    return np.array_equal(*(moments[(moments > after) & (moments <= until)] for moments in (own, boundaries)))


def within_periods(field: Field, limit: Limit, boundaries: Moments) -> Floats:
    """One value for each period between the boundaries.

    A limit that changes inside a period takes its strictest value there: the highest lower limit, the lowest upper
    one. So a flood-season level from 15 April holds for all April in a monthly plan. What is no limit on the operator
    (tariff, losses, and the capacity and turbine flow that are available) takes its mean over the period's time.
    """
    changes = changes_within([limit], boundaries)
    return by_period(values_at(field, limit, changes[:-1]), changes, boundaries, field.key)

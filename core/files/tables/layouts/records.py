"""Turns a series into flows at a regular step, or into dated levels, and reports all that is amiss in it."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from core.files.tables.layouts.amounts import Amounts, report_size
from core.files.tables.layouts.headings import Heading
from core.files.tables.layouts.measures import Dimension, Measure
from core.files.tables.layouts.periods import Periods, periods_of
from core.files.tables.layouts.pieces import Piece
from core.files.tables.layouts.series import Series
from core.files.tables.layouts.short_levels import LEVEL_LEAP_M, with_whole_metres
from core.files.tables.layouts.vocabulary import is_instantaneous, squeezed
from core.files.tables.numbers import parse_number
from core.files.tables.reading import Note, Notes, Options
from core.hydrology.record import MAX_RECORD_VALUES, Moments, Record, periods_until, read_only
from core.i18n import _
from core.model import calendar
from core.model.calendar import DAY_S
from core.model.case import Floats
from core.model.values import LARGEST_NUMBER, shown
from core.units import number_text

_NO_VALUE_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -999999, -32768, 99999, 999999)
_DRY = ("河干", "断流", "连底冻", "干涸", "dry")
_GREAT_RIVER_M3S = 10_000
_SPIKE = 8


class Samples(NamedTuple):
    """Values in inner units, NaN where there is none, each with the piece and the position that it came from."""

    series: Series
    moments: Moments
    values: Floats
    is_volume: NDArray[np.bool_]
    pieces: NDArray[np.int64]
    positions: NDArray[np.int64]

    def taken(self, which: NDArray[np.bool_] | NDArray[np.int64]) -> "Samples":
        moments, values, is_volume = self.moments[which], self.values[which], self.is_volume[which]
        return Samples(self.series, moments, values, is_volume, self.pieces[which], self.positions[which])

    def text(self, k: int) -> str:
        piece, position = self.series[self.pieces[k]], self.positions[k]
        return piece.view.text(piece.rows[position], piece.columns[position])

    def note(self, message: str, k: int) -> Note:
        piece, position = self.series[self.pieces[k]], self.positions[k]
        return piece.view.note(message, piece.rows[position], piece.columns[position])


def read_flows(series: Series, name: str, options: Options, notes: Notes) -> tuple[Record, Measure]:
    samples, measure = _samples(series, ("flow", "volume"), options, notes)
    samples = _without_repeats(samples, notes)
    step, starts, even = _periods(samples, options)
    has_value = ~np.isnan(samples.values)
    first, last = starts[has_value][[0, -1]]
    if (count := int((last - first).astype(int)) // calendar.SHORTEST_SECONDS[step]) > MAX_RECORD_VALUES:
        message = _("{count} is more than the limit of {limit}")
        raise samples.note(message.format(count=count, limit=MAX_RECORD_VALUES), -1).error()
    edges = calendar.boundaries(first.item(), step, periods_until(first.item(), step, last) + 1)
    valued, periods = samples.taken(has_value), np.searchsorted(edges, starts[has_value])
    flows = _period_means(valued, periods, np.diff(edges).astype(float), notes)
    if not even:
        _join_readings(flows, edges[:-1], starts[~has_value])
        message = _("the times are uneven: the flows are read as instantaneous, and joined by straight lines ({step})")
        notes.add(series[0].view.note(message.format(step=_(calendar.STEP_LABELS[step]))))
    _report_gaps(samples, starts, flows, edges, step, notes)
    _report_oddities(valued, flows[periods], notes)
    heading = series[0].heading
    if not (options.unit or heading.stated_measures(["flow"])) and np.nanmedian(flows) > _GREAT_RIVER_M3S:
        notes.add(valued.note(_("these are unusually large flows: if they are volumes, give their unit"), 0))
    said = is_instantaneous(" ".join((*heading.parts, *heading.titles, heading.sheet)))
    instantaneous = not even or (said and calendar.is_short(step) and measure.dimension == "flow")
    record = Record(name=name, start=first.item(), step=step, flows_m3s=read_only(flows), instantaneous=instantaneous)
    return record, measure


def _periods(samples: Samples, options: Options) -> Periods:
    periods = periods_of(samples.moments, options.mapping.step, samples.series[0].timeline.step)
    if periods is None:
        message = _("there is one value a year; months or shorter periods are needed")
        raise samples.note(message, 0).error()
    apart = np.diff(periods.starts).astype(int)
    sparse = len(apart) > 0 and np.median(apart) > 1.5 * calendar.LONGEST_SECONDS[periods.step]
    if samples.is_volume.any() and (sparse or not periods.even or not apart.all()):
        raise samples.note(_("the volumes are not for periods of one of the usual steps"), 0).error()
    return periods


def _join_readings(flows: Floats, starts: Moments, blanks: Moments) -> None:
    """Readings more than a day apart, or with a blank between them, still leave a gap."""
    known, missing = starts[~np.isnan(flows)], np.flatnonzero(np.isnan(flows))
    after = np.searchsorted(known, starts[missing])
    near = (np.diff(known).astype(int) <= DAY_S) & (np.diff(np.searchsorted(blanks, known)) == 0)
    missing = missing[near[after - 1]]
    flows[missing] = np.interp(starts[missing].astype(float), known.astype(float), flows[~np.isnan(flows)])


def _report_oddities(samples: Samples, flows: Floats, notes: Notes) -> None:
    if len(negative := np.flatnonzero(flows < 0)):
        message = _("{count} flows are negative; this is the first")
        notes.add(samples.note(message.format(count=len(negative)), negative[0]))
    report_size(float(np.abs(flows).max()), "flow", samples.note("", int(np.abs(flows).argmax())), notes)
    if len(flows) < 5:
        return
    # A flood recedes over several periods, while a slip of the decimal point stands alone or in a pair.
    around = np.sort(np.delete(sliding_window_view(np.pad(flows, 2, "reflect"), 5), 2, axis=1))
    beside = np.pad(flows, 1, "reflect")
    alone = flows > _SPIKE * np.maximum(beside[:-2], beside[2:])
    ends_at_once = (flows > 25 * _SPIKE * beside[2:]) & (beside[2:] > 0)
    spikes = (
        (alone | ends_at_once | (flows > 5 * _SPIKE * around[:, 2]))
        & (flows > _SPIKE * np.median(flows))
        & (around[:, 1] > 0)
    )
    spikes |= np.isin(flows, (999.9, 9999, 9999.9)) & (flows > 2 * around[:, 1])  # Some loggers' word for no value.
    for k in np.flatnonzero(spikes | ((flows > 0) & (5 * _SPIKE * flows < around[:, 0]))).tolist():
        message = _("a spike: {value} m³/s amid flows of about {usual}")
        notes.add(
            samples.note(message.format(value=number_text(flows[k]), usual=number_text(around[k, 1])), k), "spike"
        )


def read_levels(series: Series, options: Options, notes: Notes) -> tuple[tuple[tuple[datetime, float], ...], Measure]:
    samples, measure = _samples(series, ("length",), options, notes)
    samples = _without_repeats(samples, notes)
    if blank := np.flatnonzero(np.isnan(samples.values)).tolist():
        notes.add(samples.note(_("{count} dates have no level; this is the first").format(count=len(blank)), blank[0]))
    samples = samples.taken(~np.isnan(samples.values))
    samples = samples._replace(values=with_whole_metres(samples.values, samples.text, samples.note, notes))
    report_size(samples.values.max(), "length", samples.note("", int(samples.values.argmax())), notes)
    leaps = np.abs(np.diff(samples.values))
    for k in np.flatnonzero((leaps > LEVEL_LEAP_M) | ((leaps > 5) & (samples.values[1:] == 0))).tolist():
        message = _("the level leaps from {before} to {value} m")
        before, value = map(number_text, samples.values[k : k + 2])
        notes.add(samples.note(message.format(before=before, value=value), k + 1), "leap")
    return tuple(zip(samples.moments.tolist(), samples.values.tolist(), strict=True)), measure


def _samples(
    series: Series, dimensions: Sequence[Dimension], options: Options, notes: Notes
) -> tuple[Samples, Measure]:
    """In the order of time, and never empty."""
    if question := next((piece.timeline.question for piece in series if piece.timeline.question), None):
        raise question
    parts, measures = [], []
    # A piece that states no unit has that of the others.
    stating = next((piece.heading for piece in series if piece.heading.stated_measures(dimensions)), None)
    for index, piece in enumerate(series):
        notes.extend(piece.timeline.notes, "dates")
        amounts = Amounts(piece.view, piece.rows, piece.columns, notes)
        measures.append(measure := _measure(piece, amounts, stating, dimensions))
        moments, values = _seconds(piece.moments), _values(piece, amounts, measure, notes)
        dated = np.flatnonzero(~np.isnat(moments))
        is_volume = np.full(len(dated), measure.dimension == "volume")
        parts.append((moments[dated], values[dated], is_volume, np.full(len(dated), index), dated))
    samples = _in_year(Samples(series, *map(np.concatenate, zip(*parts, strict=True))), options.year, notes)
    if np.isnan(samples.values).all():
        raise series[0].where.saying(_("there is no number to read")).error(*(n for n in notes.all() if n.cell))
    if len(set(measures)) > 1:
        notes.add(Note(_("the parts of the table state different units: each is read in its own")))
    _report_disorder(samples, notes)
    return samples.taken(np.argsort(samples.moments, kind="stable")), measures[0]


def _seconds(moments: Sequence[datetime | None]) -> Moments:
    """Several times as fast as numpy's own conversion."""
    never, epoch = np.iinfo(np.int64).min, datetime(1970, 1, 1).toordinal()
    counts = [
        (m.toordinal() - epoch) * DAY_S + m.hour * 3600 + m.minute * 60 + m.second if m else never for m in moments
    ]
    return np.array(counts, dtype=np.int64).view("datetime64[s]")


def _measure(piece: Piece, amounts: Amounts, stating: Heading | None, dimensions: Sequence[Dimension]) -> Measure:
    heading = piece.heading
    is_volume = "volume" in dimensions and heading.quantities() == {"runoff"}
    dimensions = dimensions[::-1] if is_volume else dimensions
    if stating and heading.stated_measures(dimensions) == set():
        heading = stating
    return amounts.measure(heading, dimensions, piece.view.options.unit, not is_volume, piece.where)


def _values(piece: Piece, amounts: Amounts, measure: Measure, notes: Notes) -> Floats:
    view = piece.view
    values = amounts.in_unit(measure, None if view.options.unit else piece.where)
    for k in np.flatnonzero(np.isnan(values)).tolist():
        row, column = piece.rows[k], piece.columns[k]
        if piece.moments[k] and (fault := view.fault(row, column)):
            text = view.text(row, column)
            number = 0.0 if squeezed(text) in _DRY else parse_number(re.sub(r"[*※+⊕]$", "", text))
            if number is not None and abs(number) <= LARGEST_NUMBER and "," not in text and not view.options.decimal:
                values[k] = number * measure.factor
                fault = _("{value} is read as {number}").format(value=shown(text), number=number_text(number))
            notes.add(view.note(fault, row, column), "cell")
    for k in np.flatnonzero(np.isin(amounts.stored, _NO_VALUE_CODES)).tolist():
        message = _("{value} is taken to mean that there is no value").format(value=number_text(amounts.stored[k]))
        notes.add(view.note(message, piece.rows[k], piece.columns[k]), "code")
        values[k] = np.nan
    for k in (k for k, moment in enumerate(piece.moments) if moment is None and abs(values[k]) > 0):
        message = _("this value is for a day that does not exist, and is left out: is the year right?")
        notes.add(view.note(message, piece.rows[k], piece.columns[k]), "no such day")
    for row, at, column in piece.strays:
        if type(view.cell(row, column)) is float:
            message = _("the row is left out, as its date cannot be read: {value}")
            notes.add(view.note(message.format(value=shown(view.text(row, at))), row, at), "stray")
    return values


def _in_year(samples: Samples, year: int | None, notes: Notes) -> Samples:
    """The user's year supplies one that is missing, corrects a title's, or picks one of many."""
    if year is None or any(piece.timeline.takes_given_year for piece in samples.series):
        return samples
    inside = samples.moments.astype("datetime64[Y]") == np.datetime64(str(year), "Y")
    if not inside.any():
        raise samples.series[0].where.saying(_("the table has no date in {year}").format(year=year)).error()
    if not inside.all():
        notes.add(Note(_("only the dates in {year} are read").format(year=year)))
    return samples.taken(inside)


def _report_disorder(samples: Samples, notes: Notes) -> None:
    if samples.series[0].is_grid():
        return
    steps = np.diff(samples.moments).astype(np.int64) * (np.diff(samples.pieces) == 0)
    against = steps < 0 if np.sum(steps > 0) >= np.sum(steps < 0) else steps > 0
    for k in np.flatnonzero(against).tolist():
        notes.add(samples.note(_("the dates are out of order here; the rows are read by their dates"), k + 1), "order")


def _without_repeats(samples: Samples, notes: Notes) -> Samples:
    """A date that comes again counts once; if its values differ, neither is trusted."""
    firsts = np.flatnonzero(np.append(True, np.diff(samples.moments).astype(np.int64) != 0))
    values, clashes = samples.values.copy(), []
    ends = np.append(firsts[1:], len(values))
    for first, end in zip(firsts[ends - firsts > 1].tolist(), ends[ends - firsts > 1].tolist(), strict=True):
        given = set(values[first:end][~np.isnan(values[first:end])].tolist())
        date = calendar.moment_text(samples.moments[first], "hour").removesuffix(" 00:00")
        message = (
            _("{date} is also at {place}, with another value: it is left as a gap")
            if len(given) > 1
            else _("{date} is also at {place}: it is read once")
        )
        note = samples.note(message.format(date=date, place=samples.note("", first).problem().place), first + 1)
        notes.add(note, f"repeat {len(given) > 1}")
        clashes += [note] * (len(given) > 1)
        values[first] = given.pop() if len(given) == 1 else np.nan
    kept = samples._replace(values=values).taken(firsts)
    if np.isnan(kept.values).all() or len(clashes) > max(len(firsts) / 2, 2):
        message = _("most dates come more than once with different values: give the range of one table")
        raise Note(message, clashes[0].sheet).error(*clashes[:3])
    return kept


def _period_means(samples: Samples, periods: NDArray[np.int64], seconds: Floats, notes: Notes) -> Floats:
    counts = np.bincount(periods, minlength=len(seconds))
    if len(shared := np.flatnonzero(counts[periods] > 1)):
        message = _("{count} periods have several values, whose mean is taken; this is the first")
        notes.add(samples.note(message.format(count=int(np.sum(counts > 1))), shared[0]))
    flows = np.where(samples.is_volume, samples.values / seconds[periods], samples.values)
    return np.where(counts > 0, np.bincount(periods, flows, len(seconds)) / np.maximum(counts, 1), np.nan)


def _report_gaps(
    samples: Samples, starts: Moments, flows: Floats, edges: Moments, step: calendar.Step, notes: Notes
) -> None:
    """Each stretch without a value, at its first cell or at the cell after it."""
    turns = np.flatnonzero(np.diff(np.isnan(flows))) + 1
    for first, end in zip(turns[::2].tolist(), turns[1::2].tolist(), strict=True):
        dates = calendar.span_text(edges[first].astype(datetime), step, 0, end - first - 1)
        message = _("gap: no value for {dates}").format(dates=dates)
        notes.add(samples.note(message, int(np.searchsorted(starts, edges[first]))), "gap")
    for outside in (np.flatnonzero(starts < edges[0]), np.flatnonzero(starts >= edges[-1])):
        if len(outside):
            dates = " – ".join(dict.fromkeys(calendar.moment_text(starts[k], step) for k in outside[[0, -1]]))
            notes.add(samples.note(_("gap: no value for {dates}").format(dates=dates), outside[0]))

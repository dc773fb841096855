"""Finds every run of dated values on a sheet: lists with dates down, and grids with part of the date across."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise, takewhile

from core.files.tables.dates import DateParts
from core.files.tables.grid import Unusable
from core.files.tables.layouts.axes import Across, Axis, find_axes
from core.files.tables.layouts.headings import Block, Heading, blocks, is_label, label_groups, titles_in
from core.files.tables.layouts.timekeys import Key, key_role, read_key
from core.files.tables.layouts.timeline import Timeline, water_year_note
from core.files.tables.layouts.view import View
from core.files.tables.layouts.vocabulary import TimeWord, is_summary, time_words, without_dates
from core.files.tables.reading import Note
from core.i18n import N_

_LIST, _ROW = N_("dates down a column"), N_("dates along a row")
_GRIDS: dict[Across, str] = {
    "month": N_("months across"),
    "dekad": N_("dekads across"),
    "day": N_("days across"),
    "seconds": N_("hours across"),
    "year": N_("years across"),
}
_MOST_NAMES = 500


@dataclass
class Piece:
    """The cells of one series in one table. Those with no moment are looked at only to report a value there."""

    view: View
    layout: str
    heading: Heading
    where: Note
    key: str
    """The column's letter; for a grid, its first."""
    timeline: Timeline
    rows: Sequence[int]
    columns: Sequence[int]
    moments: Sequence[datetime | None]
    name: str = ""
    """The station, where a column of names tells several apart."""
    strays: list[tuple[int, int, int]] = field(default_factory=list)
    """Row, column of the date at fault, and column of the value."""
    notes: list[Note] = field(default_factory=list)

    def is_grid(self) -> bool:
        return self.layout in _GRIDS.values()


def find_pieces(view: View) -> list[Piece]:
    pieces = list(_grids(view, find_axes(view)))
    taken = {row for piece in pieces for row in range(piece.timeline.rows[0] - 2, piece.rows[-1] + 1)}
    if not taken.issuperset(view.filled):
        lists = [piece for block in blocks(view) if block.rows[0] not in taken for piece in _lists(block)]
        pieces += [piece for piece in lists if not pieces or len(piece.rows) > 12]
    if not pieces and (turned := view.on_its_side()):
        pieces = [piece for block in blocks(turned) for piece in _lists(block)]
    longest = max((len(piece.rows) for piece in pieces), default=0)
    return [piece for piece in pieces if len(piece.rows) > 1 or longest == 1 or piece.heading.own_quantity]


def _repeats(key: Key) -> bool:
    return any(after is None or after == before for before, after in pairwise(key.parts[:100]))


def _lists(block: Block) -> Iterator[Piece]:
    view, rows = block.view, block.rows
    groups = _key_groups(block)
    keyed = {key.column for keys in groups for key in keys}
    valued, named = [], []
    for column in (column for column in block.columns if column not in keyed):
        types = list(map(type, view.column(column, rows)))
        numbers, heading = types.count(float), block.heading(column)
        is_value = numbers + types.count(Unusable) > 0 and (numbers >= types.count(str) / 4 or heading.own_quantity)
        if is_value and heading.own_quantity != "index" and not heading.time_words - {"hour", "month"}:
            valued.append(column)
        if not is_value or heading.own_quantity in ("index", None):
            named.append(column)
    timelines = [line for keys in groups if (line := Timeline(view, rows, keys, block.titles)).is_complete()]
    for timeline, columns in _owners(timelines, valued, block):
        moments = [parts and parts.moment() for parts in timeline.parts]
        name_column, stations = _stations(view, rows, named, moments)
        for name, positions in stations.items():
            dated = [k for k in positions if moments[k]]
            own_rows, own_moments = [rows[k] for k in dated], [moments[k] for k in dated]
            faults = _faults(timeline, positions, moments)
            for column in (column for column in columns if dated and column != name_column):
                yield Piece(
                    view, _ROW if view.flipped else _LIST, block.heading(column), block.name(column),
                    view.column_key(column), timeline, own_rows, [column] * len(dated), own_moments, name,
                    [(row, at, column) for row, at in faults],
                )  # fmt: skip


def _faults(timeline: Timeline, positions: Sequence[int], moments: Sequence[object]) -> list[tuple[int, int]]:
    last = timeline.keys[-1].column
    undated = (k for k in positions if k in timeline.strays or (timeline.parts[k] and not moments[k]))
    return [(timeline.rows[k], timeline.strays.get(k, last)) for k in undated]


def _key_groups(block: Block) -> list[list[Key]]:
    """Neighbouring key columns that complete each other."""
    groups: list[list[Key]] = []
    for left, column in pairwise([-1, *block.columns]):
        heading = block.heading(column)
        cells = block.view.column(column, block.rows)
        before = groups[-1][-1] if groups and groups[-1][-1].column == left else None
        words = heading.time_words if len(heading.parts) < 2 or heading.own_quantity in (None, "other") else frozenset()
        words = words or (time_words(heading.parts[-1]) - {"month", "hour"} if heading.parts else words)
        goes_on = before is not None and _repeats(before)
        if words == {"hour"} and not goes_on and heading.label.isascii() and len(heading.label) < 3:
            words = frozenset()  # H is also a level.
        may_guess = not heading.label and (before is None or goes_on) and column != block.columns[-1]
        may_guess |= column == block.columns[0] and heading.own_quantity is None
        role = key_role(cells, words, _finest(before) if before else None, may_guess)
        if role is None:
            continue
        key = read_key(block.view, block.rows, column, role)
        clashes = before is not None and any(key.fields & other.fields - {"seconds"} for other in groups[-1])
        if before is None or clashes:
            groups.append([key])
        else:
            groups[-1].append(key)
    return groups


def _finest(key: Key) -> TimeWord:
    order: tuple[TimeWord, ...] = ("day", "dekad", "month", "year")
    return next((word for word in order if word in key.fields), "hour")


def _owners(timelines: list[Timeline], valued: list[int], block: Block) -> Iterator[tuple[Timeline, list[int]]]:
    """Values go by the dates on their left, unless the table has its dates on the right."""
    kept: list[Timeline] = []
    for line in timelines:
        if kept and not any(kept[-1].keys[0].column < column < line.keys[0].column for column in valued):
            kept[-1] = max(kept[-1], line, key=lambda each: (sum(map(bool, each.parts)) > 2, len(each.fields)))
        else:
            kept.append(line)
    if not kept or not valued:
        return
    starts = [line.keys[0].column for line in kept]
    leads = valued[0] < starts[0] and valued[-1] < starts[-1] and block.heading(valued[0]).own_quantity is not None
    owned: dict[int, list[int]] = {}
    for column in valued:
        owned.setdefault(bisect_left(starts, column) if leads else max(bisect_right(starts, column) - 1, 0), []).append(
            column
        )
    yield from ((kept[k], columns) for k, columns in owned.items())


def _stations(
    view: View, rows: Sequence[int], candidates: list[int], times: Sequence[object]
) -> tuple[int | None, dict[str, Sequence[int]]]:
    """Where dates come again and again, the column of names that tells the rows apart, and each name's rows."""
    dated = sum(time is not None for time in times)
    distinct = len(set(times) - {None})
    if distinct < 0.9 * dated:
        by_text = sorted(candidates, key=lambda column: type(view.cell(rows[0], column)) is not str)
        for column in by_text[:5]:
            groups = label_groups(view, rows, column)
            apart = sum(len({times[k] for k in positions} - {None}) for positions in groups.values())
            is_code = type(view.cell(rows[0], column)) is not str
            if len(groups) <= min(_MOST_NAMES, dated / (4 if is_code else 2)) and apart >= 0.98 * dated:
                return column, dict(groups)
    return None, {"": range(len(rows))}


def _grids(view: View, axes: list[Axis]) -> Iterator[Piece]:
    tops = sorted({axis.top for axis in axes})
    lead_from, left, titles_before = 0, 0, list[str]()
    for top, next_top in pairwise([*tops, len(view.rows)]):
        beside = [axis for axis in axes[bisect_left(axes, top, key=lambda axis: axis.top) :][:200] if axis.top == top]
        left, reached = 0, top
        for axis in beside:
            rows = view.filled[bisect_right(view.filled, axis.bottom) : bisect_left(view.filled, next_top)]
            right = max(axis.columns) + 1
            lead = [row for row in range(lead_from, top) if not _is_footer(view, row)]
            titles = titles_in(view, lead, left, right if len(beside) > 1 else None)
            under = takewhile(lambda row: float not in map(type, view.rows[row]), rows[:3])
            titles += [
                title for title in titles_in(view, [top, *under], left, min(axis.columns)) if not _is_corner(title)
            ]
            if {without_dates(title) for title in titles} <= {"", *map(without_dates, titles_before)} or not lead:
                titles = [*map(without_dates, titles_before), *titles]
            titles_before = titles = list(dict.fromkeys(filter(None, reversed(titles))))[::-1]
            for piece in _grid(view, axis, rows, left, titles):
                reached = max(reached, piece.rows[-1])
                yield piece
            left = right
        lead_from = reached + 1


def _is_corner(text: str) -> bool:
    return all(map(time_words, text.split("  "))) or bool(time_words(text))


def _is_footer(view: View, row: int) -> bool:
    cells = [cell for cell in view.whole[row] if cell is not None]
    return not cells or (len(cells) > 2 and type(cells[0]) is str and is_summary(cells[0]) and len(cells[0]) < 8)


def _grid_keys(view: View, axis: Axis, rows: Sequence[int], left: int) -> tuple[list[Key], list[int]]:
    """The key columns to the left of a grid, and the other columns there."""
    keys: list[Key] = []
    others = []
    starts: dict[Across, TimeWord] = {"month": "month", "day": "year", "year": "year"}
    for column in range(max(left, min(axis.columns) - 8), min(axis.columns)):
        corner = " ".join(dict.fromkeys(view.text(row, column) for row in (axis.top, axis.bottom))).strip()
        words = time_words(corner) - {"hour" if axis.across == "seconds" else axis.across}
        heading = Heading([corner] if corner else [], [], "")
        before = _finest(keys[-1]) if keys and axis.across != "month" else starts.get(axis.across)
        cells = view.column(column, rows)
        role = None if heading.own_quantity and not words else key_role(cells, words, before, may_guess=True)
        years = [cell for cell in cells if type(cell) is float]
        if role is None and not heading.own_quantity and years and key_role(cells, frozenset(["year"]), None, False):
            role = "year"
        if role is None:
            others.append(column)
            continue
        key = read_key(view, rows, column, role)
        keys = [*(other for other in keys if not ("year" in key.fields or other.fields & key.fields)), key]
    return keys, others


def _fits(axis: Axis, keys: list[Key]) -> bool:
    """Whether the rows leave to the header what it says. If not, its numbers are names of stations or units."""
    given = [parts for key in keys for parts in key.parts if parts]
    fields = {field for key in keys for field in key.fields}
    if axis.across == "year":
        return bool(fields & {"month", "dekad"}) and len({parts.year for parts in given} - {None}) <= 2
    if axis.across == "seconds":
        return "day" in fields and "seconds" not in fields
    if axis.across == "day":
        return "month" in fields and all(parts.day in (None, 1) for parts in given)
    return bool(fields) and ("month" not in fields or all(parts.month in (None, 1) for parts in given))


def _grid(view: View, axis: Axis, rows: Sequence[int], left: int, titles: list[str]) -> Iterator[Piece]:
    keys, others = _grid_keys(view, axis, rows, left) if rows else ([], [])
    if not _fits(axis, keys):
        return
    has_years = axis.across == "year" or all(parts.year for parts in axis.columns.values())
    timeline = Timeline(view, rows, keys, titles, axis.across, has_years)
    first = next(iter(axis.columns.values()))
    later = {k: int(not parts.year and (parts.month or 0) < (first.month or 0)) for k, parts in axis.columns.items()}
    opening = next(filter(None, timeline.parts), DateParts()).year if axis.across == "year" else None
    notes = [Note(water_year_note())] if any(later.values()) else []
    _name_column, stations = _stations(
        view, rows, [k for k in others if is_label(view.cell(rows[0], k))], timeline.parts
    )
    for label in dict.fromkeys(axis.labels.values()) or [""]:
        columns = [column for column in axis.columns if axis.labels.get(column, "") == label]
        for name, positions in stations.items():
            cells = [
                (rows[k], column, _moment(parts, axis.columns[column], later[column] + _years_on(parts, opening)))
                for k in positions
                if (parts := timeline.parts[k])
                for column in columns
            ]
            if not any(isinstance(view.cell(row, column), float | Unusable) for row, column, _time in cells):
                continue
            heading = Heading(list(filter(None, (name, label))), titles, view.sheet.name)
            where = view.note(heading.label or (titles[-1] if titles else view.sheet.name), axis.top, columns[0])
            strays = [(rows[k], timeline.strays[k], c) for k in positions if k in timeline.strays for c in columns]
            own_rows, own_columns, moments = zip(*cells, strict=True)
            yield Piece(
                view, _GRIDS[axis.across], heading, where, view.column_key(columns[0]), timeline,
                own_rows, own_columns, moments, "", strays, notes,
            )  # fmt: skip


def _years_on(parts: DateParts, opening: int | None) -> int:
    """With years across, the rows' own year tells only whether they have passed New Year."""
    return parts.year - opening if parts.year and opening else 0


def _moment(down: DateParts, across: DateParts, years_on: int) -> datetime | None:
    parts = DateParts(*(own if own is not None else other for own, other in zip(across, down, strict=True)))
    return parts._replace(year=(parts.year or 0) + years_on, day=parts.day if across.dekad is None else None).moment()

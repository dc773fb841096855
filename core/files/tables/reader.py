"""The one reader of other people's tables, for the import dialog, the command line and the Python API."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeVar

from msgspec.structs import replace

from core.files.disk import PathLike, file_problem
from core.files.tables.containers import read_book
from core.files.tables.dates import FIRST_YEAR, LAST_YEAR, DateOrder
from core.files.tables.grid import Area, Book, Progress, Sheet, Unusable
from core.files.tables.layouts.choice import Candidate, choose, span_name
from core.files.tables.layouts.curves import find_curves
from core.files.tables.layouts.measures import Dimension, Measure, measure_text, parse_measure
from core.files.tables.layouts.points import AMOUNTS, read_curve
from core.files.tables.layouts.records import read_flows, read_levels
from core.files.tables.layouts.series import Series, find_pieces, find_series, series_name
from core.files.tables.layouts.stations import find_stations, read_stations
from core.files.tables.layouts.view import View
from core.files.tables.layouts.vocabulary import Quantity, squeezed
from core.files.tables.numbers import DecimalMark
from core.files.tables.reading import (
    TARGETS,
    AmbiguityError,
    Choice,
    Mark,
    Note,
    Notes,
    Options,
    Question,
    Reading,
    parse_range,
)
from core.i18n import N_, _
from core.model.calendar import STEP_LABELS, span_text
from core.model.fields import FIELDS
from core.model.values import shown
from core.problems import InputError, Problem

T = TypeVar("T")
_SEARCHED_ROWS = 50


def read_table(
    path: PathLike,
    target: str,
    *,
    sheet: str | None = None,
    cell_range: str | None = None,
    columns: str | Sequence[str] = (),
    unit: str | None = None,
    year: int | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Reading:
    """Read `inflow`, `levels`, `stations` or a curve such as `level_storage` from anyone's spreadsheet.

    Raises `InputError`; where an option would settle the matter, its `question` says which.
    """
    area = parse_range(cell_range)
    columns = (columns,) if isinstance(columns, str) else tuple(columns)
    options = Options(
        sheet=sheet, area=area, columns=columns, unit=unit, year=year, date_order=date_order, decimal=decimal
    )
    return recognise(read_book(path), target.replace("-", "_"), options)


def recognise(book: Book, target: str, options: Options, progress: Progress | None = None) -> Reading:
    for value, known in ((target, TARGETS), (options.date_order, ("dmy", "mdy", "ymd")), (options.decimal, (".", ","))):
        if value is not None and value not in known:
            raise InputError(_("{value} is not one of {choices}").format(value=value, choices=" ".join(known)))
    if options.year is not None and not FIRST_YEAR <= options.year <= LAST_YEAR:
        raise InputError(_("the year must lie between {least} and {most}").format(least=FIRST_YEAR, most=LAST_YEAR))
    reader = _Reader(book, options, progress or (lambda share: None))
    if target == "stations":
        return reader.stations()
    return reader.flows() if target == "inflow" else reader.levels() if target == "levels" else reader.curve(target)


def unit_dimensions(target: str) -> tuple[Dimension, ...]:
    """What the user's unit may measure."""
    others: dict[str, tuple[Dimension, ...]] = {
        "inflow": ("flow", "volume"),
        "levels": ("length",),
        "stations": ("power",),
    }
    return others.get(target) or (AMOUNTS[target],)


def named_sheets(book: Book, name: str) -> Sequence[Sheet]:
    """A sheet by its name or number, or several as `first..last`."""

    def index(text: str) -> int | None:
        names = [sheet.name for sheet in book.sheets]
        for spelled in (names, list(map(squeezed, names)), [str(k + 1) for k in range(len(names))]):
            for wanted in (text, squeezed(text)):
                if wanted in spelled:
                    return spelled.index(wanted)
        return None

    first, last = [index(name)] * 2 if index(name) is not None else map(index, name.partition("..")[::2])
    if first is None or last is None or last < first:
        choices = tuple(Choice(sheet.name, sheet.name) for sheet in book.sheets)
        raise AmbiguityError(Question("sheet", _("No sheet is named {name}. Which is it?").format(name=name), choices))
    return book.sheets[first : last + 1]


class _Reader:
    def __init__(self, book: Book, options: Options, progress: Progress) -> None:
        self.book, self.options, self.progress = book, options, progress
        self._share = 0.0
        self.notes = Notes()
        self.notes.extend(map(Note, book.notes))
        self.sheets = named_sheets(book, options.sheet) if options.sheet else [s for s in book.sheets if not s.hidden]
        if not options.sheet and (hidden := [sheet.name for sheet in book.sheets if sheet.hidden and sheet.rows]):
            self.notes.add(Note(_("hidden sheets were not read: {names}").format(names=_(", ").join(hidden[:10]))))

    def _found(self, find: Callable[[View], list[T]], missing: str) -> list[T]:
        found = []
        for done, sheet in enumerate(self.sheets):
            self._share = 0.7 * done / len(self.sheets)
            found += find(View(sheet, self.options, lambda: self.progress(self._share)))
        if not found:
            raise InputError([*file_problem(self.book.path, missing), *islice(self._unusable_cells(), 3)])
        return found

    def _unusable_cells(self) -> Iterator[Problem]:
        """The likely reason why no table was found."""
        for sheet in self.sheets:
            for row, cells in enumerate(sheet.rows[:_SEARCHED_ROWS]):
                for column, cell in enumerate(cells):
                    if isinstance(cell, Unusable):
                        yield Note(cell.reason(), sheet.name, (row, column)).problem()
                    elif (
                        isinstance(cell, str) and cell[:1].isdigit() and parse_measure(cell[:30].lstrip("0123456789.,"))
                    ):
                        message = _("{value} is not a number").format(value=shown(cell))
                        yield Note(message, sheet.name, (row, column)).problem()

    def _series(self, sought: set[Quantity]) -> tuple[list[Candidate[Series]], tuple[Choice, ...], tuple[str, ...]]:
        missing = _("no table of dates and values was recognised: check the sheet and the range")
        pieces = self._found(find_pieces, missing)
        year = self.options.year
        years = {moment.year for piece in pieces for moment in piece.moments if moment} if year else set()
        if year and year not in years and len(years) <= 2:
            self.options = replace(self.options, corrects_year=True)
            pieces = self._found(find_pieces, missing)
        return choose(find_series(pieces, sought), self.options.columns, self.notes)

    def flows(self) -> Reading:
        picked, columns, chosen = self._series({"flow", "runoff"})
        records, lines = [], []
        for done, each in enumerate(picked):
            self._share = 0.7 + 0.3 * done / len(picked)
            name = series_name(each.content, each.label) or Path(self.book.path).stem
            record, unit = read_flows(each.content, name, self.options, self.notes)
            count = len(record.flows_m3s)
            extent = _("{count} periods ({step}), {dates}").format(
                count=f"{count:,}",
                step=_(STEP_LABELS[record.step]),
                dates=span_text(record.start, record.step, 0, count - 1),
            )
            records.append(record)
            lines.append(_summary(_series_marks(each), each.label, each.content[0].layout, unit, extent))
        marks = tuple(mark for each in picked for mark in _series_marks(each))
        return Reading(
            records=tuple(records),
            summary="\n".join(lines),
            notes=self.notes.all(),
            marks=marks,
            columns=columns,
            chosen=chosen,
        )

    def levels(self) -> Reading:
        picked, columns, chosen = self._series({"level"})
        each = _only(picked)
        levels, unit = read_levels(each.content, self.options, self.notes)
        extent = _("{count} levels, {first} to {last}").format(
            count=f"{len(levels):,}", first=levels[0][0].date(), last=levels[-1][0].date()
        )
        marks = _series_marks(each)
        summary = _summary(marks, each.label, each.content[0].layout, unit, extent)
        return Reading(
            levels=levels, summary=summary, notes=self.notes.all(), marks=marks, columns=columns, chosen=chosen
        )

    def curve(self, key: str) -> Reading:
        missing = _("no {curve} was recognised: check the sheet and the range").format(
            curve=_(FIELDS[key].label).lower()
        )
        found = self._found(lambda view: find_curves(view, key), missing)
        picked, columns, chosen = choose(found, self.options.columns, self.notes)
        each = _only(picked)
        curve, unit = read_curve(each.content, key, self.options, self.notes)
        marks = tuple(
            pairs.view.mark(pairs.rows, columns)
            for pairs in each.content
            for columns in ([pairs.height_column], pairs.amount_columns)
        )
        summary = _summary(
            marks, each.label, each.content[0].layout, unit, _("{count} points").format(count=len(curve))
        )
        return Reading(
            curve=curve, summary=summary, notes=self.notes.all(), marks=marks, columns=columns, chosen=chosen
        )

    def stations(self) -> Reading:
        missing = _("no station parameters were recognised: check the sheet, and that the labels are the usual ones")
        tables = choose(self._found(find_stations, missing), (), self.notes)[0][0].content
        stations, marks = read_stations(tables, self.options, self.notes)
        layout = N_("stations in columns") if tables[0].view.flipped else N_("stations in rows")
        summary = _summary(marks, "", layout, None, _("{count} stations").format(count=len(stations)))
        return Reading(stations=stations, summary=summary, notes=self.notes.all(), marks=marks)


def _only(picked: list[T]) -> T:
    if len(picked) > 1:
        raise InputError(_("only flows can be read from several columns at once"))
    return picked[0]


def _series_marks(candidate: Candidate[Series]) -> tuple[Mark, ...]:
    return tuple(piece.view.mark(piece.rows, piece.columns) for piece in candidate.content)


def _summary(marks: Sequence[Mark], label: str, layout: str, unit: Measure | None, extent: str) -> str:
    sheets = list(dict.fromkeys(sheet for sheet, _area in marks))
    tops, lefts, bottoms, rights = zip(*(area for _sheet, area in marks), strict=True)
    place = f"{span_name(sheets)}!{Area(min(tops), min(lefts), max(bottoms), max(rights))}"
    in_unit = unit and _("in {unit}").format(unit=_(measure_text(unit)))
    return _("{place}: {message}").format(
        place=place, message=_(", ").join(filter(None, (label, _(layout), in_unit, extent)))
    )

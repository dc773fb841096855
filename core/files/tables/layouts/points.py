"""Reads the points of a curve that was found, and checks them as the model will."""

from collections.abc import Iterator
from typing import NamedTuple

from core.files.tables.layouts.curves import Pairs
from core.files.tables.layouts.headings import settle_measure
from core.files.tables.layouts.measures import Dimension, Measure
from core.files.tables.reading import Note, Notes, Options
from core.i18n import _
from core.model.case import Curve
from core.model.fields import FIELDS
from core.model.values import value_faults
from core.problems import InputError

AMOUNTS: dict[str, Dimension] = {
    "level_storage": "volume",
    "tailwater": "flow",
    "level_area": "area",
    "expected_output": "power",
    "discharge_capacity": "flow",
}
"""What each curve holds beside its levels or heads. The user's unit is for that."""
_LISTED_FAULTS = 5


class _Point(NamedTuple):
    pair: tuple[float, float]
    pairs: Pairs
    position: int

    def note(self, message: str) -> Note:
        return self.pairs.view.note(message, self.pairs.rows[self.position], self.pairs.amount_columns[self.position])


def read_curve(stretches: list[Pairs], key: str, options: Options, notes: Notes) -> tuple[Curve, Measure]:
    first = stretches[0]
    unit = settle_measure(first.amount, [AMOUNTS[key]], options.unit, AMOUNTS[key] == "flow", first.where, notes)
    if not first.offsets and not (first.height.own_quantity and first.amount.own_quantity):
        roles = [_(column.label) for column in FIELDS[key].columns][:: -1 if key == "tailwater" else 1]
        message = _("the headers do not tell: {first} is taken as {height}, and {second} as {amount}")
        keys = map(first.view.column_key, (first.height_column, first.amount_columns[0]))
        notes.add(
            first.view.note(message.format(first=next(keys), height=roles[0], second=next(keys), amount=roles[1]))
        )
    points = [point for pairs in stretches for point in _points(pairs, key, unit, notes)]
    if points and points[0].pair > points[-1].pair:
        points.reverse()
    kept: list[_Point] = []
    for point in points:
        if kept and kept[-1].pair == point.pair:
            notes.add(point.note(_("this point comes twice, and is read once")), "twice")
        else:
            kept.append(point)
    if not _faults(key, ordered := sorted(kept, key=lambda point: point.pair)):
        if [point.pair for point in ordered] != [point.pair for point in kept]:
            notes.add(first.view.note(_("the points are out of order, and have been sorted")))
        return tuple(point.pair for point in ordered), unit
    found = _faults(key, kept) or _faults(key, ordered)
    about = [kept[row].note(message) if row is not None else first.view.note(message) for row, message in found]
    raise InputError(note.problem() for note in (*about, *(note for note in notes.all() if note.cell)))


def _faults(key: str, points: list[_Point]) -> list[tuple[int | None, str]]:
    return list(value_faults(FIELDS[key], [point.pair for point in points], None))[:_LISTED_FAULTS]


def _points(pairs: Pairs, key: str, unit: Measure, notes: Notes) -> Iterator[_Point]:
    view, stated = pairs.view, pairs.height.stated_measures(["length"]) or set()
    metres = next(iter(stated)).factor if len(stated) == 1 and next(iter(stated)).dimension == "length" else 1.0
    heights = view.numbers(pairs.rows, [pairs.height_column] * len(pairs.rows))
    amounts = view.numbers(pairs.rows, pairs.amount_columns)
    given = [k for k, amount in enumerate(amounts) if amount is not None] or [0]
    for k, (height, amount) in enumerate(zip(heights, amounts, strict=True)):
        if height is not None and amount is not None:
            # Fifteen digits drop the binary noise of 51.122 * 1e8.
            pair = _clean((height + (pairs.offsets[k] if pairs.offsets else 0)) * metres), _clean(amount * unit.factor)
            yield _Point(pair[::-1] if key == "tailwater" else pair, pairs, k)
            continue
        row, column = pairs.rows[k], pairs.height_column if height is None else pairs.amount_columns[k]
        fault, inside = view.fault(row, column), given[0] <= k <= given[-1]
        if (fault and (inside or height is not None)) or (inside and (height, amount) != (None, None)):
            message = _("the point is left out: {reason}").format(reason=fault or _("the cell is blank"))
            notes.add(view.note(message, row, column), "cell")


def _clean(number: float) -> float:
    return float(f"{number:.15g}")

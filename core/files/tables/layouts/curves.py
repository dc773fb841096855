"""Finds curves: pairs of columns or rows, several side by side, and grids of whole metres by tenths."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from core.files.tables.grid import Unusable
from core.files.tables.layouts.choice import NAMED, UNFIT, UNNAMED, Candidate
from core.files.tables.layouts.headings import Block, Heading, blocks, grouped, is_label, titles_in
from core.files.tables.layouts.view import View
from core.files.tables.layouts.vocabulary import Quantity, squeezed
from core.files.tables.reading import Note
from core.i18n import N_

# Every curve pairs a height with an amount. For each, the words for both.
_WORDS: dict[str, tuple[set[Quantity], set[Quantity]]] = {
    "level_storage": ({"level"}, {"storage", "runoff"}),
    "tailwater": ({"tailwater", "level"}, {"flow"}),
    "level_area": ({"level"}, {"area"}),
    "expected_output": ({"head", "level"}, {"power"}),
    "discharge_capacity": ({"level"}, {"flow"}),
}
_UPSTREAM = re.compile("库水位|上游|坝前|坝上|泄流能力|泄洪|溢洪|forebay|reservoir level|spillway|capacity")
_MOST_COLUMNS = 1000


@dataclass
class Pairs:
    """The cells of a curve, or of a stretch of one."""

    view: View
    layout: str
    rows: Sequence[int]
    height_column: int
    amount_columns: Sequence[int]
    height: Heading
    amount: Heading
    where: Note
    name: str = ""
    offsets: Sequence[float] = ()
    """In a grid, the fraction of a metre that each cell's column adds."""

    def heights(self) -> list[float]:
        return [cell for cell in self.view.column(self.height_column, self.rows) if type(cell) is float]


def find_curves(view: View, key: str) -> list[Candidate[list[Pairs]]]:
    if grids := list(_grids(view, key)):
        return _joined(grids)
    views = filter(None, (view, view.on_its_side()))
    readings = [[found for block in blocks(each) for found in _pairs(block, key)] for each in views]
    return _joined(max(readings, key=lambda found: max(((rank, len(p.rows)) for p, rank in found), default=(-1, 0))))


def _numbers(block: Block, column: int) -> list[float]:
    return [cell for cell in block.view.column(column, block.rows) if type(cell) is float]


def _pairs(block: Block, key: str) -> Iterator[tuple[Pairs, int]]:
    view, layout = block.view, N_("two rows") if block.view.flipped else N_("two columns")
    numbers = {k: _numbers(block, k) for k in block.columns[:_MOST_COLUMNS]}
    numbers = {
        k: figures for k, figures in numbers.items() if figures or Unusable in map(type, view.column(k, block.rows))
    }
    said = {
        k: block.heading(k).own_quantity for k in numbers if not _is_key(block.heading(k), numbers[k], len(numbers))
    }
    columns = _paired_columns(said, numbers, key)
    for name, rows in _stations(block, numbers):
        for height, amount in columns:
            headings = block.heading(height), block.heading(amount)
            pairs = Pairs(view, layout, rows, height, [amount] * len(rows), *headings, block.name(amount), name)
            if len(pairs.heights()) >= (1 if said[height] and said[amount] else 2):
                yield pairs, _rank(pairs, key)


def _is_key(heading: Heading, numbers: list[float], columns: int) -> bool:
    """Whether a column dates or counts the rows."""
    counts = heading.own_quantity is None and columns > 2 and numbers == list(range(1, max(len(numbers), 3) + 1))
    return counts or heading.own_quantity == "index" or bool(heading.time_words - {"hour", "month"})


def _paired_columns(
    said: dict[int, Quantity | None], numbers: dict[int, list[float]], key: str
) -> list[tuple[int, int]]:
    """Each column of heights with a column of amounts that may go with it."""
    height_words, amount_words = _WORDS[key]
    heights = [k for k, quantity in said.items() if quantity in height_words]
    heights = [k for k in heights if said[k] != "level"] or heights
    unnamed = [k for k, quantity in said.items() if quantity is None]
    named = [k for k, quantity in said.items() if quantity in amount_words]
    if not heights and not named:
        return list(_guessed_pairs({k: numbers[k] for k in unnamed}, key))
    heights, unnamed = (heights, unnamed) if heights else (unnamed, [])
    found = [(_owner(k, heights, amounts, max(said)), k) for amounts in (named, unnamed) for k in amounts if heights]
    if len(named) == 1 and found:  # Levels side by side are for several plants, or on several datums.
        owner = found[0][0]
        beside = (k for k in heights if all(other in heights for other in range(*sorted((k, owner)))))
        found += [(k, named[0]) for k in beside if k != owner]
    return found


def _owner(column: int, heights: list[int], amounts: list[int], last: int) -> int:
    """The column of heights that a column of amounts goes with."""
    if len(heights) == len(amounts):
        return heights[amounts.index(column)]
    left, right = [k for k in heights if k < column], [k for k in heights if k > column]
    if right and (not left or amounts[0] < heights[0] or right[0] == last == column + 1):
        return right[0]
    return left[-1]


def _spread(numbers: list[float]) -> float:
    """Levels differ little for their size; storages and flows much."""
    return (max(numbers) - min(numbers)) / (max(map(abs, numbers)) or 1)


def _is_monotone(numbers: Sequence[float]) -> bool:
    steps = [after - before for before, after in pairwise(numbers)]
    return max(sum(step >= 0 for step in steps), sum(step <= 0 for step in steps)) >= 0.9 * len(steps)


def _guessed_pairs(numbers: dict[int, list[float]], key: str) -> Iterator[tuple[int, int]]:
    """Unnamed columns stand in the curve's own order; where the figures belie that, both ways are offered."""
    columns = [k for k, values in numbers.items() if len(values) > 1]
    if len(columns) < 2:
        return
    spreads = [_spread(numbers[k]) for k in columns]
    height_first = key != "tailwater"
    twos = list(zip(range(0, len(columns), 2), range(1, len(columns), 2), strict=False))
    side_by_side = len(columns) % 2 == 0 and all(
        (spreads[a] < spreads[b]) == height_first
        and _is_monotone(numbers[columns[a]])
        and len(set(numbers[columns[a]])) >= 0.95 * len(numbers[columns[a]])
        for a, b in twos
    )
    for a, b in twos if side_by_side else [(0, b) for b in range(1, len(columns))]:
        yield (columns[a], columns[b]) if height_first else (columns[b], columns[a])
    if not side_by_side and (spreads[0] < spreads[1]) != height_first:
        yield (columns[1], columns[0]) if height_first else (columns[0], columns[1])


def _stations(block: Block, numeric: dict[int, list[float]]) -> list[tuple[str, Sequence[int]]]:
    """Curves one under another, told apart by a column of names."""
    view, rows = block.view, block.rows
    for column in block.columns[:_MOST_COLUMNS]:
        heading = block.heading(column)
        is_code = heading.own_quantity == "index" and len(set(numeric.get(column, ()))) < len(rows) / 2
        is_name = is_label(view.cell(rows[0], column)) and column < min(numeric, default=0)
        if is_code or is_name or re.search("名|name|station|plant|reservoir$|电站$|水库$", squeezed(heading.label)):
            groups = grouped(view, rows, [column])
            if (is_code or column not in numeric) and 1 < len(groups) <= len(rows) / 2:
                return [(name, [rows[k] for k in positions]) for (name,), positions in groups.items()]
    return [("", rows)]


def _rank(pairs: Pairs, key: str) -> int:
    height_words, amount_words = _WORDS[key]
    words = squeezed(" ".join((*pairs.height.parts, *pairs.amount.parts, *pairs.height.titles, pairs.height.sheet)))
    is_tailwater = pairs.height.own_quantity == "tailwater"
    if (
        key == "tailwater"
        and not is_tailwater
        and _UPSTREAM.search(words)
        and "tailwater" not in pairs.height.title_quantities
    ):
        return UNFIT
    if key == "discharge_capacity" and "tailwater" in pairs.height.title_quantities and not _UPSTREAM.search(words):
        return UNFIT
    if pairs.amount.own_quantity in amount_words:
        return NAMED if pairs.height.own_quantity else UNNAMED
    said = pairs.amount.title_quantities - height_words
    if said and not said & amount_words:
        return UNFIT
    return UNNAMED if _is_curve(pairs, key) else UNFIT


def _is_curve(pairs: Pairs, key: str) -> bool:
    """Whether unnamed figures have the curve's shape."""
    cells = zip(pairs.rows, pairs.amount_columns, pairs.offsets or [0.0] * len(pairs.rows), strict=True)
    read = ((pairs.view.cell(row, pairs.height_column), offset, pairs.view.cell(row, k)) for row, k, offset in cells)
    amounts = [a for _h, a in sorted((h + o, a) for h, o, a in read if type(h) is float and type(a) is float)]
    rising = [after > before if key == "level_storage" else after >= before for before, after in pairwise(amounts)]
    return bool(rising) and sum(rising) >= 0.9 * len(rising)


def _fractions(view: View, row: int) -> dict[int, float]:
    """The columns of a header such as 0, 0.1 ... 0.9, with their figures."""
    cells = view.rows[row]
    first = cells.index(0.0) if 0.0 in cells else 0
    run = {}
    for column in range(first, len(cells) if first else 0):
        if type(cell := cells[column]) is not float:
            break
        run[column] = cell
    figures = list(run.values())
    even = len(figures) >= 2 and figures[1] > 0 and all(abs(f - k * figures[1]) < 1e-9 for k, f in enumerate(figures))
    fills = even and (len(figures) in (10, 11) or abs(figures[1] * len(figures) - 1) < 1e-9)
    return run if fills and float not in map(type, cells[:first]) else {}


def _grids(view: View, key: str) -> Iterator[tuple[Pairs, int]]:
    headers = {row: run for row in view.filled if (run := _fractions(view, row))}
    lead_from = 0
    titles: list[str] = []
    for top, end in pairwise([*headers, len(view.rows)]):
        run, left = headers[top], min(headers[top]) - 1
        rows = [row for row in range(top + 1, end) if type(view.cell(row, left)) is float]
        levels = [cell for cell in view.column(left, rows) if type(cell) is float]
        step = min((abs(after - before) for before, after in pairwise(levels) if after != before), default=1.0)
        width = run[left + 2] * min(len(run), 10)
        # Digits 0 to 9, or decimetres, are tenths of the step between the rows.
        scale = step / width if run[left + 2] >= 1 and len(run) >= 10 else 1.0
        if not rows or abs(width * scale - step) > 1e-6:
            continue
        titles = titles_in(view, range(lead_from, top)) or titles
        corner = view.text(top, left)
        cells = [(row, column, figure * scale) for row in rows for column, figure in run.items()]
        own_rows, columns, offsets = zip(*cells, strict=True)
        heading = Heading([], [*titles, *filter(None, [corner])], view.sheet.name)
        where = view.note(titles[-1] if titles else corner or view.sheet.name, top, left + 1)
        pairs = Pairs(
            view,
            N_("whole metres down and fractions across"),
            own_rows,
            left,
            columns,
            Heading([], [corner], ""),
            heading,
            where,
            "",
            offsets,
        )
        rank = _rank(pairs, key)
        yield pairs, NAMED if rank and heading.title_quantities & _WORDS[key][1] else rank
        lead_from = rows[-1] + 1


def _continues(before: Pairs, after: Pairs) -> bool:
    """A long curve is wrapped into several pairs of columns, or pages, under the same header."""
    if (before.name, before.height.label, before.amount.label) != (after.name, after.height.label, after.amount.label):
        return False
    if not set(after.amount.titles) <= set(before.amount.titles) and not re.search(
        "续|cont", "".join(after.amount.titles)
    ):
        return False
    first, second = before.heights(), after.heights()
    if len(first) < 2 or not _is_monotone(first) or not _is_monotone([*first[-2:], *second[:2]]):
        return False
    return abs(second[0] - first[-1]) <= 2 * max(abs(b - a) for a, b in pairwise(first))


def _joined(found: list[tuple[Pairs, int]]) -> list[Candidate[list[Pairs]]]:
    candidates: list[Candidate[list[Pairs]]] = []
    for pairs, rank in found:
        if earlier := next((each for each in candidates[-8:] if _continues(each.content[-1], pairs)), None):
            earlier.content.append(pairs)
            continue
        view, columns = pairs.view, (pairs.amount_columns[0], pairs.height_column)
        headings = sorted(zip(columns, (pairs.amount.parts, pairs.height.parts), strict=True))
        parts = dict.fromkeys(filter(None, (pairs.name, *headings[0][1], *headings[1][1])))
        title = (
            pairs.amount.titles[-1:] if len(found) > 1 and len(pairs.amount.parts) < 2 and pairs.amount.label else ()
        )
        label = pairs.where.message if pairs.offsets else " ".join((*title, *parts))
        keys, numbers = tuple(map(view.column_key, columns)), tuple(str(column + 1) for column in columns)
        candidates.append(Candidate([pairs], (view.sheet.name,), label, keys, numbers, rank, (*title, *parts)))
    return candidates

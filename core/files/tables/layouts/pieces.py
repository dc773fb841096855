"""A piece: the cells of one series in one table, and the columns of names that tell series in one table apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from core.files.tables.layouts.headings import Groups, Heading, grouped, is_label
from core.files.tables.layouts.measures import parse_measure
from core.files.tables.layouts.timeline import Timeline
from core.files.tables.layouts.view import View
from core.files.tables.layouts.vocabulary import quantities_in, squeezed
from core.files.tables.reading import Note

_NAME = re.compile(
    r"[站库]名|名称|站[码号点]|(?:电站|水库|测站|项目|要素|单位)$|name|nome|station|site|plant|variable|unit|stcd"
)
_MOST_NAMES = 500


@dataclass
class Piece:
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
    """None for a grid's 30 February."""
    strays: list[tuple[int, int, int]]
    """For rows whose date makes no sense: the row, the column at fault, and the column of the value."""
    notes: list[Note] = field(default_factory=list)

    def is_grid(self) -> bool:
        return bool(self.timeline.across)


def name_columns(view: View, rows: Sequence[int], headers: dict[int, str]) -> list[int]:
    """Of some columns, those that name each row's station, quantity or unit."""
    found = []
    for column, header in headers.items():
        cells = [cell for cell in view.column(column, rows) if cell is not None]
        names = set(cells)
        if view.cell(rows[0], column) is None or len(names) > min(_MOST_NAMES, max(len(rows) / 2, 1)):
            continue
        says_what = all(is_label(name) and (quantities_in(str(name)) or parse_measure(str(name))) for name in names)
        is_code = "index" in quantities_in(header)
        if (says_what and "other" not in quantities_in(header)) or _NAME.search(squeezed(header)):
            found += [column] if is_code or all(map(is_label, names)) else []
    return found


def guess_name_column(
    view: View, rows: Sequence[int], known: list[int], others: Sequence[int], times: Sequence[object]
) -> list[int]:
    """Where dates still come again and again, a further column that tells the rows apart."""

    def distinct(groups: Groups) -> int:
        return sum(len({times[k] for k in positions} - {None}) for positions in groups.values())

    dated = sum(time is not None for time in times)
    if distinct(grouped(view, rows, known)) < 0.9 * dated:
        for column in sorted(others, key=lambda column: type(view.cell(rows[0], column)) is not str)[:5]:
            groups = grouped(view, rows, [*known, column])
            fewest_rows = 2 if type(view.cell(rows[0], column)) is str else 4
            if len(groups) <= min(_MOST_NAMES, dated / fewest_rows) and distinct(groups) >= 0.98 * dated:
                return [column]
    return []

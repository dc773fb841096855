"""How labels, units and names are spelt in the workbook, and known again however they were retyped."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

from core.files.tables.numbers import plain
from core.i18n import LANGUAGES, translate
from core.units import CHOICES, Units

LIST_SEPARATORS = re.compile("[;,、\n]")
HEADING_SEPARATOR = "|"
_BRACKETED = re.compile(r"(.*)[(\[]([^(\[]*)[)\]]", re.DOTALL)
_POWERS = str.maketrans("²³⁴⁵⁸", "23458", "^·")
_MORE_UNITS = {"m²": {"km²": 1e6}}


def folded(text: str) -> str:
    """Without case, spaces or full-width forms."""
    return "".join(plain(text).casefold().split())


@cache
def spellings(label: str) -> frozenset[str]:
    return frozenset(folded(translate(label, language)) for language in LANGUAGES)


def split_unit(heading: str) -> tuple[str, str | None]:
    """`Level (m)` as its label and its unit."""
    match = _BRACKETED.fullmatch(plain(heading))
    return (match[1].strip(), match[2]) if match else (plain(heading), None)


def unit_choices(inner: str) -> dict[str, float]:
    return CHOICES.get(inner) or {inner: 1.0, **_MORE_UNITS.get(inner, {})}


def unit_power(unit: str | None, inner: str) -> int | None:
    """The power of ten that a unit is worth in the inner one. None if it is unknown, or missing where it matters."""
    if unit is None:
        return None if len(unit_choices(inner)) > 1 else 0
    for symbol, factor in unit_choices(inner).items():
        if folded(unit).translate(_POWERS) in {spelling.translate(_POWERS) for spelling in spellings(symbol)}:
            return round(math.log10(factor))
    return None


def shown_unit(units: Units, inner: str) -> str:
    return {"m³": units.volume, "kW": units.power}.get(inner, inner)


class Names:
    """Finds a station, record or plan by its name; failing that by its id, or as `#3`, the third."""

    def __init__(self, parts: Iterable[tuple[str, str]]) -> None:
        """`parts` holds each one's id and name."""
        self.parts: Sequence[tuple[str, str]] = list(parts)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        self._by_id: dict[str, list[str]] = defaultdict(list)
        for part_id, name in self.parts:
            self._by_name[folded(name)].append(part_id)
            self._by_id[folded(part_id)].append(part_id)

    def find(self, text: str) -> list[str]:
        """The ids of all that the text may mean."""
        key = folded(text)
        if found := self._by_name.get(key) or self._by_id.get(key):
            return found
        match = re.fullmatch("#+([1-9][0-9]{0,6})", key)
        return [self.parts[int(match[1]) - 1][0]] if match and int(match[1]) <= len(self.parts) else []

    def labels(self, reserved: Iterable[str] = ()) -> dict[str, str]:
        """For each id, the plainest text that finds it alone and can stand in a list or a heading."""
        labels, taken = {}, {"", *reserved}
        for position, (part_id, name) in enumerate(self.parts, 1):
            candidates = [name, part_id, f"#{position}"]
            while not self._is_label(label := candidates.pop(0), part_id, taken):
                candidates = candidates or [f"#{label}"]
            labels[part_id] = label
        return labels

    def _is_label(self, text: str, part_id: str, taken: set[str]) -> bool:
        divides = LIST_SEPARATORS.search(plain(text)) or HEADING_SEPARATOR in plain(text)
        return not divides and folded(text) not in taken and self.find(text) == [part_id]

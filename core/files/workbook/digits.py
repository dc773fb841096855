"""Numbers that come back exactly, though a spreadsheet keeps only 15 digits and the user's units are not ours.

A cell holds its number rounded to 15 digits, and units are changed by moving the decimal point. The few numbers that
need more digits are listed as text on a hidden sheet, where they are found again by their rounded form.
"""

import math
from collections.abc import Iterable
from decimal import Decimal

_MARK = "digits:"
_NUMBERS_A_CELL = 1000


def rounded(number: float) -> float:
    return float(f"{number:.15g}")


def shifted(number: float, power: int) -> float:
    """The number times a power of ten, as one would do it on paper."""
    return float(Decimal(repr(number)).scaleb(power)) if power else number


class Digits:
    """The exact numbers by their rounded form."""

    def __init__(self, numbers: Iterable[float]) -> None:
        distinct = {float(number) for number in numbers if math.isfinite(number)}
        self.exact = {short: number for number in sorted(distinct) if (short := rounded(number)) not in distinct}

    @classmethod
    def from_texts(cls, texts: Iterable[str]) -> "Digits":
        """Raises `ValueError` if a list was spoilt."""
        return cls(float(word) for text in texts if text.startswith(_MARK) for word in text.split()[1:])

    def texts(self) -> list[str]:
        words = list(map(repr, self.exact.values()))
        return [" ".join([_MARK, *words[at : at + _NUMBERS_A_CELL]]) for at in range(0, len(words), _NUMBERS_A_CELL)]

    def to_cell(self, number: float, power: int = 0) -> float | str:
        """Text only for a number that rounds like another one, and so would be taken for it."""
        short = rounded(number)
        if not math.isfinite(number) or self.exact.get(short, short) == number:
            return shifted(short, -power)
        return f"{Decimal(repr(float(number))).scaleb(-power):e}"

    def from_cell(self, number: float, power: int = 0) -> float:
        inner = shifted(number, power)
        return self.exact.get(inner, inner)

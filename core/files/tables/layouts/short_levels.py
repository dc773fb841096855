"""A yearbook prints a level's metres only where they change: 265.52, 53, 55, or 265.52, .53, .55."""

import re
from collections.abc import Callable

import numpy as np

from core.arrays import Floats
from core.files.tables.reading import Note, Notes
from core.i18n import _
from core.units import number_text

LEVEL_LEAP_M = 30
_PADDED, _IN_FULL = re.compile(r"0\d"), re.compile(r"\d[.,]0+\b")


def with_whole_metres(
    levels: Floats, text_of: Callable[[int], str], note_at: Callable[[str, int], Note], notes: Notes
) -> Floats:
    """The levels in full. Their text tells 66.00 from 66 and 04 from 4, unless a spreadsheet made numbers of them."""
    short = (levels >= 0) & ((levels < 1) | ((levels < 100) & (levels % 1 == 0)))
    short[0] = False
    if abs(levels[0]) < 1 or short.mean() < 0.5 or not levels[short].any():
        return levels
    texts = list(map(text_of, range(len(levels))))
    padded = any(map(_PADDED.fullmatch, texts))
    in_full = np.array([bool(_IN_FULL.search(text)) for text in texts]) & (levels >= 1)
    fractions = np.median(levels[short]) < 1
    short &= levels < 1 if fractions else ~in_full
    if not short.any():
        return levels

    whole, unsure, text_tells = levels.copy(), np.zeros_like(short), padded or in_full.any()
    for k in np.flatnonzero(short).tolist():
        metres = np.floor(whole[k - 1])
        whole[k] = round(metres + (levels[k] if levels[k] < 1 else levels[k] / 100), 3)
        unsure[k] = not text_tells and levels[k] >= 1 and abs(levels[k] - metres) <= 1
        if unsure[k] and abs(levels[k] - whole[k - 1]) < abs(whole[k] - whole[k - 1]):
            whole[k] = levels[k]

    def tell(message: str, k: int, kind: str = "") -> None:
        notes.add(note_at(message.format(value=number_text(levels[k]), number=number_text(whole[k])), k), kind)

    printed, mended, turns = np.abs(np.diff(levels)), np.abs(np.diff(whole)), short[1:] & ~short[:-1]
    jump, first = np.median(printed[turns]), int(short.argmax())
    if fractions and jump <= 4 * np.median(mended[turns]):
        return levels
    # One slip of the pen makes two leaps.
    if not (fractions or padded or jump > LEVEL_LEAP_M or np.sum(printed > LEVEL_LEAP_M) > 2):
        if np.any(levels % 1) or in_full.any():
            tell(_("{value} is read as metres; if such numbers are centimetres, write the levels in full"), first)
        return levels
    tell(_("levels leave out their whole metres: {value} is read as {number} m"), first)
    for k in (np.flatnonzero(unsure[1:] | (short[1:] & (mended > 0.5))) + 1).tolist():
        tell(_("{value} is read as {number} m: check its metres"), k, "leap")
    return whole

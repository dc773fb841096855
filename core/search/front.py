"""The feasible schedules found so far, and the choice of those to offer."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, distinct
from core.hydraulics import layout as at
from core.hydraulics.layout import TOLERANCE, Integers
from core.search.picking import pick_greedily

NOTHING = 1e-6
"""A higher peak that gains less than this share of the energy buys nothing."""
_ROUNDING = 1e-5  # of that
_SAME_FLOW = 1e-5
_CORNER = 1.1
_GRID = 160


class Point(NamedTuple):
    storage: Floats
    scores: Floats

    @property
    def feasible(self) -> bool:
        return bool(self.scores[at.VIOLATION_DEGREE] == 0)


class Front:
    def __init__(self, objectives: list[int], points: Iterable[Point] = ()) -> None:
        self.objectives = objectives
        self.points: list[Point] = []
        """None is matched by another, even allowing for tolerances and for energy that amounts to nothing."""
        self._scores = np.empty((0, at.SCORE_COUNT))
        for point in points:
            self.add(point)

    def add(self, point: Point) -> bool:
        """Says whether it was taken. Of two that match, the one with lower peaks stays, or else the richer."""
        if not point.feasible:
            return False
        energy, _level, release = np.abs(point.scores[:3])
        allowance = np.array([NOTHING * energy, TOLERANCE["m"], max(TOLERANCE["m³/s"], _SAME_FLOW * release)])
        behind = (point.scores - self._scores)[:, self.objectives] / np.maximum(allowance[self.objectives], 1e-30)
        matched, matches = (behind >= -1).all(axis=1), (behind <= 1).all(axis=1)
        poorer = point.scores[at.LOST_ENERGY] >= self._scores[:, at.LOST_ENERGY] - _ROUNDING * allowance[at.LOST_ENERGY]
        if (matched & (poorer | ~matches)).any():
            return False
        self.points = [old for old, gone in zip(self.points, matches, strict=True) if not gone] + [point]
        self._scores = np.vstack([self._scores[~matches], point.scores])
        return True

    @property
    def scores(self) -> Floats:
        return self._scores

    def best(self, objective: int) -> Point:
        return self.points[int(np.argmin(self._scores[:, objective]))]

    def chosen(self, count: int) -> list[Point]:
        """Most energy first."""
        kept = range(len(self.points)) if len(self.points) <= count else spread(self._scores, self.objectives, count)
        return sorted((self.points[k] for k in kept), key=lambda point: tuple(point.scores[:3]))


def spread(scores: Floats, objectives: list[int], count: int) -> list[int]:
    """Each objective's extreme, then one by one the row that adds most hypervolume."""
    best = scores[:, :3].min(axis=0)
    # An objective that hardly varies must not decide the choice.
    least_spans = np.maximum([1e-3 * abs(best[at.LOST_ENERGY]), 0.1, 0.02 * abs(best[at.TOP_RELEASE])], 1e-9)
    scaled = np.zeros((len(scores), 3))
    scaled[:, objectives] = ((scores[:, :3] - best) / np.maximum(np.ptp(scores[:, :3], axis=0), least_spans))[
        :, objectives
    ]
    cells, widths = zip(*(_gridded(scaled[:, axis], max(_GRID, count)) for axis in (1, 2)), strict=True)
    extremes = [int(np.lexsort((scaled.sum(axis=1), scaled[:, objective]))[0]) for objective in objectives]
    picks = np.full(count, -1, dtype=np.int64)
    first = list(dict.fromkeys(extremes))[:count]
    picks[: len(first)] = first
    floor, gains = np.zeros((len(widths[0]), len(widths[1]))), np.full(len(scores), _CORNER**3)
    pick_greedily(_CORNER - scaled[:, at.LOST_ENERGY], np.array(cells), widths[0], widths[1], floor, gains, picks)
    return picks[picks >= 0].tolist()


def _gridded(values: Floats, size: int) -> tuple[Integers, Floats]:
    """Cells whose edges are some of the values: each value's first whole cell, and the cells' widths."""
    edges = distinct(values)
    edges = edges[distinct(np.linspace(0, len(edges) - 1, size).round().astype(int))]
    return np.searchsorted(edges, values).astype(np.int64), np.diff(edges, append=_CORNER)

"""From any schedule to the best one nearby, under caps on the two peaks."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.hydraulics import layout as at
from core.hydraulics.evaluator import scores_of
from core.hydraulics.simulation import Simulator
from core.i18n import _
from core.model.case import Floats
from core.model.curves import storage_at
from core.problems import InputError
from core.search.interior import arrays as ip
from core.search.interior.arrays import Iterate
from core.search.interior.descent import descend
from core.search.interior.program import PENALTY, Formulation, PeakRows

AFAR, NEARBY = 0.3, 1e-5
"""Where the barrier starts: from afar the start hardly matters; nearby, the search keeps its character."""

_MEMORY_BYTES = 3 * 2**30  # for all threads together

Strain = dict[tuple[int | None, str], NDArray[np.bool_]]
"""By a station's row (None for the cascade) and a limit's key: the periods in which it stands in the way."""


class Goal(NamedTuple):
    """The most energy, less a price on one peak. That peak is charged only above its cap; the other cap is firm."""

    level_cap_m: float | None = None
    release_cap_m3s: float | None = None
    priced: int = at.TOP_RELEASE
    price: float | None = None
    """In periods' worth of energy for one unit of the peak. None: enough to hold the cap, or without one a trifle."""
    gap: float = AFAR
    last_gap: float = 1e-9


class Point(NamedTuple):
    storage: Floats
    scores: Floats

    @property
    def feasible(self) -> bool:
        return bool(self.scores[at.VIOLATION_DEGREE] == 0)


class Refiner:
    """Safe to share among threads: each solve has memory of its own."""

    def __init__(self, simulator: Simulator, halt: NDArray[np.bool_]) -> None:
        self.river, self._halt = simulator.river, halt
        self._formulation = Formulation(simulator.case, simulator.river)
        self._watched = simulator.case.station(simulator.case.peak_level_station)
        self._periods = simulator.case.periods
        self.utmost_price = float(np.clip(10 * self._periods, 1e3, 2e4))
        """At this price only the peak counts, and energy settles ties."""
        at_once = _MEMORY_BYTES // self._formulation.iterate_bytes
        if not at_once:
            raise InputError(_("the case needs too much memory: use a longer step or a shorter plan"))
        self._turns = threading.Semaphore(at_once)

    @property
    def step_cost(self) -> int:
        """Roughly the nanoseconds that one Newton step takes, for sizing a search without reading a clock."""
        program, width = self._formulation.program, self._formulation.bandwidth
        return self._periods * (30 * len(program.families) + len(program.shifts) * (width + 8) ** 2 // 2)

    def release_price(self, kwh_per_m3s: float) -> float:
        return kwh_per_m3s * self._formulation.release_unit / self._formulation.program.energy_unit

    def refine(self, start: Floats, goal: Goal) -> Point:
        """The result is infeasible only if no feasible schedule was met; it then breaks the limits least."""
        with self._turns:
            return self._descend(self._formulation.new_iterate(), start, goal)

    def least_violating(self, start: Floats) -> tuple[Point, Strain]:
        """Only a limit that keeps another one broken can carry a price that is a fair share of the penalty."""
        iterate = self._formulation.new_iterate()
        point, strain = self._descend(iterate, start, Goal()), Strain()
        for family, station, key in self._formulation.limits:
            strain[station, key] = strain.get((station, key), False) | (iterate.rows[ip.PRICE, family] > 1e-3 * PENALTY)
        return point, strain

    def _descend(self, iterate: Iterate, start: Floats, goal: Goal) -> Point:
        river, state = self.river, at.new_state(self.river)
        low, high = river.bounds[:, at.LOW], river.bounds[:, at.HIGH]
        iterate.unknowns[ip.POINT, :-1] = start = np.clip(start, low, high)
        price = self._state_goal(iterate, goal, Point(start, scores_of(river, start[None], state)[0]))
        found = descend(river, self._formulation.program, iterate, state, price, goal.gap, goal.last_gap, self._halt)
        reached = iterate.unknowns[ip.BEST if found else ip.POINT, :-1]
        # Clipping tidies away the last rounding at a level limit, unless that would break another limit.
        endings = np.stack([np.clip(reached, low, high), reached]) if np.isfinite(reached).all() else start[None]
        scores = scores_of(river, endings, state)
        kept = -1 if found and scores[0, at.VIOLATION_DEGREE] > 0 else 0
        return Point(endings[kept].copy(), scores[kept])

    def _state_goal(self, iterate: Iterate, goal: Goal, start: Point) -> float:
        form = self._formulation
        storage_cap = None if goal.level_cap_m is None else float(storage_at(self._watched, goal.level_cap_m))
        peaks = {
            at.TOP_RELEASE: (form.release_peaks, goal.release_cap_m3s, form.release_unit),
            at.TOP_LEVEL: (form.level_peaks, storage_cap, form.storage_unit),
        }
        for objective, (families, cap, unit) in peaks.items():
            if objective == goal.priced or cap is not None:
                self._hold_under(iterate, families, unit, None if objective == goal.priced else cap)
        _families, cap, unit = peaks[goal.priced]
        now = start.scores[goal.priced]
        peak = (float(storage_at(self._watched, now)) if goal.priced == at.TOP_LEVEL else now) / unit
        if cap is None:
            iterate.unknowns[ip.POINT, -1] = peak + goal.gap
            return 3e-6 * self._periods / max(abs(peak), 1) if goal.price is None else goal.price
        price = self.utmost_price if goal.price is None else goal.price
        iterate.unknowns[ip.POINT, -1] = iterate.offsets[form.peak_floor, 0] = cap / unit
        iterate.gradients[form.peak_floor, 0, 0] = -1
        iterate.rows[ip.PRICE, form.peak_floor, 0] = price
        return price

    def _hold_under(self, iterate: Iterate, families: list[PeakRows], unit: float, cap: float | None) -> None:
        """Within the peak window, hold signals under a cap, or else under the peak that is being priced."""
        window = slice(self.river.window_first, self.river.window_end)
        for family, above in families:
            iterate.gradients[family, 0, window] = 1 / unit
            iterate.gradients[family, 1, window] = -1 if cap is None else 0
            iterate.offsets[family, window] = (above[window] - (cap or 0)) / unit

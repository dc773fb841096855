"""Working a schedule out in full, with the kernels."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from core.hydraulics import layout as at
from core.hydraulics.evaluator import fill_turbine_flows, scores_of
from core.hydraulics.outcome import Simulation
from core.hydraulics.packing import end_value_by_storage, pack, reservoirs_of
from core.hydraulics.tables import StationTable
from core.hydrology.record import read_only
from core.i18n import _
from core.model.case import Case, Floats, Station, per_period, upstream_first
from core.model.curves import level_at, read_held
from core.model.limits import Bound, bounds_of
from core.model.result import Schedule
from core.model.validation import validated
from core.model.values import LARGEST_NUMBER
from core.problems import InputError, Problem


def simulate(case: Case, storage_m3: Mapping[str, ArrayLike]) -> Simulation:
    """Work out a schedule from each storage station's `periods + 1` storages. It may break limits."""
    return Simulator(validated(case)).simulate(storage_m3)


class Simulator:
    """Packs a valid case once, for many simulations. Other bounds steer a search; breaches are of the case's own."""

    def __init__(self, case: Case, bounds: Sequence[Bound] | None = None) -> None:
        self.case = case
        self.bounds = bounds_of(case) if bounds is None else bounds
        self.river = pack(case, self.bounds)
        self.reservoirs = reservoirs_of(case)

    def simulate(self, storage_m3: Mapping[str, ArrayLike]) -> Simulation:
        return self.simulate_packed(self.packed(storage_m3))

    def simulate_packed(self, storage: Floats) -> Simulation:
        state = at.new_state(self.river)
        schedule = self.schedule(storage, scores_of(self.river, storage[None], state)[0])
        turbine = np.empty((len(self.case.stations), self.case.periods))
        fill_turbine_flows(self.river, state, turbine)
        tables = {
            station.id: self._table(station, schedule, rows, flows)
            for station, rows, flows in zip(upstream_first(self.case), state.stations, turbine, strict=True)
        }
        return Simulation(self.case, schedule, MappingProxyType({s.id: tables[s.id] for s in self.case.stations}))

    def packed(self, storage_m3: Mapping[str, ArrayLike]) -> Floats:
        """The storages as kernels take them: a row a reservoir, upstream first."""
        rows = [np.asarray(storage_m3.get(station.id, ()), dtype=np.float64) for station in self.reservoirs]
        message = _("the schedule needs {count} storages, each a number").format(count=self.case.periods + 1)
        problems = [
            Problem(message=message, place=station.title, station=station.id)
            for station, row in zip(self.reservoirs, rows, strict=True)
            if row.shape != (self.case.periods + 1,) or not np.all(np.abs(row) <= LARGEST_NUMBER)
        ]
        if problems:
            raise InputError(problems)
        return np.stack(rows)

    def schedule(self, storage: Floats, scores: Floats) -> Schedule:
        rows = {station.id: read_only(row) for station, row in zip(self.reservoirs, storage, strict=True)}
        kept = (read_held(curve, rows[s.id][-1]) for s in self.reservoirs if (curve := end_value_by_storage(s)))
        return Schedule(
            energy_kwh=float(-scores[at.LOST_ENERGY] - sum(kept)),
            peak_level_m=float(scores[at.TOP_LEVEL]),
            peak_release_m3s=float(scores[at.TOP_RELEASE]),
            storage_m3=rows,
        )

    def _table(self, station: Station, schedule: Schedule, rows: Floats, turbine: Floats) -> StationTable:
        periods, seconds, release = self.case.periods, self.river.clock[at.SECONDS], rows[at.RELEASE]
        storage = schedule.storage_m3.get(station.id, np.zeros(periods + 1))
        evaporation_mm_day, seepage, withdrawal = self._losses[station.id]
        evaporation = evaporation_mm_day / 1000 / 86400
        if station.level_area:
            evaporation *= read_held(station.level_area, rows[at.FOREBAY])
        levels = level_at(station, storage) if station.level_storage else per_period(station.level_m, periods + 1)
        columns = {
            "level_m": levels,
            "storage_m3": storage,
            "forebay_m": rows[at.FOREBAY],
            "inflow_m3s": release + (storage[1:] - storage[:-1]) / seconds + evaporation + seepage + withdrawal,
            "release_m3s": release,
            "turbine_m3s": turbine,
            "spill_m3s": np.zeros(periods) if station.control_section else np.maximum(release - turbine, 0),
            "evaporation_m3s": evaporation,
            "seepage_m3s": seepage,
            "withdrawal_m3s": withdrawal,
            "tailwater_m": rows[at.TAILWATER] if station.tailwater else np.full(periods, np.nan),
            "head_m": rows[at.HEAD],
            "output_kw": rows[at.OUTPUT],
            "energy_kwh": rows[at.OUTPUT] * seconds / 3600,
        }
        for column in columns.values():
            column.setflags(write=False)
        return StationTable(**columns)

    @cached_property
    def _losses(self) -> dict[str, list[Floats]]:
        keys = "evaporation_mm_day", "seepage_m3s", "withdrawal_m3s"
        return {s.id: [per_period(getattr(s, key), self.case.periods) for key in keys] for s in self.case.stations}

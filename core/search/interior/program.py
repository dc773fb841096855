"""A river's limits and energy, stated as families of inequalities."""

from itertools import product
from typing import NamedTuple

import numpy as np

from core.hydraulics import layout as at
from core.hydraulics.evaluator import scores_of
from core.hydraulics.layout import NONE, Integers, River
from core.jit import BIG
from core.model.case import Case, Floats
from core.search.interior import arrays as ip
from core.search.interior.arrays import Iterate, Program
from core.search.interior.signals import Signals

PENALTY = 1e6
"""The price of passing a limit by one unit, where a period's typical energy is worth 1."""
STEADINESS = 1e-4
"""The price of a squared change of release, on the same scale: too small to cost energy worth having."""
_HARD = 30.0  # level limits and the pieces of output give way last
_SOFT = 0.05  # and caps first
_LEAST_WORTH = 1e-5
_LIMIT_KEYS = {
    ip.FIRM: "output_min_kw",
    ip.CASCADE: "cascade_output_min_kw",
    ip.TURBINE_FITS: "turbine_flow_min_m3s",
    ip.DISCHARGE: "discharge_capacity",
    ip.LEVEL_RISE: "level_change_max_m_day",
    ip.LEVEL_FALL: "level_change_max_m_day",
}


class PeakRows(NamedTuple):
    """A family that holds a signal under a peak or cap: `signal + above <= peak`."""

    family: int
    above: Floats


class Formulation:
    def __init__(self, case: Case, river: River) -> None:
        self.river, self._periods, self._signals = river, case.periods, Signals(case, river)
        self._families: list[tuple[int, ...]] = []
        self._units: list[float] = []
        self._penalties: list[float] = []
        self._gradients: list[Floats] = []
        self._offsets: list[Floats] = []
        self._plants: list[tuple[int, int]] = []
        self.limits: list[tuple[int, int | None, str]] = []
        """Which family states which limit of which station. One family may state several."""
        self._state = at.new_state(river)
        scores_of(river, river.bounds[None, :, at.HIGH], self._state)
        self.release_peaks: list[PeakRows] = []
        self.release_unit = float(river.constants[river.links[:, at.WATCHED] == 1, at.FLOW_SCALE].max())
        stations = range(len(river.links))
        for station in stations:
            self._add_plant(station)
            self._add_station_limits(station)
            if self._signals.reach_heads[station] == station:
                self._add_reach_limits(station)
        peak, watched = self._signals.of(ip.PEAK), river.level_station
        self.storage_unit = self._storage_unit(watched)
        level_slots = self._signals.of(ip.END_STORAGE, watched), peak
        self.level_peaks = [
            PeakRows(self._add(ip.LINEAR, watched, self.storage_unit, level_slots), np.zeros(case.periods))
        ]
        self.peak_floor = self._add(ip.LINEAR, NONE, 1.0, (peak,))
        for rows in (*self.release_peaks, *self.level_peaks):
            self._penalties[rows.family] *= _SOFT
        self.program = self._program()
        self._all_gradients, self._all_offsets = np.array(self._gradients), np.array(self._offsets)

    @property
    def iterate_bytes(self) -> int:
        """About what `new_iterate` takes."""
        program = self.program
        band = (self.bandwidth + 1) * len(program.shifts) * (2 * self._periods + program.shifts.max())
        return 8 * int(band + self._periods * (16 * len(program.families) + len(program.taps)))

    def new_iterate(self) -> Iterate:
        program, periods, reservoirs = self.program, self._periods, len(self.river.bounds)
        unknowns = (periods + 1 + program.shifts.max()) * reservoirs
        return Iterate(
            unknowns=np.zeros((ip.BEST + 1, reservoirs + 1, periods + 1)),
            rows=np.zeros((ip.PRICE_STEP + 1, len(program.families), periods)),
            gradients=self._all_gradients.copy(),
            offsets=self._all_offsets.copy(),
            plants=np.zeros((len(program.plants), ip.OUTPUT_STEP + 1, periods)),
            signals=np.zeros((2, len(program.signals), periods)),
            weights=self._weights.copy(),
            couplings=np.zeros((program.pairs.max() + 1, periods)),
            diagonals=np.zeros((reservoirs, self.bandwidth + 1, periods + 1)),
            band=np.zeros((unknowns, self.bandwidth + 1)),
            vectors=np.zeros((2, unknowns)),
            cascade=np.zeros((2, periods)),
            scratch=np.zeros((ip.SCRATCH_ROWS, periods + 1)),
        )

    def _add(self, kind: int, station: int, unit: float, slots: tuple[int, ...], plant_sign: int = 0) -> int:
        """A family starts out idle: with no gradient and a value of -1, it holds whatever happens."""
        plant = len(self._plants) if plant_sign else NONE
        if kind in _LIMIT_KEYS:
            self.limits.append((len(self._families), None if station == NONE else station, _LIMIT_KEYS[kind]))
        self._families.append((*slots, *[NONE] * (ip.SLOTS - len(slots)), kind, station, plant, plant_sign))
        self._units.append(unit)
        self._penalties.append(PENALTY * (_HARD if plant_sign > 0 else 1))
        self._gradients.append(np.zeros((ip.SLOTS, self._periods)))
        self._offsets.append(np.full(self._periods, -1.0))
        return len(self._families) - 1

    def _add_bound(self, signal: int, sign: int, limit: Floats, unit: float, stations: list[int], *keys: str) -> None:
        """`sign * signal <= sign * limit`, in the periods where the limit is stated."""
        stated = np.abs(limit) < BIG / 2
        if stated.any():
            family = self._add(ip.LINEAR, NONE, unit, (signal,))
            self._gradients[family][0, stated] = sign / unit
            self._offsets[family][stated] = -sign * limit[stated] / unit
            self._penalties[family] *= _HARD if keys[0].startswith("level") else 1
            self.limits += [(family, station, key) for station in stations for key in keys]

    def _head_slots(self, station: int) -> tuple[int, int, int]:
        of, below = self._signals.of, self.river.links[station, at.BACKWATER]
        return of(ip.RELEASE, station), of(ip.MEAN_STORAGE, station), of(ip.MEAN_STORAGE, below)

    def _kw_per_flow(self, station: int) -> float:
        head = max(float(np.median(self._state.stations[station, at.HEAD])), 1.0)
        return max(self.river.constants[station, at.COEFFICIENT], 1.0) * head

    def _storage_unit(self, station: int) -> float:
        return float(self.river.constants[station, at.FLOW_SCALE] * self.river.clock[at.SECONDS].mean())

    def _add_plant(self, station: int) -> None:
        series, first, slots = self.river.series[station], len(self._families), self._head_slots(station)
        unit = self._kw_per_flow(station) * self.river.constants[station, at.FLOW_SCALE]
        for piece in (ip.FLOW_PIECE, ip.TURBINE_PIECE, ip.CEILING_PIECE):
            self._add(piece, station, unit, slots, plant_sign=1)
        if series[at.OUTPUT_MIN].max() > 0:
            firm = self._add(ip.FIRM, station, unit, slots, plant_sign=-1)
            self._offsets[firm] = np.where(series[at.OUTPUT_MIN] > 0, series[at.OUTPUT_MIN] / unit, -10.0)
        self._plants.append((first, len(self._families)))

    def _add_station_limits(self, station: int) -> None:
        links, constants, of = self.river.links[station], self.river.constants[station], self._signals.of
        flow, slots = constants[at.FLOW_SCALE], self._head_slots(station)
        if links[at.HAS_TURBINE_MIN]:
            self._add(ip.TURBINE_FITS, station, flow * self._kw_per_flow(station), slots)
            self._add(ip.TURBINE_RISES, station, 10.0, slots)
        if links[at.DISCHARGE_CURVE] != NONE:
            self._add(ip.DISCHARGE, station, flow, slots[:2])
        if links[at.RESERVOIR] == NONE:
            return
        draining = constants[at.LIVE_STORAGE] / self.river.clock[at.SECONDS].sum()
        usual_swing = max(flow, min(self.river.series[station, at.TURBINE_MAX].mean() / 2, draining))
        self._signals.steady(station, STEADINESS / usual_swing**2)
        low, high = self.river.bounds[links[at.RESERVOIR], [at.LOW, at.HIGH], 1:]
        stored, unit = of(ip.END_STORAGE, station), self._storage_unit(station)
        for sign, limit, key in ((-1, low, "level_min_m"), (1, high, "level_max_m")):
            self._add_bound(stored, sign, np.where(low < high, limit, BIG), unit, [station], key)
        if links[at.HAS_LEVEL_CHANGE]:
            for kind in (ip.LEVEL_RISE, ip.LEVEL_FALL):
                slots = of(ip.END_STORAGE, station), of(ip.START_STORAGE, station), NONE
                self._add(kind, station, constants[at.LEVEL_SCALE], slots)

    def _add_reach_limits(self, head: int) -> None:
        """The flow limits of all stations that follow one release become one pair of bounds on it."""
        members = np.flatnonzero(np.array(self._signals.reach_heads) == head).tolist()
        series, of, unit = self.river.series[members], self._signals.of, self.river.constants[head, at.FLOW_SCALE]
        above = self._state.stations[members, at.RELEASE] - self._state.stations[head, at.RELEASE]
        least = np.maximum(series[:, at.RELEASE_MIN], series[:, at.TURBINE_MIN])
        self._add_bound(
            of(ip.RELEASE, head),
            -1,
            (least - above).max(axis=0),
            unit,
            members,
            "release_min_m3s",
            "turbine_flow_min_m3s",
        )
        self._add_bound(
            of(ip.RELEASE, head), 1, (series[:, at.RELEASE_MAX] - above).min(axis=0), unit, members, "release_max_m3s"
        )
        if self.river.links[members, at.HAS_RELEASE_CHANGE].any():
            drift, allowed = np.diff(above, prepend=above[:, :1]), series[:, at.RELEASE_CHANGE]
            for sign, limit in ((-1, (-allowed - drift).max(axis=0)), (1, (allowed - drift).min(axis=0))):
                self._add_bound(of(ip.RELEASE_CHANGE, head), sign, limit, unit, members, "release_change_max_m3s")
        watched = self.river.links[members, at.WATCHED] == 1
        if watched.any():
            family = self._add(ip.LINEAR, head, self.release_unit, (of(ip.RELEASE, head), of(ip.PEAK)))
            self.release_peaks.append(PeakRows(family, above[watched].max(axis=0)))

    def _program(self) -> Program:
        river, plant_units = self.river, np.array([self._units[first] for first, _end in self._plants])
        firm, cascade_family, cascade_unit = river.clock[at.CASCADE_MIN], NONE, plant_units.sum()
        if firm.max() > 0:
            cascade_family = self._add(ip.CASCADE, NONE, cascade_unit, (self._signals.of(ip.TOTAL_OUTPUT),))
            self._gradients[cascade_family][0] = 1
            self._offsets[cascade_family] = np.where(firm > 0, firm / cascade_unit, -10.0)
        worth = river.series[:, at.WORTH] * plant_units[:, None]
        typical = np.minimum(river.series[:, at.OUTPUT_MAX] / plant_units[:, None], 1)
        energy_unit = float((worth * typical).sum(axis=0).mean()) or 1.0
        signals, signal_terms, taps, self._weights = self._signals.arrays()
        families = np.array(self._families, dtype=np.int64)
        pairs = _pairs(families, len(signals))
        shifts, self.bandwidth = _narrowest_band(river, signals, taps, pairs)
        units = np.array(
            [self._storage_unit(station) for station in np.flatnonzero(river.links[:, at.RESERVOIR] != NONE).tolist()]
        )
        return Program(
            families=families,
            units=np.array(self._units),
            penalties=np.array(self._penalties),
            plants=np.array(self._plants, dtype=np.int64),
            worth=np.maximum(worth / energy_unit, _LEAST_WORTH),
            cascade_shares=plant_units / cascade_unit,
            signals=signals,
            signal_terms=signal_terms,
            taps=taps,
            pairs=pairs,
            shifts=shifts,
            damping=units**-2.0,
            energy_unit=energy_unit,
            cascade_family=cascade_family,
        )


def _pairs(families: Integers, signal_count: int) -> Integers:
    """Number the pairs of signals that meet in a family, each signal with itself among them."""
    met = np.eye(signal_count, dtype=bool)
    for slots in families[:, : ip.SLOTS]:
        met[np.ix_(slots[slots != NONE], slots[slots != NONE])] = True
    pairs = np.full(met.shape, NONE, dtype=np.int64)
    pairs[np.tril(met)] = np.arange(np.tril(met).sum())
    return np.maximum(pairs, pairs.T)


def _narrowest_band(river: River, signals: Integers, taps: Integers, pairs: Integers) -> tuple[Integers, int]:
    """Order the unknowns by period, or by when their water reaches the outlet, whichever gives the narrower band."""
    reservoirs, to_outlet = len(river.bounds), np.zeros(len(river.links), dtype=np.int64)
    for station, links in reversed(list(enumerate(river.links))):
        if links[at.BELOW] != NONE:
            to_outlet[station] = to_outlet[links[at.BELOW]] + links[at.FIRST_DELAY]

    def bandwidth(shifts: Integers) -> int:
        places = []
        for first, end in signals[:, [ip.FIRST_TAP, ip.END_TAP]]:
            rows, offsets = taps[first:end][taps[first:end, ip.ROW] < reservoirs][:, [ip.ROW, ip.OFFSET]].T
            places.append(((offsets + shifts[rows]) * reservoirs + rows).tolist())
        met = ((a, b) for a, b in product(range(len(signals)), repeat=2) if pairs[a, b] != NONE)
        return max(max(places[a]) - min(places[b]) for a, b in met if places[a] and places[b])

    following = to_outlet[river.links[:, at.RESERVOIR] != NONE]
    shifts = min(0 * following, following - following.min(), key=bandwidth)
    return shifts, bandwidth(shifts)

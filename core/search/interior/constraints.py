"""A river's limits, its plants' pieces of output and any wishes, listed as constraints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, quantile
from core.hydraulics import layout as at
from core.hydraulics.layout import NONE, River
from core.hydraulics.packing import LIMIT_ROWS
from core.jit import BIG
from core.model.case import Case, Station, upstream_first
from core.model.curves import level_at, read_extended, read_held
from core.model.limits import LEAST, MOST, Bound, Quantity
from core.search.interior import arrays as ip
from core.search.interior.expressions import Expressions

PENALTY = 1e6
"""The price of passing a limit by one unit, where a period's typical energy is worth 1."""
_HARD = 30 * PENALTY  # level limits and the pieces of output give way last
SOFT = 0.05 * PENALTY  # and caps first
_STEADINESS = 1e-4
"""The price of a squared change of release, on the same scale: too small to cost energy worth having."""

Side = tuple[str | None, Quantity, int]
"""A station, one of its quantities, and a sense."""


class Wish(NamedTuple):
    """Bounds on one kind of quantity that may be passed at a price."""

    bounds: Sequence[Bound]
    price: float
    """For passing one by its unit for a period. Larger stations and longer periods pay more, in proportion."""
    deepest: bool = False
    """Only the deepest excess counts: it is the peak, and a goal prices it."""


class Constraint(NamedTuple):
    form: int
    station: int
    slots: tuple[int, ...]
    scale: float
    """Its sense, over the unit of its quantity."""
    limit: float | Floats = 0.0
    penalty: float = PENALTY
    output_sign: int = 0
    peak_weight: float = 0.0
    states: tuple[Quantity, int] | None = None
    """The side of a quantity whose limits it holds."""
    wish: int = NONE
    depth_unit: float | Floats = 1.0


class Constraints:
    """Station by station, a plant's own first; then those that a goal sets; and last the cascade's."""

    def __init__(self, case: Case, river: River, wishes: Sequence[Wish]) -> None:
        self.river, self._stations = river, upstream_first(case)
        self.expressions = Expressions(case, river)
        self._passing = _passing_flows(self._stations, river)
        heads = [max(self._usual_head(row), 1.0) for row in range(len(self._stations))]
        self.kw_per_flow = np.maximum(river.constants[:, at.COEFFICIENT], 1.0) * heads
        self.output_units = self.kw_per_flow * river.constants[:, at.FLOW_SCALE]
        self.storage_units = river.constants[:, at.FLOW_SCALE] * river.clock[at.SECONDS].mean()
        self.release_unit = float(river.constants[river.links[:, at.WATCHED] == 1, at.FLOW_SCALE].max())
        self.storage_unit = float(self.storage_units[river.level_station])

        self.all: list[Constraint] = []
        self.release_peaks: list[tuple[int, Floats]] = []
        """Constraints on a release, each with what the largest watched release of its reach has beyond that one."""
        for row, station in enumerate(self._stations):
            self._add_station(row, self._wished(row, station.id, wishes))
        of, watched = self.expressions.of, river.level_station
        self.level_peak = self._add_idle(watched, of(ip.END_STORAGE, watched), 1 / self.storage_unit)
        self.peak_floor = len(self.all)
        self.all.append(Constraint(ip.LINEAR, 0, (of(ip.PEAK),), -1.0, BIG))
        self.first_cascade = len(self.all)
        self.all += self._bound(0, "cascade_output", LEAST, river.clock[at.CASCADE_MIN])
        self.all += self._wished(0, None, wishes)

    def sides_of(self, constraint: Constraint) -> list[Side]:
        """Whose limits a constraint holds."""
        if constraint.states is None:
            return []
        quantity, sense = constraint.states
        rows = self._reach(constraint.station) if quantity.startswith("release") else [constraint.station]
        return [
            (None if constraint.form == ip.CASCADE_OUTPUT else self._stations[row].id, quantity, sense) for row in rows
        ]

    def _add_station(self, row: int, wished: list[Constraint]) -> None:
        river, of, scale = self.river, self.expressions.of, -1 / self.output_units[row]
        pieces = (ip.FLOW_PIECE, ip.TURBINE_PIECE, ip.CEILING_PIECE)
        own = [Constraint(form, row, self._head_slots(row), scale, penalty=_HARD, output_sign=1) for form in pieces]
        own += wished
        reach = self._reach(row)
        for (quantity, sense), series in LIMIT_ROWS.items():
            if quantity not in ("release", "release_change"):
                own += self._bound(row, quantity, sense, river.series[row, series], with_release=False)
            elif reach:  # the limits of all stations that follow one release become one pair of bounds on it
                limits = river.series[reach, series]
                if series == at.RELEASE_MIN:
                    limits = np.maximum(limits, river.series[reach, at.TURBINE_MIN])
                own += self._bound_release(reach, quantity, sense, limits)
        if (reservoir := river.links[row, at.RESERVOIR]) != NONE:
            low, high = river.bounds[reservoir, [at.LOW, at.HIGH], 1:]
            for sense, limit in ((LEAST, low), (MOST, high)):
                slots, scale = (of(ip.END_STORAGE, row),), sense / self.storage_units[row]
                limit = np.where(low < high, limit, BIG)
                own.append(Constraint(ip.LINEAR, row, slots, scale, limit, _HARD, states=("level", sense)))
            draining = river.constants[row, at.LIVE_STORAGE] / river.clock[at.SECONDS].sum()
            swing = max(
                river.constants[row, at.FLOW_SCALE], min(river.series[row, at.TURBINE_MAX].mean() / 2, draining)
            )
            self.expressions.steadiness[of(ip.RELEASE_CHANGE, row)] = _STEADINESS / swing**2
        stated = (constraint for constraint in own if np.min(np.abs(constraint.limit)) < BIG / 2)
        self.all += sorted(stated, key=lambda constraint: (not constraint.output_sign, constraint.form))
        if watched := [member for member in reach if river.links[member, at.WATCHED]]:
            index = self._add_idle(row, of(ip.RELEASE, row), 1 / self.release_unit)
            self.release_peaks.append((index, self._beyond_head(watched).max(axis=0)))

    def _add_idle(self, row: int, expression: int, scale: float) -> int:
        """A constraint that a goal may turn into a cap, or hold under the peak."""
        self.all.append(Constraint(ip.LINEAR, row, (expression,), scale, BIG, SOFT, peak_weight=1.0))
        return len(self.all) - 1

    def _reach(self, head: int) -> list[int]:
        return [row for row, own_head in enumerate(self.expressions.reach_heads) if own_head == head]

    def _beyond_head(self, rows: list[int]) -> Floats:
        """What the releases of some stations of one reach have beyond the release of its head."""
        return self._passing[rows] - self._passing[self.expressions.reach_heads[rows[0]]]

    def _usual_head(self, row: int) -> float:
        station, (least, live) = self._stations[row], self.river.constants[row, [at.LEAST_STORAGE, at.LIVE_STORAGE]]
        if station.tailwater is None:
            return station.fixed_head_m or 0.0
        forebay = level_at(station, least + live) if station.level_storage else station.level_m or 0.0
        return float(forebay - read_extended(station.tailwater, max(quantile(self._passing[row], 0.5), 0)))

    def _head_slots(self, row: int) -> tuple[int, int, int]:
        of, below = self.expressions.of, self.river.links[row, at.BACKWATER]
        return of(ip.RELEASE, row), of(ip.MEAN_STORAGE, row), of(ip.MEAN_STORAGE, below)

    def _wished(self, row: int, station_id: str | None, wishes: Sequence[Wish]) -> list[Constraint]:
        return [
            constraint._replace(wish=index, states=None, depth_unit=bound.depth_unit)
            for index, wish in enumerate(wishes)
            for bound in wish.bounds
            if bound.station == station_id
            for constraint in self._bound(row, bound.quantity, bound.sense, np.clip(bound.values, -BIG, BIG))
        ]

    def _bound_release(self, rows: list[int], quantity: Quantity, sense: int, limits: Floats) -> list[Constraint]:
        if np.abs(limits).min() >= BIG:
            return []
        head, initial = self.expressions.reach_heads[rows[0]], self.river.constants[:, at.INITIAL_RELEASE, None]
        beyond, reads, sides = self._beyond_head(rows), ip.RELEASE, {sense: limits}
        if quantity == "release_change":
            beyond = np.diff(beyond, prepend=initial[rows] - initial[head])
            reads, sides = ip.RELEASE_CHANGE, {LEAST: -limits, MOST: limits}
        slots, unit = (self.expressions.of(reads, head),), self.river.constants[head, at.FLOW_SCALE]
        tightest = {side: side * (side * (limit - beyond)).min(axis=0) for side, limit in sides.items()}
        return [
            Constraint(ip.LINEAR, head, slots, side / unit, tightest[side], states=(quantity, sense)) for side in sides
        ]

    def _bound(
        self, row: int, quantity: Quantity, sense: int, limit: Floats, with_release: bool = True
    ) -> list[Constraint]:
        """The constraints that keep one side of one quantity."""
        if np.abs(limit).min() >= BIG:
            return []
        of, flow = self.expressions.of, self.river.constants[row, at.FLOW_SCALE]

        def one(form: int, slots: tuple[int, ...], unit: float, side: int = sense, output_sign: int = 0) -> Constraint:
            signed = limit if side == sense else -limit
            return Constraint(form, row, slots, side / unit, signed, output_sign=output_sign, states=(quantity, sense))

        match quantity:
            case "level":
                return [one(ip.LEVEL, (of(ip.END_STORAGE, row),), self._level_unit(row))]
            case "level_change":
                slots = of(ip.END_STORAGE, row), of(ip.START_STORAGE, row)
                return [one(ip.LEVEL, slots, self._level_unit(row), side) for side in (LEAST, MOST)]
            case "over_capacity":
                return [one(ip.OVER_CAPACITY, self._head_slots(row)[:2], flow)]
            case "turbine_flow":
                fits = [one(form, self._head_slots(row), flow) for form in (ip.TURBINE_FITS, ip.TURBINE_RISES)]
                return fits + (self._bound_release([row], "release", sense, limit[None]) if with_release else [])
            case "output":
                return [one(ip.OUTPUT, self._head_slots(row), self.output_units[row], output_sign=-1)]
            case "cascade_output":
                return [one(ip.CASCADE_OUTPUT, (), self.output_units.sum())]
        return self._bound_release([row], quantity, sense, limit[None])

    def _level_unit(self, row: int) -> float:
        """The metres that a period of the usual flow fills."""
        least, live = self.river.constants[row, [at.LEAST_STORAGE, at.LIVE_STORAGE]]
        span = min(self.storage_units[row], live or np.inf)
        return float(np.diff(level_at(self._stations[row], least + (live + np.array([-span, span])) / 2))[0])


def _passing_flows(stations: list[Station], river: River) -> Floats:
    """Releases if no reservoir moved or evaporated. Within a reach, their differences are those of any schedule."""
    flows = river.series[:, at.SUPPLY].copy()
    for station, links, flow, series in zip(stations, river.links, flows, river.series, strict=True):
        if station.level_area and station.level_m is not None:
            flow -= series[at.EVAPORATION] * read_held(station.level_area, station.level_m)
        for route in range(links[at.ROUTE_COUNT]):
            delay, shares = links[at.FIRST_DELAY] + route, river.routes[links[at.FIRST_ROUTE] + route]
            flows[links[at.BELOW], delay:] += shares[delay:] * flow[: len(flow) - delay]
    return flows

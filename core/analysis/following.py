"""An operator with no foresight, who knows only the present period's inflow.

Each reservoir wants the release that reaches its target storage, or that gives its operating chart's output.
Limits overrule that, from the weakest: what the stations below ask for, the station's own firm output and flow
limits, its level change, its level limits, its discharge capacity. Heads, evaporation and what stations ask of one
another depend on the releases, so each period is gone through in rounds until they settle.
"""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from core.hydraulics import layout as at
from core.hydraulics.layout import NONE, River, value_at
from core.hydraulics.packing import pack
from core.hydraulics.plant import head_at, output_at, turbine_flow
from core.hydraulics.simulation import Simulation, Simulator
from core.jit import BIG, inlined, inner, kernel
from core.model.case import Floats

# Columns of the desk, which has a row a station. Each pair is for more water, then for less:
# ASKED is the release that those below ask for, LACK what the station needs from above (negative if it has room),
# OWN how far it could move its release itself, ABOVE how far those above could move its inflow.
ASKED, LACK, OWN, ABOVE = 0, 2, 4, 6
MORE, LESS = 0, 1
INFLOW, FOREBAY, FOR_CASCADE, DROWNING, PASSES_ON, YIELD = range(8, 14)
COLUMN_COUNT = 14

_MOST_ROUNDS = 60
_SETTLED_M3S = 1e-6
_PROMPT = 0.5
"""A release can answer a need below when this share of it arrives within the period."""
# More lenient than the search, or a schedule's own curve could not be followed in its own year.
_FLOW_GRACE, _POWER_GRACE, _LEVEL_GRACE = 2 * at.FLOW_GRACE, 2 * at.POWER_GRACE, 2 * at.LEVEL_GRACE


def follow(simulator: Simulator, target_m3: Mapping[str, Floats], charts: Floats | None = None) -> Simulation:
    """Run the simulator's case by the target storages, or by the charts where a reservoir has one.

    `charts` is by reservoir, period, zone with rising floors, then the floor's storage and the output.
    A negative output means that the reservoir has no chart.
    """
    case, targets = simulator.case, simulator.packed(target_m3)
    if charts is None:
        charts = np.full((len(targets), case.periods, 1, 2), -1.0)
    # Water that is long under way is sent for the need as it stands today.
    longest_h = (1 - _PROMPT) * np.median(case.seconds()) / 3600
    at_once = tuple(replace(s, travel_time_h=None) if (s.travel_time_h or 0) > longest_h else s for s in case.stations)
    slow = at_once != case.stations
    foreseen = pack(replace(case, stations=at_once)) if slow else simulator.river
    storage = np.repeat(simulator.river.bounds[:, at.LOW, :1], case.periods + 1, axis=1)
    desk = np.zeros((len(case.stations), COLUMN_COUNT))
    desk[:, FOREBAY] = simulator.river.constants[:, at.POOL_LEVEL]
    releases = np.zeros((len(case.stations), case.periods))
    _operate(simulator.river, foreseen, slow, targets, np.ascontiguousarray(charts), storage, releases, desk)
    return simulator.simulate({station.id: row for station, row in zip(simulator.reservoirs, storage, strict=True)})


@kernel
def _operate(
    actual: River,
    foreseen: River,
    slow: bool,
    targets: Floats,
    charts: Floats,
    storage: Floats,
    releases: Floats,
    desk: Floats,
) -> None:
    for t in range(releases.shape[1]):
        for station in range(len(desk)):
            desk[station, ASKED + MORE] = desk[station, FOR_CASCADE] = -BIG
            desk[station, ASKED + LESS] = desk[station, DROWNING] = BIG
            releases[station, t] = releases[station, max(t - 1, 0)]
        for phase in range(0 if slow else 1, 2):
            river, settled = actual if phase else foreseen, 0
            for _round in range(_MOST_ROUNDS):
                moved, output = _release_downwards(river, t, targets, charts, storage, releases, desk)
                # What is asked in one round is answered in the next, so one quiet round proves nothing.
                settled = settled + 1 if moved < _SETTLED_M3S else 0
                if settled == 2:
                    break
                _ask_upwards(river, t, releases, desk, river.clock[at.CASCADE_MIN, t] - _POWER_GRACE - output)


@inlined
def _within(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


@inner
def _storage_of(river: River, curve: int, level: float) -> float:
    segments, row = river.segments, river.cells[int(river.grids[curve, 2])]
    while (level - segments[row, 2]) / segments[row, 1] > segments[row, 0]:
        row += np.uint32(1)
    return (level - segments[row, 2]) / segments[row, 1]


@inner
def _release_downwards(
    river: River, t: int, targets: Floats, charts: Floats, storage: Floats, releases: Floats, desk: Floats
) -> tuple[float, float]:
    """One round. Gives the most that any release moved, and the cascade's output."""
    links, series, moved, total = river.links, river.series, 0.0, 0.0
    for station in range(len(desk)):
        desk[station, INFLOW] = series[station, at.SUPPLY, t]
        desk[station, ABOVE + MORE] = desk[station, ABOVE + LESS] = 0.0
    for station in range(len(desk)):
        before, forebay, below = releases[station, t], desk[station, FOREBAY], links[station, at.BELOW]
        pool = desk[max(below, 0), FOREBAY]
        head = head_at(river, station, before, forebay, pool)
        if links[station, at.AREA_CURVE] != NONE:
            area = value_at(river, links[station, at.AREA_CURVE], forebay)
            desk[station, INFLOW] -= series[station, at.EVAPORATION, t] * area
        release = _decide(river, station, t, head, targets, charts, storage, releases, desk)
        releases[station, t], moved = release, max(moved, abs(release - before))
        total += _generate(river, station, t, release, pool, desk)
        for route in range(links[station, at.ROUTE_COUNT]):
            delay, share = (
                links[station, at.FIRST_DELAY] + route,
                river.routes[links[station, at.FIRST_ROUTE] + route, t],
            )
            desk[below, INFLOW] += share * releases[station, max(t - delay, 0)]
            if delay == 0 and share >= _PROMPT:
                for side in range(2):
                    desk[below, ABOVE + side] += desk[station, OWN + side] + desk[station, ABOVE + side]
    return moved, total


@inner
def _flow_for(river: River, station: int, t: int, head: float, output: float) -> float:
    """The least flow that gives this output, or as much of it as the plant can."""
    return turbine_flow(river, station, t, BIG, head, min(output, output_at(river, station, t, BIG, head)))


@inner
def _flow_limits(river: River, station: int, t: int, head: float, previous: float, desk: Floats) -> tuple[float, float]:
    """The least and the most that the station should release, for its own sake and for those below."""
    series = river.series
    firm, change = series[station, at.OUTPUT_MIN, t] - _POWER_GRACE, series[station, at.RELEASE_CHANGE, t] + _FLOW_GRACE
    needed = max(_flow_for(river, station, t, head, max(firm, 0.0)), series[station, at.TURBINE_MIN, t] - _FLOW_GRACE)
    least = max(desk[station, ASKED + MORE], desk[station, FOR_CASCADE])
    most = max(desk[station, ASKED + LESS], least)
    for low, high in (
        (needed, max(desk[station, DROWNING], needed)),
        (previous - change, previous + change),
        (series[station, at.RELEASE_MIN, t] - _FLOW_GRACE, series[station, at.RELEASE_MAX, t] + _FLOW_GRACE),
    ):
        least, most = _within(least, low, high), _within(most, low, high)
    return least, most


@inner
def _storage_limits(river: River, station: int, t: int, stored: float) -> tuple[float, float]:
    reservoir, curve = river.links[station, at.RESERVOIR], river.links[station, at.LEVEL_CURVE]
    floor, roof = river.bounds[reservoir, at.FLOOR, t + 1], river.bounds[reservoir, at.ROOF, t + 1]
    if not river.links[station, at.HAS_LEVEL_CHANGE]:
        return floor, roof
    level, change = value_at(river, curve, stored), river.series[station, at.LEVEL_CHANGE, t] + _LEVEL_GRACE
    lowest, highest = _storage_of(river, curve, level - change), _storage_of(river, curve, level + change)
    return _within(lowest, floor, roof), _within(highest, floor, roof)


@inner
def _decide(
    river: River,
    station: int,
    t: int,
    head: float,
    targets: Floats,
    charts: Floats,
    storage: Floats,
    releases: Floats,
    desk: Floats,
) -> float:
    """The station's release. It also notes the storage that follows, and what the station lacks or could spare."""
    reservoir, inflow, seconds = river.links[station, at.RESERVOIR], desk[station, INFLOW], river.clock[at.SECONDS, t]
    least, most = _flow_limits(river, station, t, head, releases[station, max(t - 1, 0)], desk)
    capacity = BIG
    if river.links[station, at.DISCHARGE_CURVE] != NONE:
        capacity = value_at(river, river.links[station, at.DISCHARGE_CURVE], desk[station, FOREBAY]) + _FLOW_GRACE
    release = filling = emptying = inflow
    desk[station, OWN + MORE] = desk[station, OWN + LESS] = 0.0
    desk[station, PASSES_ON] = 1.0
    if reservoir != NONE:
        stored = storage[reservoir, t]
        lowest, highest = _storage_limits(river, station, t, stored)
        filling, emptying = inflow - (highest - stored) / seconds, inflow - (lowest - stored) / seconds
        wanted, zone = inflow - (targets[reservoir, t + 1] - stored) / seconds, charts.shape[2] - 1
        while zone > 0 and stored < charts[reservoir, t, zone, 0]:
            zone -= 1
        if charts[reservoir, t, zone, 1] >= 0:
            wanted = _flow_for(river, station, t, head, charts[reservoir, t, zone, 1])
        low, high = _within(filling, 0.0, capacity), _within(emptying, 0.0, capacity)
        release = _within(_within(wanted, least, most), low, high)
        storage[reservoir, t + 1] = stored + (inflow - release) * seconds
        middle = 0.5 * (stored + storage[reservoir, t + 1])
        desk[station, FOREBAY] = value_at(river, river.links[station, at.LEVEL_CURVE], middle)
        desk[station, OWN + MORE] = max(min(high, most) - release, 0.0)
        desk[station, OWN + LESS] = max(release - max(low, least), 0.0)
        desk[station, PASSES_ON] = release > least + _SETTLED_M3S
    desk[station, LACK + MORE] = max(least, 0.0) - emptying
    desk[station, LACK + LESS] = filling - min(most, capacity)
    return release


@inner
def _generate(river: River, station: int, t: int, release: float, pool: float, desk: Floats) -> float:
    """The output. It also notes what one more m³/s would add, and at what release the tailwater drowns the plant."""
    forebay, firm = desk[station, FOREBAY], river.series[station, at.OUTPUT_MIN, t] - _POWER_GRACE
    head = head_at(river, station, release, forebay, pool)
    output, step = output_at(river, station, t, release, head), 1e-3
    desk[station, YIELD] = (output_at(river, station, t, release + step, head) - output) / step
    if output < firm and desk[station, YIELD] <= 0:
        good, bad, found = 0.0, release, False
        for _halving in range(40):
            flow = 0.5 * (good + bad)
            head = head_at(river, station, flow, forebay, pool)
            if output_at(river, station, t, BIG, head) >= firm:
                good, found = flow, output_at(river, station, t, flow, head) >= firm
            else:
                bad = flow
        if found:
            desk[station, DROWNING] = good
    return output


@inner
def _ask_upwards(river: River, t: int, releases: Floats, desk: Floats, shortfall_kw: float) -> None:
    """Share what each station lacks among those above it, and the cascade's shortfall among the reservoirs."""
    links, could_add_kw = river.links, 1e-9
    for station in range(len(desk) - 1, -1, -1):
        below, share = links[station, at.BELOW], 0.0
        if links[station, at.ROUTE_COUNT] and links[station, at.FIRST_DELAY] == 0:
            share = river.routes[links[station, at.FIRST_ROUTE], t]
            desk[station, YIELD] += share * desk[below, PASSES_ON] * desk[below, YIELD]
        if share >= _PROMPT:
            for side in range(2):
                able = desk[station, OWN + side] + desk[station, ABOVE + side]
                change = desk[below, LACK + side] / share * (able + 1e-9) / (desk[below, ABOVE + side] + 1e-9)
                desk[station, ASKED + side] = releases[station, t] + (1 - 2 * side) * change
        could_add_kw += desk[station, OWN + MORE] * desk[station, YIELD]
    for station in range(len(desk)):
        if desk[station, OWN + MORE] * desk[station, YIELD] > 0 and (
            shortfall_kw > 0 or desk[station, FOR_CASCADE] > 0
        ):
            part = min(shortfall_kw / could_add_kw, 1.0)
            desk[station, FOR_CASCADE] = releases[station, t] + part * desk[station, OWN + MORE]

"""Values that are legal, but that physics makes unlikely: a wrong unit, a wrong datum, a code for a missing value."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from core.arrays import quantile
from core.i18n import _
from core.model.case import Curve, Floats
from core.model.curves import read_extended
from core.model.fields import FIELDS
from core.model.values import is_list
from core.units import Units, number_text

Values = Mapping[str, Any]
"""A station's `name`, its `downstream`, and those of its fields that have no fault."""
Slip = tuple[str, int | None, str]
"""The key, the period if there is one, and the message."""

_GRAVITY, _LEAST_COEFFICIENT = 9.81, 5.0
_USUAL_CAPACITY_RATIOS = (0.25, 4.0)
_LEAST_SURFACE_M2, _MOST_SURFACE_M2 = 2e3, 1e11
_LEAST_STORED_S = 3600
_DROWNED_M = 0.25
_MISSING_CODES = (-99999, -9999.9, -9999, -999.99, -999.9, -999, -99.99, -99.9, -99, 9999, 9999.9, 99999, 999999)
_MEASURED = ("local_inflow_m3s", "evaporation_mm_day", "seepage_m3s", "withdrawal_m3s")
_SPIKE = 8.0


def slips(stations: Mapping[str, Values], units: Units) -> Iterator[tuple[str, Slip]]:
    """Each with its station's id."""
    flows = _mean_inflows(stations)
    for station_id, values in stations.items():
        below = {} if values["downstream"] == station_id else stations.get(values["downstream"], {})
        found = [*_series_slips(values), *_rate_slips(values), *_reservoir_slips(values, flows[station_id])]
        if _most(values, "output_max_kw") or _most(values, "turbine_flow_max_m3s"):
            found += _plant_slips(values, below, units)
        yield from ((station_id, slip) for slip in found)
    if stations and all("tariff_ratio" in each and not _most(each, "tariff_ratio") for each in stations.values()):
        message = _("every tariff is 0, so no schedule earns anything: for equal tariffs, leave it blank or write 1")
        yield next(iter(stations)), ("tariff_ratio", None, message)


def is_near_curve(level_storage: Curve, level_m: float) -> bool:
    """Whether the lake may really stand there: within 2 m or a tenth of the curve's height, and not below empty."""
    bottom, top = level_storage[0][0], level_storage[-1][0]
    reach = max(2.0, (top - bottom) / 10)
    return bottom - reach <= level_m <= top + reach and bool(read_extended(level_storage, level_m) >= 0)


def _most(values: Values, key: str) -> float:
    return float(np.max(values.get(key, 0)))


def _mean_inflows(stations: Mapping[str, Values]) -> dict[str, float]:
    flows = dict.fromkeys(stations, 0.0)
    for station_id, values in stations.items():
        local, passed = np.ravel(values.get("local_inflow_m3s", 0)), set()
        while station_id in stations and station_id not in passed:
            passed.add(station_id)
            flows[station_id] += float(local.mean())
            station_id = stations[station_id]["downstream"]
    return flows


def _series_slips(values: Values) -> Iterator[Slip]:
    for key, field in FIELDS.items():
        if field.shape != "series" or not (key in _MEASURED or field.unit == "m") or key not in values:
            continue
        series = np.atleast_1d(np.asarray(values[key], dtype=float))
        coded = np.equal.outer(series, _MISSING_CODES).any(axis=1)
        # A river that really passes such values may well hit one.
        coded &= (series < series[~coded].min(initial=0) * 2) | (series > np.abs(series[~coded]).max(initial=0) * 2)
        if coded.any() and (is_list(values[key]) or series[0] < 0):
            at = int(coded.argmax())
            message = _("{value} looks like a code for a missing value ({count} in all): put the real value there")
            text = message.format(value=f"{series[at]:g}", count=int(coded.sum()))
            yield key, at if is_list(values[key]) else None, text
        elif key in _MEASURED and (spike := _lone_spike(np.abs(series))) is not None:
            message = _("{value} stands alone, far from the values before and after it: check the decimal point")
            yield key, spike, message.format(value=number_text(series[spike]))


def _lone_spike(sizes: Floats) -> int | None:
    """The largest that rises out of nothing and leaves nothing behind, as no flood does."""
    if len(sizes) < 4:
        return None
    beside = np.maximum(np.append(sizes[1:], 0), np.append(0, sizes[:-1]))
    alone = (sizes > _SPIKE * beside) & (beside > 0)
    # What is within the river's usual range is noise, as a difference of two gauges has.
    alone &= sizes > 2 * quantile(sizes[~alone], 0.99)
    return int(np.argmax(sizes * alone)) if alone.any() else None


def _rate_slips(values: Values) -> Iterator[Slip]:
    if _most(values, "evaporation_mm_day") > 25:
        yield "evaporation_mm_day", None, _("this is very much for one day: is it a month's or a year's depth?")
    if _most(values, "tariff_ratio") > 20:
        yield "tariff_ratio", None, _("this is a ratio near 1, not a price or a percentage")
    largest_flow, inflow = _most(values, "turbine_flow_max_m3s"), np.ravel(values.get("local_inflow_m3s", 0))
    if largest_flow > 0 and quantile(inflow, 0.5) > 200 * largest_flow:
        yield "local_inflow_m3s", None, _("it is over 200 times the largest turbine flow: check the unit")


def _pool_m(values: Values) -> float | None:
    """The highest that it may stand."""
    key = "level_m" if "level_m" in values else "level_max_m"
    return _most(values, key) if key in values and values.get("control_section") is not True else None


def _plant_slips(values: Values, below: Values, units: Units) -> Iterator[Slip]:
    coefficient = values.get("output_coefficient", _GRAVITY)
    if not _LEAST_COEFFICIENT <= coefficient <= _GRAVITY:
        yield "output_coefficient", None, _("it is usually between 7 and 9, and cannot pass 9.81")
    capacity_kw, flow_m3s = _most(values, "output_max_kw"), _most(values, "turbine_flow_max_m3s")
    head_m, slip = _largest_head(values, below)
    if slip:
        yield slip
    else:
        yield from _drowned_tailwater(values, below, flow_m3s)
    expected_kw = values.get("output_coefficient", 0) * flow_m3s * head_m
    least_kw, most_kw = (ratio * expected_kw for ratio in _USUAL_CAPACITY_RATIOS)
    if capacity_kw > 0 and expected_kw > 0 and not least_kw <= capacity_kw <= most_kw:
        message = _("it is {capacity}, but coefficient × flow × head gives {expected}: check the units")
        if least_kw <= 1000 * capacity_kw <= most_kw:
            message = _("it is {capacity}, but coefficient × flow × head gives {expected}: was it given in MW for kW?")
        capacity, expected = (units.text(power_kw, "kW") for power_kw in (capacity_kw, round(expected_kw)))
        yield "output_max_kw", None, message.format(capacity=capacity, expected=expected)
    if 0 < _most(values, "output_min_kw") < capacity_kw / 500:
        yield "output_min_kw", None, _("it is tiny beside the installed capacity: check the unit")
    if (
        "expected_output" in values
        and not 0.2 * capacity_kw <= np.max(values["expected_output"], 0)[1] <= 5 * capacity_kw
    ):
        yield "expected_output", None, _("it is far from the installed capacity: check the unit")


def _largest_head(values: Values, below: Values) -> tuple[float, Slip | None]:
    """0 where it is unknown; with the reason where it is never positive."""
    if "fixed_head_m" in values:
        head_m = values["fixed_head_m"]
        return head_m, None if head_m else ("fixed_head_m", None, _("it is 0, so the plant generates nothing"))
    if "tailwater" not in values or (pool_m := _pool_m(values)) is None:
        return 0.0, None
    head_m = pool_m - values["tailwater"][0][1]
    if head_m <= 0:
        return 0.0, ("tailwater", None, _("it lies above the pool, so there is no head: check the levels' datum"))
    lowest_below = np.min(below.get("level_m", below.get("level_min_m", -np.inf)))
    if values.get("backwater") and _pool_m(below) is not None and lowest_below >= pool_m:
        message = _("the pool of {station} lies above this one, so there is no head: check the levels' datum")
        return 0.0, ("backwater", None, message.format(station=below["name"]))
    if values.get("head_loss_m", 0) >= head_m:
        return 0.0, ("head_loss_m", None, _("it takes all the head, so the plant generates nothing: check the unit"))
    return head_m, None


def _drowned_tailwater(values: Values, below: Values, flow_m3s: float) -> Iterator[Slip]:
    if "tailwater" not in values or values.get("backwater") or (pool_m := _pool_m(below)) is None:
        return
    tailwater_m = float(read_extended(values["tailwater"], max(flow_m3s, 0)))
    if pool_m - tailwater_m > _DROWNED_M:
        message = _(
            "it is off, but the tailwater ({tailwater} m at full flow) lies below the pool of {station} ({pool} m), "
            "so head and energy are overstated: turn it on, or check both levels"
        )
        levels = {"tailwater": number_text(round(tailwater_m, 2)), "pool": number_text(pool_m)}
        yield "backwater", None, message.format(station=below["name"], **levels)


def _reservoir_slips(values: Values, inflow_m3s: float) -> Iterator[Slip]:
    if "level_storage" not in values:
        return
    (bottom, least), (top, most) = values["level_storage"][0], values["level_storage"][-1]
    surface_m2 = (most - least) / (top - bottom)
    # A flood may well pass a small lake in minutes, but the turbines' flow does not.
    flow_m3s = min(inflow_m3s, _most(values, "turbine_flow_max_m3s") or inflow_m3s / 10)
    if most - least < _LEAST_STORED_S * flow_m3s:
        message = _("the whole reservoir holds {seconds} seconds of its inflow: check the unit of storage")
        yield "level_storage", None, message.format(seconds=number_text(float(f"{(most - least) / inflow_m3s:.2g}")))
    elif surface_m2 > _MOST_SURFACE_M2 or (surface_m2 < _LEAST_SURFACE_M2 and top - bottom > 10):
        message = _("it implies a water surface of {area} m²: check the unit of storage")
        yield "level_storage", None, message.format(area=number_text(surface_m2))
    elif "level_area" in values and not 0.05 * surface_m2 < np.max(values["level_area"], 0)[1] < 50 * surface_m2:
        message = _("the level-storage curve implies about {area} m²: check the unit")
        yield "level_area", None, message.format(area=number_text(surface_m2))

"""Today's practice, as an operating chart or as recorded levels, and what a schedule gains over it.

    baseline = chart_baseline(simulation, {s.id: s.operating_chart for s in project.stations})
    gain = gain_over(simulation, baseline)

Show `FORESIGHT_CAVEAT` wherever a gain is shown.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Literal

import numpy as np
from msgspec import Struct

from core.analysis.indicators import indicators
from core.analysis.misses import NO_GAIN, makes_water
from core.analysis.ranking import energy_share_text, rounded_text
from core.hydraulics.outcome import Simulation
from core.hydraulics.simulation import Simulator
from core.i18n import N_, _
from core.model.calendar import DAY_S, moment_text
from core.model.case import Case, Floats, Station, per_period
from core.model.curves import storage_at
from core.model.limits import END_LEVEL_KEYS
from core.model.result import LimitSpan
from core.model.values import number_fault
from core.operation import KERNELS
from core.operation.following import follow
from core.operation.running import simulate_rules
from core.problems import InputError, Problem
from core.project.limits import in_season, is_month_day
from core.project.model import Project, Zone
from core.units import Units, number_text

FORESIGHT_CAVEAT = N_(
    "The optimiser knows the whole inflow in advance and an operator does not, so in practice the gain will be smaller."
)
Source = Literal["chart", "recorded"]
SOURCE_LABELS: dict[Source, str] = {"chart": N_("Operating chart"), "recorded": N_("Recorded levels")}
Readings = Sequence[tuple[datetime, float]]

_LONG_GAP_S = 32 * DAY_S
_AT_A_FLOOR_M = 1e-4
_FAR_SHARE = 0.25


class Baseline(Struct, frozen=True, kw_only=True, eq=False):
    source: Source
    simulation: Simulation
    notes: tuple[str, ...] = ()
    """Translated sentences on what had to be assumed. Show them with the gain."""

    @property
    def breaches(self) -> tuple[LimitSpan, ...]:
        """The limits it breaks, but for the start and end levels, which the gain is corrected for."""
        return tuple(span for span in self.simulation.breaches if span.key not in ("start_level_m", *END_LEVEL_KEYS))


class Gain(Struct, frozen=True, kw_only=True):
    """All in plain energy, or all in weighted."""

    energy_kwh: float
    baseline_kwh: float
    stored_kwh: float
    """What the water is worth that the schedule leaves in the reservoirs beyond the baseline's; negative if less."""

    @property
    def corrected_kwh(self) -> float:
        return self.energy_kwh - self.baseline_kwh + self.stored_kwh

    @property
    def percent(self) -> float | None:
        return 100 * self.corrected_kwh / self.baseline_kwh if self.baseline_kwh > 0 else None


def baselines(project: Project, simulation: Simulation) -> list[Baseline]:
    """Those of the two that the project has, and that can be simulated on these dates."""
    found = []
    for source in SOURCE_LABELS:
        with suppress(InputError):
            found.append(project_baseline(project, simulation, source))
    return found


def project_baseline(project: Project, simulation: Simulation, source: Source) -> Baseline:
    """Raises `InputError`, saying what is missing."""
    if makes_water(simulation):
        raise InputError(_(NO_GAIN))
    if source == "recorded":
        return recorded_baseline(simulation, {station.id: station.recorded_levels for station in project.stations})
    if project.adopted_rules:
        ruled = simulate_rules(simulation.case, project.adopted_rules)
        notes = _("The project's adopted rules stand for the operating chart."), *_far_ends(simulation, ruled)
        return Baseline(source="chart", simulation=ruled, notes=notes)
    return chart_baseline(simulation, {station.id: station.operating_chart for station in project.stations})


def chart_baseline(simulation: Simulation, charts: Mapping[str, Sequence[Zone]]) -> Baseline:
    """Run the simulation's case by operating charts, given by station id. Raises `InputError`.

    The level at a period's start picks the zone. Limits on level and flow overrule its output; firm outputs do not,
    because a chart's lowest zone is there to go below them. A reservoir with no chart follows the simulation's levels.
    """
    tables = zone_tables(simulation.case, charts)
    notes = _left_out(simulation, tables, _("no reservoir has an operating chart"))
    KERNELS.compile()
    charted = follow(Simulator(simulation.case), simulation.schedule.storage_m3, tables)
    return Baseline(source="chart", simulation=charted, notes=(*notes, *_far_ends(simulation, charted)))


def _far_ends(simulation: Simulation, baseline: Simulation) -> Iterator[str]:
    """The correction for storage ignores the head and the spill that a fuller reservoir brings."""
    for station_id, ours in simulation.schedule.storage_m3.items():
        station, theirs = simulation.case.station(station_id), baseline.schedule.storage_m3[station_id]
        usable_m3 = np.ptp(storage_at(station, np.hstack([station.level_min_m or 0, station.level_max_m or 0])))
        if abs(ours[-1] - theirs[-1]) > _FAR_SHARE * usable_m3 + 1:
            text = _(
                "{name} ends at {level} m, far from the schedule's {planned} m, so the correction is rough. "
                "For a closer comparison, run the plan with that end level."
            )
            level, planned = (f"{each.stations[station_id].level_m[-1]:.2f}" for each in (baseline, simulation))
            yield text.format(name=station.title, level=level, planned=planned)


def _left_out(simulation: Simulation, given: Mapping[str, object], if_all: str) -> list[str]:
    reservoirs = [station for station in simulation.case.stations if station.kind == "storage"]
    names = [station.title for station in reservoirs if station.id not in given]
    if len(names) == len(reservoirs):
        raise InputError(if_all)
    text = _("Nothing is given for {names}, where the schedule's own levels are followed.")
    return [text.format(names=_(", ").join(names))] if names else []


def zone_faults(zones: Sequence[Zone]) -> Iterator[tuple[int, str, str]]:
    """What is wrong with a chart whatever the plan: the row, the field of `Zone` and the message."""
    for row, zone in enumerate(zones):
        if zone == Zone():
            continue
        for key in ("first", "last"):
            if not is_month_day(getattr(zone, key)):
                yield row, key, _("give a first and a last day, each as month and day")
        for key, lowest in (("floor_m", None), ("output_kw", 0.0)):
            value = getattr(zone, key)
            if fault := _("the value is missing") if value is None else number_fault(value, lowest):
                yield row, key, fault


def _problem(station: Station, source: Source, message: str, row: int | None = None) -> Problem:
    where = [] if row is None else [_("row {row}").format(row=row + 1)]
    place = _(", ").join([station.title, _(SOURCE_LABELS[source]), *where])
    field = "operating_chart" if source == "chart" else "recorded_levels"
    return Problem(message=message, place=place, station=station.id, field=field, index=row)


def zone_tables(case: Case, charts: Mapping[str, Sequence[Zone]]) -> dict[str, Floats]:
    """The charts that reservoirs have, as the operator takes them. Raises `InputError`."""
    return {
        station.id: _zone_table(case, station, charts[station.id])
        for station in case.stations
        if station.kind == "storage" and any(zone != Zone() for zone in charts.get(station.id, ()))
    }


def _zone_table(case: Case, station: Station, zones: Sequence[Zone]) -> Floats:
    """Going up through the zones, each fills its own place and all above it, so that no place is left empty."""
    if faults := dict.fromkeys((row, message) for row, _key, message in zone_faults(zones)):
        raise InputError(_problem(station, "chart", message, row) for row, message in faults)
    starts, counts = case.boundaries()[:-1], np.zeros(case.periods, dtype=int)
    rows = np.zeros((case.periods, len(zones), 2))
    for zone in sorted(zones, key=lambda zone: zone.floor_m or 0.0):
        if zone.first and zone.last and zone.floor_m is not None:
            applies = in_season(zone.first, zone.last, starts)
            places = applies[:, None] & (np.arange(rows.shape[1]) >= counts[:, None])
            rows[places] = storage_at(station, zone.floor_m - _AT_A_FLOOR_M), zone.output_kw
            counts += applies
    if not counts.all():
        message = _("no zone covers {date}").format(date=moment_text(starts[counts.argmin()], "day"))
        raise InputError([_problem(station, "chart", message)])
    return rows


def recorded_baseline(simulation: Simulation, levels_m: Mapping[str, Readings]) -> Baseline:
    """Simulate recorded levels, given by station id, on the simulation's inflow. Raises `InputError`.

    Levels between readings lie on a straight line. The readings must span the plan, but for a period or a day at
    either end. A reservoir with no readings keeps the simulation's levels.
    """
    storage = simulation.schedule.storage_m3
    given = {key: readings for key, readings in levels_m.items() if key in storage and readings}
    notes = _left_out(simulation, given, _("no reservoir has recorded levels"))
    recorded = simulate_readings(simulation.case, given, storage, notes)
    return Baseline(source="recorded", simulation=recorded, notes=(*notes, *_far_ends(simulation, recorded)))


def simulate_readings(
    case: Case, levels_m: Mapping[str, Readings], others_m3: Mapping[str, Floats], notes: list[str]
) -> Simulation:
    """It adds to `notes` what had to be assumed. Raises `InputError`."""
    storage = dict(others_m3)
    for station_id, readings in levels_m.items():
        station = case.station(station_id)
        storage[station_id] = storage_at(station, _levels_at_boundaries(case, station, readings, notes))
    recorded = Simulator(case).simulate(storage)
    if negative := int(np.any([table.release_m3s < -1e-3 for table in recorded.stations.values()], axis=0).sum()):
        text = _("In {count} periods the levels rise faster than the inflow allows, so a release is negative.")
        notes.append(text.format(count=negative))
    return recorded


def _levels_at_boundaries(case: Case, station: Station, readings: Readings, notes: list[str]) -> Floats:
    ordered = sorted(reading for reading in readings if np.isfinite(reading[1]))
    moments = np.array([moment for moment, _level in ordered], dtype="datetime64[s]")
    edges, slack_s = case.boundaries(), np.maximum(case.seconds()[[0, -1]], DAY_S)
    times, wanted = (moments - edges[0]).astype(float), (edges - edges[0]).astype(float)
    if not ordered or times[0] > slack_s[0] or times[-1] < wanted[-1] - slack_s[1]:
        message = _("the readings must cover the plan, from {first} to {last}")
        first, last = (moment_text(edge, case.step) for edge in edges[[0, -1]])
        raise InputError([_problem(station, "recorded", message.format(first=first, last=last))])
    longest_s = np.diff(times)[(times[1:] > 0) & (times[:-1] < wanted[-1])].max(initial=0)
    if longest_s > min(3 * case.seconds().max(), _LONG_GAP_S) and longest_s > DAY_S:
        text = _("The readings of {name} lie up to {days} days apart; levels between them are interpolated.")
        notes.append(text.format(name=station.title, days=number_text(round(longest_s / DAY_S, 1))))
    levels = np.interp(wanted, times, [level for _moment, level in ordered])
    assert station.level_storage is not None
    bottom, top = station.level_storage[0][0], station.level_storage[-1][0]
    if np.abs(outside := levels - np.clip(levels, bottom, top)).max() > (top - bottom) / 2:
        message = _("{level} m lies outside the level-storage curve ({bottom} to {top} m)").format(
            level=number_text(levels[np.abs(outside).argmax()]), bottom=number_text(bottom), top=number_text(top)
        )
        raise InputError([_problem(station, "recorded", message)])
    return levels


def gain_over(simulation: Simulation, baseline: Baseline, *, weighted: bool = False) -> Gain:
    """The gain in plain energy, or in weighted, corrected for the difference in the water left over."""
    key = "weighted_energy_kwh" if weighted else "energy_kwh"
    pair = (simulation, baseline.simulation)
    ours, theirs = (getattr(indicators(each), key) for each in pair)
    return Gain(energy_kwh=ours, baseline_kwh=theirs, stored_kwh=stored_energy_kwh(*pair, weighted=weighted))


def stored_energy_kwh(simulation: Simulation, other: Simulation, *, weighted: bool = False) -> float:
    """What the water is worth that one simulation adds to the reservoirs beyond the other.

    It is valued at the mean water rate, over both simulations, of each plant that it would pass.
    """
    case, seconds, total = simulation.case, simulation.case.seconds(), 0.0
    kwh_per_m3 = {}
    for station in case.stations:
        one, two = simulation.stations[station.id], other.stations[station.id]
        ratios = per_period(station.tariff_ratio if weighted else None, case.periods, 1.0)
        water = float((one.turbine_m3s + two.turbine_m3s) @ seconds)
        energy = float((one.energy_kwh + two.energy_kwh) @ ratios)
        kwh_per_m3[station.id] = energy / water if water > 0 else 0.0
    for station_id, ours in simulation.schedule.storage_m3.items():
        theirs = other.schedule.storage_m3[station_id]
        passing: str | None = station_id
        while passing is not None:
            total += float((ours[-1] - ours[0]) - (theirs[-1] - theirs[0])) * kwh_per_m3[passing]
            passing = case.station(passing).downstream
    return total


def gain_text(gain: Gain, units: Units) -> str:
    """The gain and its correction in words. Show `FORESIGHT_CAVEAT` beside it."""
    text = _("The schedule gives {energy} more.") if gain.corrected_kwh >= 0 else _("The schedule gives {energy} less.")
    text = text.format(energy=energy_share_text(abs(gain.corrected_kwh), gain.baseline_kwh, units))
    if abs(gain.stored_kwh) < 1e-5 * gain.baseline_kwh + 1:
        return text
    if gain.stored_kwh > 0:
        correction = _("{gain} This includes {energy} for the extra water that it leaves in store.")
    else:
        correction = _("{gain} This is after taking off {energy} for the extra water that it draws from store.")
    return correction.format(gain=text, energy=rounded_text(abs(gain.stored_kwh), "kWh", units))

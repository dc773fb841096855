"""What must be said of a schedule beyond its figures. The page, `headrace solve` and the workbook all say this."""

from collections.abc import Iterator

import numpy as np

from core.analysis.misses import dates_text
from core.analysis.ranking import UNSEEN_SHARE, energy_share_text
from core.hydraulics.outcome import Simulation
from core.i18n import _
from core.model.calendar import span_text
from core.model.case import Case, Station, per_period
from core.model.result import Schedule
from core.units import Units, number_text

_DRY_SHARE = 0.01
"""Of the mean natural inflow."""
_NOTABLY_LARGER = 1.1


def cautions(simulation: Simulation) -> list[str]:
    """What should not be signed unread, beyond the missed limits that `core.analysis.misses` words."""
    return [text for kind in cautions_by_kind(simulation) for text in kind]


def cautions_by_kind(simulation: Simulation) -> tuple[list[str], list[str], list[str]]:
    """What happens on the river, levels past their curves, and releases past their tailwater curves."""
    levels, tailwaters = (list(_past_the_curve(simulation, key)) for key in ("level_storage", "tailwater"))
    kinds = _missed_ends, _uncounted_peak, _dry_rivers, _surges
    return [text for kind in kinds for text in kind(simulation)], levels, tailwaters


def _missed_ends(simulation: Simulation) -> Iterator[str]:
    """The miss itself does not say to which side."""
    for station in simulation.case.stations:
        reached, asked = round(simulation.stations[station.id].level_m[-1], 2), station.end_level_m
        if asked is not None and abs(reached - asked) > 0.009:
            text = _("{station} ends at {reached} m, where the plan asks for {asked} m.")
            yield text.format(station=station.title, reached=number_text(reached), asked=number_text(asked))


def _past_the_curve(simulation: Simulation, key: str) -> Iterator[str]:
    passed = [span.station or "" for span in simulation.beyond_curves if span.key == key]
    if key == "level_storage":
        passed += [station.id for station in simulation.case.stations if _starts_past_the_curve(station)]
    for station_id in dict.fromkeys(passed):
        station, table = simulation.case.station(station_id), simulation.stations[station_id]
        curve = getattr(station, key)
        if key == "level_storage":
            values = table.level_m
            text = _("The level of {station} reaches {value} m, past the end of its level-storage curve at {end} m.")
        else:
            values = table.release_m3s
            text = _("{station} releases {value} m³/s, past the end of its tailwater curve at {end} m³/s.")
        above = values.max() - curve[-1][0] > curve[0][0] - values.min()
        value, end = (values.max(), curve[-1][0]) if above else (values.min(), curve[0][0])
        if key == "level_storage" or value >= 0:
            text = text.format(station=station.title, value=number_text(round(value, 2)), end=number_text(end))
            yield _("{fact} The curve was extended in a straight line.").format(fact=text)


def _starts_past_the_curve(station: Station) -> bool:
    curve, level_m = station.level_storage, station.start_level_m
    return curve is not None and level_m is not None and not curve[0][0] <= level_m <= curve[-1][0]


def _dry_rivers(simulation: Simulation) -> Iterator[str]:
    """Only where the reservoir holds back what would have flowed."""
    case, natural = simulation.case, None
    for station in case.stations:
        if station.kind != "storage" or not np.any(free := per_period(station.release_min_m3s, case.periods) <= 0):
            continue
        natural = natural or case.natural_inflows()
        trickle = _DRY_SHARE * natural[station.id].mean()
        dry = free & (simulation.stations[station.id].release_m3s < trickle) & (natural[station.id] > 2 * trickle)
        if trickle > 0 and np.any(dry):
            text = _("The river below {station} runs dry: {dates}. Set a least release if it must keep flowing.")
            yield text.format(station=station.title, dates=dates_text(case, "release_min_m3s", dry))


def _surges(simulation: Simulation) -> Iterator[str]:
    """Spill that goes up and down further than the inflow does, by more than a whole flood's rise and fall."""
    for station in (station for station in simulation.case.stations if station.kind == "storage"):
        table, turbines = simulation.stations[station.id], np.max(station.turbine_flow_max_m3s)
        release, inflow = np.maximum([table.release_m3s, table.inflow_m3s], turbines)
        steps = np.abs(np.diff(release))
        if steps.sum() - np.abs(np.diff(inflow)).sum() > 2 * inflow.max() > 0:
            text = _(
                "The release of {station} surges up and down, by up to {amount} m³/s from one period to the next. "
                "Choose a lower peak release, or set a largest release change."
            )
            yield text.format(station=station.title, amount=number_text(float(f"{steps.max():.4g}")))


def _uncounted_peak(simulation: Simulation) -> Iterator[str]:
    """A low peak within the window may be bought by spilling just before it."""
    case, peaks = simulation.case, []
    if not case.peak_window:
        return
    for station in map(case.station, case.peak_release_stations or simulation.stations):
        table = simulation.stations[station.id]
        spilling = np.where(table.spill_m3s > 0, table.release_m3s, 0)
        peaks.append((spilling.max(), int(spilling.argmax()), station.title))
    release, period, title = max(peaks)
    if release > _NOTABLY_LARGER * max(simulation.schedule.peak_release_m3s, 0):
        text = _("{station} releases {amount} m³/s on {date}, more than the peak release, which counts only {dates}.")
        amount, date = number_text(float(f"{release:.4g}")), span_text(case.start, case.step, period, period)
        yield text.format(station=title, amount=amount, date=date, dates=peak_dates(case))


def peak_dates(case: Case) -> str:
    """Those in which the peak level and the peak release are counted."""
    return span_text(case.start, case.step, *(case.peak_window or (0, case.periods - 1)))


def peaks_text(case: Case) -> str:
    watched = _(", ").join(case.station(key).title for key in case.peak_release_stations or ()) or _("all stations")
    text = _("The peak level is that of {level} and the peak release the largest of {release}, within {dates}.")
    return text.format(level=case.station(case.peak_level_station).title, release=watched, dates=peak_dates(case))


def steadiness_text(schedule: Schedule, units: Units) -> str:
    """What a steady release cost; empty if next to nothing."""
    if (cost := schedule.steadiness_cost_kwh) <= UNSEEN_SHARE * abs(schedule.energy_kwh):
        return ""
    return _("A steady release costs {energy}.").format(
        energy=energy_share_text(cost, schedule.energy_kwh + cost, units)
    )

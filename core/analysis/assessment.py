"""The assessment that plants file: the energy gained by saving water, against the operating chart."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from core.analysis.practice import simulate_readings, stored_energy_kwh
from core.analysis.rules import own_rules
from core.hydraulics.outcome import Simulation
from core.hydraulics.simulation import Simulator
from core.hydrology.record import periods_until
from core.i18n import N_, _
from core.model.case import Case
from core.operation.record import open_ended, part_of
from core.operation.running import simulate_rules
from core.problems import InputError
from core.project.build import build_case
from core.project.model import Plan, PlanInflow, Project
from core.project.whole_record import usual_plan

COLUMNS = {
    "actual_kwh": (N_("Actual energy"), "kWh"),
    "assessed_kwh": (N_("Assessed energy"), "kWh"),
    "stored_kwh": (N_("Energy of the storage difference"), "kWh"),
    "gained_kwh": (N_("Energy gained by saving water"), "kWh"),
    "rate_percent": (N_("Rate of improvement"), "%"),
}
"""By the fields of `Account`: a label and a unit."""
FORMULAS = (
    N_("Actual energy: worked out from the recorded levels and the actual inflow. It is not read from meters."),
    N_("Assessed energy: the operating chart, run on the actual inflow from the actual opening level."),
    N_(
        "Energy of the storage difference = (actual closing storage − the chart's closing storage) ÷ water rate, "
        "summed over each plant that the water would pass. The water rate is the mean of both courses."
    ),
    N_("Energy gained by saving water = actual energy − assessed energy + energy of the storage difference"),
    N_("Rate of improvement = energy gained by saving water ÷ assessed energy × 100%"),
    N_(
        "Each month starts again from its actual opening level, and the year to date runs on from the year's. "
        "So the months need not add up to the year."
    ),
)


class Account(NamedTuple):
    """In plain energy."""

    actual_kwh: float
    assessed_kwh: float
    stored_kwh: float

    @property
    def gained_kwh(self) -> float:
        return self.actual_kwh - self.assessed_kwh + self.stored_kwh

    @property
    def rate_percent(self) -> float | None:
        return 100 * self.gained_kwh / self.assessed_kwh if self.assessed_kwh > 0 else None


class Month(NamedTuple):
    start: datetime
    alone: Account
    to_date: Account


class Assessment(NamedTuple):
    months: tuple[Month, ...]
    actual: Simulation
    charted: Simulation
    notes: tuple[str, ...]


def assessable_years(project: Project) -> list[int]:
    """Those in which every reservoir has levels on record."""
    readings = [station.recorded_levels for station in project.stations if station.kind == "storage"]
    if not readings or not all(readings):
        return []
    first, last = max(each[0][0] for each in readings), min(each[-1][0] for each in readings)
    return [
        year
        for year in range(first.year, last.year + 1)
        if (min(last, _new_year(year + 1)) - max(first, _new_year(year))).days >= 27
    ]


def _new_year(year: int) -> datetime:
    return datetime(year, 1, 1)


def assess(project: Project, plan: Plan, year: int) -> Assessment:
    """Of a calendar year, as far as its levels are recorded, with the plan's step and limits. Raises `InputError`."""
    if year not in assessable_years(project):
        raise InputError(_("every reservoir needs a month or more of recorded levels in {year}").format(year=year))
    case = _year_case(project, usual_plan(project, plan), year)
    levels = {station.id: station.recorded_levels for station in project.stations if station.kind == "storage"}
    notes: list[str] = []
    actual, edges = simulate_readings(case, levels, {}, notes), case.boundaries()

    def courses(first: int, end: int) -> tuple[Simulation, Simulation]:
        part = part_of(case, first, end - first, edges[first].item())
        for station in part.stations:
            table = actual.stations[station.id]
            if station.kind == "storage":
                part = part.with_station(station.id, start_level_m=float(table.level_m[first]))
            if station.initial_release_m3s is not None:
                part = part.with_station(station.id, initial_release_m3s=float(table.release_m3s[max(first - 1, 0)]))
        storage = {key: values[first : end + 1] for key, values in actual.schedule.storage_m3.items()}
        return Simulator(part).simulate(storage), simulate_rules(part, own_rules(project, part))

    def account(first: int, end: int) -> Account:
        ours, theirs = courses(first, end)
        return Account(ours.plain_energy_kwh, theirs.plain_energy_kwh, stored_energy_kwh(ours, theirs))

    firsts = np.unique(edges[:-1].astype("datetime64[M]"), return_index=True)[1].tolist()
    months = tuple(
        Month(edges[first].item(), account(first, end), account(0, end))
        for first, end in zip(firsts, [*firsts[1:], case.periods], strict=True)
    )
    return Assessment(months, *courses(0, case.periods), tuple(notes))


def _year_case(project: Project, plan: Plan, year: int) -> Case:
    readings = [station.recorded_levels for station in project.stations if station.kind == "storage"]
    start = max(_new_year(year), *(datetime.combine(each[0][0], datetime.min.time()) for each in readings))
    end = min(_new_year(year + 1), *(each[-1][0] for each in readings))
    step = plan.step if plan.step in ("dekad", "month") else "day"
    dated = replace(plan, start=start, step=step, periods=periods_until(start, step, end), inflow=PlanInflow())
    whole_periods = int((dated.boundaries()[1:] <= np.datetime64(end) + np.timedelta64(1, "D")).sum())
    dated = replace(dated, periods=max(whole_periods, 1), peak_window=None, flood_level=None, local_inflows={})
    return open_ended(build_case(project, replace(dated, values_end_storage=False)))

"""A schedule's level curve followed through other years, with no foresight."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
from msgspec import Struct

from core.analysis.batch import OnProgress, ShouldStop, run_batch
from core.analysis.misses import by_limit
from core.analysis.practice import stored_energy_kwh
from core.hydraulics.simulation import Simulator
from core.i18n import N_, _
from core.model.case import Case, Floats, per_period
from core.model.fields import Objective
from core.model.limits import END_LEVEL_KEYS
from core.model.result import Schedule
from core.model.years import Trial
from core.operation import KERNELS
from core.operation.following import follow
from core.problems import InputError

SPREAD_LABELS = {
    "least": N_("Least"),
    "low": N_("10th percentile"),
    "median": N_("Median"),
    "mean": N_("Mean"),
    "high": N_("90th percentile"),
    "most": N_("Most"),
}
"""By the fields of `Spread`."""


class Spread(Struct, frozen=True, kw_only=True):
    least: float
    low: float
    """One year in ten lies below it."""
    median: float
    mean: float
    high: float
    """One year in ten lies above it."""
    most: float


class Trials(Struct, frozen=True, kw_only=True):
    years: tuple[Trial, ...]
    stopped: bool = False
    """Stop left some years untried."""

    def spread(self, objective: Objective) -> Spread:
        """Of "energy_kwh", "peak_level_m" or "peak_release_m3s" over the years, of which there must be one."""
        values = [getattr(trial.schedule, objective) for trial in self.years]
        least, low, median, high, most = np.percentile(values, [0, 10, 50, 90, 100]).tolist()
        return Spread(least=least, low=low, median=median, mean=float(np.mean(values)), high=high, most=most)

    @property
    def failed_years(self) -> tuple[int, ...]:
        return tuple(trial.year for trial in self.years if trial.breaches)

    def failures(self) -> dict[tuple[str | None, str], tuple[int, ...]]:
        """The years in which each limit fails, by station id and key, the most frequent first."""
        years: dict[tuple[str | None, str], list[int]] = {}
        for trial in self.years:
            for limit in by_limit(trial.breaches):
                years.setdefault(limit, []).append(trial.year)
        return {limit: tuple(failed) for limit, failed in sorted(years.items(), key=lambda item: -len(item[1]))}


def try_years(
    cases: Mapping[int, Case],
    schedule: Schedule,
    *,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Trials:
    """Steer for the schedule's levels in each of the cases by year, as `cases_for_years` makes them.

    Each period knows only its own inflow, and keeps the limits as far as the water allows.
    Raises `InputError` when there is no year, or the schedule is not of these cases' stations and periods.
    """

    def one_year(year: int, _stopping: ShouldStop) -> Trial:
        simulator = Simulator(cases[year])
        outcome = follow(simulator, schedule.storage_m3)
        return Trial(
            year=year,
            runoff_m3=runoff_m3(cases[year]),
            schedule=outcome.schedule,
            plain_energy_kwh=outcome.plain_energy_kwh,
            stored_kwh=stored_energy_kwh(outcome, simulator.simulate(schedule.storage_m3)),
            breaches=outcome.breaches,
        )

    years = years_of(cases)
    KERNELS.compile()
    done = run_batch(one_year, years, threads, on_progress, should_stop)
    return Trials(years=tuple(done.values()), stopped=len(done) < len(cases))


def years_of(cases: Mapping[int, Case]) -> list[int]:
    if not cases:
        raise InputError(_("no year on record has inflow for all of the plan's dates"))
    return sorted(cases)


def runoff_m3(case: Case) -> float:
    flows: Floats = np.sum([per_period(station.local_inflow_m3s, case.periods) for station in case.stations], axis=0)
    return float(flows @ case.seconds())


def years_text(years: Sequence[int]) -> str:
    """Such as "1991–1994, 1998"."""
    runs = [[year for _at, year in run] for _key, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return _(", ").join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def trials_text(trials: Trials) -> str:
    """In how many years a limit fails, in words."""
    count, failed = len(trials.years), trials.failed_years
    if not failed:
        return _("Every limit holds in each year ({count} tried).").format(count=count)
    text = _("A limit fails in {failed} of {count} years.").format(failed=len(failed), count=count)
    at_the_end = sum(
        all(span.key in END_LEVEL_KEYS for span in trial.breaches) for trial in trials.years if trial.breaches
    )
    if not at_the_end:
        return text
    return _("{failures} In {count} of them only the end level is missed.").format(failures=text, count=at_the_end)

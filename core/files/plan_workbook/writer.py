"""Writing a plan, or the best schedule of every year, as a workbook."""

from collections.abc import Sequence
from typing import Any

from core.analysis.loosening import Loosening
from core.analysis.optima import Optima
from core.analysis.practice import SOURCE_LABELS, Baseline
from core.analysis.trials import Trials
from core.files.disk import PathLike
from core.files.plan_workbook import choice, figures, periods, years
from core.files.plan_workbook.book import Book
from core.files.plan_workbook.summary import add_summary
from core.hydraulics.simulation import Simulation, Simulator
from core.i18n import _, current_language
from core.model.adjustment import Adjustment
from core.model.case import Case
from core.model.result import Schedule
from core.model.settings import Settings
from core.model.validation import validated
from core.project.model import AssumedInflow
from core.units import Units, customary_units


def write_plan(
    path: PathLike,
    case: Case,
    schedule: Schedule,
    *,
    front: Sequence[Schedule] = (),
    units: Units | None = None,
    inflow: AssumedInflow | None = None,
    settings: Settings | None = None,
    adjustments: Sequence[Adjustment] = (),
    baselines: Sequence[Baseline] = (),
    compared: Sequence[tuple[str, Simulation]] = (),
    loosening: Sequence[Loosening] = (),
    trials: Trials | None = None,
    optima: Optima | None = None,
) -> None:
    """Write the plan workbook in the current language. A schedule that breaks a limit is marked on every sheet.

    `front` is the set that the schedule was chosen from. `units` default to the language's customary ones.
    The summary states `inflow`, `settings` and `adjustments`, as a `Run` keeps them. Further options add sheets:
    `baselines` of today's practice, other schedules `compared` by name, the gains of `loosening` limits,
    and the outcomes of `try_years` and `optimise_years`.

    Raises `InputError`, and for a file that is open in Excel its subclass `FileLockedError`. The old file stays whole.
    """
    simulator = Simulator(validated(case))
    simulation = simulator.simulate(schedule.storage_m3)
    warning = "" if simulation.feasible else _("This schedule BREAKS LIMITS: see the sheet {sheet}.")
    book = Book(simulator.case, units or customary_units(current_language()), warning.format(sheet=_("Limits")))
    add_summary(book, simulation, inflow, settings, adjustments)
    chart_page = book.page(_("Charts"))
    months = periods.add_monthly_energy(book, simulation)
    periods.add_spans(book, simulation, "month")
    periods.add_spans(book, simulation, "dekad")
    choice.add_limits(book, simulation)
    if loosening:
        choice.add_loosening(book, loosening)
    table, row = choice.add_front(book, simulator, schedule, front)
    drawn = list(figures.front_figures(book, table, row, [*front, schedule])) if table.length > 1 else []
    if baselines:
        choice.add_practice(book, simulation, baselines)
    if others := [*((_(SOURCE_LABELS[each.source]), each.simulation) for each in baselines), *compared]:
        choice.add_differences(book, simulation, others)
    if trials and trials.years:
        drawn.append(figures.trials_figure(book, years.add_trials(book, trials)))
    if optima and optima.years:
        drawn += _add_every_year(book, optima)
    drawn[:0] = figures.cascade_figures(book, periods.add_cascade(book, simulation), months)
    drawn[:0] = figures.reservoir_figures(book, simulation, periods.add_stations(book, simulation))
    figures.lay_out(chart_page, drawn)
    book.save(path)


def write_optima(path: PathLike, case: Case, optima: Optima, *, units: Units | None = None) -> None:
    """The sheets of `optimise_years` alone: they need no chosen schedule. Raises as `write_plan` does."""
    book = Book(case, units or customary_units(current_language()))
    if drawn := _add_every_year(book, optima):
        figures.lay_out(book.page(_("Charts")), drawn)
    book.save(path)


def _add_every_year(book: Book, optima: Optima) -> list[Any]:
    table = years.add_optima(book, optima)
    return list(figures.optima_figures(book, optima, table, years.add_bands(book, optima)))

"""Which charts a workbook has."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from core.analysis.optima import Band, Optima
from core.analysis.trials import SPREAD_LABELS
from core.files.plan_workbook import charts
from core.files.plan_workbook.book import Book
from core.files.plan_workbook.charts import BLUE, GREEN, GREY, ORANGE, SKY, VERMILION, Trace
from core.files.plan_workbook.page import Page, Placed
from core.files.plan_workbook.styles import MONTH, WHOLE
from core.files.plan_workbook.years import band_title
from core.hydraulics.simulation import Simulation
from core.i18n import _
from core.model.case import upstream_first
from core.model.fields import CASCADE_OUTPUT_MIN, OBJECTIVE_LABELS, OBJECTIVE_UNITS
from core.model.result import Schedule

_CHART_ROWS = 16  # three to a page


def lay_out(page: Page, figures: Sequence[Any]) -> None:
    for chart in figures:
        page.chart(chart, _CHART_ROWS)


def _axis(book: Book, label: str, unit: str) -> str:
    return f"{label} ({book.units.symbol(unit)})"


def reservoir_figures(book: Book, simulation: Simulation, tables: Mapping[str, Placed]) -> Iterator[Any]:
    for station in upstream_first(book.case):
        if station.kind != "storage":
            continue
        table = tables[station.id]
        levels = [
            Trace(table, "level_max_m", _("Highest level"), VERMILION, dashed=True),
            Trace(table, "level_min_m", _("Lowest level"), GREY, dashed=True),
            Trace(table, "level", _("Level at end"), BLUE),
        ]
        within = np.hstack(
            [simulation.stations[station.id].level_m, station.level_min_m or 0, station.level_max_m or 0]
        )
        title = _("{station}: level").format(station=station.title)
        yield charts.line_chart(title, _axis(book, _("Level"), "m"), book.case, levels, within)
        flows = [
            Trace(table, "inflow", _("Total inflow"), SKY),
            Trace(table, "spill", _("Spill"), ORANGE),
            Trace(table, "release", _("Release"), BLUE),
        ]
        title = _("{station}: inflow, release and spill").format(station=station.title)
        yield charts.line_chart(title, _axis(book, _("Flow"), "m³/s"), book.case, flows)


def cascade_figures(book: Book, cascade: Placed, months: Placed) -> Iterator[Any]:
    outputs = [Trace(cascade, "output", _("Output"), GREEN)]
    if "firm" in cascade.columns:
        outputs.append(Trace(cascade, "firm", _(CASCADE_OUTPUT_MIN.label), VERMILION, dashed=True))
    yield charts.line_chart(_("Output of the cascade by period"), _axis(book, _("Output"), "kW"), book.case, outputs)
    energies = [Trace(months, f"energy {station.id}", station.title) for station in upstream_first(book.case)]
    yield charts.bar_chart(_("Energy by month"), _axis(book, _("Plain energy"), "kWh"), "start", MONTH, energies)


def front_figures(book: Book, table: Placed, choice: int, schedules: Sequence[Schedule]) -> Iterator[Any]:
    traces = [
        Trace(table, "energy_kwh", _("Pareto set"), BLUE),
        Trace(table.rows(choice, 1), "energy_kwh", _("Chosen"), VERMILION),
    ]
    energies = [schedule.energy_kwh / book.units.factor("kWh") for schedule in schedules]
    for key in ("peak_level_m", "peak_release_m3s"):
        peak = _(OBJECTIVE_LABELS[key])
        yield charts.scatter_chart(
            _("Pareto set: energy against {peak}").format(peak=peak.lower()),
            (_axis(book, peak, OBJECTIVE_UNITS[key]), _axis(book, _("Weighted energy"), "kWh")),
            key,
            traces,
            ([getattr(schedule, key) for schedule in schedules], energies),
        )


def trials_figure(book: Book, table: Placed) -> Any:
    title, energy = _("The level curve followed in other years"), _("Weighted energy")
    return charts.bar_chart(title, _axis(book, energy, "kWh"), "year", WHOLE, [Trace(table, "energy_kwh", energy)])


def optima_figures(book: Book, optima: Optima, table: Placed, bands: Mapping[str, Placed]) -> Iterator[Any]:
    if energies := [energy / book.units.factor("kWh") for _percent, _year, energy in optima.energy_by_frequency()]:
        labels = _axis(book, _("Frequency"), "%"), _axis(book, _("Weighted energy"), "kWh")
        traces = [Trace(table, "energy_kwh", _("Weighted energy"), BLUE)]
        yield charts.scatter_chart(_("Best energy by frequency"), labels, "frequency", traces, ([0, 99], energies))
    for station_id, band in bands.items():
        traces = [
            Trace(band, key, _(SPREAD_LABELS[key]), colour, dashed=colour == GREY)
            for key, colour in zip(Band._fields, (GREY, ORANGE, BLUE, GREEN, GREY), strict=True)
        ]
        title = band_title(book.case.station(station_id).title)
        levels = optima.level_band(book.case, station_id)
        yield charts.line_chart(title, _axis(book, _("Level"), "m"), book.case, traces, levels)

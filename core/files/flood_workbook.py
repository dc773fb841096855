"""The flood workbook (调洪演算成果): the rules, what they make of the flood, and the design floods."""

from collections.abc import Iterator, Sequence

import numpy as np

from core.analysis.against_rule import against_rule
from core.analysis.misses import miss_lines
from core.files.design_sheets import add_design_sheets, figure_columns
from core.files.disk import PathLike
from core.files.plan_workbook.book import Book
from core.files.plan_workbook.charts import BLUE, GREEN, SKY, Chart
from core.files.plan_workbook.figures import Line, flood_level_lines, lay_out, section_lines, through_time, warned
from core.files.plan_workbook.page import Column, Page
from core.files.plan_workbook.styles import MINUTE
from core.floods.design import DesignFlood
from core.floods.report import (
    flood_stations,
    routing_table,
    rule_text,
)
from core.floods.routing import Routing
from core.hydraulics.outcome import Simulation
from core.hydraulics.simulation import Simulator
from core.i18n import _
from core.model.calendar import STEP_LABELS
from core.model.case import Station
from core.units import Units
from core.version import __version__


def write_flood(
    path: PathLike,
    routing: Routing,
    *,
    units: Units | None = None,
    inflow: str = "",
    floods: Sequence[DesignFlood] = (),
    optimised: Simulation | None = None,
) -> None:
    """`inflow` says in words which flood it is. An `optimised` schedule of the same case stands beside the rule's.

    Raises `InputError`.
    """
    flood_book(routing, units or Units(), inflow, floods, optimised).save(path)


def flood_book(
    routing: Routing, units: Units, inflow: str, floods: Sequence[DesignFlood], optimised: Simulation | None
) -> Book:
    book, stations = Book(routing.case, units), flood_stations(routing.case)
    page = book.page(_("Summary"), _("Flood routing"))
    _add_summary(page, routing, inflow, optimised)
    figures = [chart for station in stations for chart in _figures(book, routing, station, optimised)]
    lay_out(book.page(_("Charts")), [warned(book, chart) for chart in figures])
    if floods:
        add_design_sheets(book, floods)
    for station in stations:
        _add_periods(book, routing, station)
    return book


def _add_summary(page: Page, routing: Routing, inflow: str, optimised: Simulation | None) -> None:
    case = routing.case
    page.heading(_("Results by the flood rule"))
    page.table(figure_columns(routing_table(routing)))
    for warning in routing.warnings:
        page.line(warning, "warning")
    if optimised:
        _add_comparison(page, routing, optimised)
    page.heading(_("Rules and levels"))
    for station in flood_stations(case):
        if text := rule_text(station):
            page.fact(station.title, text)
    page.heading(_("Basis"))
    if inflow:
        page.fact(_("Inflow"), inflow)
    page.fact(_("Time step"), _(STEP_LABELS[case.step]))
    page.fact(_("Method"), _("Level-pool routing, solved exactly for each period's mean inflow. No forecast is used."))
    page.fact("Headrace", __version__)
    page.gap()
    page.gap()
    signatures = _("Prepared by {blank}    Checked by {blank}    Approved by {blank}    Date {blank}")
    page.line(signatures.format(blank="_" * 16), "fact")


def _add_comparison(page: Page, routing: Routing, optimised: Simulation) -> None:
    stations = flood_stations(routing.case)
    page.heading(_("Beside the optimised schedule"))
    columns = [Column(_("Station"), [station.title for station in stations])]
    for key, peak, label, unit in (
        ("level_m", "peak_level_m", _("Peak level"), "m"),
        ("release_m3s", "peak_release_m3s", _("Peak release"), "m³/s"),
    ):
        applies = np.where([unit != "m" or station.kind == "storage" for station in stations], 1, np.nan)
        ruled = applies * [getattr(routing.stations[station.id], peak) for station in stations]
        best = applies * [getattr(optimised.stations[station.id], key).max() for station in stations]
        for name, values in ((_("Flood rule"), ruled), (_("Optimised"), best), (_("Difference"), best - ruled)):
            columns.append(Column(f"{label} {name}", values, unit))
    page.table(columns)
    for line in miss_lines(routing.case, optimised.breaches, page.units):
        page.line(_("{place}: {message}").format(place=_("Optimised"), message=line), "warning")
    rule = Simulator(routing.case).simulate(routing.storage_m3)
    for line in against_rule(rule, [optimised.schedule]).lines(page.units):
        page.line(line)


def _figures(book: Book, routing: Routing, station: Station, optimised: Simulation | None) -> Iterator[Chart]:
    passed, best = routing.stations[station.id], optimised and optimised.stations[station.id]
    stores = station.kind == "storage"
    if stores:
        lines = flood_level_lines(book.case, station)
        lines += [Line(_("Optimised"), best.level_m, GREEN)] if best else []
        title = _("{station}: level").format(station=station.title)
        yield through_time(book, title, _("Level"), "m", [*lines, Line(_("Flood rule"), passed.level_m, BLUE)], ())
    lines = section_lines(book.case, station)
    if stores:
        lines[0] = Line(_("Inflow"), passed.inflow_m3s, SKY)
    lines += [Line(_("Optimised"), best.release_m3s, GREEN)] if best else []
    lines.append(Line(_("Flood rule"), passed.release_m3s, BLUE))
    yield through_time(book, _("{station}: flow").format(station=station.title), _("Flow"), "m³/s", lines, ())


def _add_periods(book: Book, routing: Routing, station: Station) -> None:
    passed, edges = routing.stations[station.id], book.case.boundaries()
    columns = [Column(_("Period start"), edges[:-1].tolist(), format=MINUTE)]
    if station.kind == "storage":
        columns += [
            Column(_("Inflow"), passed.inflow_m3s, "m³/s"),
            Column(_("Release"), passed.release_m3s, "m³/s"),
            Column(_("Level at start"), passed.level_m[:-1], "m"),
            Column(_("Level at end"), passed.level_m[1:], "m"),
            Column(_("Storage at end"), passed.storage_m3[1:], "m³"),
        ]
        peak = passed.level_m[1:].argmax()
    else:
        columns += [
            Column(_("Natural flow"), passed.natural_m3s, "m³/s"),
            Column(_("Flow"), passed.release_m3s, "m³/s"),
        ]
        peak = passed.release_m3s.argmax()
    page = book.page(station.title)
    page.line(_("Flows are each period's means. The marked period has the peak."))
    page.table(columns, frozen_columns=1, looks={int(peak): "chosen"})

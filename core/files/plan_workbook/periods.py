"""Tables through time: each station, the cascade, months and dekads."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np

from core.analysis.aggregation import Aggregate, aggregate, sums_within
from core.analysis.indicators import water_rates_m3_kwh
from core.files.plan_workbook.book import Book
from core.files.plan_workbook.page import Column, Placed
from core.files.plan_workbook.styles import DAY, MINUTE, MONTH, Look
from core.hydraulics.simulation import Simulation
from core.hydraulics.tables import StationTable
from core.hydrology.record import Moments
from core.i18n import _
from core.model.case import Case, Floats, Station, per_period, upstream_first
from core.model.fields import CASCADE_OUTPUT_MIN, field_of
from core.model.result import LimitSpan


def date_format(case: Case) -> str:
    return MINUTE if case.step == "hour" or case.start.time() != case.start.min.time() else DAY


def _time_columns(case: Case, edges: Moments) -> list[Column]:
    hours = np.diff(edges).astype(float) / 3600
    return [
        Column(_("Period start"), edges[:-1].tolist(), format=date_format(case), key="start"),
        Column(_("Duration"), hours, "h", format=None if np.all(hours % 1 == 0) else "0.00"),
    ]


def losses_m3s(table: StationTable) -> Floats:
    return table.evaporation_m3s + table.seepage_m3s + table.withdrawal_m3s


def _station_columns(station: Station, spans: Aggregate) -> list[Column]:
    """The balance is worked out from the very numbers that stand beside it."""
    table = spans.stations[station.id]
    seconds, storage = spans.seconds(), table.storage_m3
    error_m3 = (table.inflow_m3s - table.release_m3s - losses_m3s(table)) * seconds - np.diff(storage)
    if station.kind != "storage":
        storage = np.full(len(storage), np.nan)
    return [
        Column(_("Level at start"), table.level_m[:-1], "m"),
        Column(_("Level at end"), table.level_m[1:], "m", key="level"),
        Column(_("Storage at start"), storage[:-1], "m³", key="opening"),
        Column(_("Storage at end"), storage[1:], "m³", key="closing"),
        Column(_("Total inflow"), table.inflow_m3s, "m³/s", key="inflow"),
        Column(_("Release"), table.release_m3s, "m³/s", key="release"),
        Column(_("Turbine flow"), table.turbine_m3s, "m³/s", key="turbine"),
        Column(_("Spill"), table.spill_m3s, "m³/s", key="spill"),
        Column(_("Losses"), losses_m3s(table), "m³/s", key="losses"),
        Column(_("Tailwater level"), table.tailwater_m, "m"),
        Column(_("Head"), table.head_m, "m"),
        Column(_("Output"), table.output_kw, "kW", key="output"),
        Column(_("Energy"), table.energy_kwh, "kWh", key="energy"),
        Column(_("Water rate"), water_rates_m3_kwh(table.turbine_m3s, table.output_kw), "m³/kWh"),
        Column(_("Balance error"), np.round(error_m3, 2), "m³"),
    ]


def _station_block(case: Case, station: Station, spans: Aggregate, whole: Aggregate) -> list[Column]:
    """A row a span, and a last one for the whole plan."""
    return _with_last_row(
        [*_time_columns(case, spans.boundaries), *_station_columns(station, spans)],
        [*_whole_time(case), *(next(iter(column.values)) for column in _station_columns(station, whole))],
    )


def _with_last_row(columns: Sequence[Column], last: Iterable[Any]) -> list[Column]:
    return [column._replace(values=[*column.values, value]) for column, value in zip(columns, last, strict=True)]


def _breach_notes(case: Case, breaches: Iterable[LimitSpan]) -> list[str | None]:
    names: list[list[str]] = [[] for _period in range(case.periods)]
    for span in breaches:
        for period in range(span.first, span.last + 1):
            names[period].append(_(field_of(span.key).label))
    return [_(", ").join(own) or None for own in names]


def _place(
    book: Book, page_names: tuple[str, str], note: str, columns: list[Column], broken: list[LimitSpan]
) -> Placed:
    """A table with a row a period and a last row for the whole plan, marked where a limit is broken."""
    periods, page = book.case.periods, book.page(*page_names)
    page.line(note)
    looks: dict[int, Look] = {periods: "total"}
    if broken:
        notes = _breach_notes(book.case, broken)
        columns.append(Column(_("Broken limit"), [*notes, None]))
        looks |= {period: "broken" for period, text in enumerate(notes) if text}
    return page.table(columns, looks=looks, frozen_columns=1).rows(0, periods)


def _whole_time(case: Case) -> list[Any]:
    return [_("Whole plan"), float(case.seconds().sum()) / 3600]


def add_stations(book: Book, simulation: Simulation) -> dict[str, Placed]:
    case, whole = book.case, aggregate(simulation, "plan")
    periods = Aggregate(boundaries=case.boundaries(), stations=simulation.stations)
    note = _(
        "Balance error = (total inflow - release - losses) × duration - change of storage. "
        "Losses are evaporation, seepage and withdrawal. The last row has the total energy and mean flows."
    )
    placed = {}
    for station in upstream_first(case):
        columns = _station_block(case, station, periods, whole)
        if station.kind == "storage":
            columns += [
                Column(_(field_of(key).label), [*per_period(getattr(station, key), case.periods), None], "m", key=key)
                for key in ("level_min_m", "level_max_m")
            ]
        else:
            columns = [column for column in columns if column.key not in ("opening", "closing")]
        broken = [span for span in simulation.breaches if span.station == station.id]
        title = _("{station}: schedule by period").format(station=station.title)
        placed[station.id] = _place(book, (station.title, title), note, columns, broken)
    return placed


def _weighted_kwh(simulation: Simulation) -> Floats:
    case = simulation.case
    parts = [
        simulation.stations[s.id].energy_kwh * per_period(s.tariff_ratio, case.periods, 1.0) for s in case.stations
    ]
    return np.sum(parts, axis=0)


def add_cascade(book: Book, simulation: Simulation) -> Placed:
    case, seconds = book.case, book.case.seconds()
    tables = [(station, simulation.stations[station.id]) for station in upstream_first(case)]

    def power(label: str, values: Floats, key: str = "") -> Column:
        return Column(label, [*values, float(np.average(values, weights=seconds))], "kW", key=key)

    def energy(label: str, values: Floats) -> Column:
        return Column(label, [*values, float(values.sum())], "kWh")

    columns = _with_last_row(_time_columns(case, case.boundaries()), _whole_time(case))
    columns += [power(station.title, table.output_kw) for station, table in tables]
    columns.append(power(_("Cascade"), np.sum([table.output_kw for _station, table in tables], axis=0), "output"))
    if case.cascade_output_min_kw is not None:
        columns.append(power(_(CASCADE_OUTPUT_MIN.label), per_period(case.cascade_output_min_kw, case.periods), "firm"))
    columns.append(energy(_("Plain energy"), np.sum([table.energy_kwh for _station, table in tables], axis=0)))
    columns.append(energy(_("Weighted energy"), _weighted_kwh(simulation)))
    broken = [span for span in simulation.breaches if span.station is None]
    note = _("The last row has the mean output and the total energy.")
    return _place(book, (_("Cascade"), _("Output of the cascade by period")), note, columns, broken)


def add_monthly_energy(book: Book, simulation: Simulation) -> Placed:
    """Its columns are keyed by "energy " and the station's id."""
    months, stations = aggregate(simulation, "month"), upstream_first(book.case)
    energies = [months.stations[station.id].energy_kwh for station in stations]
    weighted = sums_within(book.case, _weighted_kwh(simulation), months.boundaries)
    columns = [
        *(Column(s.title, each, "kWh", key=f"energy {s.id}") for s, each in zip(stations, energies, strict=True)),
        Column(_("Plain energy"), np.sum(energies, axis=0), "kWh"),
        Column(_("Weighted energy"), weighted, "kWh"),
    ]
    columns = _with_last_row(
        [Column(_("Month"), months.boundaries[:-1].tolist(), format=MONTH, key="start"), *columns],
        [_("Whole plan"), *(float(sum(column.values)) for column in columns)],
    )
    count = len(months.boundaries) - 1
    return book.page(_("Energy by month")).table(columns, looks={count: "total"}, frozen_columns=1).rows(0, count)


def add_spans(book: Book, simulation: Simulation, step: Literal["dekad", "month"]) -> None:
    """One station after another, each closed by its row for the whole plan."""
    case, spans, whole = book.case, aggregate(simulation, step), aggregate(simulation, "plan")
    page = book.page(_("Monthly table") if step == "month" else _("Dekad table"))
    page.line(_("Flows, heads and output are means over the time; energy is its sum."))
    if step == "dekad" and case.step == "month":
        page.line(_("The plan is by months, so each month's flows and output stand for all its dekads."))
    rows = len(spans.boundaries)
    blocks = [
        [Column(_("Station"), [station.title] * rows), *_station_block(case, station, spans, whole)]
        for station in upstream_first(case)
    ]
    columns = [same[0]._replace(values=[v for part in same for v in part.values]) for same in zip(*blocks, strict=True)]
    ends = range(rows, rows * len(blocks) + 1, rows)
    looks: dict[int, Look] = {end - 1: "total" for end in ends}
    page.table(columns, looks=looks, frozen_columns=2, blocks=ends[:-1])

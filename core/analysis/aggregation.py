"""A schedule by months or dekads."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from core.hydraulics.tables import StationTable
from core.hydrology.record import Moments, periods_until, read_only
from core.model import calendar
from core.model.case import Case, Floats, Station
from core.model.curves import level_at

if TYPE_CHECKING:
    from core.hydraulics.simulation import Simulation


class Aggregate(Struct, frozen=True, kw_only=True, eq=False):
    boundaries: Moments
    """The first and the last span are short where the plan starts or ends inside one."""
    stations: Mapping[str, StationTable]
    """Like a simulation's, with a value for each span: energy is summed; flows, heads and output are means."""

    def seconds(self) -> Floats:
        return np.diff(self.boundaries).astype(np.float64)


def aggregate(simulation: "Simulation", step: Literal["dekad", "month"]) -> Aggregate:
    """A period that straddles two spans is shared between them, so volumes and energy are conserved."""
    case = simulation.case
    periods, spans = case.boundaries(), _span_boundaries(case, step)
    fine, coarse = ((moments - periods[0]).astype(np.float64) for moments in (periods, spans))
    tables = {s.id: _regrouped(s, simulation.stations[s.id], fine, coarse) for s in case.stations}
    return Aggregate(boundaries=spans, stations=tables)


def _span_boundaries(case: Case, step: calendar.Step) -> Moments:
    first, last = case.boundaries()[[0, -1]]
    # Longer periods carry the start's time of day, as a day from 08:00 to 08:00 does; hours do not.
    start = case.start.replace(hour=0, minute=0, second=0) if case.step == "hour" else case.start
    return np.clip(calendar.boundaries(start, step, periods_until(start, step, last)), first, last)


def _regrouped(station: Station, table: StationTable, fine: Floats, coarse: Floats) -> StationTable:
    def sums(amounts: Floats) -> Floats:
        return np.diff(np.interp(coarse, fine, np.concatenate([[0.0], np.cumsum(amounts)])))

    storage = np.interp(coarse, fine, table.storage_m3)
    columns = {
        "storage_m3": storage,
        "level_m": level_at(station, storage) if station.level_storage else np.full(len(coarse), station.level_m),
        "energy_kwh": sums(table.energy_kwh),
    }
    for key, values in asdict(table).items():
        if key not in columns:
            columns[key] = sums(values * np.diff(fine)) / np.diff(coarse)
    return StationTable(**{key: read_only(values) for key, values in columns.items()})

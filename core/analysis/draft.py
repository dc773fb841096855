"""A schedule while it is being adjusted by hand."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from core.analysis.editing import Edits, apply_edits
from core.hydraulics.outcome import Simulation
from core.hydraulics.simulation import Simulator
from core.model.case import Case
from core.model.curves import level_at, storage_at
from core.model.result import Schedule


class Draft(Struct, frozen=True, kw_only=True):
    start: Schedule
    """What the user began from."""
    curve: Schedule
    """The start with the bends that dragging made; only its storages count. Optimising the rest may undo a bend."""
    edits: Edits = Edits()

    def simulate(self, simulator: Simulator) -> Simulation:
        return apply_edits(simulator, self.curve, self.edits)

    def dragged(self, shown: Simulation, station_id: str, period: int, level_m: float, reach: int) -> "Draft":
        """Set a period's end level on `shown`, this draft's simulation, and bend the curve smoothly towards it.

        The bend dies away within `reach` periods, and before any level that is fixed or was set by hand.
        """
        case, at = shown.case, period + 1
        station, levels = case.station(station_id), shown.stations[station_id].level_m
        held = {0, *(other + 1 for other in self.edits.levels_m.get(station_id, {}))}
        if station.end_level_m is not None:
            held.add(case.periods)
        before = max([at - reach, *(other for other in held if other < at)])
        after = min([at + reach, *(other for other in held if other > at)])
        nearness = np.interp(np.arange(len(levels)), [before, at, after], [0, 1, 0])
        bent = levels + (level_m - levels[at]) * np.sin(nearness * np.pi / 2) ** 2
        storage = self.curve.storage_m3[station_id] + storage_at(station, bent) - storage_at(station, levels)
        curve = replace(self.curve, storage_m3={**self.curve.storage_m3, station_id: storage})
        return replace(self, curve=curve, edits=self.edits.with_level(station_id, period, level_m))


def recovered_draft(case: Case, adjusted: Schedule, others: Sequence[Schedule]) -> Draft:
    """For an adjusted schedule that was saved: it began as the likest of `others`, and each other level is an edit."""

    def changed(start: Schedule) -> dict[str, list[int]]:
        differ = {key: ~np.isclose(own, start.storage_m3[key], rtol=1e-12) for key, own in adjusted.storage_m3.items()}
        return {key: np.flatnonzero(mask[1:]).tolist() for key, mask in differ.items() if mask[1:].any()}

    start = min(others, key=lambda other: sum(map(len, changed(other).values())))
    levels = {
        key: dict(
            zip(periods, level_at(case.station(key), adjusted.storage_m3[key][1:][periods]).tolist(), strict=True)
        )
        for key, periods in changed(start).items()
    }
    return Draft(start=start, curve=start, edits=Edits(levels_m=levels))

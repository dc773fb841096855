"""A small change to a case's limits: what a diagnosis offers, and what a plan keeps once it is applied."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from core.model.case import Case
from core.model.fields import CASCADE_OUTPUT_MIN, FIELDS


class Adjustment(Struct, frozen=True, kw_only=True):
    """Turns a field's value into `value * scale + shift`; of a curve, its second column. An absent field stays so."""

    key: str
    station: str | None = None
    """None means every station, or the cascade for its own firm output."""
    scale: float = 1.0
    shift: float = 0.0


def adjusted(case: Case, adjustments: Iterable[Adjustment]) -> Case:
    for adjustment in adjustments:
        key = adjustment.key
        if key == CASCADE_OUTPUT_MIN.key:
            case = replace(case, cascade_output_min_kw=_changed(case.cascade_output_min_kw, adjustment, 0.0))
            continue
        for station in case.stations:
            if adjustment.station in (None, station.id):
                case = case.with_station(
                    station.id, **{key: _changed(getattr(station, key), adjustment, FIELDS[key].lowest)}
                )
    return case


def _changed(value: Any, adjustment: Adjustment, lowest: float | None) -> Any:
    if value is None:
        return None
    if np.ndim(value) == 2:
        return tuple((x, _changed(y, adjustment, lowest)) for x, y in value)
    changed = np.maximum(np.asarray(value) * adjustment.scale + adjustment.shift, -np.inf if lowest is None else lowest)
    return tuple(changed.tolist()) if changed.ndim else float(changed)

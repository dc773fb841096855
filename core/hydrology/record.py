"""A record of mean flows, and its means over other periods."""

from datetime import datetime
from typing import Any

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from core.model import calendar
from core.model.case import Floats

Moments = NDArray[np.datetime64]

MAX_RECORD_VALUES = 2_000_000


def read_only(values: ArrayLike) -> Floats:
    """A copy that cannot be changed. None becomes NaN."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return array


class Record(Struct, frozen=True, kw_only=True, eq=False):
    """Mean flows of consecutive periods from `start`."""

    id: str = ""
    """Stations link to it. `core.project.edits.add_record` gives one."""
    name: str = ""
    start: datetime
    step: calendar.Step
    flows_m3s: Floats
    """Made by `read_only`. NaN is a gap."""
    catchment_km2: float | None = None
    """Needed only when a station takes a share of this record."""
    notes: str = ""

    def __post_init__(self) -> None:
        if self.flows_m3s.flags.writeable:
            raise ValueError("pass the flows through read_only()")

    @property
    def title(self) -> str:
        return self.name or self.id

    def boundaries(self) -> Moments:
        return calendar.boundaries(self.start, self.step, len(self.flows_m3s))

    def with_flows(self, flows_m3s: ArrayLike) -> "Record":
        return replace(self, flows_m3s=read_only(flows_m3s))

    def _label(self) -> tuple[Any, ...]:
        return self.id, self.name, self.start, self.step, self.catchment_km2, self.notes

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Record)
            and self._label() == other._label()
            and np.array_equal(self.flows_m3s, other.flows_m3s, equal_nan=True)
        )

    def __ne__(self, other: object) -> bool:
        # A Struct's own `!=` does not ask `__eq__`.
        return not self == other

    def __hash__(self) -> int:
        return hash(self._label())


def mean_flows(record: Record, starts: Moments, ends: Moments) -> Floats:
    """The mean flow from each start to its end, so volume is conserved. NaN where any part is not on record."""
    edges = record.boundaries()
    first, last = np.searchsorted(edges, starts, "right") - 1, np.searchsorted(edges, ends, "left") - 1
    means = np.full(len(starts), np.nan)
    inside = (first >= 0) & (last < len(record.flows_m3s)) & (first <= last)
    if not inside.any():
        return means
    first, last, starts, ends = first[inside], last[inside], starts[inside], ends[inside]
    flows = record.flows_m3s
    low, high = first.min(), last.max() + 1
    volumes = np.append(flows[low:high] * np.diff(edges[low : high + 1]).astype(float), 0.0)
    # Each span is summed on its own: a gap spoils only the spans that hold it.
    whole = np.add.reduceat(volumes, np.column_stack([first, last + 1]).ravel() - low)[::2]
    outside = flows[first] * (starts - edges[first]).astype(float) + flows[last] * (edges[last + 1] - ends).astype(
        float
    )
    means[inside] = np.where(first == last, flows[first], (whole - outside) / (ends - starts).astype(float))
    return means


def periods_until(start: datetime, step: calendar.Step, end: datetime | np.datetime64) -> int:
    """How many periods from `start` it takes to reach `end`."""
    moment = np.array(end, dtype="datetime64[s]")
    shortest_s = {"hour": 3600, "day": 86400, "dekad": 8 * 86400, "month": 28 * 86400}[step]
    enough = max(int((moment - np.datetime64(start, "s")).astype(int)) // shortest_s + 2, 0)
    return int(np.searchsorted(calendar.boundaries(start, step, enough), moment))


def resampled(record: Record, step: calendar.Step) -> Record:
    """The record at another step, with the same volume. A period that the record covers only in part is a gap."""
    if step == record.step:
        return record
    edges = calendar.boundaries(record.start, step, periods_until(record.start, step, record.boundaries()[-1]))
    return replace(record, step=step, flows_m3s=read_only(mean_flows(record, edges[:-1], edges[1:])))

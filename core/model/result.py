"""What a search gives back. All of it is immutable, so it may cross threads."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from msgspec import Struct

from core.i18n import N_
from core.model.adjustment import Adjustment
from core.model.case import Floats

Stage = Literal["feasibility", "decomposition", "aggregation", "refinement", "diagnosis", "done"]
STAGE_LABELS: dict[Stage, str] = {
    "feasibility": N_("Looking for a feasible schedule"),
    "decomposition": N_("Optimising each objective"),
    "aggregation": N_("Building the Pareto set"),
    "refinement": N_("Refining the Pareto set"),
    "diagnosis": N_("Finding which limits collide"),
    "done": N_("Finished"),
}


class Schedule(Struct, frozen=True, kw_only=True, eq=False):
    energy_kwh: float
    """Weighted by the tariff ratios."""
    peak_level_m: float
    peak_release_m3s: float
    storage_m3: Mapping[str, Floats]
    """For each storage station's id, a read-only array of `periods + 1` storages."""

    @property
    def objectives(self) -> tuple[float, float, float]:
        return self.energy_kwh, self.peak_level_m, self.peak_release_m3s

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and self.objectives == other.objectives
            and self.storage_m3.keys() == other.storage_m3.keys()
            and all(np.array_equal(storage, other.storage_m3[key]) for key, storage in self.storage_m3.items())
        )

    def __ne__(self, other: object) -> bool:
        # A Struct's own `!=` does not ask `__eq__`.
        return not self == other

    def __hash__(self) -> int:
        return hash(self.objectives)


class LimitSpan(Struct, frozen=True, kw_only=True):
    """A run of periods in which one limit is broken, or binds."""

    station: str | None
    """None for the cascade's firm output."""
    key: str
    first: int
    last: int
    amount: float = 0.0
    """The largest excess, in `unit`."""
    unit: str = ""


class Relaxation(Struct, frozen=True, kw_only=True):
    """A change that makes a case feasible, with the schedule that shows it."""

    adjustments: tuple[Adjustment, ...]
    schedule: Schedule


class Diagnosis(Struct, frozen=True, kw_only=True):
    proven: bool
    """True: no schedule exists. False: none was found."""
    nearest: Schedule
    """It breaks limits."""
    breaches: tuple[LimitSpan, ...]
    """What the nearest schedule breaks."""
    colliding: tuple[LimitSpan, ...] = ()
    """The limits that leave no room to mend those breaches."""
    relaxations: tuple[Relaxation, ...] = ()


class Result(Struct, frozen=True, kw_only=True):
    schedules: tuple[Schedule, ...]
    """Most energy first. All are feasible."""
    seconds: float
    stopped: bool = False
    """Stop or the time limit ended the search early."""
    diagnosis: Diagnosis | None = None
    """Present when there is no schedule."""

    @property
    def status(self) -> Literal["feasible", "infeasible"]:
        return "feasible" if self.schedules else "infeasible"


class Progress(Struct, frozen=True, kw_only=True):
    stage: Stage
    fraction: float
    """Of the whole search, from 0 to 1."""
    seconds: float
    generation: int
    violation: float
    """The least violation degree so far: 0 once a schedule is feasible."""
    front: tuple[tuple[float, float, float], ...]
    """Energy, peak level and peak release of each schedule in the Pareto set so far."""

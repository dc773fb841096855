"""Choosing among schedules: the extremes, a balanced recommendation, and the trade-off in words.

Pass `case.objectives` as `objectives`, so that one that is switched off plays no part. Results index `schedules`.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from core.i18n import N_, _
from core.model.case import Floats
from core.model.fields import OBJECTIVE_UNITS, OBJECTIVES, Objective
from core.model.result import Schedule
from core.units import Units, number_text

EXTREME_LABELS = dict(
    zip(OBJECTIVES, (N_("Most energy"), N_("Lowest peak level"), N_("Smallest peak release")), strict=True)
)
BALANCED_LABEL = N_("Balanced")
PEAKS_WORTH = 0.04
"""The share of the energy that a peak's whole range is worth at most, with even weights."""
NOISE = dict(zip(OBJECTIVES, (0.5, 5e-4, 5e-3), strict=True))
"""Smaller differences than these are the search's rounding, not a choice."""
UNSEEN_SHARE = 5e-5
"""Of the energy. It would read as 0.00%."""


def differ(values: Floats, key: Objective) -> bool:
    """Whether an objective offers a choice. In a flood, plants at full output earn the same whatever is stored."""
    unseen = UNSEEN_SHARE * np.abs(values).max(initial=0) if key == "energy_kwh" else 0.0
    return len(values) > 0 and float(np.ptp(values)) > max(NOISE[key], float(unseen))


def _merits(schedules: Sequence[Schedule], objectives: Sequence[Objective]) -> Floats:
    """A row a schedule, from 0 for each objective's worst to 1 for its best; 1 where all are alike."""
    costs = np.array([[getattr(schedule, key) for key in objectives] for schedule in schedules], dtype=float)
    costs *= [-1 if key == "energy_kwh" else 1 for key in objectives]
    telling = list(map(differ, costs.T, objectives))
    return 1 - np.divide(costs - costs.min(axis=0), np.ptp(costs, axis=0), out=np.zeros_like(costs), where=telling)


def extremes(schedules: Sequence[Schedule], objectives: Sequence[Objective] = OBJECTIVES) -> dict[Objective, int]:
    """The best schedule for each objective. Of equals, the one that does best in the others."""
    if not schedules:
        return {}
    merits = _merits(schedules, objectives)
    return {key: _best(merits[:, at] + 1e-9 * merits.sum(axis=1), schedules) for at, key in enumerate(objectives)}


def _best(scores: Floats, schedules: Sequence[Schedule]) -> int:
    """Of equals, the richest, however slightly."""
    return max(range(len(scores)), key=lambda k: (scores[k], schedules[k].energy_kwh))


def named_extremes(schedules: Sequence[Schedule], objectives: Sequence[Objective]) -> dict[Objective, int]:
    """Those worth a label: of the objectives that differ, if any does."""
    telling = [key for key in objectives if differ(np.array([getattr(each, key) for each in schedules]), key)]
    return extremes(schedules, telling or objectives)


def closeness(
    schedules: Sequence[Schedule],
    objectives: Sequence[Objective] = OBJECTIVES,
    weights: Mapping[Objective, float] | None = None,
) -> Floats:
    """Each schedule's TOPSIS score: 1 at the ideal point, 0 at the worst.

    Weights are not negative and count only in proportion; a missing one is 1, and all zero means all equal.
    Objectives are scaled by their ranges, so neither a unit nor the datum of the levels changes the order.
    """
    if not schedules:
        return np.empty(0)
    merits = _merits(schedules, objectives)
    shares = np.array([(weights or {}).get(key, 1.0) for key in objectives], dtype=float)
    if not np.all(np.isfinite(shares) & (shares >= 0)):
        raise ValueError("weights must be numbers, zero or more")
    shares = (shares if shares.any() else 1.0) * (merits.min(axis=0) < 1)
    to_ideal, to_worst = (np.linalg.norm(shares * gaps, axis=1) for gaps in (1 - merits, merits))
    return np.divide(to_worst, to_ideal + to_worst, out=np.ones(len(merits)), where=to_ideal + to_worst > 0)


def recommended(
    schedules: Sequence[Schedule],
    objectives: Sequence[Objective] = OBJECTIVES,
    weights: Mapping[Objective, float] | None = None,
) -> int:
    """The schedule with the highest `closeness`, of one or more. Of equals, the best with equal weights.

    Where energy spans more than `PEAKS_WORTH` of the most, its weight grows with its span. Otherwise a set that
    reaches down to an empty reservoir would have its middle recommended, at a loss that nobody would file.
    """
    energies = [schedule.energy_kwh for schedule in schedules]
    span = np.ptp(energies) / max(energies) if max(energies) > 0 else 0.0
    weights = {**(weights or {}), "energy_kwh": (weights or {}).get("energy_kwh", 1.0) * max(span / PEAKS_WORTH, 1)}
    return _best(closeness(schedules, objectives, weights) + 1e-9 * closeness(schedules, objectives), schedules)


def trade_off_text(
    schedule: Schedule, reference: Schedule, units: Units, objectives: Sequence[Objective] = OBJECTIVES
) -> str:
    """What `schedule` buys and pays beside `reference`, which is usually the one with most energy.

    Such as "A peak level 0.5 m lower costs 4.3 GWh (0.19%)."
    """
    wordings: dict[Objective, tuple[str, str]] = {
        "peak_level_m": (_("a peak level {amount} lower"), _("a peak level {amount} higher")),
        "peak_release_m3s": (_("a peak release {amount} smaller"), _("a peak release {amount} larger")),
    }
    changes = {key: getattr(schedule, key) - getattr(reference, key) for key in OBJECTIVES}
    # A difference that the figures beside the sentence do not show would only puzzle.
    unseen = {"peak_level_m": 0.005, "peak_release_m3s": max(1e-4 * reference.peak_release_m3s, 0.005)}
    parts = [
        pair[int(changes[key] > 0)].format(amount=rounded_text(abs(changes[key]), OBJECTIVE_UNITS[key], units))
        for key, pair in wordings.items()
        if key in objectives and abs(changes[key]) >= unseen[key]
    ]
    gain = changes["energy_kwh"]
    energy = energy_share_text(abs(gain), reference.energy_kwh, units)
    # With the same peaks, as after a small edit by hand, even a little energy is the whole news.
    if abs(gain) <= max(NOISE["energy_kwh"], UNSEEN_SHARE * reference.energy_kwh if parts else 0):
        text = _("{change} gives the same energy.") if parts else _("The objectives are the same.")
    elif parts:
        text = _("{change} earns {energy}.") if gain > 0 else _("{change} costs {energy}.")
    else:
        text = _("The same peaks, with {energy} more.") if gain > 0 else _("The same peaks, with {energy} less.")
    change = _("{first} with {second}").format(first=parts[0], second=parts[1]) if len(parts) == 2 else "".join(parts)
    text = text.format(change=change, energy=energy)
    return text[0].upper() + text[1:]


def rounded_text(value: float, unit: str, units: Units) -> str:
    """An amount as one says it: three significant digits, or all the whole ones."""
    shown = value / units.factor(unit)
    return f"{number_text(round(shown) if abs(shown) >= 100 else float(f'{shown:.3g}'))} {units.symbol(unit)}"


def energy_share_text(energy_kwh: float, whole_kwh: float, units: Units) -> str:
    """Such as "4.3 GWh (0.19%)"."""
    amount = rounded_text(energy_kwh, "kWh", units)
    if whole_kwh <= 0:
        return amount
    return _("{amount} ({percent}%)").format(amount=amount, percent=f"{100 * energy_kwh / whole_kwh:.2f}")

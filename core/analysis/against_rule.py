"""How far below the flood rule's peaks a schedule can get."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from core.hydraulics.outcome import Simulation
from core.i18n import _
from core.model.result import Schedule
from core.search.capped import lowest_peaks
from core.units import Units


class AgainstRule(NamedTuple):
    """Each is solved for, since a front only samples its edges. None where no schedule meets the other peak."""

    rule: Simulation
    lowest_level: Schedule | None
    """Its peak release is no higher than the rule's."""
    least_release: Schedule | None
    """Its peak level is no higher than the rule's."""

    def lines(self, units: Units) -> list[str]:
        """The verdict, then what explains it. What can be held is rounded up, so that it serves as a cap."""
        rule, gains, ways = self.rule.schedule, [], []
        if (best := self.lowest_level) and (lower_m := rule.peak_level_m - best.peak_level_m) >= 0.005:
            gains.append(_("a level {metres} m lower").format(metres=f"{lower_m:.2f}"))
            text = _("With no higher a peak release, the level can be held to {level}.")
            ways.append(text.format(level=f"{math.ceil(100 * best.peak_level_m - 1e-3) / 100:.2f} m"))
        if (best := self.least_release) and (lower_m3s := rule.peak_release_m3s - best.peak_release_m3s) >= 0.5:
            gains.append(_("a peak release {flow} less").format(flow=units.text(round(lower_m3s), "m³/s")))
            text = _("With no higher a level, the peak release can be held to {release}.")
            ways.append(text.format(release=units.text(math.ceil(best.peak_release_m3s), "m³/s")))
        level, release = f"{rule.peak_level_m:.2f} m", units.text(round(rule.peak_release_m3s, 1), "m³/s")
        verdict = _("Against the flood rule, at best: {gains}.").format(gains=_(", or ").join(gains))
        lines = [
            verdict if gains else _("No schedule within the plan's limits betters the flood rule's peaks."),
            _("The flood rule reaches {level}, with a peak release of {release}.").format(level=level, release=release),
            *ways,
        ]
        if self.rule.breaches:
            lines.append(_("The schedules are held to limits of the plan that the rule does not keep."))
        return [*lines, _("That takes knowing the whole flood beforehand, which the rule does not.")]


def against_rule(
    rule: Simulation, known: Sequence[Schedule] = (), should_stop: Callable[[], bool] | None = None
) -> AgainstRule:
    """`rule` is the simulation of the routed storages. The answer is no worse than any feasible schedule `known`."""
    return AgainstRule(rule, *lowest_peaks(rule.case, rule.schedule, known, should_stop))

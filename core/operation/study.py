"""Learning rules from a record, and judging them on years that they were not learnt from."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import chain, pairwise

import numpy as np
from msgspec.structs import replace

from core.i18n import _
from core.model.case import Case
from core.model.limits import STANDARD_ORDER
from core.model.rules import (
    RULES_KINDS,
    USUAL_DEPTH,
    USUAL_RELIABILITY,
    Design,
    Entry,
    Figures,
    Learning,
    Rules,
    RulesKind,
    Study,
    Way,
)
from core.model.settings import Settings
from core.model.validation import validated
from core.operation import KERNELS
from core.operation.chart_swarm import ChartSwarm
from core.operation.conventional import conventional_chart
from core.operation.learning import Aim, Lesson, Score, Stopped, Workers, figures_of, merit, unbeaten
from core.operation.policies import plain_rules
from core.operation.record import (
    YEAR_S,
    asks_firm_output,
    for_learning,
    leaving_out,
    open_ended,
    season_count,
    stamp_of,
    with_firm_output,
    without_firm_output,
)
from core.operation.reserve import reserves_of, with_reserves
from core.operation.running import Runner
from core.operation.store import reservoirs_of
from core.operation.water_values import Valuer
from core.problems import InputError, Problem
from core.search.capped import best_schedule

LEAST_YEARS, LEAST_YEARS_TO_LEAVE_OUT = 2, 6
_PARTS = 3
_GENERATIONS, _GENERATIONS_OF_A_PART = 120, 60
_MARGINS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
"""Shares of the failures allowed that may be held in reserve, so that the years left out reach the reliability too."""
_PRICE_OF_MARGIN = 0.0075
"""The most that such a reserve may cost, as a share of the energy."""
_SHOWN_CHARTS = 14
_WORK: dict[Way, float] = {"conventional": 1, "chart": 10, "values": 7, "ceiling": 2}

Candidates = list[tuple[Score, Rules]]


def learn_rules(
    case: Case,
    kinds: Iterable[RulesKind] = RULES_KINDS,
    *,
    reliability_percent: float = USUAL_RELIABILITY,
    depth_percent: float = USUAL_DEPTH,
    seed: int = 1,
    threads: int | None = None,
    on_progress: Callable[[Learning], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Study | None:
    """Rules of these kinds for a case that spans many years; None if it was stopped. Raises `InputError`.

    `depth_percent` is how much of the firm output a drought may cut. The result does not depend on `threads`.
    """
    case, kinds = open_ended(validated(case)), list(kinds)
    Settings(threads=threads)
    _refuse_bad_input(case, kinds, reliability_percent, depth_percent)
    if not KERNELS.compile(should_stop):
        return None
    aim, kinds = Aim(reliability_percent / 100, 1 - depth_percent / 100), [k for k in RULES_KINDS if k in kinds]
    with ThreadPoolExecutor(threads or os.cpu_count()) as pool:
        try:
            learner = _Learner(case, kinds, aim, abs(seed), pool, on_progress, should_stop or (lambda: False))
            entries = learner.entries()
        except Stopped:
            pool.shutdown(cancel_futures=True)
            return None
    start, end = case.boundaries()[[0, -1]].tolist()
    return Study(
        start=start,
        end=end,
        reliability_percent=float(reliability_percent),
        depth_percent=float(depth_percent),
        firm_output_kw=learner.whole.firm_kw,
        entries=entries,
        trade_off=learner.trade_off,
        design=learner.design,
        stamp=stamp_of(case),
    )


def _refuse_bad_input(case: Case, kinds: Sequence[str], reliability: float, depth: float) -> None:
    between, faults = _("it must lie between {least} and {most}"), {}
    if not 50 <= reliability <= 100:
        faults[_("Reliability")] = between.format(least="50%", most="100%")
    if not 0 <= depth <= 100:
        faults[_("Deepest cut")] = between.format(least="0%", most="100%")
    if not kinds or set(kinds) - set(RULES_KINDS):
        message = _("{value} is not one of {choices}")
        faults["kinds"] = message.format(value=", ".join(map(str, kinds)), choices=", ".join(RULES_KINDS))
    if (years := case.seconds().sum() / YEAR_S) < LEAST_YEARS - 0.01:
        message = _("rules need {least} or more years of inflow, and had better have 30, but there are {years}")
        faults[_("Inflow records")] = message.format(least=LEAST_YEARS, years=f"{years:.1f}")
    if faults:
        raise InputError(Problem(message=message, place=place) for place, message in faults.items())


def _best(candidates: Candidates, reliability: float) -> Rules:
    reliable = [each for each in candidates if each[0].reliability >= reliability - 1e-9] or candidates
    return max(reliable, key=lambda each: float(merit(each[0], reliability)))[1]


def _beats(one: Entry, other: Entry) -> bool:
    ours, theirs = one.learnt, other.learnt
    as_safe = ours.reliability >= theirs.reliability and ours.deepest_shortfall <= theirs.deepest_shortfall + 0.005
    return as_safe and ours.energy_kwh > theirs.energy_kwh


class _Learner:
    def __init__(
        self,
        case: Case,
        kinds: list[RulesKind],
        aim: Aim,
        seed: int,
        pool: Executor,
        on_progress: Callable[[Learning], object] | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self._kinds, self._aim, self._seed, self._pool = kinds, aim, seed, pool
        self._on_progress, self._should_stop = on_progress, should_stop
        self._points: tuple[tuple[float, float], ...] = ()
        self.trade_off: tuple[Entry, ...] = ()
        self.design: Design | None = None
        self._reservoirs, self._stated = reservoirs_of(case), asks_firm_output(case)
        if not self._stated:
            workers = self._workers(kinds[0], 0, 0)
            drawn = conventional_chart(for_learning(case), self._reservoirs, aim, 0.0, workers)[0]
            case = with_firm_output(case, drawn.firm_output_kw)
        self._runner, self._record = Runner(case), Lesson(case, self._reservoirs, aim)
        self.whole, self._parts = Lesson(coarse := for_learning(case), self._reservoirs, aim), list[range]()
        if (years := coarse.periods // season_count(coarse)) >= LEAST_YEARS_TO_LEAVE_OUT:
            cuts = np.linspace(0, years, _PARTS + 1).round().astype(int) * season_count(coarse)
            self._parts = [
                range(*pair) for pair in pairwise(np.searchsorted(case.boundaries(), coarse.boundaries()[cuts]))
            ]

    def _workers(self, way: Way, begun: float, share: float) -> Workers:
        ways: list[Way] = [*self._kinds, "ceiling"]
        before, total = sum(_WORK[each] for each in ways[: ways.index(way)]), sum(_WORK[each] for each in ways)

        def tick(done: float) -> None:
            if self._should_stop():
                raise Stopped
            if self._on_progress:
                self._on_progress(Learning(way, (before + _WORK[way] * (begun + share * done)) / total, self._points))

        return Workers(self._pool, tick)

    def entries(self) -> tuple[Entry, ...]:
        plain = self._runner.figures(plain_rules(self.whole.store, self.whole.firm_kw, self.whole.firm_kw))
        self._plain_kwh = plain.energy_kwh
        return (Entry(way="plain", learnt=plain), *map(self._entry, self._kinds), *self._ceiling())

    def _candidates(self, kind: RulesKind, left_out: range | None, workers: Workers) -> Candidates:
        """They are learnt by dekads or months, and scored on the record as it is."""
        record, lesson, whole = self._record, self.whole, left_out is None
        if left_out is not None:
            record = Lesson(leaving_out(record.case, left_out), self._reservoirs, self._aim)
            lesson = Lesson(for_learning(record.case), self._reservoirs, self._aim)
        if kind == "values":
            return Valuer(lesson, self._seed).learn(record, workers)
        if kind == "chart":
            swarm = ChartSwarm(lesson, self._seed)
            swarm.fly(_GENERATIONS if whole else _GENERATIONS_OF_A_PART, workers, self._note_points if whole else None)
            guarded = self._pool.map(partial(with_reserves, record, reserves_of(lesson)), swarm.trade_off())
            return unbeaten(chain.from_iterable(guarded))
        asked_kw = self.whole.firm_kw if self._stated else 0.0
        rules, design = conventional_chart(lesson.case, self._reservoirs, self._aim, asked_kw, workers)
        self.design = design if whole else self.design
        if rules.firm_output_kw < asked_kw:  # the design reliability cannot be had, so the reserve need not spare it
            rules = min(with_reserves(record, reserves_of(lesson), rules), key=lambda each: each[0].harm)[1]
        return [(Score(0, 0, 0), rules)]

    def _note_points(self, scores: list[Score]) -> None:
        self._points = tuple((score.reliability, score.energy * self._plain_kwh) for score in scores)

    def _entry(self, kind: RulesKind) -> Entry:
        found = self._candidates(kind, None, self._workers(kind, 0, 0.5))
        others = [
            self._candidates(kind, periods, self._workers(kind, 0.5 + 0.5 * k / _PARTS, 0.5 / _PARTS))
            for k, periods in enumerate(self._parts)
        ]

        def entry_at(reliability: float, rules: Rules | None = None) -> Entry:
            rules, left_out = rules or _best(found, reliability), [_best(each, reliability) for each in others]
            return Entry(way=kind, learnt=self._runner.figures(rules), left_out=self._left_out(left_out), rules=rules)

        aim = self._aim.reliability
        if kind == "conventional":
            return entry_at(aim)
        tried = list(self._pool.map(entry_at, [aim + (1 - aim) * margin for margin in _MARGINS]))
        least_kwh = (1 - _PRICE_OF_MARGIN) * tried[0].learnt.energy_kwh
        chosen = max((each for each in tried if each.learnt.energy_kwh >= least_kwh), key=self._standing)
        if kind == "chart":
            near = [each for each in found if each[0].reliability >= aim - max(1.5 * (1 - aim), 0.05)]
            picks = sorted({k * (len(near) - 1) // (_SHOWN_CHARTS - 1) for k in range(_SHOWN_CHARTS)} if near else ())
            shown = self._pool.map(lambda k: entry_at(near[k][0].reliability, near[k][1]), picks)
            entries = [chosen, *(entry for entry in shown if entry.rules != chosen.rules)]
            entries = [one for one in entries if one is chosen or not any(_beats(other, one) for other in entries)]
            self.trade_off = tuple(sorted(entries, key=lambda entry: entry.learnt.reliability))
        return chosen

    def _standing(self, entry: Entry) -> tuple[float, bool, float, float]:
        lacks = [max(self._aim.reliability - 1e-9 - each.reliability, 0) for each in (entry.learnt, entry.expected)]
        shallow = entry.learnt.deepest_shortfall <= 1 - self._aim.ration + 0.005
        return -lacks[0], shallow, -round(lacks[1], 3), entry.learnt.energy_kwh

    def _left_out(self, rules: list[Rules]) -> Figures | None:
        """The record in one run, each part of it by the rules that were learnt from the others."""
        course, operator = None, self._runner.operator
        for periods, each in zip(self._parts, rules, strict=True):
            span = periods if periods is not self._parts[-1] else range(periods.start, operator.case.periods)
            course = operator.run(self._runner.policy(each), span=span, course=course)
        return None if course is None else figures_of(self._runner.operator, course)

    def _ceiling(self) -> list[Entry]:
        """The most energy when the whole record is known and no firm output is asked."""
        tick, operator = self._workers("ceiling", 0, 1).tick, self.whole.operator
        tick(0)
        free = replace(without_firm_output(self.whole.case), give_way=STANDARD_ORDER, steady_release=None)
        best = best_schedule(free, should_stop=self._should_stop)
        tick(1)
        if best is None:
            return []
        course = operator.run(operator.by_targets(best.storage_m3, {})._replace(ration=0.0))
        return [Entry(way="ceiling", learnt=figures_of(operator, course))]

"""The iteration: Mehrotra's predictor and corrector, linearising the true model anew at every step."""

import math

import numpy as np
from numpy.typing import NDArray

from core.hydraulics import layout as at
from core.hydraulics.evaluator import update_all
from core.hydraulics.layout import River, State
from core.jit import inner, kernel, spliced
from core.search.interior import arrays as ip
from core.search.interior.arrays import Iterate, Program
from core.search.interior.banded import factorise, solve
from core.search.interior.linearise import linearise
from core.search.interior.newton import add_outputs, aim, couple, follow, mean_gap, right_hand_side, take_step
from core.search.interior.rows import dot, set_scaled

_MOST_STEPS = 120
_CALM_AFTER = 70
"""From this step on the damping only grows, which settles an iterate that keeps crossing a curve's corner."""
_SETTLING_STEPS = 14
_LEAST_DAMPING = 1e-6
_INSIDE = 0.99


@inner
def _start(program: Program, iterate: Iterate, gap: float, room: float) -> None:
    """Give every inequality some slack, whether it holds or not, and a price to match."""
    rows, periods = iterate.rows, iterate.rows.shape[2]
    for plant in range(len(program.plants)):
        first = program.plants[plant, ip.FIRST_FAMILY]
        for t in range(periods):
            lowest = max(rows[ip.VALUE, first, t], rows[ip.VALUE, first + 1, t], rows[ip.VALUE, first + 2, t])
            iterate.plants[plant, ip.OUTPUT, t] = -lowest - 0.3 * room
    add_outputs(program, iterate)
    for family in range(len(program.families)):
        for t in range(periods):
            given = rows[ip.PRICE, family, t]
            price = given if given > 0 else gap / max(-rows[ip.VALUE, family, t], room)
            rows[ip.PRICE, family, t], rows[ip.SLACK, family, t] = price, gap / price
            rows[ip.SHORTFALL, family, t] = gap / (program.penalties[family] - price)


@spliced
def _keep_if_feasible(river: River, iterate: Iterate, state: State) -> bool:
    update_all(river, iterate.unknowns[ip.POINT], state)
    feasible = dot(state.totals[at.VIOLATION], state.totals[at.VIOLATION]) == 0
    if feasible:
        for row in range(len(river.bounds)):
            set_scaled(iterate.unknowns[ip.BEST, row], iterate.unknowns[ip.POINT, row], 1.0)
    return feasible


@kernel
def descend(
    river: River,
    program: Program,
    iterate: Iterate,
    state: State,
    peak_price: float,
    gap: float,
    last_gap: float,
    halt: NDArray[np.bool_],
) -> bool:
    """Maximise energy less the price of the peak. Says whether `unknowns[BEST]` holds a feasible schedule.

    `gap` is where the barrier starts: a small one keeps the search near the schedule it was given.
    The share of energy that the barrier still holds back at the end is about `last_gap` for each family.
    """
    found, damping, settling = False, _LEAST_DAMPING, 0
    for step in range(_MOST_STEPS):
        feasible = _keep_if_feasible(river, iterate, state)
        found |= feasible
        settling += gap < 3 * last_gap
        if halt[0] or (feasible and settling > 0) or settling > _SETTLING_STEPS:
            break
        linearise(river, program, iterate, state, max(30 * math.sqrt(gap), 0.003))
        if step == 0:
            _start(program, iterate, gap, min(math.sqrt(3 * gap), 1.0))
        else:
            add_outputs(program, iterate)
        couple(program, iterate)
        peak_pivot = factorise(program, iterate, damping)
        barrier = correction = primal = dual = shrink = 0.0
        for corrector in range(2):
            aim(program, iterate, barrier, correction)
            right_hand_side(program, iterate, peak_price)
            solve(program, iterate, peak_pivot)
            primal, dual = follow(program, iterate)
            primal, dual = min(_INSIDE * primal, 1.0), min(_INSIDE * dual, 1.0)
            if not corrector:
                shrink = min(max((mean_gap(program, iterate, primal, dual) / gap) ** 2, 0.02), 0.8)
                barrier, correction = max(shrink * gap, last_gap), math.sqrt(min(primal, dual))
        take_step(program, iterate, primal, math.sqrt(dual))
        gap = mean_gap(program, iterate, 0.0, 0.0)
        if settling > 0 or step > _CALM_AFTER:
            damping *= 3
        else:
            damping = 4 * damping if shrink > 0.5 and gap < 1e-4 else max(damping / 2, _LEAST_DAMPING)
    return found

"""One Newton step on the perturbed conditions of optimality.

A family's next price is `aim + weight * (change of its value)`. With that, slacks, shortfalls and the plants'
outputs drop out of the equations, and only the storages and the peak remain.
"""

from core.hydraulics.evaluator import largest
from core.hydraulics.layout import NONE
from core.jit import inner
from core.search.interior import arrays as ip
from core.search.interior.arrays import Iterate, Program
from core.search.interior.rows import add_product, add_scaled, add_triple, fill, set_scaled

_GIVE = 1e-9
"""Caps the weights, so that the factorisation keeps some digits."""
_KEPT = 0.1


@inner
def add_outputs(program: Program, iterate: Iterate) -> None:
    """Complete the values that `linearise` left without the plants' unknowns."""
    for family in range(len(program.families)):
        plant, sign = program.families[family, ip.PLANT], program.families[family, ip.PLANT_SIGN]
        if plant != NONE:
            add_scaled(iterate.rows[ip.VALUE, family], iterate.plants[plant, ip.OUTPUT], float(sign))
    if program.cascade_family != NONE:
        for plant in range(len(program.plants)):
            value = iterate.rows[ip.VALUE, program.cascade_family]
            add_scaled(value, iterate.plants[plant, ip.OUTPUT], -program.cascade_shares[plant])


@inner
def _centre_plant(program: Program, iterate: Iterate, plant: int) -> None:
    """Measure a plant's gradients from their weighted mean. That parts its unknown from the storages, stably."""
    rows, first, end = (
        iterate.plants[plant],
        program.plants[plant, ip.FIRST_FAMILY],
        program.plants[plant, ip.END_FAMILY],
    )
    give = rows[ip.GIVE]
    fill(give, 0.0)
    for family in range(first, end):
        add_scaled(give, iterate.rows[ip.WEIGHT, family], 1.0)
    for t in range(len(give)):
        give[t] = 1 / give[t]
    for slot in range(ip.SLOTS):
        if program.families[first, slot] != NONE:
            fill(rows[slot], 0.0)
            for family in range(first, end):
                if program.families[family, ip.KIND] != ip.FIRM:
                    add_triple(rows[slot], iterate.rows[ip.WEIGHT, family], iterate.gradients[family, slot], give)
            for family in range(first, end):
                add_scaled(iterate.gradients[family, slot], rows[slot], -float(program.families[family, ip.PLANT_SIGN]))


@inner
def _fold_cascade(program: Program, iterate: Iterate) -> None:
    """Restate the cascade's firm output on the storages, through each plant's mean gradient."""
    weight, share, taps = iterate.rows[ip.WEIGHT, program.cascade_family], iterate.cascade[0], program.taps
    total = program.families[program.cascade_family, 0]
    for tap in range(program.signals[total, ip.FIRST_TAP], program.signals[total, ip.END_TAP]):
        fill(iterate.weights[tap], 0.0)
    fill(share, 1.0)
    for plant in range(len(program.plants)):
        size = program.cascade_shares[plant]
        add_product(share, weight, iterate.plants[plant, ip.GIVE], size * size)
        for slot in range(ip.SLOTS):
            signal = program.families[program.plants[plant, ip.FIRST_FAMILY], slot]
            if signal != NONE:
                for tap in range(program.signals[signal, ip.FIRST_TAP], program.signals[signal, ip.END_TAP]):
                    add_product(
                        iterate.weights[taps[tap, ip.TOTAL_TAP]],
                        iterate.weights[tap],
                        iterate.plants[plant, slot],
                        size,
                    )
    for t in range(len(weight)):
        share[t] = 1 / share[t]
        weight[t] *= share[t]


@inner
def couple(program: Program, iterate: Iterate) -> None:
    """Weigh every family and add it to the couplings between signals."""
    rows = iterate.rows
    for family in range(len(program.families)):
        slack, shortfall, price = rows[ip.SLACK, family], rows[ip.SHORTFALL, family], rows[ip.PRICE, family]
        weight, penalty = rows[ip.WEIGHT, family], program.penalties[family]
        for t in range(len(weight)):
            rest = penalty - price[t]
            weight[t] = price[t] * rest / (slack[t] * rest + (shortfall[t] + _GIVE * rest) * price[t])
    for plant in range(len(program.plants)):
        _centre_plant(program, iterate, plant)
    if program.cascade_family != NONE:
        _fold_cascade(program, iterate)
    for family in range(len(program.families)):
        gradients, slots = iterate.gradients[family], program.families[family]
        for slot in range(ip.SLOTS):
            for other in range(slot + 1):
                if slots[slot] != NONE and slots[other] != NONE:
                    coupling = iterate.couplings[program.pairs[slots[slot], slots[other]]]
                    add_triple(coupling, rows[ip.WEIGHT, family], gradients[slot], gradients[other])


@inner
def aim(program: Program, iterate: Iterate, barrier: float, correction: float) -> None:
    """Each family's next price if nothing moved. `correction` weighs the last step's second-order terms."""
    rows = iterate.rows
    for family in range(len(program.families)):
        value, price, weight = rows[ip.VALUE, family], rows[ip.PRICE, family], rows[ip.WEIGHT, family]
        slack_step, shortfall_step = rows[ip.SLACK_STEP, family], rows[ip.SHORTFALL_STEP, family]
        price_step, aimed, penalty = rows[ip.PRICE_STEP, family], rows[ip.AIM, family], program.penalties[family]
        # Until `follow`, the two steps hold the slack and shortfall that would be central at the present price.
        for t in range(len(value)):
            slack_step[t] = (barrier - correction * slack_step[t] * price_step[t]) / price[t]
        for t in range(len(value)):
            shortfall_step[t] = (barrier + correction * shortfall_step[t] * price_step[t]) / (penalty - price[t])
        for t in range(len(value)):
            aimed[t] = price[t] + weight[t] * (value[t] + slack_step[t] - shortfall_step[t])
    for plant in range(len(program.plants)):
        pull = iterate.plants[plant, ip.PULL]
        set_scaled(pull, program.worth[plant], 1.0)
        for family in range(program.plants[plant, ip.FIRST_FAMILY], program.plants[plant, ip.END_FAMILY]):
            add_scaled(pull, rows[ip.AIM, family], -float(program.families[family, ip.PLANT_SIGN]))
    if program.cascade_family != NONE:
        family, share = program.cascade_family, iterate.cascade[0]
        aimed, price, weight = rows[ip.AIM, family], rows[ip.PRICE, family], rows[ip.WEIGHT, family]
        for t in range(len(aimed)):
            aimed[t] -= (1 - share[t]) * price[t]
        for plant in range(len(program.plants)):
            fill(iterate.scratch[0], 0.0)
            add_product(
                iterate.scratch[0, : len(aimed)], iterate.plants[plant, ip.PULL], iterate.plants[plant, ip.GIVE], 1.0
            )
            add_product(aimed, weight, iterate.scratch[0], -program.cascade_shares[plant])


@inner
def right_hand_side(program: Program, iterate: Iterate, peak_price: float) -> None:
    forces, step = iterate.signals[ip.CHANGE], iterate.unknowns[ip.STEP]
    for signal in range(len(forces)):
        set_scaled(forces[signal], iterate.signals[ip.READING, signal], program.signal_terms[signal, ip.STEADINESS])
    for family in range(len(program.families)):
        plant = program.families[family, ip.PLANT]
        for slot in range(ip.SLOTS):
            signal = program.families[family, slot]
            if signal != NONE:
                add_product(forces[signal], iterate.rows[ip.AIM, family], iterate.gradients[family, slot], 1.0)
                if program.families[family, ip.KIND] == ip.FLOW_PIECE:
                    add_product(forces[signal], program.worth[plant], iterate.plants[plant, slot], 1.0)
    for row in range(len(step)):
        fill(step[row], 0.0)
    step[-1, 0] = -peak_price
    periods = forces.shape[1]
    for signal in range(len(forces)):
        for tap in range(program.signals[signal, ip.FIRST_TAP], program.signals[signal, ip.END_TAP]):
            offset = program.taps[tap, ip.OFFSET]
            skipped = max(-offset, 0)
            if skipped < periods:
                target = step[program.taps[tap, ip.ROW], skipped + offset : periods + offset]
                add_product(target, forces[signal, skipped:], iterate.weights[tap, skipped:], -1.0)


@inner
def _change_signals(program: Program, iterate: Iterate) -> None:
    for signal in range(len(program.signals)):
        change = iterate.signals[ip.CHANGE, signal]
        fill(change, 0.0)
        for tap in range(program.signals[signal, ip.FIRST_TAP], program.signals[signal, ip.END_TAP]):
            offset = program.taps[tap, ip.OFFSET]
            skipped = max(-offset, 0)
            moved = iterate.unknowns[ip.STEP, program.taps[tap, ip.ROW], skipped + offset :]
            add_product(change[skipped:], iterate.weights[tap, skipped:], moved, 1.0)


@inner
def _step_outputs(program: Program, iterate: Iterate) -> None:
    """Turn each plant's pull into its own part of the step, and give the whole step of its output."""
    changes, cascade, cascade_price = iterate.signals[ip.CHANGE], program.cascade_family, iterate.cascade[1]
    if cascade != NONE:
        set_scaled(cascade_price, iterate.rows[ip.AIM, cascade], 1.0)
        add_product(cascade_price, iterate.rows[ip.WEIGHT, cascade], changes[program.families[cascade, 0]], 1.0)
    for plant in range(len(program.plants)):
        rows, size = iterate.plants[plant], program.cascade_shares[plant]
        pull, give, output_step = rows[ip.PULL], rows[ip.GIVE], rows[ip.OUTPUT_STEP]
        for t in range(len(pull)):
            output_step[t] = pull[t] = (pull[t] + size * cascade_price[t]) * give[t]
        for slot in range(ip.SLOTS):
            signal = program.families[program.plants[plant, ip.FIRST_FAMILY], slot]
            if signal != NONE:
                add_product(output_step, rows[slot], changes[signal], -1.0)


@inner
def follow(program: Program, iterate: Iterate) -> tuple[float, float]:
    """From the storages' step to every other one. Gives the longest primal and dual steps that stay inside."""
    _change_signals(program, iterate)
    _step_outputs(program, iterate)
    rows, periods = iterate.rows, iterate.rows.shape[2]
    primal, dual, change = iterate.scratch[0], iterate.scratch[1], iterate.scratch[2, :periods]
    fill(primal, 1e-9)
    fill(dual, 1e-9)
    for family in range(len(program.families)):
        columns, penalty = program.families[family], program.penalties[family]
        set_scaled(change, iterate.plants[columns[ip.PLANT], ip.PULL], float(columns[ip.PLANT_SIGN]))
        for slot in range(ip.SLOTS):
            if columns[slot] != NONE:
                add_product(change, iterate.gradients[family, slot], iterate.signals[ip.CHANGE, columns[slot]], 1.0)
        slack, shortfall, price = rows[ip.SLACK, family], rows[ip.SHORTFALL, family], rows[ip.PRICE, family]
        slack_step, shortfall_step = rows[ip.SLACK_STEP, family], rows[ip.SHORTFALL_STEP, family]
        price_step, aimed, weight = rows[ip.PRICE_STEP, family], rows[ip.AIM, family], rows[ip.WEIGHT, family]
        for t in range(periods):
            price_step[t] = aimed[t] - price[t] + weight[t] * change[t]
        for t in range(periods):
            rise = price_step[t] / price[t]
            slack_step[t] -= slack[t] * (1 + rise)
            primal[t] = max(primal[t], -slack_step[t] / slack[t])
            dual[t] = max(dual[t], -rise)
        for t in range(periods):
            fall = price_step[t] / (penalty - price[t])
            shortfall_step[t] -= shortfall[t] * (1 - fall)
            primal[t] = max(primal[t], -shortfall_step[t] / shortfall[t])
            dual[t] = max(dual[t], fall)
    return 1 / largest(primal, periods - periods, periods), 1 / largest(dual, periods - periods, periods)


@inner
def mean_gap(program: Program, iterate: Iterate, primal: float, dual: float) -> float:
    """The mean product of slack and price after a step of these lengths."""
    rows, total = iterate.rows, 0.0
    for family in range(len(program.families)):
        slack, shortfall, price = rows[ip.SLACK, family], rows[ip.SHORTFALL, family], rows[ip.PRICE, family]
        slack_step, shortfall_step = rows[ip.SLACK_STEP, family], rows[ip.SHORTFALL_STEP, family]
        price_step, penalty = rows[ip.PRICE_STEP, family], program.penalties[family]
        for t in range(len(price)):
            next_price = price[t] + dual * price_step[t]
            total += (slack[t] + primal * slack_step[t]) * next_price
            total += (shortfall[t] + primal * shortfall_step[t]) * (penalty - next_price)
    return total / (2 * rows.shape[1] * rows.shape[2])


@inner
def take_step(program: Program, iterate: Iterate, primal: float, dual: float) -> None:
    """Each price stops short of its own bounds, so the dual step need not wait for the most cramped one."""
    rows, unknowns = iterate.rows, iterate.unknowns
    for row in range(unknowns.shape[1]):
        add_scaled(unknowns[ip.POINT, row], unknowns[ip.STEP, row], primal)
    for plant in range(len(program.plants)):
        add_scaled(iterate.plants[plant, ip.OUTPUT], iterate.plants[plant, ip.OUTPUT_STEP], primal)
    for family in range(len(program.families)):
        add_scaled(rows[ip.SLACK, family], rows[ip.SLACK_STEP, family], primal)
        add_scaled(rows[ip.SHORTFALL, family], rows[ip.SHORTFALL_STEP, family], primal)
        price, price_step, penalty = rows[ip.PRICE, family], rows[ip.PRICE_STEP, family], program.penalties[family]
        for t in range(len(price)):
            highest = penalty - _KEPT * (penalty - price[t])
            price[t] = min(max(price[t] + dual * price_step[t], _KEPT * price[t]), highest)

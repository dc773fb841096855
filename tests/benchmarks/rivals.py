"""The algorithms that the paper compares with, on our evaluator.

All keep level limits by clipping and rank by violation degree first, as PPSO does, so that only the search differs.
The swarms use Clerc's constriction values and one draw a boundary, with the speed held to a fifth of the range.
"""

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from core.hydraulics import layout as at
from core.hydraulics.evaluator import scores_of

INERTIA, PULL, TOP_SPEED = 0.729, 1.494, 0.2
GROUPS, SHUFFLE_EVERY = 5, 10
ARCHIVE = 100


class Box:
    """A case as a vector between bounds."""

    def __init__(self, river, seed):
        self.river, self.state, self.rng = river, at.new_state(river), np.random.default_rng(seed)
        self.shape = river.bounds[:, at.LOW].shape
        self.low, self.high = river.bounds[:, at.LOW].ravel(), river.bounds[:, at.HIGH].ravel()
        self.span = self.high - self.low

    def scattered(self, count, holding=None):
        positions = self.low + self.span * self.rng.random((count, len(self.low)))
        if holding is not None:
            positions[0] = holding.ravel()
        return positions

    def score(self, positions):
        return scores_of(self.river, positions.reshape(-1, *self.shape), self.state)[:, : at.VIOLATION_DEGREE + 1]

    def mutated(self, positions, chance):
        """One boundary moves, by an amount drawn as PPSO draws it."""
        rows = np.flatnonzero(self.rng.random(len(positions)) < chance)
        columns = self.rng.integers(len(self.low), size=len(rows))
        shares = np.exp(self.rng.uniform(np.log(1e-4), np.log(0.3), len(rows))) * self.rng.choice([-1, 1], len(rows))
        positions[rows, columns] += shares * self.span[columns]
        return np.clip(positions, self.low, self.high)

    def flown(self, positions, velocities, own_bests, leaders):
        own, led = PULL * self.rng.random((2, *positions.shape))
        velocities[:] = INERTIA * velocities + own * (own_bests - positions) + led * (leaders - positions)
        np.clip(velocities, -TOP_SPEED * self.span, TOP_SPEED * self.span, out=velocities)
        return np.clip(positions + velocities, self.low, self.high)


def ranked(scores):
    return np.lexsort((scores[:, at.LOST_ENERGY], scores[:, at.VIOLATION_DEGREE]))


def swarm_violations(box, particles, mutation=0.0, groups=1):
    """PSO; with mutation, IPSO; with groups, SPSO. Yields the least violation degree of each generation."""
    positions = box.scattered(particles)
    velocities, own_bests, own_scores = np.zeros_like(positions), positions.copy(), box.score(positions)
    generation, group_of = 0, np.zeros(particles, dtype=int)
    while True:
        order = ranked(own_scores)
        if generation % SHUFFLE_EVERY == 0:
            group_of[order] = np.arange(particles) % groups
        heads = np.array([order[group_of[order] == group][0] for group in range(groups)])
        positions = box.mutated(box.flown(positions, velocities, own_bests, own_bests[heads[group_of]]), mutation)
        scores = box.score(positions)
        better = scores[:, at.VIOLATION_DEGREE] < own_scores[:, at.VIOLATION_DEGREE]
        own_bests[better], own_scores[better] = positions[better], scores[better]
        generation += 1
        yield own_scores[:, at.VIOLATION_DEGREE].min()


def genetic_violations(box, size):
    """Binary tournaments, arithmetic crossover, one mutation a child, and the best of parents and children."""
    people = box.scattered(size)
    scores = box.score(people)
    while True:
        order = ranked(scores)[:size]
        people, scores = people[order], scores[order]
        yield scores[0, at.VIOLATION_DEGREE]
        mothers, fathers = people[box.rng.integers(size, size=(2, 2, size)).min(axis=0)]
        children = box.mutated(mothers + box.rng.uniform(-0.25, 1.25, (size, 1)) * (fathers - mothers), 1.0)
        people, scores = np.vstack([people, children]), np.vstack([scores, box.score(children)])


FEASIBILITY_RIVALS = {
    "PSO": swarm_violations,
    "GA": genetic_violations,
    "IPSO": lambda box, particles: swarm_violations(box, particles, mutation=0.5),
    "SPSO": lambda box, particles: swarm_violations(box, particles, groups=GROUPS),
}


def crowding(points):
    distance = np.zeros(len(points))
    for values in points.T:
        order = np.argsort(values)
        gaps = (values[order[2:]] - values[order[:-2]]) / (np.ptp(values) or 1)
        distance[order] += np.concatenate([[np.inf], gaps, [np.inf]])[: len(points)]
    return distance


def dominate(scores, others):
    violation, rival = scores[:, at.VIOLATION_DEGREE], others[:, at.VIOLATION_DEGREE]
    pareto = (scores[:, :3] <= others[:, :3]).all(axis=1) & (scores[:, :3] < others[:, :3]).any(axis=1)
    return (violation < rival) | ((violation == rival) & pareto)


def swarm_front(box, start, evaluations, groups=None, particles=30):
    """MOPSO: an archive thinned by crowding, leaders by tournament, plain mutation. MOSPSO's groups share leaders."""
    positions = box.scattered(particles, start)
    velocities, own_bests, own_scores = np.zeros_like(positions), positions.copy(), box.score(positions)
    kept, kept_scores, group_of = positions[:1].copy(), own_scores[:1].copy(), np.arange(particles)
    for generation in range(evaluations // particles):
        if not groups or generation % SHUFFLE_EVERY == 0:
            first, second = box.rng.integers(len(kept), size=(2, groups or particles))
            room = crowding(kept_scores[:, :3])
            leaders = kept[np.where(room[first] >= room[second], first, second)]
            if groups:
                order = np.lexsort((moocore.pareto_rank(own_scores[:, :3]), own_scores[:, at.VIOLATION_DEGREE]))
                group_of[order] = np.arange(particles) % groups
        positions = box.mutated(box.flown(positions, velocities, own_bests, leaders[group_of]), 0.5)
        scores = box.score(positions)
        better = dominate(scores, own_scores) | (~dominate(own_scores, scores) & (box.rng.random(particles) < 0.5))
        own_bests[better], own_scores[better] = positions[better], scores[better]
        feasible = scores[:, at.VIOLATION_DEGREE] == 0
        kept, kept_scores = np.vstack([kept, positions[feasible]]), np.vstack([kept_scores, scores[feasible]])
        best = np.flatnonzero(moocore.is_nondominated(kept_scores[:, :3]))
        best = best[np.argsort(-crowding(kept_scores[best, :3]), kind="stable")[:ARCHIVE]]
        kept, kept_scores = kept[best], kept_scores[best]
    return kept_scores[:, :3]


class _ForPymoo(Problem):
    def __init__(self, box):
        self.box, self.free = box, box.span > 0
        super().__init__(n_var=self.free.sum(), n_obj=3, n_ieq_constr=1, xl=box.low[self.free], xu=box.high[self.free])

    def _evaluate(self, x, out, *args, **kwargs):
        positions = np.tile(self.box.low, (len(x), 1))
        positions[:, self.free] = x
        out["F"], out["G"] = np.hsplit(self.box.score(positions), [3])


def nsga2_front(box, start, evaluations):
    """pymoo's, with its own operators and a population of 100."""
    problem = _ForPymoo(box)
    algorithm = NSGA2(pop_size=100, sampling=box.scattered(100, start)[:, problem.free])
    found = minimize(problem, algorithm, ("n_gen", max(evaluations // 100, 1)), seed=int(box.rng.integers(2**31)))
    return np.empty((0, 3)) if found.F is None else np.atleast_2d(found.F)


FRONT_RIVALS = {
    "NSGA-II": nsga2_front,
    "MOPSO": swarm_front,
    "MOSPSO": lambda box, start, evaluations: swarm_front(box, start, evaluations, groups=GROUPS),
}

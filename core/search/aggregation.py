"""MOPPSO's second stage: one swarm works on all objectives at once."""

import numpy as np

from core.hydraulics import layout as at
from core.hydraulics.layout import Integers, River, State
from core.jit import BIG, inner, kernel
from core.model.case import Floats
from core.search.archive import Archive, dominates, offer
from core.search.chance import below, uniform
from core.search.mutation import note_outcome
from core.search.swarm import Swarm, copy_particle, move

STILL_SHARE = 0.1
"""Of the swarm: how many of the best-ranked Pareto particles stay still."""
_LEADER_CANDIDATES = 4
_NOT_PARETO = -1.0


def new_standing(swarm: Swarm) -> Floats:
    return np.zeros(len(swarm.scores))


@inner
def rank(scores: Floats, objectives: Integers, standing: Floats) -> None:
    """Violation degree, then dominance, then crowding distance. Only the first rank is ever used."""
    count = len(scores)
    for particle in range(count):
        standing[particle] = _NOT_PARETO if scores[particle, at.VIOLATION_DEGREE] > 0 else 0.0
        for other in range(count):
            if dominates(scores[other], scores[particle], objectives):
                standing[particle] = _NOT_PARETO
    for objective in objectives:
        for particle in range(count):
            if standing[particle] == _NOT_PARETO:
                continue
            own = least = most = scores[particle, objective]
            before, after = -BIG, BIG
            for other in range(count):
                if other != particle and standing[other] != _NOT_PARETO:
                    value = scores[other, objective]
                    least, most = min(least, value), max(most, value)
                    before = max(before, value) if value <= own else before
                    after = min(after, value) if value >= own else after
            standing[particle] += (after - before) / max(most - least, 1e-12)


@inner
def _stays_still(standing: Floats, particle: int) -> bool:
    ahead = 0
    for other in range(len(standing)):
        ahead += standing[other] > standing[particle] or (standing[other] == standing[particle] and other < particle)
    return standing[particle] != _NOT_PARETO and ahead < STILL_SHARE * len(standing)


@inner
def _pick_leader(swarm: Swarm, archive: Archive, particle: int) -> int:
    """Of a few members drawn at random, the nearest to the particle's own best."""
    leader, nearest = 0, BIG
    for _ in range(_LEADER_CANDIDATES):
        member, distance = below(swarm.stream, archive.size[0]), 0.0
        for objective in archive.objectives:
            gap = archive.scores[member, objective] - swarm.own_best_scores[particle, objective]
            distance += abs(gap) / archive.spans[objective]
        if distance < nearest:
            leader, nearest = member, distance
    return leader


@kernel
def aggregate(
    river: River, swarm: Swarm, state: State, archive: Archive, standing: Floats, elites: int, generations: int
) -> None:
    """Run some generations. The first `elites` particles are elite set I; the archive holds them already."""
    for _ in range(generations):
        rank(swarm.scores, archive.objectives, standing)
        for particle in range(elites, len(swarm.scores)):
            if _stays_still(standing, particle):
                continue
            leader = archive.positions[_pick_leader(swarm, archive, particle)]
            size_class = move(river, swarm, state, particle, leader)
            position, scores = swarm.positions[particle], swarm.scores[particle]
            own_best = swarm.own_best_scores[particle]
            taken = offer(archive, position, scores)
            note_outcome(swarm.record, size_class, taken)
            drawn = not dominates(own_best, scores, archive.objectives) and uniform(swarm.stream) < 0.5
            if taken or drawn or dominates(scores, own_best, archive.objectives):
                copy_particle(position, scores, swarm.own_bests[particle], own_best)

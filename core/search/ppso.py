"""PPSO: find a feasible schedule, or optimise one objective."""

import numpy as np

from core.hydraulics import layout as at
from core.hydraulics.layout import River, State
from core.jit import inner, kernel
from core.model.case import Floats
from core.search.mutation import note_outcome
from core.search.swarm import Swarm, copy_particle, move


@inner
def is_fitter(scores: Floats, others: Floats, objective: int) -> bool:
    """Dual fitness: violation degree, then the objective. Energy settles a tie of peaks."""
    if scores[at.VIOLATION_DEGREE] != others[at.VIOLATION_DEGREE]:
        return scores[at.VIOLATION_DEGREE] < others[at.VIOLATION_DEGREE]
    if scores[objective] != others[objective]:
        return scores[objective] < others[objective]
    return scores[at.LOST_ENERGY] < others[at.LOST_ENERGY]


def fittest(scores: Floats, objective: int) -> int:
    """The row that `is_fitter` prefers to all others."""
    return int(np.lexsort(scores.T[[at.LOST_ENERGY, objective, at.VIOLATION_DEGREE]])[0])


@kernel
def advance(river: River, swarm: Swarm, state: State, objective: int, generations: int, until_feasible: bool) -> int:
    """Run some generations and give their count. Afterwards `swarm.leader` is the best particle."""
    generation = 0
    while True:
        best = 0
        for particle in range(len(swarm.scores)):
            if is_fitter(swarm.scores[particle], swarm.scores[best], objective):
                best = particle
        copy_particle(swarm.positions[best], swarm.scores[best], swarm.leader, swarm.leader_scores)
        if generation == generations or (until_feasible and swarm.leader_scores[at.VIOLATION_DEGREE] == 0):
            return generation
        for particle in range(len(swarm.scores)):
            size_class = move(river, swarm, state, particle, swarm.leader)
            position, scores = swarm.positions[particle], swarm.scores[particle]
            note_outcome(swarm.record, size_class, is_fitter(scores, swarm.leader_scores, objective))
            if is_fitter(scores, swarm.own_best_scores[particle], objective):
                copy_particle(position, scores, swarm.own_bests[particle], swarm.own_best_scores[particle])
        if is_fitter(swarm.leader_scores, swarm.scores[best], objective):
            copy_particle(swarm.leader, swarm.leader_scores, swarm.positions[best], swarm.scores[best])
        generation += 1

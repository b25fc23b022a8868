"""Takes turns between annealing, which finds good answers, and CP-SAT, which proves them."""

import numpy as np

from spectrum_planner.solver.retuning.exact import ExactSearch
from spectrum_planner.solver.retuning.mending import anneal_and_offer
from spectrum_planner.solver.retuning.puzzle import Leader

_QUICK_PROOF_S = 1.0
_USUAL_S_PER_CELL = 0.0125
_USUAL_S = (0.3, 60.0)  # the least and most annealing where no time limit is given


def improve(leader: Leader) -> None:
    """Go on until the answer is proven, the time is up or, with no limit, for the usual time."""
    effort, exact = leader.effort, ExactSearch(leader)
    exact.work(effort.share_s(0.3, _QUICK_PROOF_S, most_s=_QUICK_PROOF_S))
    turn_s = usual_s(sum(layer.size for layer in leader.puzzle.layers))
    while leader.answer is not None and not effort.over:
        if not exact.within_reach:
            anneal_and_offer(leader, leader.answer, effort.share_s(1, turn_s))
            return
        anneal_and_offer(leader, leader.answer, effort.share_s(0.5, turn_s, most_s=turn_s))
        proof_s = max(turn_s, 3 * _QUICK_PROOF_S)
        exact.work(effort.share_s(1, proof_s, most_s=proof_s))
        if effort.left_s is None:
            return
        turn_s *= 3


def usual_s(cells: int) -> float:
    return float(np.clip(cells * _USUAL_S_PER_CELL, *_USUAL_S))

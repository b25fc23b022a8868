"""Takes turns between annealing, which finds good answers, and CP-SAT, which proves them."""

from dataclasses import replace

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.retuning.annealing import STAGE, Annealing
from spectrum_planner.solver.retuning.exact import ExactSearch
from spectrum_planner.solver.retuning.nearby import NearbySearch
from spectrum_planner.solver.retuning.puzzle import Answer, Leader, Puzzle
from spectrum_planner.solver.run import Run

_QUICK_PROOF_S = 1.0
_MENDING_S = 0.3
_USUAL_S_PER_CELL = 0.0125
_USUAL_S = (0.3, 60.0)  # the least and most annealing where no time limit is given


def improve(leader: Leader) -> None:
    """Go on until the answer is proven, the time is up or, with no limit, for the usual time."""
    effort, exact = leader.effort, ExactSearch(leader)
    exact.work(effort.share_s(0.3, _QUICK_PROOF_S, most_s=_QUICK_PROOF_S))
    turn_s = usual_s(sum(layer.size for layer in leader.puzzle.layers))
    while leader.answer is not None and not effort.over:
        if not exact.within_reach:
            _anneal(leader, leader.answer, effort.share_s(1, turn_s))
            return
        _anneal(leader, leader.answer, effort.share_s(0.5, turn_s, most_s=turn_s))
        proof_s = max(turn_s, 3 * _QUICK_PROOF_S)
        exact.work(effort.share_s(1, proof_s, most_s=proof_s))
        if effort.left_s is None:
            return
        turn_s *= 3


def usual_s(cells: int) -> float:
    return float(np.clip(cells * _USUAL_S_PER_CELL, *_USUAL_S))


def _anneal(leader: Leader, start: Answer, budget_s: float) -> None:
    found = Annealing(leader, start).work(budget_s)
    if len(found) > 1:
        leader.effort.note("Auditing every step.")
    sound = [
        now if (now == was).all() else _mended(leader, layer, now, was)
        for layer, (was, now) in enumerate(zip(start, found, strict=True))
    ]
    leader.offer(STAGE, sound)


def _mended(leader: Leader, number: int, channel_of: Ints, fallback: Ints) -> Ints:
    """Loss inside a band can be less than at both its edges, so the audit may want changes."""
    puzzle = leader.puzzle
    if not (misfits := puzzle.misfits(number, channel_of)):
        return channel_of
    layer = puzzle.layers[number]
    for nodes, channel in misfits:
        layer = replace(layer, packing=layer.packing.with_cut(nodes, channel))
    alone = Puzzle(
        layers=[layer],
        prices=[layer.retunes(layer.assignment(channel_of))],
        links=[],
        free=np.isin(np.arange(len(puzzle.free)), puzzle.palette(leader.answer or [fallback])),
        least_opened=0,
        most_opened=0,
        most_channels=puzzle.most_channels,
        misfits=lambda _, plan: puzzle.misfits(number, plan),
    )
    # Not stoppable: it is brief, and without it the work so far would be lost.
    mending = Leader(alone, Effort(Run(seed=leader.effort.run.seed)))
    NearbySearch(mending).work(_MENDING_S)
    return mending.answer[0] if mending.answer else fallback

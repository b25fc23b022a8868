"""Finds better plans: empty a channel, then push its units into the others until all fit."""

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.best import Best
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.eviction import advance, empty_partial
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED

_SLICE_MOVES = 2_000


class Attempt:
    """A search for a plan on `count` channels, from the fullest channels of a partial plan."""

    def __init__(self, packing: Packing, plan: Ints, count: int, seed: int) -> None:
        sizes = np.bincount(plan[plan != UNPLACED], minlength=packing.allowed.shape[1])
        channels = np.argsort(-sizes, kind="stable")[:count].astype(np.int64)
        group_of = np.full(len(sizes) + 1, UNPLACED, dtype=np.int64)
        group_of[channels] = np.arange(count)
        self.packing = packing
        self.weight = np.ones(packing.size, dtype=np.int64)
        self._wishes = group_of[plan]
        self._partial = empty_partial(packing, channels, self.weight, seed)

    @property
    def plan(self) -> Ints:
        return np.append(self._partial.channel, UNPLACED)[self._partial.group]

    def advance(self, control: Control) -> bool:
        """Search for a few milliseconds, and say whether every node is now placed."""
        control.checkpoint()
        wishes, self._wishes = self._wishes, self._wishes[:0]
        return control.call(advance, self.packing, self._partial, wishes, _SLICE_MOVES)


def search(best: Best, control: Control, gives_up: bool = False) -> None:
    seeds = np.random.default_rng(control.seed)
    plan = best.plan
    while (count := best.upper - 1) > 0:
        control.checkpoint()
        attempt = Attempt(best.packing, plan, count, int(seeds.integers(2**62)))
        best.hardness = attempt.weight
        while count < best.upper and not attempt.advance(control):
            pass
        plan = attempt.plan
        if UNPLACED not in plan:
            best.offer(control.stage, plan)
        else:
            plan = best.plan

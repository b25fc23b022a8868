"""Finds better plans: empty a channel, then push its units into the others until all fit."""

from itertools import cycle

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.best import Best
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.eviction import advance, empty_partial
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED

_SLICE_MOVES = 1_000
_FIRST_ROUND_MOVES = 1_000  # for each node
_LIGHTEST = 100  # the weight that a round starts from; the higher, the slower it adapts
_HEATS = (0.27, 0.35, 0.45, 0.2)
_ROUNDS_BEFORE_GIVING_UP = 4


def search(best: Best, control: Control) -> None:
    """It proves nothing, so with no other stage and no time limit it has to give up some time."""
    walk, plan = _Walk(best.packing, control), best.plan
    count = best.upper - 1
    next_audit_s = 0.0
    unaudited: Ints | None = None
    while count > 0 and not (walk.rounds >= _ROUNDS_BEFORE_GIVING_UP and control.endless):
        if walk.packing is not best.packing:
            walk = _Walk(best.packing, control)
        if walk.count != count:
            walk.begin(plan, count)
        if walk.advance():
            unaudited = plan = walk.plan
            count = len(np.unique(plan)) - 1
        if not control.copy:
            best.hardness = walk.weight
        # Early plans come faster than a large step can be audited, so most of them never are.
        decisive = count < max(best.lower, best.enough or 0)
        if unaudited is not None and (decisive or best.seconds >= next_audit_s):
            began_s = best.seconds
            better = count + 1 < best.upper
            if better and not best.offer(control.stage, unaudited, control.checkpoint):
                count = best.upper - 1
            unaudited, next_audit_s = None, best.seconds + min(4 * (best.seconds - began_s), 1.0)
        if count >= best.upper:
            plan, count = best.plan, best.upper - 1


class _Walk:
    """Works in ever longer rounds, each with another heat and with the weights faded."""

    def __init__(self, packing: Packing, control: Control) -> None:
        self.packing = packing
        self.count = 0
        self.rounds = 0  # spent in vain on this many channels
        self.weight = np.full(packing.size, _LIGHTEST, dtype=np.int64)
        self._control = control
        self._heard = np.ascontiguousarray(packing.load.T)
        self._seeds = np.random.default_rng(control.seed)
        self._heats = cycle(np.roll(_HEATS, -control.copy).tolist())
        self._heat = next(self._heats)

    @property
    def plan(self) -> Ints:
        return np.append(self._partial.channel, UNPLACED)[self._partial.group]

    def begin(self, plan: Ints, count: int) -> None:
        """Keep the fullest `count` channels of a plan; the other nodes wait."""
        self.rounds = self.rounds if count == self.count else 0
        self.count = count
        sizes = np.bincount(plan[plan != UNPLACED], minlength=self.packing.allowed.shape[1])
        channels = np.argsort(-sizes, kind="stable")[:count].astype(np.int64)
        group_of = np.full(len(sizes) + 1, UNPLACED, dtype=np.int64)
        group_of[channels] = np.arange(len(channels))
        seed = int(self._seeds.integers(2**62))
        self._wishes = group_of[plan]
        self._partial = empty_partial(self.packing, self._heard, channels, self.weight, seed)
        size = self.packing.size  # a large force's weights take longer to settle
        self._moves_left = max(_FIRST_ROUND_MOVES, 4 * size) * size * 1.5**self.rounds

    def advance(self) -> bool:
        """Search for a few milliseconds, and say whether every node is now placed."""
        self._control.checkpoint()
        if self._moves_left <= 0:
            self.rounds += 1
            self._heat = next(self._heats)
            self.weight = 1 + self.weight * _LIGHTEST // int(self.weight.mean())
            self.begin(self.plan, self.count)
        wishes, self._wishes = self._wishes, self._wishes[:0]
        moves = _SLICE_MOVES * (1 if len(self.packing.limit) else 5)
        self._moves_left -= moves
        return self._control.call(advance, self.packing, self._partial, wishes, moves, self._heat)

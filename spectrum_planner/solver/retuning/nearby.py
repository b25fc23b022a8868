"""Proves a repair by searching ever costlier changes around the faults."""

import time

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.retuning import tree as trees
from spectrum_planner.solver.retuning.puzzle import Leader

STAGE = "repair"
_GROWTH = 1.2  # of the ceiling on the cost, each time that nothing lies below it
_WORK_A_CALL = 2_000_000  # branches times nodes; some milliseconds


class NearbySearch:
    """For one layer whose nodes are at home on free channels, with no other limit that binds."""

    def __init__(self, leader: Leader) -> None:
        self._leader, self._puzzle = leader, leader.puzzle
        packing = self._puzzle.layers[0].packing
        self._channels = np.flatnonzero(self._puzzle.candidates([packing]))
        self._packing = packing._replace(allowed=packing.allowed.take(self._channels, axis=1))
        self._price = self._puzzle.prices[0].take(self._channels, axis=1)

    @property
    def applies(self) -> bool:
        puzzle, leader = self._puzzle, self._leader
        return (
            len(self._channels) > 0
            and min(leader.score[0], puzzle.most_opened) == leader.floor[0]
            and min(puzzle.free.sum() + leader.floor[0], len(self._price)) <= puzzle.most_channels
        )

    def work(self, budget_s: float) -> None:
        leader = self._leader
        if leader.effort.over or not self.applies:
            return
        with leader.effort.stage(STAGE) as control:
            self._explore(control, ceiling=0, end=0.0)  # compiling is not part of the budget
            end = time.perf_counter() + budget_s
            opened, dearest = leader.floor[0], int(self._price.max(axis=1).sum())
            while not leader.effort.over and time.perf_counter() < end:
                ceiling = int(_GROWTH * leader.floor[1]) + 4
                if leader.answer is not None:
                    ceiling = min(ceiling, leader.score[1])
                if (least := self._explore(control, ceiling, end)) is not None:
                    leader.prove((opened, least) if least <= dearest else (opened + 1, 0))

    def _explore(self, control: Control, ceiling: int, end: float) -> int | None:
        """A cost that nothing undercuts; None if time ran out, or the audit gave a new cut."""
        leader, packing = self._leader, self._packing
        fresh = ~self._puzzle.free[self._channels]
        tree, home = trees.plant(packing, self._price, fresh, int(leader.floor[0]))
        tree.tally[trees.CEILING] = ceiling
        status = trees.FOUND if control.call(trees.begin, packing, tree, home) else trees.UNFINISHED
        while status != trees.EXHAUSTED:
            if status == trees.FOUND:
                if not self._accept(tree.channel):
                    return None
                tree.tally[trees.CEILING] = tree.tally[trees.COST]
            status = control.call(trees.explore, packing, tree, _WORK_A_CALL // packing.size)
            if status == trees.UNFINISHED and (leader.effort.over or time.perf_counter() > end):
                return None
        return int(tree.tally[trees.CEILING])

    def _accept(self, positions: Ints) -> bool:
        channel_of = self._channels[positions]
        misfits = self._puzzle.misfits(0, channel_of)
        for nodes, channel in misfits:
            self._packing = self._packing.with_cut(nodes, int(self._channels.searchsorted(channel)))
        if not misfits:
            self._leader.offer(STAGE, [channel_of])
        return not misfits

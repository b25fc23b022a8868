"""Settles a short repair at the channels' real frequencies, which the arrays do not describe."""

import time

import numpy as np

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.model.progress import CancelledError
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.hard_rules import hard_rules
from spectrum_planner.solver.problem import UNPLACED, Problem
from spectrum_planner.solver.retuning.renaming import works

_BUDGET_S = 0.35


class InBandSearch:
    """The search of `tree.py`, asking the audit's own arithmetic about every group."""

    def __init__(
        self, problem: Problem, price: Ints, home: Ints, free: Bools, most_channels: int
    ) -> None:
        self._problem, self._free, self._most_channels = problem, free, most_channels
        rules = hard_rules(problem.scenario, [problem.step], problem.channels)
        self._apart = rules.apart
        self._radios: Ints = price.max(axis=1)
        nodes = np.arange(problem.size)
        self._home = np.where(problem.allowed[nodes, home], home, UNPLACED)
        # Units that a rule keeps together may be on different channels now, at uneven prices.
        staying = np.arange(price.shape[1]) == home[:, None]
        self._even = bool((price == np.where(staying, 0, self._radios[:, None])).all())
        self._best: Ints | None = None
        self._ceiling = self._most_opened = 0
        self._end = 0.0

    def undercut(self, retunes: int, most_opened: int, effort: Effort) -> tuple[Ints | None, bool]:
        """A repair that retunes fewer radios, if one is found; and whether all were tried."""
        self._best, self._ceiling, self._most_opened = None, retunes, most_opened
        self._end = time.perf_counter() + effort.share_s(1, _BUDGET_S, _BUDGET_S)
        if not self._even or effort.run.stop.is_set():
            return None, False
        cost = int(self._radios[self._home == UNPLACED].sum())
        try:
            self._visit(self._home, cost, sorted(set(self._home.tolist()) - {UNPLACED}))
        except (CancelledError, RecursionError):
            return self._best, False
        return self._best, True

    def _visit(self, channel_of: Ints, cost: int, unchecked: list[int]) -> None:
        if cost >= self._ceiling:
            return
        for number, channel in enumerate(unchecked):
            if time.perf_counter() > self._end:
                raise CancelledError
            nodes = np.flatnonzero(channel_of == channel)
            apart = self._apart[np.ix_(nodes, nodes)].any()
            if apart or (len(nodes) and not works(self._problem, nodes.tolist(), channel)):
                for node in nodes[self._home[nodes] == channel]:
                    moved = _with(channel_of, node, UNPLACED)
                    self._visit(moved, cost + int(self._radios[node]), unchecked[number:])
                return
        used = np.unique(channel_of[channel_of != UNPLACED])
        if UNPLACED in channel_of:
            node = int(channel_of.argmin())
            may_open = (~self._free[used]).sum() < self._most_opened
            open_to = self._free | may_open | np.isin(np.arange(len(self._free)), used)
            for channel in np.flatnonzero(self._problem.allowed[node] & open_to).tolist():
                if channel != self._home[node]:
                    self._visit(_with(channel_of, node, channel), cost, [channel])
        elif len(used) <= self._most_channels:
            self._best, self._ceiling = channel_of, cost
        else:
            raise CancelledError  # emptying a channel takes moves that no fault calls for


def _with(channel_of: Ints, node: int, channel: int) -> Ints:
    changed = channel_of.copy()
    changed[node] = channel
    return changed

"""Anneals the harm on every core, in rounds."""

import itertools
import math
import threading
from collections.abc import Sequence
from functools import partial

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.hard_rules import HardRules
from spectrum_planner.solver.shortage import moves
from spectrum_planner.solver.shortage.exposure import PRIORITY_UNIT, Exposure

STAGE = "annealing"
OBJECTIVE = "radios over threshold"
_HOT, _COLD = 0.8, 0.16  # temperatures, in radios
_EXPLORE_DB = 100.0  # the temperature of the excess meanwhile, at which it hardly counts
_POLISH_SHARE = 0.1  # of the time, for the excess alone
_POLISH_DB = (30.0, 0.3)
_IDLE_ROUNDS = 4  # so many ever longer rounds in a row without a gain end the search early


class Annealing:
    def __init__(
        self,
        exposure: Exposure,
        rules: HardRules,
        palette: Ints,
        starts: Sequence[Ints],
        effort: Effort,
    ) -> None:
        self._exposure, self._rules, self._palette, self._effort = exposure, rules, palette, effort
        self._starts = [np.searchsorted(palette, start).astype(np.int64) for start in starts]
        self._best, self._harm = self._starts[0], (math.inf, math.inf)
        self._seeds = itertools.count(effort.run.seed % 2**10 << 20)
        self._lock = threading.Lock()

    def work(self, budget_s: float, round_s: float) -> Ints:
        effort = self._effort
        with effort.stage(STAGE) as control:
            crowd = self._crowd()
            for start in self._starts:
                control.call(moves.adopt, self._exposure, crowd, start)
            self._record(crowd)
            control.call(moves.anneal, self._exposure, crowd, 1.0, 1.0, 0, 0)
            budget_s = effort.share_s(1, budget_s, budget_s)
            began_s, idle = effort.seconds, 0
            end_s = began_s + (1 - _POLISH_SHARE) * budget_s
            while idle < _IDLE_ROUNDS and not effort.over and effort.seconds < end_s:
                over, left_s = self._harm[0], end_s - effort.seconds
                length_s = round_s if left_s > 2 * round_s else left_s
                effort.on_every_core(STAGE, partial(self._explore, length_s))
                idle, round_s = (idle + 1) * (self._harm[0] == over), 1.3 * round_s
            effort.on_every_core(
                STAGE, partial(self._polish, _POLISH_SHARE * (effort.seconds - began_s))
            )
        return self._palette[self._best]

    def _crowd(self) -> moves.Crowd:
        rules = self._rules
        return moves.empty_crowd(self._exposure, rules.allowed[:, self._palette], rules.apart)

    def _explore(self, budget_s: float, thread: int) -> None:
        weights = self._exposure.weight[self._exposure.weight > 0]
        usual, least = (np.median(weights), weights.min()) if len(weights) else (1.0, 1.0)
        hot, cold = _HOT * float(usual), _COLD * float(max(least, usual / 100))
        crowd = self._crowd()
        moves.adopt(self._exposure, crowd, self._best)
        for spent, count in self._effort.cooling(budget_s):
            self._anneal(crowd, hot * (cold / hot) ** spent, _EXPLORE_DB, count)

    def _polish(self, budget_s: float, thread: int) -> None:
        """So cold that no further radio goes over, while the excess still has room to move."""
        crowd, (hot_db, cold_db) = self._crowd(), _POLISH_DB
        moves.adopt(self._exposure, crowd, self._best)
        for spent, count in self._effort.cooling(budget_s):
            self._anneal(crowd, 1e-9, hot_db * (cold_db / hot_db) ** spent, count)

    def _anneal(self, crowd: moves.Crowd, heat: float, heat_db: float, count: int) -> None:
        moves.anneal(self._exposure, crowd, heat, heat_db, count, next(self._seeds))
        self._record(crowd)

    def _record(self, crowd: moves.Crowd) -> None:
        over, excess_db = crowd.best_harm.tolist()
        with self._lock:
            if over < self._harm[0]:
                self._effort.improved(STAGE, OBJECTIVE, over / PRIORITY_UNIT)
            if (over, excess_db) < self._harm:
                self._best, self._harm = crowd.best.copy(), (over, excess_db)
                self._effort.closed = over == 0 and excess_db < 1e-6

"""Solves a puzzle with CP-SAT, and so proves that nothing retunes fewer radios."""

import time
from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.problem import UNPLACED
from spectrum_planner.solver.retuning.model import RetuneModel
from spectrum_planner.solver.retuning.puzzle import Leader

STAGE = "retune-proof"
_MOST_OPTIONS = 4000  # a larger model takes too long to build, let alone to prove


class ExactSearch:
    """Only the nodes at fault may choose a channel at first; the rest stay or go "elsewhere".

    A node that the optimum sends elsewhere becomes explicit, and a set that the audit rejects is
    cut off. An optimum that needs neither is the true one.
    """

    def __init__(self, leader: Leader, explicit: Sequence[Bools]) -> None:
        self._leader, self._puzzle = leader, leader.puzzle
        self._packings = [layer.packing for layer in self._puzzle.layers]
        self._explicit = [each.copy() for each in explicit]

    @property
    def within_reach(self) -> bool:
        candidates = self._puzzle.candidates(self._packings)
        nodes = sum(int(each.sum()) for each in self._explicit)
        return nodes * int(candidates.sum()) <= _MOST_OPTIONS

    def work(self, budget_s: float) -> None:
        effort = self._leader.effort
        if effort.over or not self.within_reach:
            return
        end = time.perf_counter() + budget_s
        with effort.stage(STAGE) as control:
            while not effort.over and self.within_reach and time.perf_counter() < end:
                self._solve(control, end)

    def _solve(self, control: Control, end: float) -> None:
        leader, candidates = self._leader, self._puzzle.candidates(self._packings)
        options = [self._options(layer, candidates) for layer in range(len(self._packings))]
        built = RetuneModel(self._puzzle, self._packings, options, self._explicit)
        opened, retunes = leader.score
        built.model.add(built.cost < built.channel_price * opened + retunes)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.0, end - time.perf_counter())
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = control.seed
        solver.parameters.catch_sigint_signal = False
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        with control.interrupting(solver.stop_search) as interrupted:
            status = solver.solve(built.model)
        if status == cp_model.INFEASIBLE and not interrupted.is_set():
            leader.prove(leader.score)
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            leader.prove(divmod(round(solver.best_objective_bound), built.channel_price))
            answer = built.answer(solver)
            confirmed = [self._confirm(layer, plan) for layer, plan in enumerate(answer)]
            if all(confirmed):
                leader.offer(STAGE, answer)

    def _confirm(self, layer: int, channel_of: Ints) -> bool:
        """Whether the layer's plan is whole and valid. If not, the next model will exclude it."""
        homeless = np.flatnonzero(channel_of == UNPLACED)
        if len(homeless):
            self._widen(layer, homeless)
            return False
        misfits = self._puzzle.misfits(layer, channel_of)
        for nodes, channel in misfits:
            self._packings[layer] = self._packings[layer].with_cut(nodes, channel)
        return not misfits

    def _widen(self, layer: int, homeless: Ints) -> None:
        """Also make explicit the nodes that are cheapest to displace, which would be next."""
        explicit, price = self._explicit[layer], self._puzzle.prices[layer]
        explicit[homeless] = True
        in_the_way = self._packings[layer].conflict[explicit].any(axis=0) & ~explicit
        nodes = np.flatnonzero(in_the_way)
        explicit[nodes[np.argsort(price[nodes].max(axis=1))[: explicit.sum() // 2]]] = True

    def _options(self, layer: int, candidates: Bools) -> Bools:
        price, allowed = self._puzzle.prices[layer], self._packings[layer].allowed
        stays = price < price.max(axis=1, keepdims=True)
        return allowed & candidates & (stays | self._explicit[layer][:, None])

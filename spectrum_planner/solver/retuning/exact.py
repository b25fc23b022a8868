"""Solves a puzzle with CP-SAT, and so proves that nothing retunes fewer radios."""

import time

from ortools.sat.python import cp_model

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.retuning.model import RetuneModel
from spectrum_planner.solver.retuning.puzzle import Leader

STAGE = "cp-sat"
_MOST_OPTIONS = 2000  # nodes times channels; a larger model is seldom proven


class ExactSearch:
    """A set of nodes that the audit rejects is cut off, until an optimum needs no such cut."""

    def __init__(self, leader: Leader) -> None:
        self._leader, self._puzzle = leader, leader.puzzle
        self._packings = [layer.packing for layer in self._puzzle.layers]

    @property
    def within_reach(self) -> bool:
        channels = int(self._puzzle.candidates(self._packings).sum())
        return channels * sum(packing.size for packing in self._packings) <= _MOST_OPTIONS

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
        built = RetuneModel(self._puzzle, self._packings, candidates)
        opened, retunes = leader.score
        built.model.add(built.cost < built.channel_price * opened + retunes)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.0, end - time.perf_counter())
        solver.parameters.num_workers = max(1, leader.effort.run.threads)
        solver.parameters.random_seed = control.seed
        solver.parameters.catch_sigint_signal = False
        with control.interrupting(solver.stop_search) as interrupted:
            status = solver.solve(built.model)
        if status == cp_model.MODEL_INVALID:
            raise ValueError(built.model.validate())
        if status == cp_model.INFEASIBLE and not interrupted.is_set():
            leader.prove(leader.score)
        elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            if status == cp_model.OPTIMAL and not interrupted.is_set():
                leader.prove(divmod(round(solver.objective_value), built.channel_price))
            answer = built.answer(solver)
            confirmed = [self._confirm(layer, plan) for layer, plan in enumerate(answer)]
            if all(confirmed):
                leader.offer(STAGE, answer)

    def _confirm(self, layer: int, channel_of: Ints) -> bool:
        """Whether the audit accepts the layer's plan. If not, the next model will exclude it."""
        misfits = self._puzzle.misfits(layer, channel_of)
        for nodes, channel in misfits:
            self._packings[layer] = self._packings[layer].with_cut(nodes, channel)
        return not misfits

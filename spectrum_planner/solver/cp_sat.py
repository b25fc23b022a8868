"""Asks CP-SAT whether the bound's number of channels suffices, on a growing core of units.

Too few channels for some of the units are too few for all. Where the core does fit, its plan is
extended greedily, and units that find no place join the core.
"""

import numpy as np

from spectrum_planner.solver.best import Best
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.groups import extended, hardest_first
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED
from spectrum_planner.solver.sat_model import Answer, SatModel

_FIRST_LIMIT_S = 2.0  # a solve cannot pause for other stages, so it is cut short and tried again
_MOST_TERMS = 6_000_000  # beyond this CP-SAT settles nothing, and is slow to stop


def search(best: Best, control: Control, workers: int = 1, alone: bool = False) -> None:
    """On its own it also looks for better plans, whenever the bound's question proves hard."""
    core, wider = Core(best, control, workers), Core(best, control, workers)
    limit_s = _FIRST_LIMIT_S
    while not core.outgrown:
        doubted = best.doubted
        settled = core.settle(doubted, limit_s)
        if best.doubted < doubted:  # a first plan has come, and with it a harder question
            core = Core(best, control, workers)
        elif not settled and best.doubted == doubted:
            while alone and best.upper - 1 > doubted and wider.settle(best.upper - 1, limit_s):
                pass
            limit_s *= 3
    control.detail = "the units that matter are too many for one model"


class Core:
    def __init__(self, best: Best, control: Control, workers: int) -> None:
        self.nodes = best.clique
        self.outgrown = False
        self._best = best
        self._control = control
        self._workers = workers

    def settle(self, count: int, limit_s: float) -> bool:
        """Whether the question of `count` channels got an answer, which then goes to `best`."""
        best, stage = self._best, self._control.stage
        answer = self.decide(best.packing, count, limit_s)
        if answer.too_few:
            best.refute(stage, count, self.nodes)
        elif answer.plan is not None:
            best.offer(stage, answer.plan, self._control.checkpoint)
        return answer.too_few or answer.plan is not None

    def decide(self, packing: Packing, count: int, limit_s: float) -> Answer:
        """A plan for every node, a proof that there is none, or neither."""
        best = self._best
        while True:
            self._control.checkpoint()
            clique = best.clique
            if len(clique) > count:
                self.nodes = clique
                return Answer(too_few=True)
            order = hardest_first(best, clique)
            self.nodes = nodes = order[np.isin(order, self.nodes) | np.isin(order, clique)]
            part = packing.among(nodes)
            if count * (np.count_nonzero(part.load) + part.conflict.sum() // 4) > _MOST_TERMS:
                self.outgrown = True
                return Answer()
            model = SatModel(part, len(clique), min(count, len(nodes)), self._control)
            answer = model.solve(
                limit_s, self._workers, lambda: not best.lower <= count < best.upper
            )
            if answer.plan is None:
                return answer
            plan = extended(packing, nodes, answer.plan, order, count)
            left_out = order[plan[order] == UNPLACED]
            if not len(left_out):
                return Answer(plan=plan)
            self.nodes = np.concatenate([nodes, left_out[: 2 + len(nodes) // 8]])

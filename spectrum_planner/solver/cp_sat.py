"""Asks CP-SAT whether the bound's number of channels suffices, on a growing core of units.

Too few channels for some of the units are too few for all. Where the core does fit, its plan is
extended greedily, and units that find no place join the core.
"""

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.best import Best
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.first_fit import fill
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED
from spectrum_planner.solver.sat_model import Answer, SatModel

_FIRST_LIMIT_S = 2.0  # a solve cannot pause for other stages, so it is cut short and tried again


def search(best: Best, control: Control, workers: int = 1) -> None:
    core, limit_s = Core(best), _FIRST_LIMIT_S
    while True:
        control.checkpoint()
        count, packing = best.doubted, best.packing
        answer = core.decide(packing, count, control, limit_s, workers)
        if answer.too_few:
            best.refute(control.stage, count)
        elif answer.plan is not None:
            best.offer(control.stage, answer.plan)
        elif count == best.doubted:
            limit_s *= 3


class Core:
    def __init__(self, best: Best) -> None:
        self._best = best
        self._nodes = best.clique

    def decide(
        self, packing: Packing, count: int, control: Control, limit_s: float, workers: int
    ) -> Answer:
        """A plan for every node, a proof that there is none, or neither."""
        best = self._best
        while True:
            clique = best.clique
            if len(clique) > count:
                return Answer(too_few=True)
            order = np.lexsort((-packing.conflict.sum(axis=1), -best.hardness))
            others = order[np.isin(order, self._nodes) & ~np.isin(order, clique)]
            nodes = np.concatenate([clique, others])
            model = SatModel(packing.among(nodes), len(clique), min(count, len(nodes)), control)
            answer = model.solve(limit_s, workers, stale=lambda: best.doubted != count)
            if answer.plan is None:
                return answer
            plan = np.full(packing.size, UNPLACED, dtype=np.int64)
            plan[nodes] = answer.plan
            _extend(packing, plan, order, count)
            left_out = order[plan[order] == UNPLACED]
            if not len(left_out):
                return Answer(plan=plan)
            self._nodes = np.concatenate([nodes, left_out[: 2 + len(nodes) // 8]])


def _extend(packing: Packing, plan: Ints, order: Ints, count: int) -> None:
    """First fit for the unplaced nodes, up to `count` channels."""
    used = np.unique(plan[plan != UNPLACED])
    unused = np.setdiff1d(np.arange(packing.allowed.shape[1]), used)
    for channel in np.concatenate([used, unused])[:count]:
        members = plan == channel
        fitting = members | ((plan == UNPLACED) & packing.allowed[:, channel])
        plan[fill(packing, order[np.argsort(~members[order], kind="stable")], fitting)] = channel

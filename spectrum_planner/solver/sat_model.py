"""The CP-SAT model of one question: do so many channels suffice for these nodes?"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.clique import edge_cover
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.groups import Kinds, may_join
from spectrum_planner.solver.packing import Packing

_SCALE = 1 << 20  # loads are rounded down to this many parts, so the model stays a relaxation


@dataclass(frozen=True)
class Answer:
    too_few: bool = False
    plan: Ints | None = None  # neither, if the solver was interrupted


class SatModel:
    def __init__(self, packing: Packing, pinned: int, count: int, control: Control) -> None:
        self._packing = packing
        self._control = control
        self._kinds = Kinds(packing)
        self._model = cp_model.CpModel()
        self._may = may_join(packing, pinned, count)
        self._joins = np.empty(self._may.shape, dtype=object)
        for node, may in enumerate(self._may):
            control.checkpoint()
            self._joins[node, may] = joins = self._booleans(int(may.sum()))
            self._model.add_exactly_one(joins)
        self._add_conflicts()
        self._add_sums()
        self._order_groups(pinned)
        self._add_channels()

    def __del__(self) -> None:
        # A CpModel refers to itself. Left to the collector, many would be freed in one long pause.
        vars(self._model).clear()

    def solve(self, limit_s: float, workers: int, stale: Callable[[], bool]) -> Answer:
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.max_time_in_seconds = limit_s
        settings.num_workers = workers
        settings.random_seed = self._control.seed
        settings.catch_sigint_signal = False
        settings.linearization_level = 0 if self._packing.interchangeable else 1
        settings.symmetry_level = 0
        settings.cp_model_probing_level = 0
        settings.cp_model_presolve = False
        with self._control.interrupting(solver.stop_search, stale) as interrupted:
            status = solver.solve(self._model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(plan=self._read(solver))
        if status == cp_model.MODEL_INVALID:
            raise ValueError(self._model.validate())
        return Answer(too_few=status == cp_model.INFEASIBLE and not interrupted.is_set())

    def _booleans(self, count: int) -> list[cp_model.IntVar]:
        return [self._model.new_bool_var("") for _ in range(count)]

    def _add_conflicts(self) -> None:
        for clique in edge_cover(self._packing.conflict):
            self._control.checkpoint()
            may, joins = self._may[clique], self._joins[clique]
            for group in np.flatnonzero(may.sum(axis=0) > 1):
                self._model.add_at_most_one(joins[may[:, group], group].tolist())

    def _add_sums(self) -> None:
        packing = self._packing
        for row, owner in enumerate(packing.owner):
            self._control.checkpoint()
            load = np.floor(packing.load[:, row] * _SCALE).astype(np.int64)
            limit = int(packing.limit[row] * _SCALE)
            for group in np.flatnonzero(self._may[owner] & (load @ self._may > limit)):
                nodes = np.flatnonzero(self._may[:, group] & (load > 0))
                total = cp_model.LinearExpr.weighted_sum(
                    self._joins[nodes, group].tolist(), load[nodes].tolist()
                )
                self._model.add(total <= limit).only_enforce_if(self._joins[owner, group])

    def _order_groups(self, pinned: int) -> None:
        """Each group beyond the clique's starts at a later node than the group before it."""
        for before, group in pairwise(range(pinned, self._may.shape[1])):
            self._control.checkpoint()
            begun = self._joins[before, before]
            for node in range(group, self._packing.size):
                self._model.add_implication(self._joins[node, group], begun)
                earlier, begun = begun, self._model.new_bool_var("")
                self._model.add_bool_or([~begun, earlier, self._joins[node, before]])

    def _add_channels(self) -> None:
        suits, kinds = self._kinds.suits, self._kinds.supply
        self._has_kind = np.array([self._booleans(len(kinds)) for _ in self._may.T], dtype=object)
        for has_kind in self._has_kind:
            self._model.add_exactly_one(has_kind.tolist())
        for kind, supply in enumerate(kinds):
            self._control.checkpoint()
            self._model.add(sum(self._has_kind[:, kind]) <= supply)
        for node in np.flatnonzero(~suits.all(axis=1)):
            self._control.checkpoint()
            for group in np.flatnonzero(self._may[node]):
                suitable = self._has_kind[group, suits[node]]
                self._model.add_bool_or([~self._joins[node, group], *suitable])

    def _read(self, solver: cp_model.CpSolver) -> Ints:
        def chosen(options: Ints) -> int:
            return next(i for i, x in enumerate(options) if x is not None and solver.value(x))

        channels = self._kinds.channels([chosen(has_kind) for has_kind in self._has_kind])
        return channels[[chosen(joins) for joins in self._joins]]

"""A puzzle as a CP-SAT model. It is a relaxation, so its optimum is a bound."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.solver.clique import edge_cover
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.retuning.puzzle import Puzzle

_SCALE = 1 << 20  # of loads, which are rounded down


class RetuneModel:
    """The choices are among the `candidates` channels that the packings allow."""

    def __init__(self, puzzle: Puzzle, packings: Sequence[Packing], candidates: Bools) -> None:
        options = [packing.allowed & candidates for packing in packings]
        self.model = CpModel()
        most_retunes = sum(int(price.max(axis=1).sum()) for price in puzzle.prices)
        self.channel_price = 1 + most_retunes + sum(radios for *_, radios in puzzle.links)
        self._on = [
            {(node, channel): self.model.new_bool_var("") for node, channel in _pairs(each)}
            for each in options
        ]
        self._puzzle, self._options = puzzle, options
        costs = [self.channel_price * self._channels_opened(puzzle.kinds(packings))]
        for layer, packing in enumerate(packings):
            costs += self._choices(layer)
            self._sharing(layer, packing)
            self._channel_limit(layer)
        costs += [radios * self._differs(*ends) for *ends, radios in puzzle.links]
        self.cost = LinearExpr.sum(costs)
        self.model.minimize(self.cost)

    def answer(self, solver: CpSolver) -> list[Ints]:
        answer = [np.zeros(len(each), dtype=np.int64) for each in self._options]
        for channel_of, on in zip(answer, self._on, strict=True):
            for (node, channel), chosen in on.items():
                if solver.boolean_value(chosen):
                    channel_of[node] = channel
        return answer

    def _choices(self, layer: int) -> Iterator[LinearExpr]:
        for node, price in enumerate(self._puzzle.prices[layer]):
            channels = np.flatnonzero(self._options[layer][node])
            choices = [self._on[layer][node, channel] for channel in channels.tolist()]
            self.model.add_exactly_one(choices)
            yield LinearExpr.weighted_sum(choices, price[channels].tolist())

    def _sharing(self, layer: int, packing: Packing) -> None:
        on, owner = self._on[layer], packing.owner
        for channel in np.flatnonzero(self._options[layer].any(axis=0)).tolist():
            present = self._options[layer][:, channel]
            nodes, rows = np.flatnonzero(present), np.flatnonzero(present[owner])
            for clique in edge_cover(packing.conflict[np.ix_(nodes, nodes)]):
                self.model.add_at_most_one(on[node, channel] for node in nodes[clique].tolist())
            loads = packing.load[np.ix_(nodes, rows)]
            for column in np.flatnonzero(loads.sum(axis=0) > packing.limit[rows]):
                row = rows[column]
                weights = (np.minimum(loads[:, column], 2) * _SCALE).astype(np.int64)
                total = LinearExpr.weighted_sum(
                    [on[node, channel] for node in nodes[weights > 0].tolist()],
                    weights[weights > 0].tolist(),
                )
                limit = int(np.ceil(packing.limit[row] * _SCALE))
                if weights.sum() > limit:
                    self.model.add(total <= limit).only_enforce_if(on[int(owner[row]), channel])

    def _channels_opened(self, kinds: list[list[int]]) -> IntVar:
        puzzle, layers = self._puzzle, range(len(self._on))
        listed = np.any([each.any(axis=0) for each in self._options], axis=0)
        opened = self.model.new_int_var(puzzle.least_opened, puzzle.most_opened, "")
        channels = np.flatnonzero(listed & ~puzzle.free).tolist()
        if len(channels) > puzzle.least_opened:
            used = {channel: self._used(channel, layers) for channel in channels}
            self.model.add(LinearExpr.sum(list(used.values())) <= opened)
            for alike in kinds:  # the earlier are opened first, which leaves no gaps
                for earlier, later in pairwise(channel for channel in alike if channel in used):
                    self.model.add_implication(used[later], used[earlier])
        return opened

    def _channel_limit(self, layer: int) -> None:
        channels = np.flatnonzero(self._options[layer].any(axis=0)).tolist()
        if len(channels) > self._puzzle.most_channels:
            used = [self._used(channel, [layer]) for channel in channels]
            self.model.add(LinearExpr.sum(used) <= self._puzzle.most_channels)

    def _used(self, channel: int, layers: Sequence[int]) -> IntVar:
        used = self.model.new_bool_var("")
        for layer in layers:
            for node in np.flatnonzero(self._options[layer][:, channel]).tolist():
                self.model.add_implication(self._on[layer][node, channel], used)
        return used

    def _differs(self, layer: int, before: int, after: int) -> IntVar:
        differs = self.model.new_bool_var("")
        one, other = self._on[layer], self._on[layer + 1]
        listed = self._options[layer][before] | self._options[layer + 1][after]
        for channel in np.flatnonzero(listed).tolist():
            was, now = one.get((before, channel), False), other.get((after, channel), False)
            for held, lost in ((was, now), (now, was)):
                if not isinstance(held, bool):
                    self.model.add_bool_or([~held, lost, differs])
        return differs


def _pairs(options: Bools) -> list[tuple[int, int]]:
    return [(node, channel) for node, channel in np.argwhere(options).tolist()]

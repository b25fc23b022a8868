"""The question that repair and fewest retunes both ask, and the best answer so far."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.solver.best import minimal_misfit
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import Problem
from spectrum_planner.solver.retuning.grid import Link
from spectrum_planner.solver.retuning.layer import Layer, groups_of

Answer = Sequence[Ints]  # [layer][node]: its channel
Misfits = Callable[[int, Ints], list[tuple[list[int], int]]]
RETUNES = "radios retuned"


def misfits_in(problem: Problem, channel_of: Ints) -> list[tuple[list[int], int]]:
    """For each channel that the audit rejects, some of its nodes that cannot share it."""
    judged = problem.audit(channel_of)
    return [
        (minimal_misfit(problem, nodes, channel), channel)
        for channel, nodes in groups_of(channel_of).items()
        if not judged.sharings[problem.channels[channel]].fits
    ]


@dataclass(frozen=True, eq=False)
class Puzzle:
    """First open few channels beyond the free ones, then retune few radios."""

    layers: Sequence[Layer]
    prices: Sequence[Ints]  # [layer][node, channel]: retunes against what cannot change
    links: Sequence[Link]
    free: Bools  # [channel]
    least_opened: int  # opening fewer than this is impossible, or no gain
    most_opened: int
    most_channels: int  # in any one layer
    # The exact verdict on a layer's plan: sets of nodes that cannot share, with their channels.
    misfits: Misfits

    def in_use(self, answer: Answer) -> Bools:
        return np.bincount(np.concatenate(answer), minlength=len(self.free)) > 0

    def opened(self, answer: Answer) -> int:
        return max(self.least_opened, int((self.in_use(answer) & ~self.free).sum()))

    def retunes(self, answer: Answer) -> int:
        fixed = sum(
            int(price[np.arange(len(price)), channel_of].sum())
            for price, channel_of in zip(self.prices, answer, strict=True)
        )
        return fixed + sum(
            radios for t, a, b, radios in self.links if answer[t][a] != answer[t + 1][b]
        )

    @property
    def least_retunes(self) -> int:
        """What is unavoidable even if no node were in another's way."""
        return sum(
            int(np.where(layer.allowed, price, price.max()).min(axis=1).sum())
            for layer, price in zip(self.layers, self.prices, strict=True)
        )

    def palette(self, answer: Answer) -> Ints:
        """The channels of the answer, the free ones, and as many more as cost nothing."""
        chosen = self.free | self.in_use(answer)
        spare = self.opened(answer) - int((chosen & ~self.free).sum())
        wanted = [channel for channel in self.by_preference().tolist() if not chosen[channel]]
        chosen[wanted[:spare]] = True
        return np.flatnonzero(chosen)

    def candidates(self, packings: Sequence[Packing]) -> Bools:
        """The free channels and, of others that are alike, no more than can be opened."""
        candidates = self.free.copy()
        for alike in self.kinds(packings):
            candidates[alike[: self.most_opened]] = True
        return candidates

    def kinds(self, packings: Sequence[Packing]) -> list[list[int]]:
        """The channels that are not free, in groups of those that no rule or price tells apart."""
        kinds: dict[bytes, list[int]] = {}
        for channel in np.flatnonzero(~self.free).tolist() if self.most_opened else ():
            kind = b"".join(
                packing.allowed[:, channel].tobytes() + price[:, channel].tobytes()
                for packing, price in zip(packings, self.prices, strict=True)
            )
            kinds.setdefault(kind, []).append(channel)
        return list(kinds.values())

    def by_preference(self) -> Ints:
        """Channels that save retunes come first, then those that suit the most nodes."""
        suits = np.vstack([layer.allowed for layer in self.layers]).sum(axis=0)
        return np.lexsort((-suits, np.vstack(self.prices).sum(axis=0)))


class Leader:
    """The best answer so far. Safe from any thread."""

    def __init__(self, puzzle: Puzzle, effort: Effort) -> None:
        self.puzzle = puzzle
        self.effort = effort
        self.answer: Answer | None = None
        self.score = (puzzle.most_opened + 1, 0)  # channels opened, radios retuned
        self.floor = (puzzle.least_opened, puzzle.least_retunes)
        self._lock = threading.Lock()

    def offer(self, stage: str, answer: Answer) -> None:
        score = (self.puzzle.opened(answer), self.puzzle.retunes(answer))
        with self._lock:
            if score < self.score:
                self.answer, self.score = answer, score
                self.effort.improved(stage, RETUNES, score[1])
                self.effort.closed = score <= self.floor

    def prove(self, floor: tuple[int, int]) -> None:
        """No answer has a lower score."""
        self.floor = max(self.floor, floor)
        self.effort.closed = self.score <= self.floor

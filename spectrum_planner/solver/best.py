"""The best plan and bound so far, which the stages of one search share."""

import threading
import time
from collections.abc import Callable

import numpy as np

from spectrum_planner.interference.audit import Audit, audit
from spectrum_planner.model.arrays import Ints
from spectrum_planner.model.plan import Assignment
from spectrum_planner.solver.events import Bound, Event, Incumbent
from spectrum_planner.solver.packing import Packing, pack
from spectrum_planner.solver.problem import UNPLACED, Problem


class Best:
    """Safe from any thread. A plan gets in only through the audit.

    Plans are `[node]` arrays of positions in `usable`, as are the columns of `packing.allowed`.
    """

    def __init__(
        self, problem: Problem, sink: Callable[[Event], None], enough: int | None = None
    ) -> None:
        self._began = time.perf_counter()
        self.problem = problem
        self.sink = sink
        self.enough = enough
        self.usable = np.flatnonzero(problem.allowed.any(axis=0))
        self.packing = pack(problem, self.usable)  # replaced whenever the audit gives a cut
        self.most = min(len(self.usable), problem.size)  # no plan can use more channels
        self.assignment: Assignment | None = None
        self.plan = np.full(problem.size, UNPLACED, dtype=np.int64)
        self.upper = self.most + 1
        self.lower = 0
        self.impossible = not problem.allowed.any(axis=1).all()
        # Hints that stages leave for each other; no proof rests on their being any good.
        self.clique = np.zeros(0, dtype=np.int64)
        self.hardness = np.zeros(problem.size)  # how often local search left each node out
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def infeasible(self) -> bool:
        return self.assignment is None and (self.impossible or self.lower > self.most)

    @property
    def closed(self) -> bool:
        """Whether the question is answered."""
        if self.impossible or self.lower >= self.upper:
            return True
        if self.enough is None:
            return False
        return self.lower > self.enough or (
            self.assignment is not None and self.upper <= self.enough
        )

    @property
    def doubted(self) -> int:
        """The number of channels that is most worth proving too few."""
        if self.enough is not None:
            return min(self.enough, self.most)
        return self.most if self.assignment is None else self.lower

    def offer(self, stage: str, plan: Ints) -> bool:
        """Whether the audit accepts the plan. If it does not, `packing` now forbids it."""
        if UNPLACED in plan:
            raise ValueError("a plan must place every node")
        plan = _on_first_channels(self.packing, plan)
        checked = self.problem.audit(self.usable[plan])
        with self._lock:
            if checked.short.any() or checked.breaches:
                if not self._cut_off(plan):
                    raise ValueError(f"the plan is at fault: {' '.join(checked.faults())}")
                return False
            self._keep(stage, plan, checked)
            return True

    def adopt(self, assignment: Assignment) -> None:
        """Start from the user's plan, just as it is, if it is valid."""
        checked = audit(self.problem.scenario, self.problem.interference, assignment)
        if checked.valid:
            position = np.full(len(self.problem.channels) + 1, UNPLACED, dtype=np.int64)
            position[self.usable] = np.arange(len(self.usable))
            self.upper = checked.channels + 1
            self._keep("start", position[self.problem.channel_of(assignment)], checked)

    def prove(self, stage: str, channels: int) -> None:
        """No plan has fewer channels than this."""
        with self._lock:
            # A plan may hold at its own frequencies and so pass a bound for the whole band.
            if self.assignment is not None:
                channels = min(channels, self.upper)
            if channels > self.lower:
                self.lower = channels
                self.sink(Bound(stage, self.seconds, channels))

    def refute(self, stage: str, channels: int) -> None:
        """No plan on the allotted channels has this many or fewer."""
        if channels >= self.most and not self.packing.interchangeable and self.assignment is None:
            self.impossible = True  # the rules may be to blame, so more channels need not help
        else:
            self.prove(stage, channels + 1)

    def _keep(self, stage: str, plan: Ints, checked: Audit) -> None:
        if checked.channels < self.upper:
            self.assignment, self.plan, self.upper = checked.assignment, plan, checked.channels
            self.sink(Incumbent(stage, self.seconds, checked.channels, checked.assignment))

    def _cut_off(self, plan: Ints) -> bool:
        before = self.packing
        for channel in np.unique(plan).tolist():
            nodes = np.flatnonzero(plan == channel).tolist()
            if cut := minimal_misfit(self.problem, nodes, int(self.usable[channel])):
                self.packing = self.packing.with_cut(cut, channel)
        self.impossible |= not self.packing.allowed.any(axis=1).all()
        return self.packing is not before


def minimal_misfit(problem: Problem, nodes: list[int], channel: int) -> list[int]:
    """Some of the nodes that cannot share the channel, none of them spare; empty if all can."""
    if problem.fits(nodes, channel):
        return []
    for node in list(nodes):
        rest = [other for other in nodes if other != node]
        if rest and not problem.fits(rest, channel):
            nodes = rest
    return nodes


def _on_first_channels(packing: Packing, plan: Ints) -> Ints:
    """The same groups of nodes, on the earliest channels that suit them."""
    _, first, group = np.unique(plan, return_index=True, return_inverse=True)
    group = np.argsort(np.argsort(first))[group]
    if packing.interchangeable:
        return group
    from scipy.optimize import linear_sum_assignment  # slow to import, and only rules need it

    suits = np.array([packing.allowed[group == g].all(axis=0) for g in range(len(first))])
    if not suits[group, plan].all():
        return plan  # made before the latest cut; the audit will say so
    lateness = np.arange(suits.shape[1]) * np.arange(len(first), 0, -1)[:, None]
    return linear_sum_assignment(np.where(suits, lateness, np.inf))[1][group].astype(np.int64)

"""One step and its rules, reduced to the arrays that searches work on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spectrum_planner.interference.audit import Audit, audit, required_margin_db
from spectrum_planner.interference.exact import TOLERANCE
from spectrum_planner.interference.link_budget import linear
from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.rules import (
    Apart,
    Limit,
    Lock,
    Rule,
    Together,
    TuningRange,
    Withdraw,
    bars,
    channels_named,
)
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.text import natural_key

UNPLACED = -1


@dataclass(frozen=True, eq=False)
class Problem:
    """A node is a unit, or several that a rule keeps together.

    Nodes may share a channel when no two conflict and each of their sums holds:
    `sum_load[row, nodes].sum() <= sum_limit[row]`. The limits are rounded up, so the arrays are a
    relaxation: what they forbid is truly forbidden, and what they allow still needs the audit.

    Where loss depends on the channel there are rows for both edges of the band. The problem is
    then that of a plan which holds whichever allotted frequency each channel has, and a set that
    the audit rejects at one allotted frequency may be cut off on every channel.
    """

    scenario: Scenario
    interference: StepInterference
    members: tuple[tuple[int, ...], ...]  # [node]: its units
    radios: Ints  # [node]: how many radios it has
    conflict: Bools  # [node, node]; exact
    sum_start: Ints  # [node + 1]: node n owns rows sum_start[n]:sum_start[n + 1]
    sum_load: Floats  # [row, node]; 0 for the owner and for nodes that conflict with it
    sum_limit: Floats  # [row]
    channels: tuple[str, ...]
    allowed: Bools  # [node, channel]; all false for a node whose own rules cannot hold
    margin_db: Floats  # [unit]

    @property
    def step(self) -> Step:
        return self.interference.step

    @property
    def size(self) -> int:
        return len(self.members)

    def fits(self, nodes: Iterable[int], channel: int | None = None) -> bool:
        """Whether the nodes can share, decided exactly; on `channel` too, if one is given."""
        nodes = list(nodes)
        if self.conflict[np.ix_(nodes, nodes)].any():
            return False
        frequencies = {table.frequency_mhz for table in self.interference.tables}
        if channel is not None:
            frequencies.add(self.interference.frequency_for(self.scenario, self.channels[channel]))
        units = [unit for node in nodes for unit in self.members[node]]
        return all(self.interference.sharing(units, f, self.margin_db).fits for f in frequencies)

    def assignment(self, channel_of: Ints) -> Assignment:
        """Names for `channel_of[node]`, a position in `channels` or UNPLACED."""
        return {
            self.step.units[unit]: self.channels[channel]
            for units, channel in zip(self.members, channel_of, strict=True)
            if channel != UNPLACED
            for unit in units
        }

    def channel_of(self, assignment: Assignment) -> Ints:
        """The reverse; a node whose units disagree takes the channel of its first."""
        position: dict[str | None, int] = {name: i for i, name in enumerate(self.channels)}
        names = (assignment.get(self.step.units[units[0]]) for units in self.members)
        return np.array([position.get(name, UNPLACED) for name in names], dtype=np.int64)

    def among(self, nodes: Ints) -> "Problem":
        """Only these nodes, renumbered in this order, as if the others were not there."""
        spans = [np.arange(self.sum_start[node], self.sum_start[node + 1]) for node in nodes]
        rows = np.concatenate([np.zeros(0, dtype=np.int64), *spans])
        return replace(
            self,
            members=tuple(self.members[node] for node in nodes),
            radios=self.radios[nodes],
            conflict=self.conflict[np.ix_(nodes, nodes)],
            sum_start=np.cumsum([0, *map(len, spans)]),
            sum_load=self.sum_load[np.ix_(rows, nodes)],
            sum_limit=self.sum_limit[rows],
            allowed=self.allowed[nodes],
        )

    def units_of(self, nodes: Iterable[int]) -> list[str]:
        return [self.step.units[unit] for node in nodes for unit in self.members[node]]

    def audit(self, channel_of: Ints) -> Audit:
        return audit(self.scenario, self.interference, self.assignment(channel_of))


def channel_names(scenario: Scenario, in_use: Iterable[str] = ()) -> tuple[str, ...]:
    """The allotment or, without one, enough numbers that no step can run out. Same in all steps."""
    if scenario.channels:
        return tuple(channel.name for channel in scenario.channels)
    named = set(in_use).union(*map(channels_named, scenario.rules))
    units = {unit for step in scenario.steps for unit in step.units}
    numbers = (str(number + 1) for number in range(len(units) + len(named)))
    return tuple(sorted(named.union(numbers), key=natural_key))


def build_problem(
    scenario: Scenario,
    interference: StepInterference,
    in_use: Iterable[str] = (),
    rules: Sequence[Rule] | None = None,
) -> Problem:
    """`in_use` names the channels of an existing plan, which need not be numbers.

    `rules` asks what would happen under only some of the step's rules. `audit` still applies all.
    """
    step = interference.step
    rules = scenario.rules_in(step) if rules is None else rules
    margin_db = required_margin_db(step, rules)
    members = _nodes(step, rules)
    order = [unit for units in members for unit in units]
    starts = np.cumsum([0, *map(len, members)])[:-1]

    apart = (
        interference.conflict_with(margin_db) if margin_db.any() else interference.conflict
    ).copy()
    for rule in rules:
        if isinstance(rule, Apart):
            pair = [step.unit_number[rule.unit], step.unit_number[rule.other]]
            apart[pair, pair[::-1]] = True
    conflict = np.logical_or.reduceat(apart[order], starts)
    conflict = np.logical_or.reduceat(conflict[:, order], starts, axis=1)
    channels = channel_names(scenario, in_use)
    allowed = np.logical_and.reduceat(
        allowed_channels(scenario, step, rules, channels)[order], starts
    )
    allowed[conflict.diagonal()] = False
    np.fill_diagonal(conflict, False)

    loads, limits = [np.zeros((0, len(members)))], [np.zeros(0)]
    for node, units in enumerate(members):
        radios = np.concatenate([step.radios_of_unit[unit] for unit in units])
        scale = linear(margin_db[step.unit_of_radio[radios]])
        load = np.hstack([table.load[:, radios] * scale for table in interference.tables]).T
        if len(members) < len(order):
            load = np.add.reduceat(load[:, order], starts, axis=1)
            if not all(
                interference.sharing(units, table.frequency_mhz, margin_db).fits
                for table in interference.tables
            ):
                allowed[node] = False
        limit = 1 + TOLERANCE - load[:, node]
        load[:, node] = 0.0
        load[:, conflict[node]] = 0.0
        binding = _binding(load, limit)
        loads.append(load[binding])
        limits.append(limit[binding])
    return Problem(
        scenario=scenario,
        interference=interference,
        members=members,
        radios=np.add.reduceat(step.unit_sizes[order], starts),
        conflict=np.ascontiguousarray(conflict),
        sum_start=np.cumsum([len(limit) for limit in limits]),
        sum_load=np.ascontiguousarray(np.vstack(loads)),
        sum_limit=np.concatenate(limits),
        channels=channels,
        allowed=allowed,
        margin_db=margin_db,
    )


def _nodes(step: Step, rules: Sequence[Rule]) -> tuple[tuple[int, ...], ...]:
    leader = np.arange(len(step.units))
    for rule in rules:
        if isinstance(rule, Together):
            pair = leader[[step.unit_number[rule.unit], step.unit_number[rule.other]]]
            leader[leader == pair.max()] = pair.min()
    return tuple(tuple(np.flatnonzero(leader == first).tolist()) for first in np.unique(leader))


def allowed_channels(
    scenario: Scenario, step: Step, rules: Sequence[Rule], channels: tuple[str, ...]
) -> Bools:
    allowed = np.ones((len(step.units), len(channels)), dtype=np.bool_)
    for rule in rules:
        if isinstance(rule, Withdraw):
            allowed &= [channel != rule.channel for channel in channels]
        elif isinstance(rule, Lock | Limit | TuningRange):
            allowed[step.unit_number[rule.unit]] &= [
                not bars(rule, rule.unit, channel, scenario.frequency_of.get(channel))
                for channel in channels
            ]
    return allowed


def _binding(load: Floats, limit: Floats) -> list[int]:
    """The rows that can be violated, and are not implied by another row of the same node."""
    total = load.sum(axis=1)
    kept: list[int] = []
    for row in np.argsort(-total, kind="stable"):
        if total[row] <= limit[row]:
            continue
        if not ((load[kept] >= load[row]).all(axis=1) & (limit[kept] <= limit[row])).any():
            kept.append(int(row))
    return kept

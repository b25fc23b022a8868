"""The rules that even a degraded plan keeps, all but the margins, for one step or several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.rules import Apart, Together
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.solver.problem import UNPLACED, allowed_channels


@dataclass(frozen=True, eq=False)
class HardRules:
    """For one assignment that serves all of `steps`. A node is units that are kept together."""

    steps: tuple[Step, ...]
    node_of: dict[str, int]  # by unit
    channels: tuple[str, ...]
    allowed: Bools  # [node, channel]
    apart: Bools  # [node, node]

    @property
    def size(self) -> int:
        return len(self.allowed)

    def nodes_in(self, step: Step) -> Ints:
        """[unit of the step]: its node."""
        return np.array([self.node_of[unit] for unit in step.units], dtype=np.int64)

    def assignment(self, channel_of: Ints) -> Assignment:
        return {unit: self.channels[channel_of[node]] for unit, node in self.node_of.items()}

    def channel_of(self, assignment: Assignment) -> Ints:
        position: dict[str | None, int] = {name: i for i, name in enumerate(self.channels)}
        channel_of = np.full(self.size, UNPLACED, dtype=np.int64)
        for unit, node in self.node_of.items():
            channel_of[node] = position.get(assignment.get(unit), UNPLACED)
        return channel_of


def hard_rules(scenario: Scenario, steps: Sequence[Step], channels: tuple[str, ...]) -> HardRules:
    units = dict.fromkeys(unit for step in steps for unit in step.units)
    number = {unit: position for position, unit in enumerate(units)}
    rules = {rule for step in steps for rule in scenario.rules_in(step)}
    leader = np.arange(len(units))
    for rule in rules:
        if isinstance(rule, Together):
            pair = leader[[number[rule.unit], number[rule.other]]]
            leader[leader == pair.max()] = pair.min()
    leaders, nodes = np.unique(leader, return_inverse=True)
    node_of = dict(zip(units, nodes.tolist(), strict=True))

    allowed = np.ones((len(leaders), len(channels)), dtype=np.bool_)
    for step in steps:
        by_unit = allowed_channels(scenario, step, scenario.rules_in(step), channels)
        np.logical_and.at(allowed, [node_of[unit] for unit in step.units], by_unit)
    apart = np.zeros((len(leaders), len(leaders)), dtype=np.bool_)
    for rule in rules:
        if isinstance(rule, Apart):
            one, other = node_of[rule.unit], node_of[rule.other]
            apart[one, other] = apart[other, one] = True
    allowed[apart.diagonal()] = False
    return HardRules(tuple(steps), node_of, channels, allowed, apart)

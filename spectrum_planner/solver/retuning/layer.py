"""What a search across steps keeps of each step."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spectrum_planner.interference.audit import audit
from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.scenario import Step
from spectrum_planner.solver.packing import Packing, pack
from spectrum_planner.solver.problem import Problem, allowed_channels
from spectrum_planner.solver.shortage.exposure import Harm, harm_of


@dataclass(frozen=True, eq=False)
class Layer:
    """A Problem's arrays without its interference, which is too large to keep for every step."""

    step: Step
    members: tuple[tuple[int, ...], ...]
    channels: tuple[str, ...]
    packing: Packing

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def allowed(self) -> Bools:
        return self.packing.allowed

    @cached_property
    def node_of(self) -> dict[str, int]:
        units = self.step.units
        return {units[unit]: node for node, members in enumerate(self.members) for unit in members}

    def assignment(self, channel_of: Ints) -> Assignment:
        return {unit: self.channels[channel_of[self.node_of[unit]]] for unit in self.step.units}

    def channel_of(self, assignment: Assignment) -> Ints:
        position = {name: number for number, name in enumerate(self.channels)}
        names = (assignment[self.step.units[units[0]]] for units in self.members)
        return np.array([position[name] for name in names], dtype=np.int64)

    def retunes(self, neighbour: Assignment, later: Step | None = None) -> Ints:
        """[node, channel]: the radios for which that channel is a change from `neighbour`.

        Radios are counted in the step where they are retuned, which is `later` if one is given.
        """
        step = later or self.step
        position = {name: number for number, name in enumerate(self.channels)}
        cost = np.zeros((self.size, len(self.channels)), dtype=np.int64)
        for unit, node in self.node_of.items():
            if neighbour.get(unit) and unit in step.unit_number:
                radios = step.unit_sizes[step.unit_number[unit]]
                cost[node] += radios
                if neighbour[unit] in position:
                    cost[node, position[neighbour[unit]]] -= radios
        return cost


def layer_of(problem: Problem) -> Layer:
    packing = pack(problem, np.arange(len(problem.channels)))
    return Layer(problem.step, problem.members, problem.channels, packing)


def groups_of(channel_of: Ints) -> dict[int, list[int]]:
    """The nodes on each channel in use."""
    groups: dict[int, list[int]] = {}
    for node, channel in enumerate(channel_of.tolist()):
        groups.setdefault(channel, []).append(node)
    return groups


def no_worse(layer: Layer, problem: Problem, assignment: Assignment) -> Layer:
    """A rigid layer whose groups keep to frequencies at which they do no more harm than now."""
    scenario, interference = problem.scenario, problem.interference

    def harm(units: tuple[int, ...], channel: int) -> Harm:
        alone = dict.fromkeys((layer.step.units[unit] for unit in units), layer.channels[channel])
        return harm_of(scenario, [audit(scenario, interference, alone)])

    allowed = layer.allowed.copy()
    for node, home in enumerate(layer.channel_of(assignment).tolist()):
        if len(units := layer.members[node]) > 1:
            now = harm(units, home)
            for channel in np.flatnonzero(allowed[node]).tolist():
                allowed[node, channel] = not harm(units, channel).exceeds(now)
    return replace(layer, packing=layer.packing._replace(allowed=allowed))


def rigid_layer(problem: Problem, assignment: Assignment) -> Layer:
    """A step in which who shares with whom is settled, and only the channels' names are free."""
    scenario, step, channels = problem.scenario, problem.step, problem.channels
    unit_allowed = allowed_channels(scenario, step, scenario.rules_in(step), channels)
    sharing: dict[str, list[int]] = {}
    for number, unit in enumerate(step.units):
        sharing.setdefault(assignment[unit], []).append(number)
    size = len(sharing)
    packing = Packing(
        conflict=~np.eye(size, dtype=np.bool_),
        row_start=np.zeros(size + 1, dtype=np.int64),
        load=np.zeros((size, 0)),
        limit=np.zeros(0),
        allowed=np.array([unit_allowed[units].all(axis=0) for units in sharing.values()]),
    )
    return Layer(step, tuple(map(tuple, sharing.values())), channels, packing)

"""The compiled moves of local search: place a waiting node, and evict what is in its way.

A move may evict a little more weight than it places, as in annealing. A node gains weight each
time that it has to be placed, so the nodes that are hard to place come to stay.
"""

import math
from typing import NamedTuple

import numpy as np

from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.kernel import kernel, random_below, subroutine
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED

_WAITING, _MOVES, _EVICTED = range(3)
_DRAWS = 1 << 20


class Partial(NamedTuple):
    """A valid plan for some of the nodes. A group is the nodes that share one channel."""

    group: Ints  # [node], or UNPLACED
    channel: Ints  # [group]
    members: Ints  # [group, place]
    sizes: Ints  # [group]
    heard: Floats  # [row, node]: the loads again, so that both ways of reading them are quick
    level: Floats  # [row]: what the owner's group puts into the sum
    weight: Ints  # [node]
    clash: Ints  # [group, node]: the weight of the members that conflict with the node
    barred_until: Ints  # [node, group]: the move at which an evicted node may return
    limited: Bools  # [node]: whether rules keep it off any channel
    waiting: Ints  # the unplaced nodes
    evicted: Ints  # what the move being weighed would evict
    leaves: Bools  # [node]: the same, for the members of its group
    counters: Ints
    random: Ints


def empty_partial(
    packing: Packing, heard: Floats, channels: Ints, weight: Ints, seed: int
) -> Partial:
    size, groups = packing.size, len(channels)
    return Partial(
        group=np.full(size, UNPLACED, dtype=np.int64),
        channel=channels,
        members=np.zeros((groups, size), dtype=np.int64),
        sizes=np.zeros(groups, dtype=np.int64),
        heard=heard,
        level=np.zeros(len(packing.limit)),
        weight=weight,
        clash=np.zeros((groups, size), dtype=np.int64),
        barred_until=np.zeros((size, groups), dtype=np.int64),
        limited=(~packing.allowed).sum(axis=1) > 0,
        waiting=np.zeros(size, dtype=np.int64),
        evicted=np.zeros(size, dtype=np.int64),
        leaves=np.zeros(size, dtype=np.bool_),
        counters=np.zeros(3, dtype=np.int64),
        random=np.array([seed], dtype=np.int64),
    )


@kernel
def advance(packing: Packing, partial: Partial, wishes: Ints, moves: int, heat: float) -> bool:
    """Whether every node is placed within so many moves. `wishes` seats an empty plan first."""
    for node in range(len(wishes)):
        group = wishes[node]
        if group != UNPLACED and _cost(packing, partial, node, group, np.int64(1)) == 0:
            _place(packing, partial, node, group)
        else:
            _wait(partial, node)
    for move in range(moves):
        if partial.counters[_WAITING] == 0:
            break
        partial.counters[_MOVES] += 1
        _try_waiting_node(packing, partial, heat)
        if move % 3 == 0:
            _drift(packing, partial)
    return partial.counters[_WAITING] == 0


@subroutine
def _try_waiting_node(packing: Packing, partial: Partial, heat: float) -> None:
    place = random_below(partial.random, partial.counters[_WAITING])
    node = partial.waiting[place]
    partial.weight[node] += 1
    luck = -math.log((1 + random_below(partial.random, np.int64(_DRAWS))) / _DRAWS)
    ceiling = 1 + np.int64(partial.weight[node] * (1 + heat * luck))
    if partial.limited[node] and partial.weight[node] % 4 == 0:
        _retune(packing, partial, node, ceiling)
    group = _cheapest_group(packing, partial, node, ceiling)
    if group == UNPLACED:
        return
    partial.counters[_WAITING] -= 1
    partial.waiting[place] = partial.waiting[partial.counters[_WAITING]]
    _cost(packing, partial, node, group, ceiling)
    for other in partial.evicted[: partial.counters[_EVICTED]]:
        _evict(packing, partial, other)
        tenure = 2 + random_below(partial.random, np.int64(10))
        partial.barred_until[other, group] = partial.counters[_MOVES] + tenure
    _place(packing, partial, node, group)


@subroutine
def _drift(packing: Packing, partial: Partial) -> None:
    """Move a placed node to another group that has room, which may make room for others."""
    node = random_below(partial.random, len(partial.group))
    if partial.group[node] != UNPLACED:
        group = _cheapest_group(packing, partial, node, np.int64(1))
        if group != UNPLACED:
            _evict(packing, partial, node)
            partial.counters[_WAITING] -= 1
            _place(packing, partial, node, group)


@subroutine
def _cheapest_group(packing: Packing, partial: Partial, node: int, ceiling: np.int64) -> int:
    """UNPLACED if none costs less than `ceiling`. Ties fall at random."""
    groups, cheapest = len(partial.channel), UNPLACED
    group = random_below(partial.random, groups)
    for _ in range(groups):
        group = group + 1 if group + 1 < groups else 0
        if partial.clash[group, node] >= ceiling or group == partial.group[node]:
            continue
        if partial.barred_until[node, group] <= partial.counters[_MOVES]:
            cost = _cost(packing, partial, node, group, ceiling)
            if cost < ceiling:
                ceiling, cheapest = cost, group
    return cheapest


@subroutine
def _cost(packing: Packing, partial: Partial, node: int, group: int, ceiling: np.int64) -> np.int64:
    """The weight to evict so that the node fits, listed in `evicted`; exact below `ceiling`."""
    if not packing.allowed[node, partial.channel[group]]:
        return ceiling
    members = partial.members[group, : partial.sizes[group]]
    partial.counters[_EVICTED] = cost = np.int64(0)
    for member in members:
        partial.leaves[member] = False
        if packing.conflict[node, member]:
            cost += _give_up(partial, member)
    for row in range(packing.row_start[node], packing.row_start[node + 1]):
        excess = -packing.limit[row]
        for member in members:
            excess += 0.0 if partial.leaves[member] else partial.heard[row, member]
        if excess > 0:
            cost += _relieve(partial, members, row, excess, node, ceiling - cost)
            if cost >= ceiling:
                return cost
    for member in members:
        for row in range(packing.row_start[member], packing.row_start[member + 1]):
            excess = partial.level[row] + packing.load[node, row] - packing.limit[row]
            if excess > 0 and not partial.leaves[member]:
                for other in partial.evicted[: partial.counters[_EVICTED]]:
                    excess -= partial.heard[row, other]
                cost += _relieve(partial, members, row, excess, member, ceiling - cost)
                if cost >= ceiling:
                    return cost
    return cost


@subroutine
def _relieve(
    partial: Partial, members: Ints, row: int, excess: float, owner: int, ceiling: np.int64
) -> int:
    """Give up the members that remove most excess for their weight, the sum's owner among them."""
    cost = 0
    while excess > 0 and cost < ceiling:
        chosen, removed, weight = UNPLACED, 0.0, 1
        for member in members:
            relief = excess if member == owner else min(excess, partial.heard[row, member])
            if relief * weight > removed * partial.weight[member] and not partial.leaves[member]:
                chosen, removed, weight = member, relief, partial.weight[member]
        if chosen == UNPLACED:
            break  # only rounding error is left
        cost += _give_up(partial, chosen)
        excess -= removed
    return cost


@subroutine
def _retune(packing: Packing, partial: Partial, node: int, ceiling: np.int64) -> None:
    """Give a random group a channel that suits the node; a group that has it takes the old one."""
    group = random_below(partial.random, len(partial.channel))
    old, new = partial.channel[group], random_below(partial.random, packing.allowed.shape[1])
    while not packing.allowed[node, new]:
        new = random_below(partial.random, packing.allowed.shape[1])
    partial.counters[_EVICTED] = cost = 0
    for other in range(len(partial.group)):
        if partial.group[other] != UNPLACED:
            channel = partial.channel[partial.group[other]]
            if not packing.allowed[other, _swapped(channel, old, new)]:
                cost += _give_up(partial, other)
    if cost < ceiling:
        for other in partial.evicted[: partial.counters[_EVICTED]]:
            _evict(packing, partial, other)
        for group in range(len(partial.channel)):
            partial.channel[group] = _swapped(partial.channel[group], old, new)


@subroutine
def _swapped(channel: int, one: int, other: int) -> int:
    return other if channel == one else one if channel == other else channel


@subroutine
def _give_up(partial: Partial, node: int) -> int:
    partial.leaves[node] = True
    partial.evicted[partial.counters[_EVICTED]] = node
    partial.counters[_EVICTED] += 1
    return partial.weight[node]


@subroutine
def _place(packing: Packing, partial: Partial, node: int, group: int) -> None:
    _spread(packing, partial, node, group, np.int64(1))
    for row in range(packing.row_start[node], packing.row_start[node + 1]):
        partial.level[row] = 0.0
        for member in partial.members[group, : partial.sizes[group]]:
            partial.level[row] += partial.heard[row, member]
    partial.group[node] = group
    partial.members[group, partial.sizes[group]] = node
    partial.sizes[group] += 1


@subroutine
def _evict(packing: Packing, partial: Partial, node: int) -> None:
    group = partial.group[node]
    partial.sizes[group] -= 1
    for place in range(partial.sizes[group]):
        if partial.members[group, place] == node:
            partial.members[group, place] = partial.members[group, partial.sizes[group]]
    _spread(packing, partial, node, group, np.int64(-1))
    _wait(partial, node)


@subroutine
def _spread(packing: Packing, partial: Partial, node: int, group: int, sign: np.int64) -> None:
    """Add what the node does to the others, or take it away."""
    weight, clash = sign * partial.weight[node], partial.clash[group]
    conflict = packing.conflict[node]
    for other in range(len(clash)):
        clash[other] += weight if conflict[other] else 0
    for member in partial.members[group, : partial.sizes[group]]:
        for row in range(packing.row_start[member], packing.row_start[member + 1]):
            partial.level[row] += sign * packing.load[node, row]


@subroutine
def _wait(partial: Partial, node: int) -> None:
    partial.group[node] = UNPLACED
    partial.waiting[partial.counters[_WAITING]] = node
    partial.counters[_WAITING] += 1

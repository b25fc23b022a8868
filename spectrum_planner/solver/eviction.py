"""The compiled moves of local search: place a waiting node, and evict what is in its way."""

from typing import NamedTuple

import numpy as np

from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.kernel import kernel, subroutine
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED

_NEVER = 1 << 60
WAITING, MOVES, RANDOM, FEWEST, EVICTED = range(5)


class Partial(NamedTuple):
    """A valid plan for some of the nodes. A group is the nodes that share one channel."""

    group: Ints  # [node], or UNPLACED
    channel: Ints  # [group]
    members: Ints  # [group, place]
    sizes: Ints  # [group]
    level: Floats  # [row]: what the owner's group puts into the sum
    weight: Ints  # [node]: grows while the node waits
    clash: Ints  # [group, node]: the weight of the members that conflict with the node
    barred_until: Ints  # [node, group]: the move at which an evicted node may return
    limited: Bools  # [node]: whether rules keep it off any channel
    waiting: Ints  # the unplaced nodes
    evicted: Ints  # scratch, like `leaves`
    leaves: Bools  # [node]
    counters: Ints  # by the names above


def empty_partial(packing: Packing, channels: Ints, weight: Ints, seed: int) -> Partial:
    size, groups = packing.size, len(channels)
    return Partial(
        group=np.full(size, UNPLACED, dtype=np.int64),
        channel=channels,
        members=np.zeros((groups, size), dtype=np.int64),
        sizes=np.zeros(groups, dtype=np.int64),
        level=np.zeros(len(packing.limit)),
        weight=weight,
        clash=np.zeros((groups, size), dtype=np.int64),
        barred_until=np.zeros((size, groups), dtype=np.int64),
        limited=~packing.allowed.all(axis=1),
        waiting=np.zeros(size, dtype=np.int64),
        evicted=np.zeros(size, dtype=np.int64),
        leaves=np.zeros(size, dtype=np.bool_),
        counters=np.array([0, 0, seed, size, 0], dtype=np.int64),
    )


@kernel
def advance(packing: Packing, partial: Partial, wishes: Ints, moves: int) -> bool:
    """Whether every node is placed within so many moves. `wishes` seats an empty plan first."""
    for node in range(len(wishes)):
        group = wishes[node]
        if group != UNPLACED and _cost(packing, partial, node, group, np.int64(1)) == 0:
            _place(packing, partial, node, group)
        else:
            _wait(partial, node)
    counters = partial.counters
    for _ in range(moves):
        if counters[WAITING] == 0:
            break
        counters[MOVES] += 1
        _move(packing, partial, _below(partial, counters[WAITING]))
        counters[FEWEST] = min(counters[FEWEST], counters[WAITING])
        for place in range(counters[WAITING]):
            partial.weight[partial.waiting[place]] += 1
    return counters[WAITING] == 0


@subroutine
def _move(packing: Packing, partial: Partial, place: int) -> None:
    node, groups, now = partial.waiting[place], len(partial.channel), partial.counters[MOVES]
    if partial.limited[node] and _below(partial, 4) == 0:
        _retune(packing, partial, node)
    least, chosen = np.int64(_NEVER), np.int64(UNPLACED)
    group = _below(partial, groups)
    for _ in range(groups):
        group = group + 1 if group + 1 < groups else 0
        if partial.clash[group, node] < least and partial.barred_until[node, group] <= now:
            cost = _cost(packing, partial, node, group, least)
            if cost < least:
                least, chosen = cost, group
    if chosen == UNPLACED:
        return
    partial.counters[WAITING] -= 1
    partial.waiting[place] = partial.waiting[partial.counters[WAITING]]
    _cost(packing, partial, node, chosen, least + 1)
    for index in range(partial.counters[EVICTED]):
        other = partial.evicted[index]
        _evict(packing, partial, other)
        partial.barred_until[other, chosen] = now + 2 + _below(partial, 10)
    _place(packing, partial, node, chosen)


@subroutine
def _cost(
    packing: Packing, partial: Partial, node: int, group: int, ceiling: int | np.int64
) -> int:
    """The weight to evict so that the node fits, listed in `evicted`; exact below `ceiling`."""
    if not packing.allowed[node, partial.channel[group]]:
        return _NEVER
    size = partial.sizes[group]
    partial.counters[EVICTED] = cost = 0
    for place in range(size):
        member = partial.members[group, place]
        partial.leaves[member] = False
        if packing.conflict[node, member]:
            cost += _give_up(partial, member)
    for row in range(packing.row_start[node], packing.row_start[node + 1]):
        excess = -packing.limit[row]
        for place in range(size):
            member = partial.members[group, place]
            if not partial.leaves[member]:
                excess += packing.load[member, row]
        if excess > 0:
            cost += _relieve(packing, partial, group, row, excess, node)
            if cost >= ceiling:
                return cost
    for place in range(size):
        member = partial.members[group, place]
        for row in range(packing.row_start[member], packing.row_start[member + 1]):
            excess = partial.level[row] + packing.load[node, row] - packing.limit[row]
            if excess > 0 and not partial.leaves[member]:
                for index in range(partial.counters[EVICTED]):
                    excess -= packing.load[partial.evicted[index], row]
                cost += _relieve(packing, partial, group, row, excess, member)
                if cost >= ceiling:
                    return cost
    return cost


@subroutine
def _relieve(
    packing: Packing, partial: Partial, group: int, row: int, excess: float, owner: int
) -> int:
    """Give up the members that remove most excess for their weight, the sum's owner among them."""
    cost = 0
    while excess > 0:
        most, chosen, removed = 0.0, UNPLACED, 0.0
        for place in range(partial.sizes[group]):
            member = partial.members[group, place]
            relief = excess if member == owner else min(excess, packing.load[member, row])
            if relief > most * partial.weight[member] and not partial.leaves[member]:
                most, chosen, removed = relief / partial.weight[member], member, relief
        if chosen == UNPLACED:
            break  # only rounding error is left
        cost += _give_up(partial, chosen)
        excess -= removed
    return cost


@subroutine
def _retune(packing: Packing, partial: Partial, node: int) -> None:
    """Move a random group to a channel that suits the node, if that evicts less than its weight."""
    group, skip = _below(partial, len(partial.channel)), _below(partial, packing.allowed.shape[1])
    old, new = partial.channel[group], skip
    while not packing.allowed[node, new]:
        new = _below(partial, packing.allowed.shape[1])
    holder = UNPLACED
    for other in range(len(partial.channel)):
        if partial.channel[other] == new:
            holder = other
    partial.counters[EVICTED] = cost = 0
    for other in range(len(partial.group)):
        home = partial.group[other]
        moved = home != UNPLACED and (home == group or home == holder)  # noqa: SIM109
        if moved and not packing.allowed[other, new if home == group else old]:
            cost += _give_up(partial, other)
    if cost < partial.weight[node]:
        for index in range(partial.counters[EVICTED]):
            _evict(packing, partial, partial.evicted[index])
        partial.channel[group] = new
        if holder != UNPLACED:
            partial.channel[holder] = old


@subroutine
def _give_up(partial: Partial, node: int) -> int:
    partial.leaves[node] = True
    partial.evicted[partial.counters[EVICTED]] = node
    partial.counters[EVICTED] += 1
    return partial.weight[node]


@subroutine
def _place(packing: Packing, partial: Partial, node: int, group: int) -> None:
    _spread(packing, partial, node, group, np.int64(1))
    for row in range(packing.row_start[node], packing.row_start[node + 1]):
        partial.level[row] = 0.0
        for place in range(partial.sizes[group]):
            partial.level[row] += packing.load[partial.members[group, place], row]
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
    weight, clash, conflict = (
        sign * partial.weight[node],
        partial.clash[group],
        packing.conflict[node],
    )
    for other in range(len(clash)):
        clash[other] += weight if conflict[other] else 0
    for place in range(partial.sizes[group]):
        member = partial.members[group, place]
        for row in range(packing.row_start[member], packing.row_start[member + 1]):
            partial.level[row] += sign * packing.load[node, row]


@subroutine
def _wait(partial: Partial, node: int) -> None:
    partial.group[node] = UNPLACED
    partial.waiting[partial.counters[WAITING]] = node
    partial.counters[WAITING] += 1


@subroutine
def _below(partial: Partial, count: int) -> int:
    """A random number. The state is the plan's own, so a seed gives one search on any thread."""
    state = partial.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    partial.counters[RANDOM] = state
    return ((state >> 33) & 0x7FFFFFFF) * count >> 31

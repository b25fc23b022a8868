"""Branch and bound outwards from the faults of one step's plan. Compiled.

A node leaves its home only when it is part of a fault, and then lands on a channel for good,
pushing out whoever conflicts with it there. Following any valid plan's choices leads to a plan
that costs no more, so a tree that is exhausted below a cost proves that cost.
"""

from typing import NamedTuple

import numpy as np

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.solver.kernel import inlined, kernel
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.retuning.grid import NONE

DEPTH, CEILING, COST, _TRAIL = range(4)  # positions in Tree.tally
EXHAUSTED, FOUND, UNFINISHED = range(3)
_NEVER = 1 << 32  # the cost of pushing out a node that has landed
_SOUND, _HOPELESS, _UNCHECKED = -1, -2, -3  # of a channel; otherwise, a node to blame


class Tree(NamedTuple):
    leaving: Ints  # [node]: the least that it costs to leave home
    landing: Ints  # [node, channel]: the further cost of landing there
    fresh: Bools  # [channel]: using it opens it
    most_opened: int
    tally: Ints  # plans must cost less than the ceiling
    channel: Ints  # [node]; NONE while it is homeless
    landed: Bools  # [node]
    members: Ints  # [channel, place]
    size: Ints  # [channel]
    blocked: Ints  # [channel, node]: the cost of pushing out those that conflict with it
    fault: Ints  # [channel]
    trail: Ints  # [change]: its node, and the channel that it had
    frames: Ints  # [depth]: its node, options left, length of the trail, cost
    options: Ints  # [depth, option]: channels, the cheapest last
    regret: Ints  # [channel]: working space for the bound
    rivals: Ints


def plant(packing: Packing, price: Ints, fresh: Bools, most_opened: int) -> tuple[Tree, Ints]:
    """An empty tree, and each node's home: the one channel that is cheapest for it, or NONE."""
    nodes, channels = price.shape
    price = np.where(packing.allowed, price, _NEVER)
    least, second = np.sort(np.pad(price, ((0, 0), (0, 2)), constant_values=_NEVER))[:, :2].T
    home = np.where(least < second, price.argmin(axis=1), NONE)
    landing = np.where(packing.allowed, price - second[:, None], _NEVER)
    landing[home != NONE, home[home != NONE]] = _NEVER
    tree = Tree(
        leaving=second - least,
        landing=np.ascontiguousarray(landing),
        fresh=fresh,
        most_opened=most_opened,
        tally=np.array([0, 0, least.sum(), 0], dtype=np.int64),
        channel=np.full(nodes, NONE, dtype=np.int64),
        landed=np.zeros(nodes, dtype=np.bool_),
        members=np.zeros((channels, nodes), dtype=np.int64),
        size=np.zeros(channels, dtype=np.int64),
        blocked=np.zeros((channels, nodes), dtype=np.int64),
        fault=np.full(channels, _SOUND, dtype=np.int64),
        trail=np.zeros((2 * nodes, 2), dtype=np.int64),
        frames=np.zeros((2 * nodes + 1, 4), dtype=np.int64),
        options=np.zeros((2 * nodes + 1, channels + 2), dtype=np.int64),
        regret=np.zeros(channels, dtype=np.int64),
        rivals=np.zeros(nodes, dtype=np.int64),
    )
    return tree, home.astype(np.int64)


@inlined
def _weigh(packing: Packing, tree: Tree, node: int, sign: int) -> None:
    channel = tree.channel[node]
    blocked, conflict = tree.blocked[channel], packing.conflict[node]
    weight = sign * (_NEVER if tree.landed[node] else tree.leaving[node])
    for other in range(len(conflict)):
        blocked[other] += weight if conflict[other] else 0
    tree.fault[channel] = _UNCHECKED


@kernel
def _put(packing: Packing, tree: Tree, node: int, channel: int, landed: bool) -> None:
    former = tree.channel[node]
    if former != NONE:
        _weigh(packing, tree, node, -1)
        tree.size[former] -= 1
        for place in range(tree.size[former]):
            if tree.members[former, place] == node:
                tree.members[former, place] = tree.members[former, tree.size[former]]
    tree.channel[node], tree.landed[node] = channel, landed
    if channel != NONE:
        tree.members[channel, tree.size[channel]] = node
        tree.size[channel] += 1
        _weigh(packing, tree, node, 1)


@inlined
def _move(packing: Packing, tree: Tree, node: int, channel: int) -> None:
    change = tree.tally[_TRAIL]
    tree.trail[change, 0], tree.trail[change, 1] = node, tree.channel[node]
    tree.tally[_TRAIL] += 1
    if channel == NONE:
        tree.tally[COST] += tree.leaving[node]
    elif tree.channel[node] == NONE:
        tree.tally[COST] += tree.landing[node, channel]
    _put(packing, tree, node, channel, channel != NONE)


@inlined
def _take_next_option(packing: Packing, tree: Tree, depth: int) -> None:
    frame = tree.frames[depth]
    while tree.tally[_TRAIL] > frame[2]:
        tree.tally[_TRAIL] -= 1
        change = tree.trail[tree.tally[_TRAIL]]
        _put(packing, tree, change[0], change[1], False)
    tree.tally[COST] = frame[3]
    frame[1] -= 1
    node, channel = frame[0], tree.options[depth, frame[1]]
    if channel != NONE:
        for place in range(tree.size[channel] - 1, -1, -1):
            if packing.conflict[node, tree.members[channel, place]]:
                _move(packing, tree, tree.members[channel, place], NONE)
    _move(packing, tree, node, channel)


@kernel
def _blame(packing: Packing, tree: Tree, channel: int) -> int:
    """A node, still at home, that has a part in a fault on the channel."""
    members = tree.members[channel, : tree.size[channel]]
    for owner in members:
        if tree.blocked[channel, owner] and not tree.landed[owner]:
            return owner
        for row in range(packing.row_start[owner], packing.row_start[owner + 1]):
            total, largest, blamed = 0.0, 0.0, _HOPELESS
            for node in members:
                total += packing.load[node, row]
                if not tree.landed[node] and packing.load[node, row] > largest:
                    largest, blamed = packing.load[node, row], node
            if total > packing.limit[row]:
                return blamed if tree.landed[owner] else owner
    return _SOUND


@inlined
def _price(tree: Tree, node: int, channel: int, may_open: bool) -> int:
    if not may_open and tree.fresh[channel] and tree.size[channel] == 0:
        return _NEVER
    return tree.landing[node, channel] + tree.blocked[channel, node]


@inlined
def _tightest(packing: Packing, tree: Tree, may_open: bool) -> int:
    """The homeless node with the fewest options; NONE if there is none, or _HOPELESS.

    Rivals all conflict, so they land on different channels and push out different nodes.
    """
    room = tree.tally[CEILING] - tree.tally[COST]
    chosen, fewest, rivals, bound = NONE, _NEVER, 0, 0
    tree.regret[:] = 0
    for node in range(len(tree.channel)):
        if tree.channel[node] != NONE:
            continue
        options, least, second, favourite = 0, room, room, 0
        for channel in range(len(tree.size)):
            price = _price(tree, node, channel, may_open)
            options += price < room
            second = min(second, max(least, price))
            if price < least:
                least, favourite = price, channel
        if options < fewest:
            chosen, fewest = node, options
        is_rival = True
        for rival in tree.rivals[:rivals]:
            is_rival &= packing.conflict[node, rival]
        if is_rival:
            tree.rivals[rivals] = node
            rivals += 1
            bound += least + min(tree.regret[favourite], second - least)
            tree.regret[favourite] = max(tree.regret[favourite], second - least)
        if options == 0 or bound >= room:
            return _HOPELESS
    return chosen


@inlined
def _list_landings(tree: Tree, node: int, may_open: bool) -> int:
    options, listed = tree.options[tree.tally[DEPTH]], 0
    for channel in range(len(tree.size)):
        price = _price(tree, node, channel, may_open)
        if tree.tally[COST] + price < tree.tally[CEILING]:
            place = listed
            while place and _price(tree, node, options[place - 1], may_open) <= price:
                options[place] = options[place - 1]
                place -= 1
            options[place] = channel
            listed += 1
    return listed


@kernel
def _branch(packing: Packing, tree: Tree) -> bool:
    """Push the next decision, unless it is hopeless. True if the plan is whole and sound."""
    blamed, opened = _SOUND, 0
    for channel in range(len(tree.size)):
        if tree.fault[channel] == _UNCHECKED:
            tree.fault[channel] = _blame(packing, tree, channel)
        if tree.fault[channel] == _HOPELESS:
            return False
        blamed = max(blamed, tree.fault[channel])
        opened += tree.fresh[channel] and tree.size[channel] > 0
    node = _tightest(packing, tree, opened < tree.most_opened)
    if node == _HOPELESS or opened > tree.most_opened or tree.tally[COST] >= tree.tally[CEILING]:
        return False
    depth = tree.tally[DEPTH]
    if blamed != _SOUND:
        node, listed = blamed, 2  # it stays, or it leaves
        tree.options[depth, 0], tree.options[depth, 1] = tree.channel[node], NONE
        if tree.blocked[tree.channel[node], node] >= _NEVER:
            tree.options[depth, 0], listed = NONE, 1
    elif node != NONE:
        listed = _list_landings(tree, node, opened < tree.most_opened)
    else:
        return True
    frame = tree.frames[depth]
    frame[0], frame[1], frame[2], frame[3] = node, listed, tree.tally[_TRAIL], tree.tally[COST]
    tree.tally[DEPTH] += 1
    return False


@kernel
def begin(packing: Packing, tree: Tree, home: Ints) -> bool:
    """Put every node at home. True if that is already a sound plan below the ceiling."""
    for node in range(len(home)):
        _put(packing, tree, node, home[node], False)
    return _branch(packing, tree)


@kernel
def explore(packing: Packing, tree: Tree, branches: int) -> int:
    for _ in range(branches):
        while tree.tally[DEPTH] and tree.frames[tree.tally[DEPTH] - 1, 1] == 0:
            tree.tally[DEPTH] -= 1
        if tree.tally[DEPTH] == 0:
            return EXHAUSTED
        _take_next_option(packing, tree, tree.tally[DEPTH] - 1)
        if _branch(packing, tree):
            return FOUND
    return UNFINISHED

"""A plan on a grid, with changes that can be taken back. Compiled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.kernel import inlined, kernel
from spectrum_planner.solver.retuning.grid import NONE, Grid

COST, BEST_COST, TOUCHED = range(3)  # positions in State.tally
_UNTOUCHED = -2


class State(NamedTuple):
    channel: Ints  # [cell]; NONE while it is lifted
    best: Ints  # [cell]
    tally: Ints  # the cost counts only links whose cells are both placed
    head: Ints  # [layer, channel]: the first of its cells, which `behind` chains together
    behind: Ints  # [cell]
    used: Ints  # [layer]: channels in use
    blocked: NDArray[np.int32]  # [layer, channel, node]: radios there that conflict with the node
    touched: Ints  # the cells changed since the last `settle`
    former: Ints  # [cell]: its channel at that time, if it is touched
    track: Ints  # the rest is working space for routing
    route: Ints
    unary: Floats
    summed: Bools  # [position, channel]: whether `unary` allows for the sums yet
    value: Floats
    least: Floats


def empty_state(grid: Grid) -> State:
    (cells, channels), layers = grid.price.shape, len(grid.first) - 1
    return State(
        channel=np.full(cells, NONE, dtype=np.int64),
        best=np.full(cells, NONE, dtype=np.int64),
        tally=np.zeros(3, dtype=np.int64),
        head=np.full((layers, channels), NONE, dtype=np.int64),
        behind=np.full(cells, NONE, dtype=np.int64),
        used=np.zeros(layers, dtype=np.int64),
        blocked=np.zeros((layers, channels, grid.blocks.shape[1]), dtype=np.int32),
        touched=np.zeros(cells, dtype=np.int64),
        former=np.full(cells, _UNTOUCHED, dtype=np.int64),
        track=np.zeros(layers, dtype=np.int64),
        route=np.zeros(layers, dtype=np.int64),
        unary=np.zeros((layers, channels)),
        summed=np.zeros((layers, channels), dtype=np.bool_),
        value=np.zeros((layers, channels)),
        least=np.zeros(layers),
    )


@inlined
def _account(grid: Grid, state: State, cell: int, channel: int, sign: int) -> None:
    cost = int(grid.price[cell, channel])
    for link in range(grid.link_start[cell], grid.link_start[cell + 1]):
        other = state.channel[grid.link_cell[link]]
        if other != NONE and other != channel:
            cost += grid.link_radios[link]
    state.tally[COST] += sign * cost
    blocked, blocks = state.blocked[grid.layer[cell], channel], grid.blocks[cell]
    weight = np.int32(sign * grid.radios[cell])
    for node in range(len(blocks)):
        blocked[node] += weight if blocks[node] else np.int32(0)


@kernel
def place(grid: Grid, state: State, cell: int, channel: int) -> None:
    layer = grid.layer[cell]
    state.used[layer] += state.head[layer, channel] == NONE
    state.behind[cell] = state.head[layer, channel]
    state.head[layer, channel] = cell
    state.channel[cell] = channel
    _account(grid, state, cell, channel, 1)


@kernel
def lift(grid: Grid, state: State, cell: int) -> None:
    layer, channel = grid.layer[cell], state.channel[cell]
    if channel == NONE:
        return
    if state.former[cell] == _UNTOUCHED:
        state.former[cell] = channel
        state.touched[state.tally[TOUCHED]] = cell
        state.tally[TOUCHED] += 1
    ahead = state.head[layer, channel]
    if ahead == cell:
        state.head[layer, channel] = state.behind[cell]
    else:
        while state.behind[ahead] != cell:
            ahead = state.behind[ahead]
        state.behind[ahead] = state.behind[cell]
    state.used[layer] -= state.head[layer, channel] == NONE
    state.channel[cell] = NONE
    _account(grid, state, cell, channel, -1)


@kernel
def settle(grid: Grid, state: State, keep: bool) -> None:
    """Keep the changes since the last call, or take them back."""
    for number in range(state.tally[TOUCHED]):
        cell = state.touched[number]
        if not keep and state.channel[cell] != state.former[cell]:
            lift(grid, state, cell)
            place(grid, state, cell, state.former[cell])
        state.former[cell] = _UNTOUCHED
    state.tally[TOUCHED] = 0
    if state.tally[COST] < state.tally[BEST_COST]:
        state.tally[BEST_COST] = state.tally[COST]
        for cell in range(len(state.best)):
            state.best[cell] = state.channel[cell]


@inlined
def _spoiler(grid: Grid, state: State, owner: int, newcomer: int, channel: int) -> int:
    layer = grid.layer[owner]
    first = grid.first[layer]
    for row in range(grid.row_start[owner], grid.row_start[owner + 1]):
        total, largest, loudest = grid.load[row, newcomer - first], 0.0, owner
        other = state.head[layer, channel]
        while other != NONE:
            load = grid.load[row, other - first]
            total += load
            if load > largest:
                largest, loudest = load, other
            other = state.behind[other]
        if total > 0 and total > grid.limit[row]:
            enough = total - largest <= grid.limit[row]
            lighter = grid.radios[loudest] < grid.radios[owner]
            return loudest if owner == newcomer or (enough and lighter) else owner
    return NONE


@kernel
def in_the_way(grid: Grid, state: State, cell: int, channel: int) -> int:
    """NONE if every sum would hold when the lifted cell joins the channel; else who might leave."""
    other = state.head[grid.layer[cell], channel]
    while other != NONE:
        spoiler = _spoiler(grid, state, other, cell, channel)
        if spoiler != NONE:
            return spoiler
        other = state.behind[other]
    return _spoiler(grid, state, cell, cell, channel)


@kernel
def adopt(grid: Grid, state: State, channel_of: Ints) -> None:
    """Make a valid plan both the current and the best one."""
    for cell in range(len(channel_of)):
        lift(grid, state, cell)
        place(grid, state, cell, channel_of[cell])
    state.tally[BEST_COST] = state.tally[COST] + 1
    settle(grid, state, True)

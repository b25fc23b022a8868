"""Annealing on the harm done, by moving one node or exchanging two. Compiled."""

import math
import random
from typing import NamedTuple

import numpy as np

from spectrum_planner.interference.exact import TOLERANCE
from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.kernel import inlined, kernel
from spectrum_planner.solver.shortage.exposure import MOST_LOAD, Exposure

_NOBODY = -1


class Crowd(NamedTuple):
    """A plan on a palette of channels."""

    allowed: Bools  # [node, channel]
    apart: Bools  # [node, node]
    channel: Ints  # [node]
    members: Ints  # [channel, place]
    size: Ints  # [channel]
    over: Floats  # [channel]: the weight of its radios over threshold
    excess_db: Floats  # [channel]
    best: Ints  # [node]
    best_harm: Floats  # its weight over, and its excess
    group: Ints  # working space
    received: Floats


def empty_crowd(exposure: Exposure, allowed: Bools, apart: Bools) -> Crowd:
    nodes, channels = allowed.shape
    return Crowd(
        allowed=np.ascontiguousarray(allowed),
        apart=apart,
        channel=np.zeros(nodes, dtype=np.int64),
        members=np.zeros((channels, nodes), dtype=np.int64),
        size=np.zeros(channels, dtype=np.int64),
        over=np.zeros(channels),
        excess_db=np.zeros(channels),
        best=np.zeros(nodes, dtype=np.int64),
        best_harm=np.full(2, np.inf),
        group=np.zeros(nodes, dtype=np.int64),
        received=np.zeros(np.diff(exposure.start).max()),
    )


@inlined
def _gather(crowd: Crowd, channel: int, leaving: int, joining: int) -> int:
    """List the channel's nodes after a change, and count them; -1 if a rule forbids it."""
    size = 0
    if joining != _NOBODY:
        if not crowd.allowed[joining, channel]:
            return -1
        crowd.group[0] = joining
        size = 1
    for place in range(crowd.size[channel]):
        node = crowd.members[channel, place]
        if node != leaving:
            if joining != _NOBODY and crowd.apart[joining, node]:
                return -1
            crowd.group[size] = node
            size += 1
    return size


@kernel
def _harm_after(
    exposure: Exposure, crowd: Crowd, channel: int, leaving: int, joining: int, most_over: float
) -> tuple[float, float]:
    """Summed afresh: loads span too many orders of magnitude to be subtracted."""
    size = _gather(crowd, channel, leaving, joining)
    over, excess_db, product = 0.0 if size >= 0 else math.inf, 0.0, 1.0
    for victim in range(size):
        low, high = exposure.start[crowd.group[victim]], exposure.start[crowd.group[victim] + 1]
        received, weight, margin = crowd.received, exposure.weight[low:], exposure.margin[low:]
        for radio in range(high - low):
            received[radio] = 0.0
        for source in range(size):
            load = exposure.load[crowd.group[source], low:high]
            for radio in range(len(load)):
                received[radio] += load[radio]
        for radio in range(high - low):
            over += weight[radio] if received[radio] > 1 + TOLERANCE else 0.0
            product *= max(1.0, received[radio] * margin[radio])
            if product > MOST_LOAD:
                excess_db, product = excess_db + 10 * math.log10(product), 1.0
        if over > most_over:
            return math.inf, 0.0
    return over, excess_db + 10 * math.log10(product)


@inlined
def _change(
    crowd: Crowd, channel: int, leaving: int, joining: int, harm: tuple[float, float]
) -> None:
    crowd.size[channel] = _gather(crowd, channel, leaving, joining)
    for place in range(crowd.size[channel]):
        crowd.members[channel, place] = crowd.group[place]
        crowd.channel[crowd.group[place]] = channel
    crowd.over[channel], crowd.excess_db[channel] = harm


@inlined
def _note_best(crowd: Crowd) -> None:
    over, excess_db = crowd.over.sum(), crowd.excess_db.sum()
    if (over, excess_db) < (crowd.best_harm[0], crowd.best_harm[1]):
        crowd.best_harm[0], crowd.best_harm[1] = over, excess_db
        for node in range(len(crowd.best)):
            crowd.best[node] = crowd.channel[node]


@kernel
def adopt(exposure: Exposure, crowd: Crowd, channel_of: Ints) -> None:
    crowd.size[:] = 0
    for node, channel in enumerate(channel_of):
        crowd.channel[node] = channel
        crowd.members[channel, crowd.size[channel]] = node
        crowd.size[channel] += 1
    nobody = _NOBODY + 0  # the bare constant would have `_harm_after` compiled once more
    for channel in range(len(crowd.size)):
        harm = _harm_after(exposure, crowd, channel, nobody, nobody, math.inf)
        crowd.over[channel], crowd.excess_db[channel] = harm
    _note_best(crowd)


@kernel
def anneal(
    exposure: Exposure, crowd: Crowd, heat: float, heat_db: float, moves: int, seed: int
) -> None:
    """`heat` is the temperature of the weight over threshold, and `heat_db` that of the excess."""
    random.seed(seed)
    nodes, channels = crowd.allowed.shape
    for _ in range(moves):
        node = int(random.random() * nodes)
        source, target = crowd.channel[node], int(random.random() * channels)
        if source == target:
            continue
        place = int(random.random() * (crowd.size[target] + 1))
        other = crowd.members[target, place] if place < crowd.size[target] else _NOBODY
        luck = -math.log(1.0 - random.random())
        over = crowd.over[source] + crowd.over[target]
        excess_db = crowd.excess_db[source] + crowd.excess_db[target]
        most_over = over + heat * (luck + excess_db / heat_db)
        there = _harm_after(exposure, crowd, target, other, node, most_over)
        if there[0] == math.inf:
            continue
        here = _harm_after(exposure, crowd, source, node, other, most_over - there[0])
        rise, rise_db = here[0] + there[0] - over, here[1] + there[1] - excess_db
        if rise / heat + rise_db / heat_db <= luck:
            _change(crowd, target, other, node, there)
            _change(crowd, source, node, other, here)
            if rise < 0 or rise_db < 0:
                _note_best(crowd)

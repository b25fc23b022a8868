"""A quick search for dear sets of nodes that can share a channel. It proves nothing."""

import numpy as np

from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.kernel import kernel, random_below, subroutine
from spectrum_planner.solver.packing import Packing


def dearer_sets(
    packing: Packing, sets: Bools, price: Floats, tries: int, random: Ints, control: Control
) -> Bools:
    """For each set, a maximal one that is near it and no cheaper."""
    sets = sets.copy()
    order = np.argsort(-price, kind="stable")
    scratch = np.zeros((3, packing.size), dtype=np.int64)
    level = np.zeros(len(packing.limit))
    batch = max(1, 2_000 // (tries + 1))
    for first in range(0, len(sets), batch):
        control.checkpoint()
        some = sets[first : first + batch]
        control.call(_climb, packing, some, price, order, tries, random, scratch, level)
    return sets


@kernel
def _climb(
    packing: Packing,
    sets: Bools,
    price: Floats,
    order: Ints,
    tries: int,
    random: Ints,
    scratch: Ints,
    level: Floats,
) -> None:
    """Force a node in, keep the members that still fit, and fill up with the dearest others."""
    members, kept, barred = scratch[0], scratch[1], scratch[2]
    for chosen in sets:
        size, dearest = np.int64(0), -1.0
        for node in order:
            if chosen[node]:
                chosen[node], kept[size] = False, node
                size += 1
        for attempt in range(tries + 1):
            for node in range(len(barred)):
                barred[node] = 0
            count = np.int64(0)
            if attempt:
                forced = order[random_below(random, random_below(random, len(order)) + 1)]
                count += _join(packing, members, count, barred, level, forced)
            spared = random_below(random, 2 * size) if attempt else size
            for place in range(size):
                if place != spared and not barred[kept[place]]:
                    count += _join(packing, members, count, barred, level, kept[place])
            for node in order:
                if not barred[node]:
                    count += _join(packing, members, count, barred, level, node)
            total = 0.0
            for place in range(count):
                total += price[members[place]]
            if total >= dearest:
                size, dearest = count, total
                for place in range(count):
                    kept[place] = members[place]
        for place in range(size):
            chosen[kept[place]] = True


@subroutine
def _join(
    packing: Packing, members: Ints, count: np.int64, barred: Ints, level: Floats, node: int
) -> bool:
    barred[node] = 1
    for member in members[:count]:
        for row in range(packing.row_start[member], packing.row_start[member + 1]):
            if level[row] + packing.load[node, row] > packing.limit[row]:
                return False
    for row in range(packing.row_start[node], packing.row_start[node + 1]):
        level[row] = 0.0
        for member in members[:count]:
            level[row] += packing.load[member, row]
        if level[row] > packing.limit[row]:
            return False
    for member in members[:count]:
        for row in range(packing.row_start[member], packing.row_start[member + 1]):
            level[row] += packing.load[node, row]
    for other in range(len(barred)):
        barred[other] |= packing.conflict[node, other]
    members[count] = node
    return True

"""The paper's heuristic (III-B): fill a channel with units, in file order, then open the next."""

import numpy as np

from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.solver.best import Best
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.deadlock import deadlocked
from spectrum_planner.solver.packing import Packing
from spectrum_planner.solver.problem import UNPLACED


def search(best: Best, control: Control) -> None:
    """Too quick to need stopping, so that every search has a plan to leave behind."""
    while not best.impossible:
        plan = first_fit(best.packing)
        if UNPLACED in plan:
            control.detail = "ran out of channels"
            if (nodes := deadlocked(best)) is not None:
                best.rule_out(nodes)
            return
        if best.offer(control.stage, plan):
            return


def first_fit(packing: Packing) -> Ints:
    """Nodes that rules leave with fewest channels go first. Those that find none stay UNPLACED."""
    plan = np.full(packing.size, UNPLACED, dtype=np.int64)
    unopened = np.ones(packing.allowed.shape[1], dtype=np.bool_)
    choices = packing.allowed.sum(axis=1)
    while (waiting := (plan == UNPLACED) & (choices > 0)).any():
        order = np.argsort(choices, kind="stable")
        channel = int((packing.allowed[order[waiting[order].argmax()]] & unopened).argmax())
        plan[fill(packing, order, waiting & packing.allowed[:, channel])] = channel
        unopened[channel] = False
        choices -= packing.allowed[:, channel]
    return plan


def fill(packing: Packing, order: Ints, fitting: Bools) -> list[int]:
    """One channel: each node of `fitting` that still fits at its turn. `fitting` is used up."""
    members: list[int] = []
    rows = np.zeros(0, dtype=np.int64)
    owner, level = packing.owner, np.zeros(len(packing.limit))
    while fitting.any():
        node = int(order[fitting[order].argmax()])
        members.append(node)
        rows = np.append(rows, np.arange(packing.row_start[node], packing.row_start[node + 1]))
        level += packing.load[node]
        fitting[node] = False
        fitting[packing.conflict[node]] = False
        fitting[owner[level > packing.limit]] = False
        room = (packing.limit - level)[rows]
        fitting[fitting] = (packing.load[np.ix_(np.flatnonzero(fitting), rows)] <= room).all(axis=1)
    return members

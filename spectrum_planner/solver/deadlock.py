"""The usual ways in which rules leave no plan, which need no search to be seen."""

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.solver.best import Best, minimal_misfit
from spectrum_planner.solver.clique import greedy_clique
from spectrum_planner.solver.packing import distinct_rows

_MOST_CHOICES = 64  # of distinct sets of channels, the smallest first


def forced_misfit(best: Best) -> tuple[list[int], int] | None:
    """Nodes that have only one channel and cannot all share it, and that channel."""
    allowed = best.packing.allowed
    forced = allowed & (allowed.sum(axis=1) == 1)[:, None]
    for column in np.flatnonzero(forced.any(axis=0)):
        nodes, channel = np.flatnonzero(forced[:, column]).tolist(), int(best.usable[column])
        if misfit := minimal_misfit(best.problem, nodes, channel):
            return misfit, channel
    return None


def crowded_clique(best: Best) -> Ints | None:
    """Nodes that all conflict, and outnumber the channels that they are limited to."""
    allowed = best.packing.allowed
    limited = allowed[~allowed.all(axis=1)]
    choices = limited[distinct_rows(limited)[0]]
    for choice in choices[np.argsort(choices.sum(axis=1), kind="stable")[:_MOST_CHOICES]]:
        clique = greedy_clique(best.packing.conflict, allowed[:, ~choice].sum(axis=1) == 0)
        if len(clique) > choice.sum():
            return clique[: choice.sum() + 1]
    return None


def deadlocked(best: Best) -> Ints | None:
    """Nodes for which there is plainly no plan."""
    misfit = forced_misfit(best)
    return np.array(misfit[0]) if misfit else crowded_clique(best)

"""Giving other channels to the groups of a plan, which leaves who shares with whom alone."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from spectrum_planner.model.arrays import Bools, Floats, Ints
from spectrum_planner.solver.problem import Problem
from spectrum_planner.solver.retuning.layer import groups_of


def rename(
    allowed: Bools,
    channel_of: Ints,
    retunes: Ints,
    opening: Floats,
    problem: Problem | None = None,
) -> Ints | None:
    """The renaming with the least `retunes[node, channel]` plus `opening[channel]`, if any.

    An infinite opening cost bars a channel. With `problem`, each group is also
    checked at its new frequency.
    """
    groups = list(groups_of(channel_of).values())
    cost = np.array(
        [
            np.where(allowed[nodes].all(axis=0), retunes[nodes].sum(axis=0) + opening, np.inf)
            for nodes in groups
        ]
    )
    # Between equals, the earlier channels. All of this together is worth less than one radio.
    cost += np.arange(len(opening)) / (len(opening) * (len(groups) + 1))
    while (chosen := _cheapest_matching(cost)) is not None:
        refused = [
            group
            for group, nodes in enumerate(groups)
            if problem and not works(problem, nodes, int(chosen[group]))
        ]
        if not refused:
            renamed = np.empty_like(channel_of)
            for nodes, channel in zip(groups, chosen, strict=True):
                renamed[nodes] = channel
            return renamed
        cost[refused, chosen[refused]] = np.inf
    return None


def _cheapest_matching(cost: Floats) -> Ints | None:
    if cost.shape[0] > cost.shape[1]:
        return None
    try:
        return linear_sum_assignment(cost)[1]
    except ValueError:  # every matching has an infinite cost
        return None


def works(problem: Problem, nodes: list[int], channel: int) -> bool:
    interference = problem.interference
    frequency_mhz = interference.frequency_for(problem.scenario, problem.channels[channel])
    units = [unit for node in nodes for unit in problem.members[node]]
    return interference.sharing(units, frequency_mhz, problem.margin_db).fits

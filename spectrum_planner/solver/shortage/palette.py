"""Which channels a short allotment should be, and a first plan on them that keeps the rules."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from spectrum_planner.model.arrays import Ints
from spectrum_planner.model.plan import Assignment
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.hard_rules import HardRules
from spectrum_planner.solver.problem import UNPLACED

_DECISION_S = 30.0


def by_preference(rules: HardRules, starts: Sequence[Assignment]) -> Ints:
    """Channels that are locked, then the fullest of the start plans', then the widest allowed."""
    locked = rules.allowed[rules.allowed.sum(axis=1) == 1].any(axis=0)
    counts = [Counter(start.values()) for start in reversed(starts)]
    fullness = [[-count[name] for name in rules.channels] for count in counts]
    order = np.lexsort((-rules.allowed.sum(axis=0), *fullness, ~locked))
    return order[rules.allowed[:, order].any(axis=0)]


def placed_on(rules: HardRules, palette: Ints, start: Assignment) -> Ints | None:
    """As much of `start` as the rules let stand, and the rest on the emptiest channels."""
    wanted = rules.channel_of(start)
    channel_of = np.full(rules.size, UNPLACED, dtype=np.int64)
    crowding = np.zeros(len(rules.channels))
    choices = rules.allowed[:, palette].sum(axis=1)
    for node in np.lexsort((choices, ~np.isin(wanted, palette))):
        options = palette[rules.allowed[node, palette]]
        options = np.setdiff1d(options, channel_of[rules.apart[node]])
        if not len(options):
            return None
        chosen = wanted[node] if wanted[node] in options else options[crowding[options].argmin()]
        channel_of[node] = chosen
        crowding[chosen] += 1
    return channel_of


def rule_keeping_plan(
    rules: HardRules, preference: Ints, most_channels: int, effort: Effort
) -> Ints | None:
    """By CP-SAT, for rules that defeat `placed_on`. None if there is none, or after a stop."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    used = {channel: model.new_bool_var("") for channel in preference.tolist()}
    model.add(sum(used.values()) <= most_channels)
    options = [np.flatnonzero(allowed).tolist() for allowed in rules.allowed]
    on = {
        node: {channel: model.new_bool_var("") for channel in options[node]}
        for node in np.flatnonzero(rules.apart.any(axis=1)).tolist()
    }
    for channels in set(map(tuple, options)):
        model.add_bool_or([used[channel] for channel in channels])
    for node, choices in on.items():
        model.add_exactly_one(choices.values())
        for channel, chosen in choices.items():
            model.add_implication(chosen, used[channel])
            for other in np.flatnonzero(rules.apart[node, :node]).tolist():
                model.add_at_most_one([chosen, on[other].get(channel, False)])

    solver, status = cp_model.CpSolver(), cp_model.UNKNOWN
    solver.parameters.max_time_in_seconds = _DECISION_S
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    with effort.stage("rules") as control, control.interrupting(solver.stop_search):
        status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return np.array(
        [
            next(c for c in channels if solver.boolean_value(on.get(node, used)[c]))
            for node, channels in enumerate(options)
        ],
        dtype=np.int64,
    )

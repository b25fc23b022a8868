"""The load on every radio, where the other searches keep only the radios that can bind."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spectrum_planner.interference.audit import Audit, required_margin_db
from spectrum_planner.interference.link_budget import linear
from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.arrays import Floats, Ints
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.solver.hard_rules import HardRules

PRIORITY_UNIT = 1_000_000  # priorities become whole numbers, so that equal sums compare equal
MOST_LOAD = 1e100  # keeps products of loads finite


class Harm(NamedTuple):
    """What least interference minimises, in this order."""

    weighted_over: float  # radios over threshold, each counted at its unit's priority
    excess_db: float  # summed over radios; beyond the threshold less any extra margin

    def exceeds(self, other: "Harm") -> bool:
        """By more than the rounding of sums taken in another order."""
        return self > Harm(other.weighted_over, other.excess_db + 1e-9)


class Exposure(NamedTuple):
    """Radios are ordered by node. A radio appears once for each step."""

    start: Ints  # [node + 1]: node n owns radios start[n]:start[n + 1]
    load: Floats  # [node, radio]; the worse of the band's edges
    weight: Floats  # [radio]
    margin: Floats  # [radio]: the extra margin as a ratio


def radio_weights(scenario: Scenario, step: Step) -> Floats:
    priorities = np.array([scenario.priorities.get(unit, 1.0) for unit in step.units])
    return np.rint(priorities * PRIORITY_UNIT)[step.unit_of_radio]


def harm_of(scenario: Scenario, audits: Iterable[Audit]) -> Harm:
    weight = excess_db = 0.0
    for audit in audits:
        weight += radio_weights(scenario, audit.step)[audit.over].sum()
        required_db = audit.required_margin_db[audit.step.unit_of_radio]
        excess_db += (required_db - audit.margin_db)[audit.short].sum()
    return Harm(float(weight) / PRIORITY_UNIT, float(excess_db))


def build_exposure(
    scenario: Scenario, rules: HardRules, interferences: Iterable[StepInterference]
) -> Exposure:
    """`interferences` follows `rules.steps`."""
    owner = np.concatenate([rules.nodes_in(step)[step.unit_of_radio] for step in rules.steps])
    order = np.argsort(owner, kind="stable")
    column = np.argsort(order)
    load, margins_db, done = np.zeros((rules.size, len(owner))), [], 0
    for interference in interferences:
        step = interference.step
        columns = column[done : done + len(step.radios)]
        done += len(columns)
        for unit, node in enumerate(rules.nodes_in(step)):
            worst = np.max([table.load[unit] for table in interference.tables], axis=0)
            load[node, columns] += np.minimum(worst, MOST_LOAD)
        margins_db.append(required_margin_db(step, scenario.rules_in(step))[step.unit_of_radio])
    return Exposure(
        start=np.searchsorted(owner[order], np.arange(rules.size + 1)).astype(np.int64),
        load=load,
        weight=np.concatenate([radio_weights(scenario, step) for step in rules.steps])[order],
        margin=linear(np.concatenate(margins_db))[order],
    )

"""What would happen if some units moved to a channel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spectrum_planner.interference.audit import required_margin_db
from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.rules import Apart, Lock, Rule, Together, bars
from spectrum_planner.model.scenario import Scenario


@dataclass(frozen=True)
class Preview:
    channel: str
    sharers: tuple[str, ...]  # the other units on the channel
    margin_db: float  # the worst on the channel
    victims: tuple[str, ...]  # radios that would be over threshold, worst first
    short_of_margin: bool
    broken_rules: tuple[Rule, ...]

    @property
    def fits(self) -> bool:
        return not (self.victims or self.short_of_margin or self.broken_rules)


def preview(
    scenario: Scenario,
    interference: StepInterference,
    assignment: Assignment,
    movers: Sequence[str],
    channel: str,
) -> Preview:
    """As exact as the audit. The movers' locks are not counted, since they follow a hand edit."""
    step = interference.step
    rules = scenario.rules_in(step)
    sharers = tuple(u for u in step.units if assignment.get(u) == channel and u not in movers)
    required_db = required_margin_db(step, rules)
    sharing = interference.sharing(
        (step.unit_number[unit] for unit in (*movers, *sharers)),
        interference.frequency_for(scenario, channel),
        required_db,
    )
    margin_db = sharing.threshold_dbm - sharing.interference_dbm
    victims = [sharing.radios[i] for i in np.argsort(margin_db, kind="stable") if sharing.over[i]]

    def broken(rule: Rule) -> bool:
        if isinstance(rule, Apart | Together):
            pair = {rule.unit, rule.other}
            shared = pair <= {*movers, *sharers}
            placed = all(unit in movers or unit in assignment for unit in pair)
            return placed and not pair.isdisjoint(movers) and shared == isinstance(rule, Apart)
        frequency_mhz = scenario.frequency_of.get(channel)
        return not isinstance(rule, Lock) and any(
            bars(rule, unit, channel, frequency_mhz) for unit in movers
        )

    return Preview(
        channel=channel,
        sharers=sharers,
        margin_db=float(margin_db.min()),
        victims=tuple(step.radios[radio].name for radio in victims),
        short_of_margin=bool((sharing.short & ~sharing.over).any()),
        broken_rules=tuple(filter(broken, rules)),
    )

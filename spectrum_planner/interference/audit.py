"""The only judge of a plan: nothing is called valid unless it passes here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spectrum_planner.interference.link_budget import decibels
from spectrum_planner.interference.sharing import Sharing
from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.arrays import Bools, Floats
from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.rules import Apart, Margin, Rule, Together, Withdraw, bars
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.text import count, listing


@dataclass(frozen=True)
class Culprit:
    unit: str
    power_dbm: float
    share: float  # of all the interference that the radio receives


@dataclass(frozen=True)
class Breach:
    rule: Rule
    units: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Audit:
    """One step of a plan. Arrays are by position in `step.radios` unless named for units."""

    step: Step
    assignment: Assignment  # only the step's own units
    sharings: Mapping[str, Sharing]  # by channel
    interference_dbm: Floats  # minus infinity where a radio receives nothing
    threshold_dbm: Floats  # infinite where a radio has none
    over: Bools
    short: Bools  # over, or short of a required extra margin
    required_margin_db: Floats  # [unit]
    unassigned: tuple[str, ...]
    unallotted: tuple[str, ...]  # channels in use that the channel table lacks
    breaches: tuple[Breach, ...]
    split_units: tuple[str, ...]  # in pieces on noise alone, which no plan can mend
    notices: tuple[str, ...]  # from the propagation model
    covers_band: bool  # loss depends on the channel, so bounds refer to the whole allotted band

    @property
    def channels(self) -> int:
        return len(self.sharings)

    @property
    def radios_over(self) -> int:
        return int(self.over.sum())

    @property
    def valid(self) -> bool:
        return not (self.unassigned or self.unallotted or self.breaches or self.short.any())

    @cached_property
    def margin_db(self) -> Floats:
        """Threshold less interference. Its sign agrees with `over`, however close the call."""
        margin_db = self.threshold_dbm - self.interference_dbm
        return np.where(self.over, np.minimum(margin_db, -1e-30), np.maximum(margin_db, 0.0))

    @cached_property
    def unit_margin_db(self) -> Floats:
        worst_db = np.full(len(self.step.units), np.inf)
        np.minimum.at(worst_db, self.step.unit_of_radio, self.margin_db)
        return worst_db

    @cached_property
    def unit_radios_over(self) -> tuple[int, ...]:
        over = np.bincount(self.step.unit_of_radio[self.over], minlength=len(self.step.units))
        return tuple(over.tolist())

    def culprits(self, radio: int) -> tuple[Culprit, ...]:
        """The units that interfere with a radio, strongest first."""
        channel = self.assignment.get(self.step.radios[radio].unit)
        if channel is None:
            return ()
        sharing = self.sharings[channel]
        power_mw = sharing.power_mw[:, np.flatnonzero(sharing.radios == radio)[0]]
        power_dbm, total_mw = decibels(power_mw), power_mw.sum()
        return tuple(
            Culprit(self.step.units[sharing.units[i]], float(power_dbm[i]), power_mw[i] / total_mw)
            for i in np.argsort(-power_mw, kind="stable")
            if power_mw[i] > 0
        )

    def faults(self) -> list[str]:
        """Why the plan is not valid, in short sentences. Empty when it is."""
        faults = []
        if self.unassigned:
            faults.append(f"No channel for {listing(self.unassigned, 3)}.")
        if self.radios_over:
            faults.append(f"{count(self.radios_over, 'radio')} over threshold.")
        if self.unallotted:
            faults.append(f"Not in the allotment: channel {listing(self.unallotted)}.")
        return faults + [f"Rule broken: {breach.rule}." for breach in self.breaches]


def required_margin_db(step: Step, rules: Iterable[Rule]) -> Floats:
    """By unit, under the rules that bind in the step."""
    margin_db = np.zeros(len(step.units))
    for rule in rules:
        if isinstance(rule, Margin):
            who = slice(None) if rule.unit is None else step.unit_number[rule.unit]
            margin_db[who] = np.maximum(margin_db[who], rule.margin_db)
    return margin_db


def audit(scenario: Scenario, interference: StepInterference, assignment: Assignment) -> Audit:
    """Judge every unit at its channel's real frequency, and against the rules."""
    if not interference.serves(scenario):
        raise ValueError("the interference was computed for another scenario")
    step = interference.step
    assignment = {unit: assignment[unit] for unit in step.units if assignment.get(unit)}
    members: dict[str, list[int]] = {}
    for unit, channel in assignment.items():
        members.setdefault(channel, []).append(step.unit_number[unit])

    rules = scenario.rules_in(step)
    margin_db = required_margin_db(step, rules)
    sharings = {
        channel: interference.sharing(
            units, interference.frequency_for(scenario, channel), margin_db
        )
        for channel, units in members.items()
    }
    interference_dbm = np.full(len(step.radios), -np.inf)
    threshold_dbm = interference.tables[0].threshold_dbm.copy()
    over, short = np.zeros((2, len(step.radios)), dtype=np.bool_)
    for sharing in sharings.values():
        interference_dbm[sharing.radios] = sharing.interference_dbm
        threshold_dbm[sharing.radios] = sharing.threshold_dbm
        over[sharing.radios] = sharing.over
        short[sharing.radios] = sharing.short

    short_units = [step.units[u] for u in np.unique(step.unit_of_radio[short & ~over])]
    breaches = [
        Breach(rule, units)
        for rule in rules
        if (units := _offenders(scenario, step, rule, assignment, short_units, margin_db))
    ]
    return Audit(
        step=step,
        assignment=assignment,
        sharings=sharings,
        interference_dbm=interference_dbm,
        threshold_dbm=threshold_dbm,
        over=over,
        short=short,
        required_margin_db=margin_db,
        unassigned=tuple(unit for unit in step.units if unit not in assignment),
        unallotted=tuple(
            c for c in members if scenario.channels and c not in scenario.frequency_of
        ),
        breaches=tuple(breaches),
        notices=interference.notices,
        covers_band=interference.covers_band,
        split_units=tuple(
            unit
            for number, unit in enumerate(step.units)
            if interference.net(
                number, interference.frequency_for(scenario, assignment.get(unit))
            ).parts
            > 1
        ),
    )


def _offenders(
    scenario: Scenario,
    step: Step,
    rule: Rule,
    assignment: Assignment,
    short_units: list[str],
    margin_db: Floats,
) -> tuple[str, ...]:
    if isinstance(rule, Margin):
        return tuple(
            unit
            for unit in short_units
            if rule.unit in (None, unit) and margin_db[step.unit_number[unit]] == rule.margin_db
        )
    if isinstance(rule, Apart | Together):
        one, other = assignment.get(rule.unit), assignment.get(rule.other)
        broken = one and other and (one == other) == isinstance(rule, Apart)
        return (rule.unit, rule.other) if broken else ()
    return tuple(
        unit
        for unit in (assignment if isinstance(rule, Withdraw) else [rule.unit])
        if (channel := assignment.get(unit))
        and bars(rule, unit, channel, scenario.frequency_of.get(channel))
    )

"""Small scenarios, and a brute force that shares no code with the product."""

import itertools
import random
from decimal import Decimal, localcontext
from functools import cache

import numpy as np

from spectrum_planner.model.loss_table import LossTable
from spectrum_planner.model.radio import Radio
from spectrum_planner.model.rules import Apart, Limit, Lock, Margin, Together, TuningRange, Withdraw
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.settings import Propagation


def table_step(radios, loss_db, label="1"):
    names = tuple(radio.name for radio in radios)
    return Step(label, tuple(radios), LossTable(names, np.asarray(loss_db, dtype=float)))


def table_scenario(*steps, **fields):
    return Scenario(fields.pop("name", "Test"), steps, Propagation("table"), **fields)


def level_scenario(names, levels_db, default_db=-60, **fields):
    """One radio a unit. `levels_db[a, b]` is what each gets from the other, against threshold."""
    radios = [Radio(f"{name}/1", name, 40, max_interference_dbm=-70) for name in names]
    loss_db = [
        [110 - levels_db.get((a, b), levels_db.get((b, a), default_db)) for b in names]
        for a in names
    ]
    return table_scenario(table_step(radios, loss_db), **fields)


def random_scenario(seed, units=6, steps=1, **fields):
    """Whole-dB levels near the thresholds, so that pairs, sums and exact ties all occur."""
    rng = random.Random(seed)
    radios = [
        Radio(f"U{unit}/{number}", f"U{unit}", 40, max_interference_dbm=-70)
        for unit in range(units)
        for number in range(rng.randint(1, 3))
    ]
    low_db = rng.choice([108, 110, 112, 114])
    built = [
        table_step(
            radios, [[rng.randint(low_db, 128) for _ in radios] for _ in radios], str(label + 1)
        )
        for label in range(steps)
    ]
    return table_scenario(*built, **fields)


def random_rules(seed, units, channels, most=3):
    rng = random.Random(seed)
    makers = [
        lambda: Lock(rng.choice(units), rng.choice(channels)),
        lambda: Limit(rng.choice(units), frozenset(rng.sample(channels, 2))),
        lambda: Withdraw(rng.choice(channels)),
        lambda: Apart(*rng.sample(units, 2)),
        lambda: Together(*rng.sample(units, 2)),
        lambda: Margin(rng.choice([1, 3]), rng.choice([None, *units])),
    ]
    return tuple(rng.choice(makers)() for _ in range(rng.randint(1, most)))


@cache
def _ratio(level_db):
    with localcontext(prec=60):
        return Decimal(10) ** (Decimal(repr(level_db)) / 10)


@cache
def _over_in_group(step, group, margins_db):
    table = step.loss_table
    over = []
    for victim in step.radios:
        if victim.unit not in group:
            continue
        limit_dbm = victim.max_interference_dbm - dict(margins_db).get(victim.unit, 0)
        column = table.loss_db[:, table.names.index(victim.name)]
        with localcontext(prec=60):
            load = sum(
                _ratio(round(float(r.power_dbm - column[table.names.index(r.name)] - limit_dbm), 9))
                for r in step.radios
                if r.unit in group and r.unit != victim.unit
            )
        if load > 1:
            over.append(victim.name)
    return over


def radios_over(step, assignment, margins_db=()):
    """Names of the radios over threshold, for a square table and given thresholds."""
    groups = {
        frozenset(unit for unit in step.units if assignment[unit] == channel)
        for channel in assignment.values()
    }
    return sorted(name for group in groups for name in _over_in_group(step, group, margins_db))


def obeys_rules(scenario, step, assignment):
    """Every rule but the margins."""
    for rule in scenario.rules_in(step):
        match rule:
            case Lock(unit, channel) if assignment[unit] != channel:
                return False
            case Limit(unit, channels) if assignment[unit] not in channels:
                return False
            case TuningRange(unit, low, high) if (
                scenario.channels and not low <= scenario.frequency_of[assignment[unit]] <= high
            ):
                return False
            case Withdraw(channel) if channel in assignment.values():
                return False
            case Apart(unit, other) if assignment[unit] == assignment[other]:
                return False
            case Together(unit, other) if assignment[unit] != assignment[other]:
                return False
    return True


def is_valid(scenario, step, assignment):
    margins = [rule for rule in scenario.rules_in(step) if isinstance(rule, Margin)]
    margins_db = tuple(
        (unit, max((rule.margin_db for rule in margins if rule.unit in (None, unit)), default=0))
        for unit in step.units
    )
    return obeys_rules(scenario, step, assignment) and not radios_over(step, assignment, margins_db)


def all_assignments(step, channels):
    for choice in itertools.product(channels, repeat=len(step.units)):
        yield dict(zip(step.units, choice, strict=True))


def valid_assignments(scenario, step, channels):
    return (a for a in all_assignments(step, channels) if is_valid(scenario, step, a))


def fewest_channels(scenario, step, channels):
    """By trying everything; None when no plan is valid."""
    sizes = (len(set(a.values())) for a in valid_assignments(scenario, step, channels))
    return min(sizes, default=None)

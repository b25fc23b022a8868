"""The proven least harm for a handful of nodes, by trying every group on every channel."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spectrum_planner.interference.audit import required_margin_db
from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.arrays import Bools, Ints
from spectrum_planner.model.scenario import Scenario
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.hard_rules import HardRules
from spectrum_planner.solver.shortage.exposure import radio_weights

STAGE = "enumeration"
MOST_NODES = 11

# A set of nodes is a bit mask. A harm is a complex number: numpy orders those by the real part,
# here the weight over threshold, and then by the imaginary part, the excess.
_Harms = NDArray[np.complex128]


def least_harm(
    scenario: Scenario,
    rules: HardRules,
    interferences: Sequence[StepInterference],
    channels: Ints,
    most_channels: int,
    effort: Effort,
) -> Ints:
    """Each node's channel. Some plan must keep the rules. Raises CancelledError if stopped."""
    most_channels = min(most_channels, rules.size)
    inside = (np.arange(1 << rules.size)[:, None] >> np.arange(rules.size) & 1).astype(np.bool_)
    rest, group = _disjoint_pairs(rules.size)
    by_frequency: dict[float | None, _Harms] = {}
    # least[channels used, nodes placed], as each channel in turn is offered
    least = np.full((most_channels + 1, len(inside)), np.inf, dtype=np.complex128)
    least[:, 0] = 0
    history = []
    alike: Counter[object] = Counter()
    for channel in channels:
        frequency = interferences[0].frequency_for(scenario, rules.channels[channel])
        kind = (frequency, rules.allowed[:, channel].tobytes())
        alike[kind] += 1
        if alike[kind] > most_channels:
            continue
        if frequency not in by_frequency:
            by_frequency[frequency] = _harms(
                scenario, rules, interferences, inside, frequency, effort
            )
        barred = (inside & ~rules.allowed[:, channel]).any(axis=1)
        harm = np.where(barred, np.inf, by_frequency[frequency])
        before, least = least, least.copy()
        history.append((channel, harm, before))
        for used in range(most_channels):
            effort.check()
            np.minimum.at(least[used + 1], rest | group, before[used, rest] + harm[group])

    channel_of = np.zeros(rules.size, dtype=np.int64)
    nodes, used = len(inside) - 1, most_channels
    for channel, harm, before in reversed(history):
        if least[used, nodes] != before[used, nodes]:
            options = group[rest | group == nodes]
            chosen = options[np.argmin(before[used - 1, nodes ^ options] + harm[options])]
            channel_of[inside[chosen]] = channel
            nodes, used = nodes ^ chosen, used - 1
        least = before
    return channel_of


def _disjoint_pairs(size: int) -> tuple[Ints, Ints]:
    one, other = np.zeros((2, 1), dtype=np.int64)
    for node in range(size):
        one = np.concatenate([one, one | 1 << node, one])
        other = np.concatenate([other, other, other | 1 << node])
    return one, other


def _harms(
    scenario: Scenario,
    rules: HardRules,
    interferences: Sequence[StepInterference],
    inside: Bools,
    frequency_mhz: float | None,
    effort: Effort,
) -> _Harms:
    """Of each set of nodes when it shares a channel, by the audit's own arithmetic."""
    harms = np.where((inside @ rules.apart & inside).any(axis=1), np.inf, 0j)
    for interference in interferences:
        step = interference.step
        margin_db = required_margin_db(step, scenario.rules_in(step))
        weight, nodes = radio_weights(scenario, step), rules.nodes_in(step)
        for group in np.flatnonzero(np.isfinite(harms) & inside[:, nodes].any(axis=1)):
            effort.check()
            units = np.flatnonzero(inside[group, nodes])
            sharing = interference.sharing(units, frequency_mhz, margin_db)
            limit_dbm = sharing.threshold_dbm - margin_db[step.unit_of_radio[sharing.radios]]
            excess_db = (sharing.interference_dbm - limit_dbm)[sharing.short].sum()
            harms[group] += complex(weight[sharing.radios[sharing.over]].sum(), excess_db)
    return harms

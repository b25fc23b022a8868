"""How much interference each radio of a net can bear while the net stays connected."""

from dataclasses import dataclass

import numpy as np

from spectrum_planner.interference.link_budget import LinkBudget, decibels, linear
from spectrum_planner.model.arrays import Floats, Ints

# A threshold that is a round number on paper stays one, whatever the order of the float sums.
_DECIMALS = 9


@dataclass(frozen=True, eq=False)
class NetThresholds:
    threshold_dbm: Floats  # for the unit's radios; infinite where a radio has none
    parts: int  # more than 1 when the net is split on noise alone


def net_thresholds(budget: LinkBudget, unit: int, frequency_mhz: float | None) -> NetThresholds:
    members = budget.step.radios_of_unit[unit]
    radios = [budget.step.radios[i] for i in members]
    given_dbm = np.array([r.max_interference_dbm for r in radios], dtype=np.float64)
    if not np.isnan(given_dbm).any():
        return NetThresholds(given_dbm, 1)

    signal_dbm = budget.received_dbm(
        members, members, budget.loss_db(members, members, frequency_mhz)
    )
    noise_dbm = np.array([-np.inf if r.noise_dbm is None else r.noise_dbm for r in radios])
    bearable_dbm = np.round(signal_dbm - [r.required_sir_db for r in radios], _DECIMALS)
    works = bearable_dbm > noise_dbm
    strength_dbm = np.round(np.minimum(signal_dbm, signal_dbm.T), _DECIMALS)
    one, other = _strongest_forest(np.where(works & works.T, strength_dbm, -np.inf))

    derived_dbm = np.full(len(radios), np.inf)
    np.minimum.at(derived_dbm, one, bearable_dbm[other, one])
    np.minimum.at(derived_dbm, other, bearable_dbm[one, other])
    derived_dbm = np.round(derived_dbm + decibels(1 - linear(noise_dbm - derived_dbm)), _DECIMALS)
    threshold_dbm = np.where(np.isnan(given_dbm), derived_dbm, given_dbm)
    return NetThresholds(threshold_dbm, len(radios) - len(one))


def _strongest_forest(strength_dbm: Floats) -> tuple[Ints, Ints]:
    """The two ends of each link of a maximum spanning forest. Ties go to the earlier radios."""
    from scipy.sparse.csgraph import minimum_spanning_tree  # slow to import, and often unneeded

    one, other = np.nonzero(np.triu(np.isfinite(strength_dbm), 1))
    order = np.argsort(-strength_dbm[one, other], kind="stable")
    rank = np.zeros(strength_dbm.shape)
    rank[one[order], other[order]] = np.arange(1, len(order) + 1)
    tree = minimum_spanning_tree(rank).tocoo()
    return tree.row.astype(np.int64), tree.col.astype(np.int64)

"""The load table: what each unit puts into each radio, as a share of that radio's threshold."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from spectrum_planner.interference.link_budget import LinkBudget, linear
from spectrum_planner.model.arrays import Floats
from spectrum_planner.model.progress import Progress

# Small enough to stay in the processor's cache, and never a radio-by-radio matrix.
_BLOCK_PATHS = 1 << 16


@dataclass(frozen=True, eq=False)
class LoadTable:
    frequency_mhz: float | None
    threshold_dbm: Floats  # [radio]
    load: Floats  # [unit, radio]; 0 into a unit's own radios
    peak: Floats  # [unit, victim unit]: the largest load on any of the victim's radios


def load_table(
    budget: LinkBudget, threshold_dbm: Floats, frequency_mhz: float | None, progress: Progress
) -> LoadTable:
    step = budget.step
    units, everyone = len(step.units), np.arange(len(step.radios))
    load = np.zeros((units, len(everyone)))
    peak = np.zeros((units, units))
    if not units:
        return LoadTable(frequency_mhz, threshold_dbm, load, peak)
    by_unit = np.concatenate(step.radios_of_unit)
    starts = np.cumsum(step.unit_sizes) - step.unit_sizes
    height = max(1, _BLOCK_PATHS // len(everyone))

    def fill(unit: int) -> None:
        progress.check()
        members = step.radios_of_unit[unit]
        for start in range(0, len(members), height):
            tx = members[start : start + height]
            level_db = budget.received_dbm(
                tx, everyone, budget.loss_db(tx, everyone, frequency_mhz)
            )
            level_db -= threshold_dbm
            load[unit] += linear(level_db).sum(axis=0)
        load[unit, members] = 0.0
        peak[unit] = np.maximum.reduceat(load[unit, by_unit], starts)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        for done, _ in enumerate(pool.map(fill, range(units))):
            if done % 16 == 0:
                progress.report(f"Step {step.label}: summing interference", done / units)
    return LoadTable(frequency_mhz, threshold_dbm, load, peak)

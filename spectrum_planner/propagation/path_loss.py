"""Chooses and runs the scenario's propagation model."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectrum_planner.model.progress import SILENT, Progress
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.propagation.checks import usable_frequencies
from spectrum_planner.propagation.sites import sites_of
from spectrum_planner.propagation.step_loss import StepLoss
from spectrum_planner.propagation.table import TableLoss

_BLOCK_PATHS = 1 << 18


def path_loss(scenario: Scenario, step: Step, progress: Progress = SILENT) -> StepLoss:
    """Do the slow work for one step, at `scenario.planning_frequencies_mhz`."""
    settings = scenario.propagation
    if settings.model == "table" or not step.radios:
        return TableLoss(step)
    frequencies_mhz = usable_frequencies(settings, scenario.planning_frequencies_mhz)
    progress.report(f"Step {step.label}: finding path losses")
    # The models bring in numba, which the window must not wait for.
    if settings.model == "itm":
        from spectrum_planner.propagation.itm.loss import itm_loss

        return itm_loss(scenario, step, frequencies_mhz, progress)
    from spectrum_planner.propagation.free_space import FreeSpaceLoss
    from spectrum_planner.propagation.hata import HataLoss

    if settings.model == "hata":
        return HataLoss(sites_of(step), settings.environment, frequencies_mhz)
    return FreeSpaceLoss(sites_of(step))


def at_one_frequency(scenario: Scenario) -> Scenario:
    """The scenario without its channels, at its stated frequency or else at mid-band."""
    settings, edges = scenario.propagation, scenario.frequency_of.values()
    if settings.frequency_mhz is None and edges:
        settings = replace(settings, frequency_mhz=(min(edges) + max(edges)) / 2)
    return replace(scenario, propagation=settings, channels=())


def loss_matrix(scenario: Scenario, step: Step, progress: Progress = SILENT) -> NDArray[Any]:
    """A step's losses in dB, as the table model reads them.

    The condensed upper triangle where loss is the same both ways, and otherwise `[tx, rx]`.
    """
    scenario = at_one_frequency(scenario)
    loss = path_loss(scenario, step, progress)
    (frequency_mhz,) = scenario.planning_frequencies_mhz
    everyone = np.arange(len(step.radios))
    stored = isinstance(loss, TableLoss)
    triangle = np.empty(len(everyone) * (len(everyone) - 1) // 2)
    height, filled = max(1, _BLOCK_PATHS // max(len(everyone), 1)), 0
    for start in range(0, len(everyone), height):
        progress.report(f"Step {step.label}: listing path losses", filled / max(len(triangle), 1))
        tx, rx = everyone[start : start + height], everyone[start:]
        upper = tx[:, None] < rx
        rows = loss.block(tx, rx, frequency_mhz)[upper]
        if stored and not np.array_equal(rows, loss.block(rx, tx, frequency_mhz).T[upper]):
            square = loss.block(everyone, everyone, frequency_mhz)
            np.fill_diagonal(square, 0.0)
            return square
        triangle[filled : filled + len(rows)] = rows
        filled += len(rows)
    return triangle

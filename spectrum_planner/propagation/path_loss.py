"""Chooses and runs the scenario's propagation model."""

from spectrum_planner.model.progress import SILENT, Progress
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.propagation.step_loss import StepLoss
from spectrum_planner.propagation.table import TableLoss


def path_loss(scenario: Scenario, step: Step, progress: Progress = SILENT) -> StepLoss:
    """Do the slow work for one step, at `scenario.planning_frequencies_mhz`."""
    return TableLoss(step)

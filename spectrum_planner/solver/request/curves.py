"""What more channels would buy: fewer retunes, or fewer radios over threshold."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from spectrum_planner.interference.store import InterferenceStore
from spectrum_planner.model.plan import Assignment, Plan
from spectrum_planner.model.progress import CancelledError, Progress
from spectrum_planner.model.project import Project
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.request import fixed
from spectrum_planner.solver.request.job import Job, Solved
from spectrum_planner.solver.request.joined import SolvedSteps
from spectrum_planner.solver.request.values import Outcome, Request, TradeOff
from spectrum_planner.solver.retuning import search as retuning
from spectrum_planner.solver.run import Run
from spectrum_planner.solver.shortage import search as shortage

_POINTS = 9
_LEAST_POINT_S = 1.0
_USUAL_SOLVE_S = 10.0


def retunes_against_channels(
    project: Project, run: Run, progress: Progress, store: InterferenceStore
) -> Iterator[TradeOff]:
    """From the channels that the worst step needs to those of one fixed plan, which comes first."""
    job = Job(project, Request(project.scenario.labels, improve=True), run, progress, store)
    effort = Effort(run)
    steps = SolvedSteps(job, Effort(effort.part(0.4)))
    if not steps.complete or not job.free_steps:
        return
    with suppress(CancelledError):
        operation, starts = steps.operation(), steps.starts
        job.report("Finding one plan for all steps")
        end = len(operation.layers[0].channels) + 1
        if fixed_point := _fixed_point(job, steps, Effort(effort.part(0.2, _USUAL_SOLVE_S))):
            yield fixed_point
            end = fixed_point.channels
        counts = _spread(steps.channels_needed, min(end - 1, 2 * steps.channels_needed))
        usual_s = retuning.usual_s(sum(layer.size for layer in operation.layers)) / 5
        least = None
        for number, channels in enumerate(counts):
            job.report(f"Reducing retunes on {channels} channels", number / len(counts))
            part = effort.part(1 / (len(counts) - number), max(usual_s, _LEAST_POINT_S))
            found = operation.fewest_retunes(channels, part, starts)
            starts, retunes = [found.plan], steps.retunes(found.plan)
            if least is None or retunes < least:
                least, used = retunes, len(found.plan.channels_used)
                outcome = steps.outcome(found.plan, found.baseline)
                yield TradeOff(used, retunes, steps.proves(found), outcome)
            if not retunes:
                return


def radios_over_against_channels(
    project: Project, label: str, run: Run, progress: Progress, store: InterferenceStore
) -> Iterator[TradeOff]:
    """For one step: a valid plan first, then from half as many channels upwards."""
    unfrozen = replace(project, frozen_steps=frozenset())
    job = Job(unfrozen, Request((label,), improve=True), run, progress, store)
    (step,) = job.steps
    with suppress(CancelledError):
        problem, effort = job.problem(step, stoppable=True), Effort(run)
        job.report(f"Solving step {label}")
        begun = Solved(job.own_plan(step), job.known_bound(step))
        best = job.solve(problem, Effort(effort.part(0.2)), begun, _USUAL_SOLVE_S)

        def point(assignment: Assignment, proven: bool) -> TradeOff:
            judged = job.judge(step, assignment, best.lower_bound, effort.seconds)
            audit = judged.audit
            return TradeOff(audit.channels, audit.radios_over, proven, Outcome((judged,)))

        yield point(best.assignment, not best.degraded)
        counts = [best.channels - short for short in _spread(1, best.channels // 2)][::-1]
        starts = [best.assignment]
        for number, channels in enumerate(counts):
            job.report(f"Least interference on {channels} channels", number / len(counts))
            usual_s = max(shortage.usual_s(problem.size) / 3, _LEAST_POINT_S)
            part = effort.part(1 / (len(counts) - number), usual_s)
            found = shortage.least_interference(
                job.scenario, [step], job.interference, problem.channels, channels, part, starts
            )
            if found:
                # With the last point as a start, more channels can never do more harm.
                starts = [found.assignment, best.assignment]
                yield point(found.assignment, found.proven)


def _fixed_point(job: Job, steps: SolvedSteps, effort: Effort) -> TradeOff | None:
    operation = steps.operation()
    if operation.degraded:
        return None
    result = fixed.fewest_channels(job, list(operation.layers), steps.lower_bound, effort)
    if result.assignment is None:
        return None
    assignment = fixed.renamed(job, operation.layers[0], result.assignment)
    plan = Plan({step.label: assignment for step in job.free_steps})
    outcome = replace(steps.outcome(plan), notes=(fixed.summary(result),))
    retunes = steps.retunes(outcome.plan)
    return TradeOff(result.channels, retunes, retunes == 0, outcome)


def _spread(low: int, high: int) -> list[int]:
    """Whole numbers from low to high, closest together at first, where the curve is steepest."""
    if high < low + _POINTS:
        return list(range(low, high + 1))
    extra = (high - low - _POINTS + 1) * np.linspace(0, 1, _POINTS) ** 2
    return (low + np.arange(_POINTS) + np.rint(extra).astype(int)).tolist()

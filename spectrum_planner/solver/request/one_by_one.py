"""Plans each step on its own: afresh, or by repairing a plan that is already on the air."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from spectrum_planner.model.plan import Assignment, Plan
from spectrum_planner.model.progress import CancelledError
from spectrum_planner.model.rules import Lock
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.text import count, listing
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.pipeline import solve_step
from spectrum_planner.solver.problem import Problem
from spectrum_planner.solver.repair import Repair, repair
from spectrum_planner.solver.request.job import Job, Solved
from spectrum_planner.solver.request.values import Outcome, StepOutcome
from spectrum_planner.solver.retuning.layer import layer_of, rigid_layer
from spectrum_planner.solver.retuning.renaming import rename

_USUAL_BOUND_S = 0.5  # a repair is not about the minimum, but its report gives a bound


def plan(
    job: Job, on_step_start: Callable[[str], None], on_step: Callable[[StepOutcome], None]
) -> Outcome:
    outcomes, so_far = job.unchanged_outcomes(), job.standing
    for outcome in outcomes:
        on_step(outcome)
    with suppress(CancelledError):
        for number, step in enumerate(job.free_steps):
            job.report(f"Solving step {step.label}", number / len(job.free_steps))
            on_step_start(step.label)
            outcomes.append(_plan_step(job, step, so_far))
            so_far = so_far.with_steps({step.label: outcomes[-1].audit.assignment})
            on_step(outcomes[-1])
    return job.outcome(outcomes)


def nearest_plan(scenario: Scenario, plan: Plan, step: Step, *, or_later: bool) -> Assignment:
    """The step's own assignment, or else that of the nearest earlier step which has one."""
    place = scenario.steps.index(step)
    labels = scenario.labels[place::-1] + (scenario.labels[place:] if or_later else ())
    return next((plan.at(label) for label in labels if plan.at(label)), {})


def _plan_step(job: Job, step: Step, so_far: Plan) -> StepOutcome:
    problem = job.problem(step, stoppable=True)
    effort, start = Effort(job.run), job.request.start
    if start and start.channels_used:
        current = nearest_plan(job.scenario, start.with_steps(so_far.steps), step, or_later=True)
        # A step that the plan covers has its own channels. Any other may draw on all of the plan's.
        in_use = () if start.at(step.label) else (*start.channels_used, *current.values())
        solved = _repaired(job, problem, current, in_use, _granted(job, problem, so_far), effort)
    else:
        current = job.own_plan(step)
        solved = job.solve(problem, effort, Solved(current, job.known_bound(step)))
        if solved.assignment != current:
            before = current or nearest_plan(job.scenario, so_far, step, or_later=False)
            # Plain numbers stay 1 to k, so that the highest tells how many there are.
            spare = before if current or job.scenario.channels else {}
            solved = _renamed(
                problem, solved, before, {*solved.assignment.values(), *spare.values()}
            )
    return job.judge(step, solved.assignment, solved.lower_bound, effort.seconds)


def _granted(job: Job, problem: Problem, so_far: Plan) -> set[str] | None:
    """The channels that all steps should draw on, where their number is limited."""
    most, start = job.request.channels, job.request.start
    if most is None or start is None or len(job.steps) == 1:
        return None
    locked = {rule.channel for rule in job.scenario.rules if isinstance(rule, Lock)}
    taken = locked | so_far.channels_used
    uses = Counter(channel for each in start.steps.values() for channel in each.values())
    usable = (
        name for name, some in zip(problem.channels, problem.allowed.T, strict=True) if some.any()
    )
    return set(sorted(usable, key=lambda name: (name not in taken, -uses[name]))[:most])


def _repaired(
    job: Job,
    problem: Problem,
    current: Assignment,
    in_use: tuple[str, ...],
    granted: set[str] | None,
    effort: Effort,
) -> Solved:
    def attempt(problem: Problem) -> tuple[Repair, ...]:
        run, most = effort.part(0.7), job.request.channels
        return repair(problem, current, run, max_channels=most, in_use=in_use, offer_another=False)

    repairs: tuple[Repair, ...] = ()
    if granted:
        allowed = problem.allowed & np.isin(problem.channels, [*granted])
        repairs = attempt(replace(problem, allowed=allowed))
    # Without rules all channels are alike, so others would do no better.
    if not granted or (not repairs and job.scenario.rules_in(problem.step)):
        repairs = attempt(problem)
    if not repairs:
        solved = job.solve(problem, effort, Solved(current, job.known_bound(problem.step)))
        names = granted or {*solved.assignment.values(), *current.values()}
        return _renamed(problem, solved, current, names)
    (found,) = repairs
    if found.changes:
        added = f", adding channel {listing(found.added_channels)}" if found.added_channels else ""
        job.notes.append(
            f"Step {problem.step.label}: {count(found.radios_retuned, 'radio')} retuned{added}; "
            + ("the fewest possible." if found.proven else "fewer may be possible.")
        )
    bound = solve_step(
        problem,
        effort.part(1, _USUAL_BOUND_S, heard=False),
        method=job.request.method,
        start=found.assignment,
        known_bound=job.known_bound(problem.step),
    )
    return Solved(found.assignment, bound.lower_bound)


def _renamed(problem: Problem, solved: Solved, before: Assignment, names: set[str]) -> Solved:
    """The same groups, on the named channels if the rules allow, with the fewest retunes."""
    if not before or (solved.degraded and problem.interference.covers_band):
        return solved
    layer = rigid_layer(problem, solved.assignment) if solved.degraded else layer_of(problem)
    renamed = rename(
        layer.allowed,
        layer.channel_of(solved.assignment),
        layer.retunes(before),
        np.where([channel in names for channel in layer.channels], 0.0, np.inf),
        problem if problem.interference.covers_band else None,
    )
    if renamed is None:
        return solved
    return Solved(layer.assignment(renamed), solved.lower_bound, solved.degraded)

"""Plans all steps alike, so that no radio is ever retuned."""

import numpy as np

from spectrum_planner.interference.audit import audit
from spectrum_planner.model.errors import InputError
from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.progress import CancelledError
from spectrum_planner.model.scenario import Step
from spectrum_planner.model.text import count, listing
from spectrum_planner.solver.clique import greedy_clique
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.hard_rules import HardRules, hard_rules
from spectrum_planner.solver.pipeline import StepResult
from spectrum_planner.solver.request.job import Job
from spectrum_planner.solver.request.one_by_one import nearest_plan
from spectrum_planner.solver.request.values import Outcome
from spectrum_planner.solver.retuning.fixed import all_at_once, fixed_plan
from spectrum_planner.solver.retuning.layer import Layer, layer_of
from spectrum_planner.solver.retuning.puzzle import misfits_in
from spectrum_planner.solver.retuning.renaming import rename

_USUAL_S = 30.0


def plan(job: Job) -> Outcome:
    effort = Effort(job.run)
    if not job.free_steps:
        return job.outcome(job.unchanged_outcomes())
    try:
        layers = []
        for number, step in enumerate(job.free_steps):
            job.report("Joining the steps", number / len(job.free_steps))
            layers.append(layer_of(job.problem(step, stoppable=True)))
        bounds = {
            layer.step: max(job.known_bound(layer.step), len(greedy_clique(layer.packing.conflict)))
            for layer in layers
        }
        job.report("Finding one plan for all steps")
        assignment = _best_effort(job, layers, max(bounds.values()), effort)
    except CancelledError:
        return job.outcome(job.unchanged_outcomes())
    seconds = effort.seconds / len(layers)
    judged = [job.judge(step, assignment, bounds[step], seconds) for step in job.free_steps]
    return job.outcome([*job.unchanged_outcomes(), *judged])


def fewest_channels(job: Job, layers: list[Layer], bound: int, effort: Effort) -> StepResult:
    """Its assignment names every unit of every step."""

    def faults(step: Step, assignment: Assignment) -> list[tuple[list[str], int]]:
        if audit(job.scenario, job.interference(step), assignment).valid:
            return []
        problem = job.problem(step)
        return [
            ([step.units[problem.members[node][0]] for node in nodes], channel)
            for nodes, channel in misfits_in(problem, problem.channel_of(assignment))
        ]

    rules = hard_rules(job.scenario, job.free_steps, layers[0].channels)
    run = effort.part(1, _USUAL_S if job.run.time_limit_s is None else None)
    return fixed_plan(rules, all_at_once(rules, layers), faults, run, job.request.method, bound)


def _scope(job: Job) -> str:
    return " across the band" if job.covers_band else ""


def summary(job: Job, result: StepResult) -> str:
    proof = "proven minimum" if result.optimal else f"the minimum is at least {result.lower_bound}"
    return f"One fixed plan on {count(result.channels, 'channel')}; {proof}{_scope(job)}."


def _best_effort(job: Job, layers: list[Layer], bound: int, effort: Effort) -> Assignment:
    most = job.most_channels
    share = 1.0 if job.request.channels is None else 0.5
    result = fewest_channels(job, layers, bound, Effort(effort.part(share)))
    rules = hard_rules(job.scenario, job.free_steps, layers[0].channels)
    if result.assignment is not None and result.channels <= (most or result.channels):
        job.notes.append(summary(job, result))
        return renamed(job, layers[0], result.assignment)
    if job.run.stop.is_set():
        raise CancelledError
    allotment_too_small = 0 < len(job.scenario.channels) < result.lower_bound
    may_degrade = job.request.channels and job.scenario.channels
    if result.infeasible and not (allotment_too_small or may_degrade):
        _refuse(job, rules)
    assignment = job.least_interference(
        job.free_steps, rules.channels, effort, _before(job), result.assignment
    )
    if all(audit(job.scenario, job.interference(s), assignment).valid for s in job.free_steps):
        job.notes.append(f"One fixed plan on {count(len(set(assignment.values())), 'channel')}.")
    else:
        needed = count(result.lower_bound, "channel")
        job.notes.append(f"A valid fixed plan{_scope(job)} needs at least {needed}.")
    return assignment


def _before(job: Job) -> Assignment:
    """The plan that the fixed one takes over from."""
    first, start = job.free_steps[0], job.request.start
    if start:
        return nearest_plan(job.scenario, start, first, or_later=True)
    return nearest_plan(job.scenario, job.standing, first, or_later=False) or job.own_plan(first)


def renamed(job: Job, first: Layer, assignment: Assignment) -> Assignment:
    """On the channels that retune the fewest radios at the start, if every step still holds."""
    before = _before(job)
    if not before:
        return assignment
    rules = hard_rules(job.scenario, job.free_steps, first.channels)
    retunes = np.zeros(rules.allowed.shape, dtype=np.int64)
    nodes = rules.nodes_in(first.step)[[units[0] for units in first.members]]
    np.add.at(retunes, nodes, first.retunes(before))
    names = {*assignment.values(), *before.values()}
    opening = np.where([channel in names for channel in rules.channels], 0.0, np.inf)
    channel_of = rename(rules.allowed, rules.channel_of(assignment), retunes, opening)
    closer = assignment if channel_of is None else rules.assignment(channel_of)
    holds = all(audit(job.scenario, job.interference(s), closer).valid for s in rules.steps)
    return closer if holds else assignment


def _refuse(job: Job, rules: HardRules) -> None:
    for step in rules.steps:
        job.refuse_clash(step)
    stuck = [unit for unit, node in rules.node_of.items() if not rules.allowed[node].any()]
    cause = (
        f"no one channel suits {listing(stuck)} under the rules of every step"
        if stuck
        else "the rules of different steps cannot all hold on one assignment"
    )
    raise InputError(f"there is no fixed plan: {cause}")

"""Plans the steps together, so that few radios are retuned between them."""

import time
from itertools import pairwise

from spectrum_planner.interference.audit import audit
from spectrum_planner.model.arrays import Ints
from spectrum_planner.model.plan import Assignment, Plan, radios_retuned, total_retunes
from spectrum_planner.model.progress import CancelledError
from spectrum_planner.model.scenario import Step
from spectrum_planner.model.text import count
from spectrum_planner.solver.effort import Effort
from spectrum_planner.solver.problem import Problem
from spectrum_planner.solver.request.job import Job, Solved
from spectrum_planner.solver.request.one_by_one import nearest_plan
from spectrum_planner.solver.request.values import Outcome
from spectrum_planner.solver.retuning.layer import Layer, layer_of, no_worse, rigid_layer
from spectrum_planner.solver.retuning.operation import Operation, Retuned
from spectrum_planner.solver.shortage.enumeration import MOST_NODES

_USUAL_STEP_S = 5.0
_USUAL_WORST_STEP_S = 30.0


def plan(job: Job) -> Outcome:
    effort = Effort(job.run)
    steps = SolvedSteps(job, effort)
    if not steps.complete or not job.free_steps:
        return steps.outcome(steps.alone)
    channels = steps.channels_granted
    steps.announce("Reducing retunes")
    found = steps.operation().fewest_retunes(channels, effort.part(), steps.starts)
    if len(found.plan.channels_used) > channels and steps.loosen():
        # Keeping to the channels granted comes before the frequency that suits each step best.
        other = steps.operation().fewest_retunes(channels, effort.part(), steps.starts)
        found = other if len(other.plan.channels_used) <= channels else found
    retunes, baseline = steps.retunes(found.plan), steps.retunes(found.baseline)
    used = len(found.plan.channels_used)
    cap = f", at most {channels} in a step" if used > channels else ""
    job.notes.append(
        f"{count(retunes, 'radio')} retuned on {count(used, 'channel')}{cap}; "
        + ("the fewest possible." if steps.proves(found) else "fewer may be possible.")
        + f" Solving each step alone would retune {baseline:,}, even with channels renamed."
    )
    if job.request.start:
        first = job.free_steps[0]
        before = nearest_plan(job.scenario, job.request.start, first, or_later=True)
        radios = count(radios_retuned(first, before, found.plan.at(first.label)), "radio")
        job.notes.append(f"Step {first.label} differs from the plan that was given by {radios}.")
    if used > channels:
        cause = "the rules or the frequencies" if job.covers_band else "the rules"
        job.notes.append(f"The channels differ from step to step because of {cause}.")
    return steps.outcome(found.plan, found.baseline)


class SolvedSteps:
    """Solves each step alone, which tells how many channels the operation needs."""

    def __init__(self, job: Job, effort: Effort) -> None:
        self._job = job
        self._solved: dict[Step, Solved] = {}
        self._layers: dict[Step, Layer] = {}
        self._valid_starts: dict[str, Assignment] = {}
        self._seconds: dict[Step, float] = {}
        self._loose: dict[Step, Layer] = {}  # for steps that are held to some frequencies
        try:
            for number, step in enumerate(job.free_steps):
                job.report("Solving each step alone", number / len(job.free_steps))
                self._solve(step, effort, 0.5 / (len(job.free_steps) - number))
            if job.request.channels is None:
                self._tighten(Effort(effort.part(0.3, _USUAL_WORST_STEP_S)))
        except CancelledError:
            pass

    @property
    def complete(self) -> bool:
        return len(self._solved) == len(self._job.free_steps)

    @property
    def alone(self) -> Plan:
        return Plan({step.label: solved.assignment for step, solved in self._solved.items()})

    @property
    def channels_needed(self) -> int:
        return max(solved.channels for solved in self._solved.values())

    @property
    def lower_bound(self) -> int:
        return max(solved.lower_bound for solved in self._solved.values())

    @property
    def channels_granted(self) -> int:
        job = self._job
        own = len(job.request.start.channels_used) if job.request.start else 0
        wanted = job.request.channels or max(self.channels_needed, own)
        return min(wanted, job.most_channels or wanted)

    @property
    def starts(self) -> list[Plan]:
        """The plan that was given, with a step's own solution where it lacks a valid one."""
        return [self.alone.with_steps(self._valid_starts)] if self._valid_starts else []

    def loosen(self) -> bool:
        """Free the steps that are held to some frequencies, if there are any."""
        self._layers |= self._loose
        return bool(self._loose)

    def announce(self, activity: str) -> None:
        if not self._job.run.stop.is_set():
            self._job.report(activity)

    def operation(self) -> Operation:
        job, steps = self._job, list(self._solved)
        timeline = [s for s in job.scenario.steps if s in self._solved or job.standing.at(s.label)]
        before: dict[Step, Assignment] = {}
        after: dict[Step, tuple[Step, Assignment]] = {}
        for earlier, later in pairwise(timeline):
            if earlier not in self._solved:
                before[later] = job.standing.at(earlier.label)
            if later not in self._solved:
                after[earlier] = (later, job.standing.at(later.label))
        if job.request.start and steps[0] not in before:
            before[steps[0]] = nearest_plan(
                job.scenario, job.request.start, steps[0], or_later=True
            )
        layers = [self._layers[step] for step in steps]
        prices = [_price(layer, before, after) for layer in layers]
        prices[0][0] += _standing_retunes(job, timeline)  # so that progress shows the true total
        return Operation(
            layers=layers,
            alone=self.alone,
            prices=prices,
            joined=[pair in set(pairwise(timeline)) for pair in pairwise(steps)],
            own_channels=job.standing.channels_used | (job.request.start or Plan()).channels_used,
            degraded=frozenset(
                s.label for s, solved in self._solved.items() if solved.degraded or s in self._loose
            ),
            covers_band=job.covers_band,
            accepts=lambda step, plan: audit(job.scenario, job.interference(step), plan).valid,
            problem_of=job.problem,
        )

    def retunes(self, plan: Plan) -> int:
        return total_retunes(self._job.scenario, self._job.standing.with_steps(plan.steps))

    def proves(self, found: Retuned) -> bool:
        """The search's own count includes the retunes away from a start plan."""
        return self.retunes(found.plan) == 0 or (found.proven and not self._job.request.start)

    def outcome(self, plan: Plan, baseline: Plan | None = None) -> Outcome:
        job = self._job
        judged = [
            job.judge(step, plan.at(step.label), solved.lower_bound, self._seconds[step])
            for step, solved in self._solved.items()
        ]
        return job.outcome(
            [*job.unchanged_outcomes(), *judged],
            baseline and job.standing.with_steps(baseline.steps),
        )

    def _solve(self, step: Step, effort: Effort, share: float) -> None:
        job = self._job
        problem = job.problem(step, stoppable=True)
        start = job.request.start.at(step.label) if job.request.start else job.own_plan(step)
        if start and (judged := audit(job.scenario, problem.interference, start)).valid:
            self._valid_starts[step.label] = judged.assignment
        began, begun = time.perf_counter(), Solved(start, job.known_bound(step))
        # A step must not be degraded merely because its share of the time is small.
        if decided := job.decide(problem, Effort(effort.part(heard=False)), 0.25, begun):
            fitting = 0 < decided.channels <= (job.most_channels or 0)
            begun = Solved((fitting and decided.assignment) or start, decided.lower_bound)
        part = Effort(effort.part(share, heard=False))
        solved = self._solved[step] = job.solve(problem, part, begun, _USUAL_STEP_S)
        self._seconds[step] = time.perf_counter() - began
        self._layers[step] = self._layer(problem, solved)
        effort.note(f"Step {step.label} alone: {count(solved.channels, 'channel')}.")

    def _layer(self, problem: Problem, solved: Solved) -> Layer:
        # Only the search of every grouping relies on frequencies. Annealing takes the worse edge.
        if solved.eased and self._job.covers_band and problem.size <= MOST_NODES:
            rigid = self._loose[problem.step] = rigid_layer(problem, solved.assignment)
            return no_worse(rigid, problem, solved.assignment)
        return rigid_layer(problem, solved.assignment) if solved.degraded else layer_of(problem)

    def _tighten(self, effort: Effort) -> None:
        """Only the worst step sets the number of channels, so it gets more time."""
        job, tried = self._job, set()
        while self._solved and not effort.over:
            step, worst = max(self._solved.items(), key=lambda item: item[1].channels)
            if worst.degraded or worst.channels <= self.lower_bound or step in tried:
                return
            tried.add(step)
            job.report(f"Solving step {step.label}, which needs the most channels")
            problem, began = job.problem(step, stoppable=True), time.perf_counter()
            part = Effort(effort.part(heard=False))
            result = job.fewest_channels(problem, part, worst)
            self._solved[step] = Solved(result.assignment or worst.assignment, result.lower_bound)
            self._seconds[step] += time.perf_counter() - began


def _standing_retunes(job: Job, timeline: list[Step]) -> int:
    """Between steps that cannot change."""
    plan = job.standing
    return sum(radios_retuned(b, plan.at(a.label), plan.at(b.label)) for a, b in pairwise(timeline))


def _price(
    layer: Layer, before: dict[Step, Assignment], after: dict[Step, tuple[Step, Assignment]]
) -> Ints:
    later, following = after.get(layer.step, (layer.step, {}))
    return layer.retunes(before.get(layer.step, {})) + layer.retunes(following, later)

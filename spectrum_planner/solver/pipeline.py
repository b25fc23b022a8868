"""Runs the stages on one step, sharing plan and bound, until the two meet."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Any

from spectrum_planner.model.plan import Assignment
from spectrum_planner.model.progress import CancelledError
from spectrum_planner.solver.best import Best
from spectrum_planner.solver.clique import greedy_clique
from spectrum_planner.solver.control import Control, Cores
from spectrum_planner.solver.events import StageState
from spectrum_planner.solver.methods import METHODS
from spectrum_planner.solver.problem import Problem
from spectrum_planner.solver.run import Run

_log = logging.getLogger(__name__)
_DEFAULT_RUN = Run()


@dataclass(frozen=True)
class StepResult:
    assignment: Assignment | None  # audited; None if no plan exists, or none was found in time
    channels: int  # 0 without a plan
    lower_bound: int
    optimal: bool
    seconds: float
    infeasible: bool  # it is proven that the rules and the allotment admit no plan


@dataclass(frozen=True)
class _Stage:
    """The `search(best, control, **options)` of the module that has this name."""

    name: str
    share: float = 1.0  # of the cores' time, against the other stages'
    after_s: float = 0.0  # of the others' work: easy steps close without loading heavy libraries
    options: dict[str, Any] = field(default_factory=dict)


def solve_step(
    problem: Problem,
    run: Run = _DEFAULT_RUN,
    *,
    method: str = "auto",
    start: Assignment | None = None,
    known_bound: int = 0,
    enough: int | None = None,
) -> StepResult:
    """The fewest channels for one step.

    A valid `start` is kept unless a plan with fewer channels is found. With `enough`, the search
    ends once it is known whether that many channels suffice.
    """
    if method not in METHODS:
        raise ValueError(f"there is no method {method!r}")
    if not problem.size:
        return StepResult({}, 0, 0, True, 0.0, False)
    best = Best(problem, run.sink, enough)
    if start:
        best.adopt(start)
    best.prove("start", known_bound)
    close_gap(best, run, method)
    if best.assignment is None:
        return StepResult(None, 0, best.lower, False, best.seconds, best.infeasible)
    lower = min(best.lower, best.upper)
    return StepResult(best.assignment, best.upper, lower, lower == best.upper, best.seconds, False)


def close_gap(best: Best, run: Run, method: str = "auto") -> None:
    _work(best, _Stage("first-fit"), Control("first-fit", best, run, Cores(1)))
    best.clique = greedy_clique(best.packing.conflict)
    best.prove("clique", len(best.clique))
    if method == "auto":
        _side_by_side(best, run, _all_stages(run.threads))
    elif method != "first-fit":
        _side_by_side(best, run, [_Stage(method)])


def _all_stages(threads: int) -> list[_Stage]:
    return [_Stage("clique"), _Stage("local-search"), _Stage("cp-sat", after_s=0.3)]


def _side_by_side(best: Best, run: Run, stages: Sequence[_Stage]) -> None:
    cores = Cores(run.threads)
    controls = [Control(stage.name, best, run, cores, stage.share) for stage in stages]
    if not controls[0].over:
        cores.active = sum(not stage.after_s for stage in stages)
        work = zip(stages, controls, strict=True)
        for join in [run.spawn(s.name, partial(_work, best, s, control)) for s, control in work]:
            join()


def _work(best: Best, stage: _Stage, control: Control) -> None:
    if stage.after_s and not control.wait_for_others(stage.after_s):
        return
    state, detail = "finished", ""
    try:
        with control.working():
            best.sink(StageState(stage.name, best.seconds, "running"))
            module = import_module(f"spectrum_planner.solver.{stage.name.replace('-', '_')}")
            module.search(best, control, **stage.options)
    except CancelledError:
        state = "finished" if best.closed else "stopped"
    except Exception as error:  # the other stages may still close the gap
        _log.exception("The %s stage failed", stage.name)
        state, detail = "failed", f"{type(error).__name__}: {error}"
    finally:
        control.leave(stage.after_s)
    best.sink(StageState(stage.name, best.seconds, state, detail))

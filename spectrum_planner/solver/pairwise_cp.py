"""The paper's bound (III-D): channels that are too few for the pairs alone are too few."""

import math

from spectrum_planner.solver.best import Best
from spectrum_planner.solver.control import Control
from spectrum_planner.solver.cp_sat import Core


def search(best: Best, control: Control) -> None:
    """The paper counts down to the first refusal. Counting up leaves a bound if time runs out."""
    core = Core(best, control, workers=1)
    while core.decide(best.packing.pairs_only(), count := best.lower, math.inf).too_few:
        best.refute(control.stage, count, core.nodes)
    control.checkpoint()

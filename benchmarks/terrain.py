"""Accuracy and speed of the propagation models, against ../shared.

python benchmarks/terrain.py
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import SHARED, row, scenario_file, table

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the tests' readers

from spectrum_planner.files.open import open_project
from spectrum_planner.generate.demo import demo_scenario_path
from spectrum_planner.generate.exercise import generate
from spectrum_planner.interference.step_interference import StepInterference
from spectrum_planner.model.edits import move_unit
from spectrum_planner.propagation.path_loss import loss_matrix, path_loss
from spectrum_planner.propagation.portable import carry
from tests.propagation.references import error_and_flags, five_cases, real_profiles
from tests.propagation.terrains import forget_memory


def timed(work: Callable[[], object]) -> str:
    wall, processor = time.perf_counter(), time.process_time()
    work()
    return f"{time.perf_counter() - wall:.3g} s ({time.process_time() - processor:.3g} s of CPU)"


def peak_memory() -> str:
    if sys.platform == "win32":
        return "not measured"
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB"


def accuracy() -> None:
    five = np.abs([error_and_flags(case)[0] for case in five_cases(SHARED)])
    row("NTIA's five cases", "within 0.01 dB", f"within {five.max():.3f} dB")
    errors = np.abs([error_and_flags(case)[0] for case in real_profiles(SHARED)])
    measured = f"{(errors <= 0.05).mean():.1%}; the worst is {errors.max():.3f} dB"
    row(f"{len(errors):,} real profiles within 0.05 dB", "99.5%", measured)


def island() -> None:
    project = open_project(scenario_file("island-terrain"))
    scenario, step = project.scenario, project.scenario.steps[0]
    with tempfile.TemporaryDirectory() as folder:  # loads or compiles the machine code
        small = open_project(generate(folder, "meu", model="itm")).scenario
        path_loss(small, small.steps[0])
    seconds = timed(lambda: path_loss(scenario, step))
    row("`island-terrain`, 1.78 million paths, terrain read", "7 s, aim 4 s", seconds)
    row("Peak memory so far", "1 GB", peak_memory())
    forget_memory()
    row("Reopening from the cache", "1 s", timed(lambda: path_loss(scenario, step)))
    moved = move_unit(project, step.units[0], 0.01, 0.01).scenario
    row("After moving one unit", "none", timed(lambda: path_loss(moved, moved.steps[0])))
    reference_db = np.load(SHARED / "scenarios/island/loss/1.npz")["loss_db"]
    median, most = np.percentile(np.abs(loss_matrix(scenario, step) - reference_db), [50, 95])
    row("Against `island` step 1, median difference", "0.5 dB", f"{median:.2f} dB")
    row("The same, 95% within", "3 dB", f"{most:.2f} dB")


def demo() -> None:
    row("Generating the demo", "none", timed(demo_scenario_path))
    scenario = open_project(demo_scenario_path()).scenario
    scenario, step = replace(scenario, steps=scenario.steps[:1]), scenario.steps[0]
    row("A demo step at both band edges", "none", timed(lambda: path_loss(scenario, step)))
    loss, radios = path_loss(scenario, step), np.concatenate(step.radios_of_unit[:5])
    between_mhz = scenario.channels[7].frequency_mhz
    seconds = timed(lambda: loss.block(radios, radios, between_mhz))
    row(f"{len(radios)} radios on one channel, at its own frequency", "0.05 s", seconds)
    size = sum(array.nbytes for array in carry(scenario).carried.values())
    row("That step and its terrain in a project", "none", f"{size / 1e6:.1f} MB")


def hata_at_ten_times() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scenario = open_project(generate(folder, units=1180, radios=18_870, steps=1)).scenario
    seconds = timed(lambda: StepInterference(scenario, scenario.steps[0]))
    row("Hata, 18,870 radios: losses, thresholds and load table", "part of 30 s", seconds)


def main() -> None:
    table("Measure", "Target", "Measured")
    with tempfile.TemporaryDirectory() as home:
        os.environ["SPECTRUM_PLANNER_HOME"] = home
        for part in (accuracy, island, demo, hata_at_ten_times):
            part()


if __name__ == "__main__":
    main()

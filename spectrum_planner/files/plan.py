"""Plan tables: which channel each unit has in each step."""

import csv
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from spectrum_planner.files.csv_text import unescape, write_csv
from spectrum_planner.model.plan import Plan
from spectrum_planner.model.plan_edits import locks_in
from spectrum_planner.model.rules import Lock
from spectrum_planner.model.scenario import Scenario


def write_plan(path: str | PathLike[str], scenario: Scenario, plan: Plan) -> None:
    header = ["step", "unit", "channel", "locked"]
    if scenario.channels:
        header.append("frequency_mhz")
    rows = []
    for step in scenario.steps:
        assignment, locks = plan.at(step.label), locks_in(scenario, step)
        for unit in step.units if assignment else ():
            channel = assignment.get(unit, "")
            locked = "yes" if locks.get(unit) == channel else ""
            row = (step.label, unit, channel, locked, scenario.frequency_of.get(channel))
            rows.append(row[: len(header)])
    write_csv(path, header, rows)


def read_plan(
    path: str | PathLike[str], scenario: Scenario, *, answers: Mapping[str, str] | None = None
) -> tuple[Plan, tuple[Lock, ...]]:
    steps: dict[str, dict[str, str]] = {}
    locks = []
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            label, unit, channel = (unescape(row[key]) for key in ("step", "unit", "channel"))
            steps.setdefault(label, {})[unit] = channel
            if row.get("locked"):
                locks.append(Lock(unit, channel, steps=frozenset({label})))
    return Plan(steps), tuple(locks)

"""The project that version1.splan holds."""

import math
from pathlib import Path

import numpy as np

from spectrum_planner.model.loss_table import LossTable
from spectrum_planner.model.plan import Plan
from spectrum_planner.model.project import Core, Project
from spectrum_planner.model.radio import Channel, Radio
from spectrum_planner.model.rules import Apart, Limit, Lock, Margin, Together, TuningRange, Withdraw
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.settings import Propagation


def every_field():
    radios = (
        Radio("007", "=1+1", 0.1 + 0.2, 19.5, -155.25, 2.5, 1.5, 0.5, 12, -104, -70.5, 30, 88),
        Radio("連隊/1", "<b>A&B", 37),
        Radio("c", "C", 40, max_interference_dbm=-1e-300),
    )
    square = np.array([[np.nan, 100.1], [np.inf, 0]], np.float32)
    steps = (
        Step("08:00", radios, LossTable(("007", None, "c"), np.array([90, 110, 255], np.uint8))),
        Step("Dusk", radios[:2], LossTable(("連隊/1", "007"), square)),
        Step("Empty", ()),
    )
    rules = (
        Lock("=1+1", "1", steps=frozenset({"08:00", "Dusk"})),
        Limit("C", frozenset({"1", "Guard"})),
        TuningRange("C", 30, math.inf),
        Withdraw("Guard", steps=frozenset({"Dusk"})),
        Apart("=1+1", "C"),
        Together("<b>A&B", "C"),
        Margin(3),
        Margin(6.5, "C"),
    )
    settings = (45.5, 200, "urban", Path("maps/tiles"), 6, 320, 25, 0.02, "horizontal", 10, 20, 30)
    scenario = Scenario(
        "Exercice d'été",
        steps,
        Propagation("table", *settings),
        (Channel("1", 45.025, 0.025), Channel("Guard", 243)),
        rules,
        {"C": 2.5},
        ("a notice",),
        carried={
            "grid/../0": np.arange(6, dtype=np.int16).reshape(2, 3).T,
            "note": np.array("text"),
        },
    )
    return Project(
        scenario,
        Plan({"08:00": {"=1+1": "1", "<b>A&B": "Guard", "C": "Guard"}}),
        {"Monday": Plan({"Dusk": {"=1+1": "1"}}), "Nothing": Plan()},
        {"08:00": 2},
        {"08:00": Core(("=1+1", "C"), 2, "rules", True, ("C",), True)},
        frozenset({"08:00"}),
        "EXERCISE",
    )

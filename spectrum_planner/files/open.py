"""Open anything that describes a scenario."""

import csv
import tomllib
from collections.abc import Mapping
from dataclasses import fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from spectrum_planner.files.project import read_project
from spectrum_planner.files.questions import NeedsPropagationError
from spectrum_planner.model.loss_table import LossTable
from spectrum_planner.model.progress import SILENT, Progress
from spectrum_planner.model.project import Project
from spectrum_planner.model.radio import Channel, Radio
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.settings import Propagation

__all__ = ["NeedsPropagationError", "open_project"]


def open_project(
    path: str | PathLike[str],
    *,
    propagation: Propagation | None = None,
    overrides: Mapping[str, object] | None = None,
    answers: Mapping[str, str] | None = None,
    only_step: str | None = None,
    progress: Progress = SILENT,
) -> Project:
    path = Path(path)
    if path.suffix == ".splan":
        return read_project(path, progress)
    if path.suffix == ".col":
        return Project(_graph(path))
    stated: dict[str, Any] = {"radios": path.name, "propagation": {}}
    if path.suffix == ".toml":
        stated = tomllib.loads(path.read_text("utf-8"))
    settings = stated["propagation"]
    pattern = settings.pop("path_loss", None)
    if "terrain" in settings:
        settings["terrain"] = (path.parent / settings["terrain"]).resolve()
    settings.update(overrides or {})
    if propagation is None and "model" not in settings:
        raise NeedsPropagationError("give --model, --frequency-mhz and --terrain", path)
    propagation = propagation or Propagation(**settings)
    radios: dict[str, list[Radio]] = {}
    numeric = {field.name for field in fields(Radio)[2:]}
    for row in _rows(path.parent / stated["radios"]):
        row["latitude_deg"], row["longitude_deg"] = row.get("latitude"), row.get("longitude")
        values = {key: float(row[key]) for key in numeric if row.get(key)}
        radio = Radio(row["radio"], row["unit"], **{**stated.get("defaults", {}), **values})
        radios.setdefault(row.get("step", "1"), []).append(radio)
    steps = [Step(label, tuple(group)) for label, group in radios.items()]
    for number, step in enumerate(steps):
        progress.report("Reading path losses", number / len(steps))
        if propagation.model == "table" and only_step in (None, step.label):
            table = _losses(path.parent / pattern.replace("{step}", step.label), step)
            steps[number] = replace(step, loss_table=table)
    channels = tuple(
        Channel(row["channel"], float(row["frequency_mhz"]), float(row["bandwidth_mhz"]))
        for row in (_rows(path.parent / stated["channels"]) if "channels" in stated else ())
    )
    return Project(Scenario(stated.get("name", path.stem), tuple(steps), propagation, channels))


def _rows(path: Path) -> list[dict[str, Any]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def _losses(path: Path, step: Step) -> LossTable:
    names = tuple(step.radio_number)
    if path.suffix == ".npz":
        return LossTable(names, np.load(path)["loss_db"])
    loss = np.full((len(names), len(names)), np.nan)
    for row in _rows(path):
        loss[step.radio_number[row["tx"]], step.radio_number[row["rx"]]] = float(row["loss_db"])
    return LossTable(names, np.where(np.isnan(loss), loss.T, loss))


def _graph(path: Path) -> Scenario:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    size = next(int(line[2]) for line in lines if line[0] == "p")
    loss = np.full((size, size), np.inf, np.float16)
    for _, a, b in (line for line in lines if line[0] == "e"):
        loss[int(a) - 1, int(b) - 1] = loss[int(b) - 1, int(a) - 1] = 100
    names = tuple(str(vertex + 1) for vertex in range(size))
    radios = tuple(Radio(name, name, 40.0, max_interference_dbm=-70.0) for name in names)
    return Scenario(path.stem, (Step("1", radios, LossTable(names, loss)),), Propagation("table"))

"""A report as tables of numbers and text, for spreadsheets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from spectrum_planner.sheets.report import Report
from spectrum_planner.sheets.step_report import Tuning
from spectrum_planner.sheets.wording import (
    NO_FREQUENCY,
    power_w,
    radio_status,
    result_text,
    rounded_margin_db,
    unit_status,
)

Value = str | int | float | None


class Row(NamedTuple):
    values: tuple[Value, ...]
    alarming: bool


class Table(NamedTuple):
    name: str
    header: tuple[str, ...]
    rows: Iterator[Row]


def plan_table(report: Report) -> Table:
    """Begins with the columns of a plan file, so that it can be read as one."""
    header: tuple[str, ...] = (
        "step",
        "unit",
        "channel",
        "locked",
        "frequency_mhz",
        "bandwidth_mhz",
        "radios",
    )
    header += ("radios_over", "worst_margin_db", "status")
    rows = (
        Row(
            (
                step.label,
                unit,
                setting.tuning.channel if setting.tuning else None,
                "yes" if setting.locked else None,
                *_tuned(setting.tuning)[1:],
                len(setting.radios),
                setting.radios_over,
                rounded_margin_db(setting.margin_db),
                unit_status(step, setting),
            ),
            bool(setting.faults),
        )
        for step in report.steps
        for unit, setting in step.settings.items()
    )
    return Table("Plan", header, rows)


def step_table(report: Report) -> Table:
    header = ("step", "channels", "lower_bound", "radios_over", "radios_retuned", "result")
    rows = (
        Row(
            (
                step.label,
                step.channels,
                step.lower_bound or "none proven",
                step.radios_over,
                None if step.previous is None else step.radios_retuned,
                result_text(step),
                step.verdict.headline,
            ),
            bool(step.warning),
        )
        for step in report.steps
    )
    return Table("Steps", (*header, "verdict"), rows)


def channel_table(report: Report) -> Table:
    header = ("step", "channel", "frequency_mhz", "bandwidth_mhz", "radios", "radios_over")
    rows = (
        Row(
            (
                step.label,
                *_tuned(use.tuning),
                use.radios,
                use.radios_over,
                rounded_margin_db(use.margin_db),
                ", ".join(setting.unit for setting in use.settings),
            ),
            use.radios_over > 0,
        )
        for step in report.steps
        for use in step.channel_uses
    )
    return Table("Channels", (*header, "worst_margin_db", "shared_by"), rows)


def retune_table(report: Report) -> Table:
    header: tuple[str, ...] = (
        "step",
        "after_step",
        "unit",
        "action",
        "from_channel",
        "from_frequency_mhz",
    )
    header += ("to_channel", "to_frequency_mhz", "to_bandwidth_mhz", "radios", "radios_over")
    rows = (
        Row(
            (
                step.label,
                step.previous,
                order.unit,
                order.action,
                *_tuned(order.before)[:2],
                *_tuned(order.after),
                order.radios,
                order.radios_over,
            ),
            order.radios_over > 0,
        )
        for step in report.steps
        for order in step.orders
    )
    return Table("Retunes", header, rows)


def radio_table(report: Report) -> Table:
    header: tuple[str, ...] = (
        "step",
        "unit",
        "radio",
        "channel",
        "frequency_mhz",
        "power_dbm",
        "power_w",
    )
    header += ("latitude", "longitude", "height_m", "interference_dbm", "threshold_dbm")
    rows = (
        Row(
            (
                step.label,
                unit,
                state.radio.name,
                *_tuned(setting.tuning)[:2],
                state.radio.power_dbm,
                power_w(state.radio),
                state.radio.latitude_deg,
                state.radio.longitude_deg,
                state.radio.height_m,
                level(state.interference_dbm),
                level(state.threshold_dbm),
                rounded_margin_db(state.margin_db),
                radio_status(state),
            ),
            state.over,
        )
        for step in report.steps
        for unit, setting in step.settings.items()
        for state in setting.radios
    )
    return Table("Radios", (*header, "margin_db", "status"), rows)


def level(dbm: float) -> float | None:
    return round(dbm, 2) if math.isfinite(dbm) else None


def _tuned(tuning: Tuning | None) -> tuple[Value, Value, Value]:
    if tuning is None:
        return None, None, None
    frequency = NO_FREQUENCY if tuning.frequency_mhz is None else tuning.frequency_mhz
    return tuning.channel, frequency, tuning.bandwidth_mhz

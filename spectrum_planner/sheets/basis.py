"""What a plan rests on, in words: the model, the assumptions and why the bound holds."""

from collections.abc import Iterator, Sequence

from spectrum_planner.model.project import Core
from spectrum_planner.model.rules import Lock
from spectrum_planner.model.scenario import Scenario, Step
from spectrum_planner.model.settings import CLIMATES
from spectrum_planner.model.text import count, listing

_CAUSES = {
    "pairs": "Conflicts between pairs of them are enough to cause this.",
    "sums": "Pairs alone do not explain it: interference summed over several units does.",
    "rules": "The rules on the plan are part of the cause.",
}
_RULES_LISTED = 40


def model_description(scenario: Scenario) -> str:
    settings = scenario.propagation
    if settings.model == "table":
        text = "Path loss from the scenario's own table, the same on every channel."
        if settings.missing_loss_db is not None:
            text += f" A pair that the table lacks has {settings.missing_loss_db:g} dB."
        return text
    frequencies = [f"{mhz:.10g}" for mhz in scenario.planning_frequencies_mhz if mhz is not None]
    where = f"at {' to '.join(frequencies)} MHz"
    if len(frequencies) > 1:
        where += ", each unit checked at its own channel's frequency"
    if settings.model == "free-space":
        return f"Free-space path loss {where}. Terrain is ignored."
    if settings.model == "hata":
        return f"Hata/COST-231, {settings.environment} environment, {where}. Terrain is ignored."
    return (
        f"Irregular Terrain Model (Longley-Rice), point to point, {where}. "
        f"{CLIMATES[settings.climate]} climate, refractivity {settings.refractivity_n:g} N-units, "
        f"ground permittivity {settings.permittivity:g} and conductivity "
        f"{settings.conductivity_s_per_m:g} S/m, {settings.polarization} polarization. Quantiles: "
        f"time {settings.time_percent:g}%, location {settings.location_percent:g}%, "
        f"situation {settings.situation_percent:g}%."
    )


def assumptions(scenario: Scenario, steps: Sequence[Step]) -> tuple[str, ...]:
    return (
        "A unit is one net on one channel. A radio works while the power from all radios of other "
        "units on its channel, transmitting at once, is at most its threshold. Its margin is the "
        "threshold less that power.",
        "Other channels, harmonics, intermodulation and emitters outside the scenario are not "
        "counted. Antennas have the same gain in all directions.",
        *_thresholds(steps),
        *_allotment(scenario),
        *_rules(scenario, steps),
    )


def why_this_many(core: Core) -> str:
    who = (
        "This unit alone needs"
        if len(core.units) == 1
        else f"These {len(core.units)} units alone need"
    )
    sentences = [f"{who} {count(core.channels, 'channel')}: {_all(core.units)}."]
    if core.cause in _CAUSES:
        sentences.append(_CAUSES[core.cause])
    sentences.append(
        "Without any one of them, the rest of this set needs fewer."
        if core.irreducible
        else "Time ran out: this is the smallest set found, and a smaller one may exist."
    )
    if core.savers:
        sentences.append(f"Removing any one of these saves a channel: {_all(core.savers)}.")
        if not core.savers_complete:
            sentences.append("There may be others.")
    elif core.savers_complete:
        sentences.append("No single unit's removal saves a channel.")
    return " ".join(sentences)


def _all(names: Sequence[str]) -> str:
    return listing(names, len(names))


def _thresholds(steps: Sequence[Step]) -> Iterator[str]:
    derived = [r for step in steps for r in step.radios if r.max_interference_dbm is None]
    if not derived:
        yield "Thresholds are those given in the radio table."
        return
    ratios = sorted({radio.required_sir_db for radio in derived})
    ratio = f"{ratios[0]:g}" if len(ratios) == 1 else f"{ratios[0]:g} to {ratios[-1]:g}"
    noisy = any(radio.noise_dbm is not None for radio in derived)
    yield (
        "Where the radio table gives no threshold, it is the most interference that keeps the net "
        f"connected over its strongest links, at a signal-to-interference ratio of {ratio} dB. "
        + ("Noise is counted where it is given." if noisy else "Noise is not counted.")
    )


def _allotment(scenario: Scenario) -> Iterator[str]:
    if scenario.channels:
        yield f"The allotment has {count(len(scenario.channels), 'channel')}."
    else:
        yield "No frequency is assigned: the scenario has no channel table."


def _rules(scenario: Scenario, steps: Sequence[Step]) -> Iterator[str]:
    binding = {rule for step in steps for rule in scenario.rules_in(step)}
    stated = [rule for rule in scenario.rules if rule in binding]
    others = [rule for rule in stated if not isinstance(rule, Lock)]
    if not binding:
        return
    yield "The lower bound holds under the rules in force; without them it could be lower."
    if locked := dict.fromkeys(rule.unit for rule in stated if isinstance(rule, Lock)):
        yield f"Locked to a channel in some or all steps: {listing(locked, _RULES_LISTED)}."
    yield from (f"Rule: {rule}." for rule in others[:_RULES_LISTED])
    if len(others) > _RULES_LISTED:
        yield f"Not listed here: {count(len(others) - _RULES_LISTED, 'more rule')}."
    if any(step.tuning_ranges for step in steps):
        yield "Rule: each unit stays within its radios' tuning range."

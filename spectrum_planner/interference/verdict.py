"""The words in which every view, sheet and report sums up an audited plan."""

from dataclasses import dataclass
from typing import Literal

from spectrum_planner.interference.audit import Audit
from spectrum_planner.model.text import count, listing

Level = Literal["proven", "valid", "degraded", "incomplete", "unplanned"]

BAND_BOUND = (
    "Loss varies with frequency, so the bound is for plans that work at any allotted frequency."
)


@dataclass(frozen=True)
class Verdict:
    level: Level
    headline: str  # "57 channels, proven minimum. All 1,887 radios within threshold."
    caveats: tuple[str, ...]  # belong wherever the headline is shown

    @property
    def optimal(self) -> bool:
        return self.level == "proven"


def verdict(audit: Audit, lower_bound: int | None) -> Verdict:
    """`lower_bound` is a proven bound on the step's channels, if there is one."""
    caveats = []
    if audit.split_units:
        caveats.append(f"Split on noise alone, whatever the plan: {listing(audit.split_units)}.")
    if audit.covers_band and lower_bound and (audit.valid or lower_bound > audit.channels > 0):
        caveats.append(BAND_BOUND)
    level, headline = _summary(audit, lower_bound or 0)
    return Verdict(level, headline, tuple(caveats))


def _summary(audit: Audit, lower_bound: int) -> tuple[Level, str]:
    channels = count(audit.channels, "channel")
    radios = len(audit.step.radios)
    if not audit.assignment:
        units = count(len(audit.step.units), "unit")
        return "unplanned", f"No plan yet for {units} and {count(radios, 'radio')}."
    if not audit.valid:
        faults = audit.faults()
        if len(audit.breaches) > 1:
            faults[-len(audit.breaches) :] = [f"{len(audit.breaches)} rules broken."]
        if not (audit.radios_over or audit.breaches or audit.unallotted):
            return "incomplete", " ".join([f"{channels}, incomplete.", *faults])
        if lower_bound > audit.channels:
            channels += f" where at least {lower_bound} are needed"
        return "degraded", " ".join([f"Degraded plan on {channels}.", *faults])

    working = "The radio is" if radios == 1 else f"All {radios:,} radios"
    working += " within threshold."
    if lower_bound == audit.channels:
        scope = " across the band" if audit.covers_band else ""
        return "proven", f"{channels}, proven minimum{scope}. {working}"
    if 0 < lower_bound < audit.channels:
        return "valid", f"{channels}; the minimum is at least {lower_bound}. {working}"
    return "valid", f"{channels}, minimum not proven. {working}"

"""Where the antennas of a step stand."""

import numpy as np

from spectrum_planner.model.arrays import Floats
from spectrum_planner.model.errors import Fault, InputError
from spectrum_planner.model.scenario import Step
from spectrum_planner.model.text import count, listing

LATITUDE, LONGITUDE, HEIGHT = range(3)


def positions(step: Step) -> Floats:
    """Latitude, longitude and antenna height as `[radio, 3]`; NaN where one is not given."""
    rows = [(r.latitude_deg, r.longitude_deg, r.height_m) for r in step.radios]
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def sites_of(step: Step) -> Floats:
    """The same, for a model that needs them all."""
    sites = positions(step)
    unusable = {
        "a position (latitude and longitude, or mgrs)": ~(np.abs(sites[:, LATITUDE]) <= 90)
        | ~np.isfinite(sites[:, LONGITUDE]),
        "an antenna height (height_m) of 0 or more": ~np.isfinite(sites[:, HEIGHT])
        | (sites[:, HEIGHT] < 0),
    }
    faults = [
        Fault(
            f"step {step.label}: path loss cannot be computed without {what} for "
            f"{count(int(lacking.sum()), 'radio')}: "
            f"{listing(step.radios[i].name for i in np.flatnonzero(lacking))}"
        )
        for what, lacking in unusable.items()
        if lacking.any()
    ]
    if faults:
        raise InputError.of(faults)
    return sites

"""Whether propagation settings can be used, in words that name the setting."""

import math
from collections.abc import Sequence

from spectrum_planner.model.errors import Fault, InputError
from spectrum_planner.model.settings import (
    CLIMATES,
    ENVIRONMENTS,
    MODELS,
    POLARIZATIONS,
    Propagation,
)

ITM_LOWEST_MHZ, ITM_HIGHEST_MHZ = 20.0, 20_000.0


def usable_frequencies(
    settings: Propagation, frequencies_mhz: Sequence[float | None]
) -> tuple[float, ...]:
    """The frequencies at which a computed model is to run, once its settings are found sound."""
    given = tuple(float(f) for f in frequencies_mhz if f is not None)
    causes = [] if given else ["needs a frequency: give frequency_mhz, or a channel table"]
    causes += [f"needs a frequency above 0 MHz, not {f:g}" for f in given if not 0 < f < math.inf]
    if settings.model not in MODELS:
        causes = [f"is not one of {', '.join(MODELS)}"]
    if settings.model == "hata" and settings.environment not in ENVIRONMENTS:
        causes.append(f"needs an environment out of {', '.join(ENVIRONMENTS)}")
    if settings.model == "itm":
        causes += _itm_causes(settings, given)
    if causes:
        raise InputError.of(Fault(f"the {settings.model} model {cause}") for cause in causes)
    return given


def _itm_causes(settings: Propagation, frequencies_mhz: Sequence[float]) -> list[str]:
    needs = {
        "terrain: an elevation file, or a folder of tiles": settings.terrain is not None,
        "a climate from 1 to 7": settings.climate in CLIMATES,
        "a refractivity_n from 250 to 400": 250 <= settings.refractivity_n <= 400,
        "a permittivity above 1": 1 < settings.permittivity < math.inf,
        "a conductivity_s_per_m above 0": 0 < settings.conductivity_s_per_m < math.inf,
        "a polarization, horizontal or vertical": settings.polarization in POLARIZATIONS,
    }
    for name in ("time_percent", "location_percent", "situation_percent"):
        needs[f"a {name} above 0 and below 100"] = 0 < getattr(settings, name) < 100
    for frequency in frequencies_mhz:
        needs[f"frequencies from 20 to 20,000 MHz, not {frequency:g} MHz"] = (
            ITM_LOWEST_MHZ <= frequency <= ITM_HIGHEST_MHZ
        )
    return [f"needs {what}" for what, met in needs.items() if not met]

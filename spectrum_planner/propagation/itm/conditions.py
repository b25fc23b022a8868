"""What the model takes from the settings at one frequency, worked out once for all paths."""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple

from spectrum_planner.model.settings import Propagation

SINGLE_MESSAGE, ACCIDENTAL, MOBILE, BROADCAST = range(4)

Curve = tuple[float, float, float, float, float]  # c1 and c2 in dB; x1, x2 and x3 in km


class _Climate(NamedTuple):
    median: Curve
    fading: Curve  # the spread in time below the median signal
    lifting: Curve  # and above it
    fading_by_frequency: tuple[float, float, float]
    lifting_by_frequency: tuple[float, float, float]
    ducting: tuple[float, float]  # the spread's factor, and the deviate at which it sets in


_FLAT = (1.0, 0.0, 0.0)
# fmt: off
_CLIMATES = {
    1: _Climate((-9.67, 12.7, 144.9, 190.3, 133.8), (2.13, 159.5, 762.2, 123.6, 94.5),
                (2.11, 102.3, 636.9, 134.8, 95.6), _FLAT, _FLAT, (1.224, 1.282)),
    2: _Climate((-0.62, 9.19, 228.9, 205.2, 143.6), (2.66, 7.67, 100.4, 172.5, 136.4),
                (6.87, 15.53, 138.7, 143.7, 98.6), _FLAT, (0.93, 0.31, 2.0), (0.801, 2.161)),
    3: _Climate((1.26, 15.5, 262.6, 185.2, 99.8), (6.11, 6.65, 138.2, 242.2, 178.6),
                (10.08, 9.6, 165.3, 225.7, 129.7), _FLAT, _FLAT, (1.38, 1.282)),
    4: _Climate((-9.21, 9.05, 84.1, 101.1, 98.6), (1.98, 13.11, 139.1, 132.7, 193.5),
                (3.68, 159.3, 464.4, 93.1, 94.2), _FLAT, (0.93, 0.19, 1.79), (1.0, 20.0)),
    5: _Climate((-0.62, 9.19, 228.9, 205.2, 143.6), (2.68, 7.16, 93.7, 186.8, 133.5),
                (4.75, 8.12, 93.2, 135.9, 113.4), (0.92, 0.25, 1.77), (0.93, 0.31, 2.0),
                (1.224, 1.282)),
    6: _Climate((-0.39, 2.86, 141.7, 315.9, 167.4), (6.86, 10.38, 187.8, 169.6, 108.9),
                (8.58, 13.97, 216.0, 152.0, 122.7), _FLAT, _FLAT, (1.518, 1.282)),
    7: _Climate((3.15, 857.9, 2222.0, 164.8, 116.3), (8.51, 169.8, 609.8, 119.9, 106.6),
                (8.43, 8.19, 136.2, 188.5, 122.9), _FLAT, _FLAT, (1.518, 1.282)),
}
# fmt: on


class Wave(NamedTuple):
    frequency_mhz: float
    number: float  # radians per metre
    cube_root: float  # of the frequency
    log: float  # of the frequency
    resistance: float  # the ground's surface impedance, real and imaginary
    reactance: float
    admittance: float  # one over its magnitude


class Spread(NamedTuple):
    """The quantiles wanted, as normal deviates, and what sets the spread about the median."""

    time: float
    location: float
    situation: float
    mode: float
    with_location: float  # 1 or 0
    with_situation: float
    scatter_reach_m: float
    time_scale: float


class Conditions(NamedTuple):
    wave: Wave
    spread: Spread
    median: Curve
    in_time: Curve


@lru_cache(maxsize=4096)
def conditions(settings: Propagation, frequency_mhz: float, mdvar: int = BROADCAST) -> Conditions:
    """`mdvar` is the model's mode of variability.

    Plans use the broadcast mode, the only one in which each of the three quantiles has an effect
    of its own. At the median location it equals mode 12, which is usual from point to point.
    """
    wave, climate, mode = (
        _wave(settings, float(frequency_mhz)),
        _CLIMATES[settings.climate],
        mdvar % 10,
    )
    situation = _deviate(settings.situation_percent)
    time = situation if mode == SINGLE_MESSAGE else _deviate(settings.time_percent)
    location = {BROADCAST: _deviate(settings.location_percent), MOBILE: time}.get(mode, situation)
    level, bump, width = climate.fading_by_frequency if time < 0 else climate.lifting_by_frequency
    time_scale = level + bump / ((width * math.log(0.133 * wave.number)) ** 2 + 1)
    factor, onset = climate.ducting
    if time > onset:
        time_scale *= factor + (1 - factor) * onset / time
    spread = Spread(
        time=time,
        location=location,
        situation=situation,
        mode=float(mode),
        with_location=float(mdvar % 20 < 10),
        with_situation=float(mdvar < 20),
        scatter_reach_m=math.cbrt(575.7e12 / wave.number),
        time_scale=time_scale,
    )
    return Conditions(wave, spread, climate.median, climate.fading if time < 0 else climate.lifting)


def _wave(settings: Propagation, frequency_mhz: float) -> Wave:
    relative = complex(settings.permittivity, 18e3 * settings.conductivity_s_per_m / frequency_mhz)
    impedance = cmath.sqrt(relative - 1) / (relative if settings.polarization == "vertical" else 1)
    return Wave(
        frequency_mhz,
        frequency_mhz / 47.7,
        math.cbrt(frequency_mhz),
        math.log(frequency_mhz),
        impedance.real,
        impedance.imag,
        1 / abs(impedance),
    )


def _deviate(percent: float) -> float:
    """The standard normal value exceeded so often, by the approximation that the model uses."""
    tail = math.sqrt(-2 * math.log(min(percent, 100 - percent) / 100))
    value = tail - (2.515516 + tail * (0.802853 + tail * 0.010328)) / (
        1 + tail * (1.432788 + tail * (0.189269 + tail * 0.001308))
    )
    return -value if percent > 50 else value

"""A fictional force: its units, their radios, and how they move."""

from dataclasses import dataclass

import numpy as np

from spectrum_planner.model.arrays import Floats, Ints

PAPER_UNITS = 118
_UNITS_IN_GROUP = 10
_MARCH = 0.035  # how far a group advances in a step, as a share of the paper-size area's radius
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True)
class Kind:
    name: str
    size: float  # against the average unit
    spread_m: float  # of its radios about its middle
    leader: tuple[float, float]  # antenna height in metres, power in dBm
    member: tuple[float, float]
    pace: float  # how closely it keeps up with its group


_FOOT = Kind("INF", 1.1, 650.0, (2.8, 43.0), (1.7, 37.0), 1.0)
_VEHICLES = Kind("MECH", 1.0, 1100.0, (4.0, 47.0), (2.8, 43.0), 1.0)
_GUNS = Kind("ARTY", 0.8, 800.0, (6.0, 47.0), (2.8, 43.0), 0.7)
_SUPPLY = Kind("LOG", 1.0, 900.0, (6.0, 43.0), (2.8, 40.0), 0.5)
_SCOUTS = Kind("RECON", 0.55, 1000.0, (2.8, 43.0), (1.7, 37.0), 1.3)
_COMMAND = Kind("HQ", 1.2, 700.0, (10.0, 47.0), (4.0, 43.0), 0.4)
_GROUP = (_COMMAND, _FOOT, _VEHICLES, _FOOT, _GUNS, _FOOT, _SUPPLY, _VEHICLES, _FOOT, _SCOUTS)


@dataclass(frozen=True, eq=False)
class Force:
    """Positions are complex numbers, east + i north."""

    units: tuple[str, ...]
    radios: tuple[str, ...]
    unit_of_radio: Ints
    height_m: Floats
    power_dbm: Floats
    middles: np.ndarray  # [step, unit], within the unit circle
    offsets_m: np.ndarray  # [step, radio], from the middle of its unit


def raise_force(units: int, radios: int, steps: int, seed: int) -> Force:
    rng = np.random.default_rng(seed)
    kinds = [_GROUP[number % _UNITS_IN_GROUP] for number in range(units)]
    names = tuple(f"{kind.name}-{number + 1:03}" for number, kind in enumerate(kinds))
    sizes = _sizes(rng, kinds, radios)
    members = [(unit, number) for unit, size in enumerate(sizes) for number in range(size)]
    fits = np.array([kinds[unit].member if n else kinds[unit].leader for unit, n in members])
    unit_of_radio = np.repeat(np.arange(units), sizes)
    spread_m = np.array([kind.spread_m for kind in kinds]) * rng.uniform(0.7, 1.3, units)
    return Force(
        units=names,
        radios=tuple(f"{names[unit]}/{number + 1:02}" for unit, number in members),
        unit_of_radio=unit_of_radio,
        height_m=fits[:, 0],
        power_dbm=fits[:, 1],
        middles=_manoeuvre(rng, kinds, steps),
        offsets_m=_formations(rng, sizes, steps) * spread_m[unit_of_radio],
    )


def _sizes(rng: np.random.Generator, kinds: list[Kind], radios: int) -> Ints:
    """Every unit has two radios where there are enough, and the rest go by kind."""
    least = min(2, radios // len(kinds))
    weight = np.array([kind.size for kind in kinds]) * rng.uniform(0.6, 1.4, len(kinds))
    total = np.round(np.cumsum(weight) / weight.sum() * (radios - least * len(kinds)))
    return least + np.diff(total, prepend=0).astype(np.int64)


def _in_disc(rng: np.random.Generator, *shape: int) -> np.ndarray:
    return np.sqrt(rng.random(shape)) * np.exp(2j * np.pi * rng.random(shape))


def _manoeuvre(rng: np.random.Generator, kinds: list[Kind], steps: int) -> np.ndarray:
    """Groups start spread over the area and march on curving courses, turning at its edge."""
    groups = -(-len(kinds) // _UNITS_IN_GROUP)
    group = np.arange(len(kinds)) // _UNITS_IN_GROUP
    sector = 1 / np.sqrt(groups)
    number = np.arange(groups)
    start = np.sqrt(number / groups) * np.exp(1j * (number * _GOLDEN_ANGLE + rng.uniform(0, 7)))
    places = 0.85 * start[group] + sector * (
        0.3 * _in_disc(rng, groups)[group] + 0.8 * _in_disc(rng, len(kinds))
    )
    march = _MARCH * min(np.sqrt(PAPER_UNITS / len(kinds)), 2.0)
    pace = march * np.array([kind.pace for kind in kinds])
    heading = rng.uniform(0, 2 * np.pi, groups)
    track = []
    for _ in range(steps):
        places = places / np.maximum(np.abs(places), 1.0)
        track.append(places)
        middle = np.add.reduceat(places, number * _UNITS_IN_GROUP) / np.bincount(group)
        astray = np.abs(middle - 0.85 * start) > 0.6 * sector
        heading = np.where(astray, np.angle(0.85 * start - middle), heading)
        heading += rng.normal(0, 0.35, groups)
        places = places + pace * (np.exp(1j * heading)[group] + 0.6 * _in_disc(rng, len(kinds)))
    return np.array(track)


def _formations(rng: np.random.Generator, sizes: Ints, steps: int) -> np.ndarray:
    """Radios keep their places about the leader, give or take a little at each step."""
    stations = _in_disc(rng, int(sizes.sum()))
    stations[np.cumsum(sizes) - sizes] *= 0.2
    return np.array([stations + 0.15 * _in_disc(rng, len(stations)) for _ in range(steps)])

"""The losses of a step once they are computed: in memory, in the cache and in a project.

In a project they are a stored format, to be changed only by a new prefix. `loss1_NAME_sites` has
the sites, `_losses` the packed counts and range flags, and `_notices` JSON text.
"""

import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakValueDictionary

import numpy as np

from spectrum_planner.model.arrays import Floats, Ints
from spectrum_planner.propagation import cache
from spectrum_planner.propagation.cache import Arrays
from spectrum_planner.propagation.itm.kernel import Flags
from spectrum_planner.propagation.itm.paths import Counts
from spectrum_planner.propagation.packing import pack, unpack
from spectrum_planner.propagation.terrain.carried import as_json, from_json

_MEMBERS = ("sites", "counts", "flags", "notices")
_CARRIED = ("sites", "losses", "notices")
_PREFIX = "loss1_"
_DONORS_ON_DISK = 50


@dataclass(frozen=True, eq=False)
class Result:
    name: str  # its family, a dash, and a digest of its sites
    sites: Floats
    counts: Counts  # [frequency, condensed upper triangle of sites]
    flags: Flags
    notices: tuple[str, ...]


_alive: WeakValueDictionary[str, Result] = WeakValueDictionary()
_latest: deque[Result] = deque(maxlen=1)  # outlives its step, for the edit that follows
_lock = threading.Lock()


def keep(result: Result) -> None:
    _remember(result)
    cache.store(f"loss-{result.name}", _arrays(result))
    cache.trim()


def find(name: str, frequencies: int, carried: Arrays) -> Result | None:
    if result := _alive.get(name):
        return result
    arrays = _unpacked(name, frequencies, carried) or cache.load(f"loss-{name}", _MEMBERS)
    if arrays and (result := _checked(name, frequencies, arrays)):
        _remember(result)
    return result


def find_donor(family: str, frequencies: int, sites: Floats, carried: Arrays) -> Result | None:
    """The result under the same conditions that shares the most sites."""
    shared = {
        name: int((match(sites, its) >= 0).sum()) for name, its in _relatives(family, carried)
    }
    best = max(shared, key=lambda name: shared[name], default=None)
    return find(best, frequencies, carried) if best and shared[best] > 1 else None


def match(sites: Floats, others: Floats) -> Ints:
    """Each site's position among the others, or -1."""
    position = {site: i for i, site in enumerate(map(tuple, others.tolist()))}
    return np.array([position.get(site, -1) for site in map(tuple, sites.tolist())], np.int64)


def for_project(name: str, frequencies: int, carried: Arrays) -> Arrays:
    """Empty if the result has not been computed."""
    keys = {member: f"{_PREFIX}{name}_{member}" for member in _CARRIED}
    if all(key in carried for key in keys.values()):
        return {key: carried[key] for key in keys.values()}
    if (result := find(name, frequencies, {})) is None:
        return {}
    layers = np.vstack([result.counts, result.flags])
    layers[1:-1] -= layers[0]  # the band's edges differ by little
    values = (result.sites, pack(layers), as_json(result.notices))
    return dict(zip(keys.values(), values, strict=True))


def _unpacked(name: str, frequencies: int, carried: Arrays) -> Arrays | None:
    try:
        arrays = {member: carried[f"{_PREFIX}{name}_{member}"] for member in _CARRIED}
        sites = len(arrays["sites"])
        layers = unpack(arrays["losses"], (frequencies + 1, sites * (sites - 1) // 2))
    except (KeyError, IndexError, TypeError, ValueError):
        return None
    layers[1:-1] += layers[0]
    return arrays | {"counts": layers[:-1], "flags": layers[-1].astype(np.uint8)}


def _arrays(result: Result) -> Arrays:
    values = (result.sites, result.counts, result.flags, as_json(result.notices))
    return dict(zip(_MEMBERS, values, strict=True))


def _checked(name: str, frequencies: int, arrays: Arrays) -> Result | None:
    sites, counts, flags, notices = (arrays[member] for member in _MEMBERS)
    if not name.endswith(site_digest(sites)):
        return None
    paths = len(sites) * (len(sites) - 1) // 2
    if counts.shape != (frequencies, paths) or flags.shape != (paths,):
        return None
    try:
        return Result(name, sites, counts, flags, tuple(map(str, from_json(notices))))
    except (TypeError, ValueError):
        return None


def site_digest(sites: Floats) -> str:
    return cache.digest(sites.shape, sites.tobytes())


def _remember(result: Result) -> None:
    with _lock:
        _alive[result.name] = result
        _latest.append(result)


def _relatives(family: str, carried: Arrays) -> Iterator[tuple[str, Floats]]:
    with _lock:
        alive = list(_alive.values())
    yield from ((result.name, result.sites) for result in alive if result.name.startswith(family))
    for key, sites in carried.items():
        if key.startswith(_PREFIX + family) and key.endswith("_sites") and sites.ndim == 2:
            yield key.removeprefix(_PREFIX).removesuffix("_sites"), sites
    for name in cache.names(f"loss-{family}")[:_DONORS_ON_DISK]:
        if arrays := cache.load(name, ["sites"], used=False):
            yield name.removeprefix("loss-"), arrays["sites"]

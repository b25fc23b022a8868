"""The elevation files that a terrain path names, known without reading their heights."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spectrum_planner.model.errors import InputError
from spectrum_planner.model.progress import Progress
from spectrum_planner.propagation import cache
from spectrum_planner.propagation.terrain.lattice import Area

DRIVERS = {
    **dict.fromkeys((".tif", ".tiff"), "GTiff"),
    **dict.fromkeys((".hgt", ".hgt.zip"), "SRTMHGT"),
    **dict.fromkeys((".dt0", ".dt1", ".dt2"), "DTED"),
}
_REVISION = 1  # of how files become patches; a new one leaves the cached patches behind


@dataclass(frozen=True)
class Tile:
    name: str  # its path from the folder
    area: Area
    arcsec: float  # between its heights


def tiles_as_rows(tiles: Sequence[Tile]) -> list[Any]:
    return [astuple(tile) for tile in tiles]


def tiles_from_rows(rows: Sequence[Any]) -> tuple[Tile, ...]:
    return tuple(Tile(str(n), Area(*map(float, area)), float(arcsec)) for n, area, arcsec in rows)


@dataclass(frozen=True)
class TileSet:
    folder: Path
    fingerprint: str  # changes when any of the files does
    tiles: tuple[Tile, ...]
    unreadable: tuple[str, ...]  # what is wrong with each file that was left out


def find_tiles(terrain: Path, progress: Progress) -> TileSet:
    """A file, or every elevation file in and below a folder."""
    try:
        folder, paths = terrain.parent, [terrain]
        if terrain.is_dir():
            folder, paths = terrain, sorted(_walk(terrain, progress))
        stamps = [(str(path.absolute()), *_stamp(path)) for path in paths]
    except FileNotFoundError as error:
        raise InputError("the terrain does not exist", error.filename) from error
    except OSError as error:
        raise InputError(f"the terrain cannot be read: {error.strerror}", terrain) from error
    if not paths:
        raise InputError(f"there are no elevation files ({', '.join(DRIVERS)}) here", terrain)
    fingerprint = cache.digest(_REVISION, stamps)
    if kept := cache.load(f"tiles-{fingerprint}", ["rows"]):
        return TileSet(folder, fingerprint, tiles_from_rows(json.loads(kept["rows"].item())), ())
    tiles, errors = _describe_all(folder, paths, progress)
    if not tiles:
        raise InputError.of(fault for error in errors for fault in error.faults)
    if not errors:
        cache.store(f"tiles-{fingerprint}", {"rows": np.array(json.dumps(tiles_as_rows(tiles)))})
    return TileSet(folder, fingerprint, tuple(tiles), tuple(map(str, errors)))


def _describe_all(
    folder: Path, paths: list[Path], progress: Progress
) -> tuple[list[Tile], list[InputError]]:
    from spectrum_planner.propagation.terrain.raster import describe  # rasterio is slow to import

    tiles, errors = [], []
    for done, path in enumerate(paths):
        progress.report("Looking through the terrain files", done / len(paths))
        try:
            tiles.append(describe(path, path.relative_to(folder).as_posix()))
        except InputError as error:
            errors.append(error)
    return tiles, errors


def _walk(folder: Path, progress: Progress) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        progress.check()
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            if name.lower().endswith(tuple(DRIVERS)) and not name.startswith("."):
                yield Path(parent, name)


def _stamp(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns

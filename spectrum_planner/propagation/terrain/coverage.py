"""Where the terrain falls short of a step's radios and paths."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from spectrum_planner.model.arrays import Bools, Floats
from spectrum_planner.model.errors import Fault, InputError
from spectrum_planner.model.scenario import Step
from spectrum_planner.model.text import count, listing
from spectrum_planner.propagation.geodesy import (
    METRES_PER_DEGREE,
    distance_m,
    great_circle,
    near_meridian,
    unit_vectors,
)
from spectrum_planner.propagation.sites import LATITUDE, LONGITUDE
from spectrum_planner.propagation.terrain import lattice
from spectrum_planner.propagation.terrain.grid import Grid
from spectrum_planner.propagation.terrain.lattice import Area, tile_name
from spectrum_planner.propagation.terrain.source import USUAL_ARCSEC, Extract, Terrain
from spectrum_planner.propagation.terrain.tiles import Tile

_LONGEST_M = 2_000e3
_HIGHEST_LATITUDE_DEG = 85.0
_WIDEST_DEG = 90.0
_OUTLINE_DIRECTIONS, _INNER_SITES, _PATH_POINTS = 32, 12, 600


def area_of(sites: Floats) -> Area:
    return Area.around(sites[:, LATITUDE], sites[:, LONGITUDE])


def outside(tiles: Sequence[Tile], sites: Floats) -> Bools:
    uncovered, area = np.ones(len(sites), np.bool_), area_of(sites)
    for tile in tiles:
        if tile.area.meets(area):
            uncovered &= ~tile.area.holds(sites[:, LATITUDE], sites[:, LONGITUDE])
    return uncovered


def extract_for(terrain: Terrain, sites: Floats) -> Extract:
    """A radio on a tile that the project lacks is sought in the files, which may have it now."""
    if terrain.carried.origins and (lacking := outside(terrain.carried.tiles, sites)).any():
        with suppress(InputError):
            if not outside(terrain.files.tiles, sites[lacking]).any():
                return terrain.extract_from_files(area_of(sites), {})
    return terrain.extract(area_of(sites))


def require_tiles(terrain: Terrain, step: Step, sites: Floats, uncovered: Bools) -> None:
    radios = defaultdict(list)
    for radio in np.flatnonzero(uncovered):
        radios[tile_name(*sites[radio, :2])].append(step.radios[radio].name)
    faults = [
        Fault(
            f"no elevation in tile {tile} under {count(len(names), 'radio')} of step {step.label}: "
            f"{listing(names)}. Add the tile, or check the positions.",
            str(terrain.path),
        )
        for tile, names in sorted(radios.items())
    ]
    if faults:
        raise InputError.of([*faults, *map(Fault, terrain.unreadable)])


def require_reach(step: Step, sites: Floats) -> None:
    vectors = unit_vectors(sites[:, LATITUDE], sites[:, LONGITUDE])
    one = int(distance_m(vectors, vectors[0]).argmax())
    lengths_m = distance_m(vectors, vectors[one])
    if lengths_m.max() > _LONGEST_M:
        raise InputError(
            f"step {step.label}: {listing(step.radios[i].name for i in (one, lengths_m.argmax()))} "
            f"are {lengths_m.max() / 1e3:,.0f} km apart, and ITM ends at 2,000 km"
        )
    area = area_of(sites)
    if max(-area.south, area.north) > _HIGHEST_LATITUDE_DEG or area.east - area.west > _WIDEST_DEG:
        raise InputError(f"step {step.label}: terrain cannot be followed so near a pole")


def terrain_notices(terrain: Terrain, grid: Grid, sites: Floats) -> list[str]:
    area = area_of(sites)
    rows, columns = grid.place(np.array([area.south, area.north]), np.array([area.west, area.east]))
    kinds = grid.kinds[int(rows[0]) : int(rows[1]) + 2, int(columns[0]) : int(columns[1]) + 2]
    notices = [f"Left out of the terrain: {problem}." for problem in terrain.unreadable]
    if voids := np.count_nonzero(kinds == lattice.VOID):
        on_void = np.count_nonzero(grid.kind_at(*sites[:, :2].T) == lattice.VOID)
        notices.append(
            f"Filled {count(int(voids), 'void')} in the terrain ({voids / kinds.size:.2%} of the "
            f"heights in the radios' area) from the heights around them"
            + (f", under {count(int(on_void), 'antenna')} too." if on_void else ".")
        )
    if (kinds == lattice.SEA_FLOOR).any():
        notices.append("Heights below -500 m are taken as sea floor, and raised to sea level.")
    if (grid.kinds == lattice.MISSING).any() and (tiles := _missing_on_paths(grid, sites)):
        notices.append(
            f"Paths cross {'tile' if len(tiles) == 1 else 'tiles'} {listing(tiles, 30)} where the "
            "terrain has no elevation. That ground is taken as sea."
        )
    if grid.window.arcsec > USUAL_ARCSEC:
        spacing_m = METRES_PER_DEGREE / grid.cells_per_degree
        notices.append(f"The area is so large that heights are taken {spacing_m:.0f} m apart.")
    return notices


def _missing_on_paths(grid: Grid, sites: Floats) -> list[str]:
    """The paths among the outermost radios bound all others, and a few more cross the middle."""
    latitude, longitude = sites[:, LATITUDE], near_meridian(sites[:, LONGITUDE], grid.area.meridian)
    angles = np.linspace(0, 2 * np.pi, _OUTLINE_DIRECTIONS, endpoint=False)[:, None]
    outermost = (latitude * np.sin(angles) + longitude * np.cos(angles)).argmax(axis=1)
    chosen = np.union1d(outermost, np.linspace(0, len(sites) - 1, _INNER_SITES).astype(np.int64))
    vectors = unit_vectors(latitude[chosen], longitude[chosen])
    one, other = np.triu_indices(len(chosen), 1)
    path_latitude, path_longitude = great_circle(vectors[one], vectors[other], _PATH_POINTS)
    missing = grid.kind_at(path_latitude, path_longitude) == lattice.MISSING
    corners = np.unique(np.floor(path_latitude[missing]) + 1j * np.floor(path_longitude[missing]))
    return sorted({tile_name(corner.real, corner.imag) for corner in corners})

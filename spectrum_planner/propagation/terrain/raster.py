"""Reading elevation files through rasterio, onto the lattice."""

import math
import threading
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.enums import Resampling
from rasterio.errors import CRSError, RasterioError
from rasterio.fill import fillnodata
from rasterio.transform import Affine
from rasterio.warp import reproject, transform_bounds
from rasterio.windows import Window

from spectrum_planner.model.arrays import Bools, Floats
from spectrum_planner.model.errors import InputError
from spectrum_planner.propagation.geodesy import METRES_PER_DEGREE
from spectrum_planner.propagation.terrain import lattice
from spectrum_planner.propagation.terrain.lattice import PATCH_CELLS, Area, Patch, PatchKey
from spectrum_planner.propagation.terrain.tiles import DRIVERS, Tile

_WGS_84 = rasterio.CRS.from_epsg(4326)
_FAILURES = (RasterioError, CRSError, CPLE_BaseError, OSError)
_RIM, _NEAR, _FAR = 2, 12, 240  # cells searched for heights to fill a gap from
_LOWEST_LAND_M, _DEEPEST_M, _HIGHEST_M = -500.0, -9_998.0, 9_000.0
_FEET = {"ft", "foot", "feet", "us survey foot", "ftus"}
_MOST_PIXELS_ACROSS = 1500  # of a much finer file, per patch
_quiet = threading.Lock()  # rasterio swaps the warnings filter, which all threads share


def _open(path: Path) -> Any:
    driver = next((d for end, d in DRIVERS.items() if path.name.lower().endswith(end)), "GTiff")
    with _quiet, warnings.catch_warnings(action="ignore"):
        return rasterio.open(path, driver=driver)


def _reproject(source: Any, target: Any, **options: Any) -> None:
    with _quiet:
        reproject(source, target, **options)


def describe(path: Path, name: str) -> Tile:
    """From the file's header alone."""
    try:
        with _open(path) as file:
            if file.crs is None or file.transform.is_identity:
                raise InputError("has no coordinate system, so its place is unknown", path)
            if file.count >= 3 and file.dtypes[0] == "uint8":
                raise InputError("is a picture, not elevation", path)
            xs, ys, _ = _matrix(file) @ _corners(0, 0, file.width, file.height)
            west, south, east, north = transform_bounds(
                file.crs, _WGS_84, min(xs), min(ys), max(xs), max(ys)
            )
            cell_deg = min(file.res)
            if not file.crs.is_geographic:
                cell_deg *= file.crs.linear_units_factor[1] / METRES_PER_DEGREE
    except _FAILURES as error:
        raise InputError("cannot be read as DTED, SRTM .hgt or GeoTIFF elevation", path) from error
    if not math.isfinite(west + south + east + north):
        raise InputError("lies outside its own coordinate system", path)
    return Tile(name, Area(west, south, east + 360 * (east < west), north), cell_deg * 3600)


class PatchReader:
    """Keeps files open from one patch to the next. For one thread."""

    def __init__(self, folder: Path, tiles: Sequence[Tile]) -> None:
        self._folder = folder
        self._tiles = sorted(tiles, key=lambda tile: (round(tile.arcsec, 3), tile.name))
        self._files: dict[str, Any] = {}
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(rasterio.Env(PROJ_NETWORK="OFF"))
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def read(self, key: PatchKey) -> Patch:
        height_m, covered = self._mosaic(key, 0)
        kind = np.select(
            [~covered, np.isnan(height_m), height_m < _LOWEST_LAND_M],
            [lattice.MISSING, lattice.VOID, lattice.SEA_FLOOR],
            lattice.MEASURED,
        )
        # Heights run on just past a file's edge, or the ground there would slope down to the sea.
        for reach, stride, wanted in (_RIM, 1, ~covered), (_NEAR, 1, covered), (_FAR, 6, covered):
            if (unfilled := wanted & np.isnan(height_m)).any():
                height_m[unfilled] = self._filled(key, reach, stride)[unfilled]
        height_m[~(height_m >= _LOWEST_LAND_M)] = 0.0
        return np.array([np.round(height_m / lattice.HEIGHT_UNIT_M), kind], np.int16)[
            :, ::-1
        ].copy()

    def _filled(self, key: PatchKey, reach: int, stride: int) -> Floats:
        """A far search goes by strides, since it is slow and holds the GIL."""
        height_m = self._mosaic(key, reach)[0][::stride, ::stride].copy()
        known = ~np.isnan(height_m)
        if known.any():
            height_m = fillnodata(height_m, known.astype(np.uint8), reach / stride)
        return height_m.repeat(stride, 0).repeat(stride, 1)[reach:-reach, reach:-reach]

    def _mosaic(self, key: PatchKey, halo: int) -> tuple[Floats, Bools]:
        """Heights from the north-west, NaN where there is none, and where any file lies.

        The finest file that has a height gives it.
        """
        size, cell_deg = PATCH_CELLS + 2 * halo, key.arcsec / 3600
        west = (key.column * PATCH_CELLS - halo - 0.5) * cell_deg
        south = (key.row * PATCH_CELLS - halo - 0.5) * cell_deg
        area = Area(west, south, west + size * cell_deg, south + size * cell_deg)
        height_m, covered = np.full((size, size), np.nan), np.zeros((size, size), np.bool_)
        for tile in self._tiles:
            if tile.area.meets(area) and np.isnan(height_m).any():
                for turned in _turns(area, tile.area):
                    found_m, inside = self._resample(tile, turned, size)
                    height_m = np.where(np.isnan(height_m), found_m, height_m)
                    covered |= inside
        return height_m, covered | ~np.isnan(height_m)

    def _resample(self, tile: Tile, area: Area, size: int) -> tuple[Floats, Bools]:
        path = self._folder / tile.name
        found_m, inside = np.full((size, size), np.nan), np.zeros((size, size), np.uint8)
        try:
            if tile.name not in self._files:
                self._files[tile.name] = self._stack.enter_context(_open(path))
            file = self._files[tile.name]
            if window := _window(file, area):
                source_m, source_transform = _heights(file, window)
                cell_deg = (area.north - area.south) / size
                onto = {
                    "src_transform": source_transform,
                    "src_crs": file.crs,
                    "dst_transform": Affine(cell_deg, 0, area.west, 0, -cell_deg, area.north),
                    "dst_crs": _WGS_84,
                }
                # A fixed scale keeps the kernel from widening at the edge of a file.
                scale = min(tile.arcsec / 3600 / cell_deg * window.width / source_m.shape[1], 1.0)
                scales = {"XSCALE": scale, "YSCALE": scale}
                _reproject(
                    source_m, found_m, resampling=Resampling.bilinear, **onto, **scales,
                    src_nodata=np.nan, dst_nodata=np.nan,
                )  # fmt: skip
                if np.isnan(source_m).any():
                    _reproject(np.ones(source_m.shape, np.uint8), inside, **onto)
        except _FAILURES as error:
            raise InputError("is damaged: its heights cannot be read", path) from error
        return found_m, inside.astype(np.bool_)


def _turns(area: Area, tile: Area) -> list[Area]:
    """The area in the tile's own longitudes. A worldwide file can hold it at both its edges."""
    turned = (
        Area(area.west + t, area.south, area.east + t, area.north) for t in (-720, -360, 0, 360)
    )
    return [one for one in turned if one.west <= tile.east and tile.west <= one.east]


def _window(file: Any, area: Area) -> Any:
    """The pixels under an area and a few around it, or None."""
    bounds = (area.west, max(area.south, -90), area.east, min(area.north, 90))
    if not file.crs.is_geographic:
        bounds = transform_bounds(_WGS_84, file.crs, *bounds)
    pixels = np.linalg.solve(_matrix(file), _corners(*bounds))[:2].T
    spare = 3 + np.ptp(pixels, axis=0) / 100
    low = np.clip(np.floor(pixels.min(axis=0) - spare), 0, [file.width, file.height])
    high = np.clip(np.ceil(pixels.max(axis=0) + spare), 0, [file.width, file.height])
    return Window(*low.astype(int), *(high - low).astype(int)) if (high > low).all() else None


def _heights(file: Any, window: Any) -> tuple[Floats, Any]:
    """Metres, NaN in voids, and the transform of what was read."""
    stride = math.ceil(max(window.width, window.height) / _MOST_PIXELS_ACROSS)
    shape = (math.ceil(window.height / stride), math.ceil(window.width / stride))
    stored = file.read(1, window=window, out_shape=shape, masked=True)
    height_m = stored.astype(np.float64).filled(np.nan) * file.scales[0] + file.offsets[0]
    if (file.units[0] or "").lower() in _FEET:
        height_m *= 0.3048
    # Files often mark voids with -32768 or -9999 and do not say so.
    height_m[~((height_m > _DEEPEST_M) & (height_m < _HIGHEST_M))] = np.nan
    across, down = window.width / shape[1], window.height / shape[0]
    within = [[across, 0, window.col_off], [0, down, window.row_off], [0, 0, 1]]
    return height_m, Affine(*(_matrix(file) @ within)[:2].ravel())


def _matrix(file: Any) -> Floats:
    """From column, row and 1 to the file's own coordinates."""
    return np.reshape(tuple(file.transform), (3, 3))


def _corners(left: float, bottom: float, right: float, top: float) -> Floats:
    return np.array([[left, left, right, right], [bottom, top, bottom, top], [1, 1, 1, 1]])

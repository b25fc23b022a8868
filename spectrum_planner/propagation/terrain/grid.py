"""The heights of one window of the lattice."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spectrum_planner.model.arrays import Floats
from spectrum_planner.propagation.geodesy import near_meridian
from spectrum_planner.propagation.terrain.lattice import (
    HEIGHT_UNIT_M,
    PATCH_CELLS,
    Area,
    Patch,
    Window,
)


class Grid:
    """Rows run from the south, columns from the west."""

    def __init__(self, window: Window, patches: Sequence[Patch]) -> None:
        self.window = window
        self.cells_per_degree = 3600 / window.arcsec
        self.south, self.west = window.rows[0] * PATCH_CELLS, window.columns[0] * PATCH_CELLS
        self._patches = patches
        self.heights = self._layer(0, np.int16)  # in HEIGHT_UNIT_M

    @property
    def area(self) -> Area:
        """From the first height to the last."""
        rows, columns = self.heights.shape
        edges = (self.west, self.south, self.west + columns - 1, self.south + rows - 1)
        return Area(*(edge / self.cells_per_degree for edge in edges))

    @cached_property
    def kinds(self) -> NDArray[np.integer]:
        return self._layer(1, np.uint8)

    @cached_property
    def pairs(self) -> NDArray[np.int32]:
        """Flat, with each cell's eastern neighbour in its upper half: one load fetches both."""
        heights = self.heights.ravel()
        pairs = np.roll(heights, -1).astype(np.int32)
        pairs <<= 16
        pairs |= heights.view(np.uint16)
        return pairs

    def place(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """Row and column, held within the grid."""
        rows, columns = self.heights.shape
        column = near_meridian(longitude_deg, self.area.meridian) * self.cells_per_degree
        return (
            np.clip(latitude_deg * self.cells_per_degree - self.south, 0, rows - 1),
            np.clip(column - self.west, 0, columns - 1),
        )

    def kind_at(self, latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.integer]:
        row, column = self.place(latitude_deg, longitude_deg)
        return self.kinds[row.round().astype(np.int64), column.round().astype(np.int64)]

    def height_m(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """Bilinear."""
        y, x = self.place(latitude_deg, longitude_deg)
        row = np.minimum(y.astype(np.int64), self.heights.shape[0] - 2)
        column = np.minimum(x.astype(np.int64), self.heights.shape[1] - 2)
        up, right = y - row, x - column
        south, north = (
            self.heights[r, column] * (1 - right) + self.heights[r, column + 1] * right
            for r in (row, row + 1)
        )
        return HEIGHT_UNIT_M * (south * (1 - up) + north * up)

    def _layer(self, layer: int, kind: type[np.integer]) -> NDArray[np.integer]:
        across = len(self.window.columns)
        whole = np.empty((len(self.window.rows) * PATCH_CELLS, across * PATCH_CELLS), kind)
        for number, patch in enumerate(self._patches):
            row, column = (PATCH_CELLS * index for index in divmod(number, across))
            whole[row : row + PATCH_CELLS, column : column + PATCH_CELLS] = patch[layer]
        return whole

"""Between degrees and pixels."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from spectrum_planner.model.arrays import Floats
from spectrum_planner.propagation.geodesy import METRES_PER_DEGREE, near_meridian
from spectrum_planner.propagation.terrain.lattice import Area

_NEAREST_M_PER_PX, _FARTHEST_M_PER_PX = 0.25, 60_000.0
_LEAST_SPAN_M = 1500.0
_EDGE_PX = 26


@dataclass(frozen=True)
class Camera:
    """North is up, and shapes are true at the latitude that was fitted."""

    latitude_deg: float  # of the middle of the view
    longitude_deg: float
    metres_per_px: float
    narrowing: float  # a degree of longitude against one of latitude
    width: int
    height: int

    @classmethod
    def fitting(cls, area: Area, width: int, height: int) -> Self:
        latitude_deg = (area.south + area.north) / 2
        narrowing = max(math.cos(math.radians(latitude_deg)), 0.02)
        spans = ((area.east - area.west) * narrowing, width), (area.north - area.south, height)
        metres_per_px = max(
            max(span_deg * METRES_PER_DEGREE, _LEAST_SPAN_M) / max(room - 2 * _EDGE_PX, 1)
            for span_deg, room in spans
        )
        return cls(latitude_deg, area.meridian, metres_per_px, narrowing, width, height)

    @property
    def _px_per_degree(self) -> float:
        return METRES_PER_DEGREE / self.metres_per_px

    def pixels(self, places_deg: Floats) -> Floats:
        """`[n, (x, y)]` from `[n, (latitude, longitude)]`."""
        east_deg = near_meridian(places_deg[:, 1], self.longitude_deg) - self.longitude_deg
        x = self.width / 2 + east_deg * self.narrowing * self._px_per_degree
        y = self.height / 2 - (places_deg[:, 0] - self.latitude_deg) * self._px_per_degree
        return np.column_stack([x, y])

    def rectangle(self, area: Area) -> QRectF:
        x, top = self.pixels(np.array([[area.north, area.meridian]]))[0]
        width = (area.east - area.west) * self.narrowing * self._px_per_degree
        return QRectF(x - width / 2, top, width, (area.north - area.south) * self._px_per_degree)

    def shift_deg(self, shift: QPointF) -> tuple[float, float]:
        """North and east."""
        return -shift.y() / self._px_per_degree, shift.x() / self._px_per_degree / self.narrowing

    def place(self, point: QPointF) -> tuple[float, float]:
        north_deg, east_deg = self.shift_deg(point - QPointF(self.width / 2, self.height / 2))
        return self.latitude_deg + north_deg, math.remainder(self.longitude_deg + east_deg, 360)

    def panned(self, shift: QPointF) -> "Camera":
        north_deg, east_deg = self.shift_deg(shift)
        latitude_deg = min(max(self.latitude_deg - north_deg, -89.0), 89.0)
        return replace(self, latitude_deg=latitude_deg, longitude_deg=self.longitude_deg - east_deg)

    def zoomed(self, factor: float, about: QPointF) -> "Camera":
        scale = min(max(self.metres_per_px / factor, _NEAREST_M_PER_PX), _FARTHEST_M_PER_PX)
        offset = about - QPointF(self.width / 2, self.height / 2)
        return replace(self.panned(-offset), metres_per_px=scale).panned(offset)

    def scale_bar(self, most_px: float) -> tuple[float, str]:
        """A round length along the middle parallel, in pixels and in words."""
        along_m = self.metres_per_px * math.cos(math.radians(self.latitude_deg)) / self.narrowing
        power = 10 ** math.floor(math.log10(most_px * along_m))
        length_m = max(n * power for n in (1, 2, 5) if n * power <= most_px * along_m * 1.0001)
        text = f"{length_m / 1000:,g} km" if length_m >= 1000 else f"{length_m:g} m"
        return length_m / along_m, text

"""Distances and great circles on a spherical earth."""

import numpy as np
from numpy.typing import ArrayLike

from spectrum_planner.model.arrays import Floats

EARTH_RADIUS_M = 6_371_008.8
METRES_PER_DEGREE = EARTH_RADIUS_M * np.pi / 180


def unit_vectors(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """From the earth's centre, with x, y and z along the last axis."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], -1)


def degrees_of(vectors: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude. The vectors may have any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def distance_m(one: Floats, other: Floats) -> Floats:
    """Along the ground, between unit vectors."""
    half_chord = np.linalg.norm(one - other, axis=-1) / 2
    return 2 * EARTH_RADIUS_M * np.arcsin(np.minimum(half_chord, 1.0))


def great_circle(one: Floats, other: Floats, points: int) -> tuple[Floats, Floats]:
    """Latitudes and longitudes `[..., point]`, evenly spaced from one unit vector to another."""
    angle = np.maximum(distance_m(one, other) / EARTH_RADIUS_M, 1e-12)[..., None, None]
    share = np.linspace(0.0, 1.0, points)[:, None]
    return degrees_of(
        np.sin((1 - share) * angle) * one[..., None, :]
        + np.sin(share * angle) * other[..., None, :]
    )


def near_meridian(longitude_deg: ArrayLike, meridian_deg: float) -> Floats:
    """The same longitudes within half a turn of a meridian, so that 180° is no seam."""
    longitudes = np.asarray(longitude_deg, dtype=np.float64)
    return longitudes - 360.0 * np.round((longitudes - meridian_deg) / 360.0)


def middle_meridian(longitude_deg: Floats) -> float:
    """The middle of the narrowest span that holds all the longitudes."""
    ordered = np.sort(longitude_deg % 360.0)
    gaps = np.diff(ordered, append=ordered[0] + 360.0)
    widest = int(gaps.argmax())
    return float(near_meridian(ordered[widest] + gaps[widest] / 2 + 180.0, 0.0))

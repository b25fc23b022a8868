"""A fictional mountainous island. Places are complex numbers, east + i north."""

import numpy as np

from spectrum_planner.model.arrays import Floats

_PEAK_M = 720.0
_RANGE_M = 6000.0  # between one main ridge and the next
_OCTAVES = 6
_NOISE_CELLS = 64


class Island:
    def __init__(self, radius_m: float, seed: int) -> None:
        rng = np.random.default_rng([seed, 1])
        self._shore_m = 1.14 * radius_m + 1500.0
        self._lobes = np.array([0.2, 0.13, 0.06, 0.06]) * np.exp(2j * np.pi * rng.random(4))
        self._slopes = np.exp(2j * np.pi * rng.random((_NOISE_CELLS, _NOISE_CELLS)))

    @property
    def reach_m(self) -> float:
        """All the land lies this near the middle."""
        return 1.25 * self._shore_m * (1 + float(np.abs(self._lobes).sum()))

    def inland(self, places: np.ndarray) -> np.ndarray:
        """Stretch the unit circle over the island, keeping clear of the shore."""
        return places * self._outline(places)

    def height_m(self, places_m: np.ndarray) -> Floats:
        shore_m = self._outline(places_m) * self._shore_m
        inwards = 1 - np.abs(places_m) / shore_m
        height_m, near = np.zeros(places_m.shape), inwards > -0.25
        height_m[near] = self._relief_m(places_m[near], inwards[near])
        return height_m

    def _relief_m(self, places_m: np.ndarray, inwards: Floats) -> Floats:
        bent = places_m / _RANGE_M
        bent = bent + 0.3 * (self._noise(1.3 * bent + 17) + 1j * self._noise(1.3 * bent + 31j))
        ridges = self._ridges(bent)
        # Ridges run out to sea as headlands, and drowned valleys make the bays.
        land = inwards + 0.3 * (ridges - 0.3) + 0.03 * self._noise(5 * bent)
        upland = np.clip(land, 0.0, 0.8) / 0.8
        height_m = _PEAK_M * upland**0.9 * (0.12 + ridges * (0.45 + 0.55 * upland))
        return np.where(land > 0, height_m + 1.0, 0.0)

    def _outline(self, places: np.ndarray) -> Floats:
        angle = np.angle(places)
        waves = (lobe * np.exp(1j * order * angle) for order, lobe in enumerate(self._lobes, 2))
        return 1 + np.real(sum(waves, np.zeros(places.shape)))

    def _ridges(self, places: np.ndarray) -> Floats:
        """From 0 to about 1. Each octave of folded noise is roughest on the last one's crests."""
        total, weight = np.zeros(places.shape), np.ones(places.shape)
        for octave in range(_OCTAVES):
            crest = weight * (1 - 1.6 * np.abs(self._noise(places))) ** 2
            total += crest * 0.47**octave
            weight = np.clip(0.25 + 1.3 * crest, 0.0, 1.0)
            places = places * (1.6 + 1.25j) + 5.3
        return total / 1.8

    def _noise(self, places: np.ndarray) -> Floats:
        """Gradient noise, between about -0.6 and 0.6."""
        column, row = np.floor(places.real).astype(np.int64), np.floor(places.imag).astype(np.int64)
        x, y = places.real - column, places.imag - row
        east, north = (t**3 * (t * (6 * t - 15) + 10) for t in (x, y))

        def corner(right: int, up: int) -> Floats:
            slope = self._slopes[(row + up) % _NOISE_CELLS, (column + right) % _NOISE_CELLS]
            return slope.real * (x - right) + slope.imag * (y - up)

        lower = corner(0, 0) * (1 - east) + corner(1, 0) * east
        upper = corner(0, 1) * (1 - east) + corner(1, 1) * east
        return lower * (1 - north) + upper * north

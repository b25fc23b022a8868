"""Free-space loss, and the distance laws that have it as their floor."""

import math

import numpy as np

from spectrum_planner._jit import compiled
from spectrum_planner.model.arrays import Floats, Ints
from spectrum_planner.propagation.geodesy import EARTH_RADIUS_M, unit_vectors
from spectrum_planner.propagation.sites import HEIGHT, LATITUDE, LONGITUDE

NEAREST_M = 1.0  # two antennas on one spot are taken to be this far apart
_LIGHT_M_PER_US = 299.792458
_DB_PER_NEPER = 10 / math.log(10)


def loss_at_one_metre_db(frequency_mhz: float) -> float:
    return 20 * math.log10(4 * math.pi * frequency_mhz / _LIGHT_M_PER_US)


def free_space_db(distance_m: Floats, frequency_mhz: float) -> Floats:
    spreading_db = 20 * np.log10(np.maximum(distance_m, NEAREST_M))
    return np.maximum(loss_at_one_metre_db(frequency_mhz) + spreading_db, 0.0)


class FreeSpaceLoss:
    """Computed as it is asked for, so no size of force needs a matrix."""

    notices: tuple[str, ...] = ()

    def __init__(self, sites: Floats) -> None:
        self._height_m = sites[:, HEIGHT]
        ground_m = EARTH_RADIUS_M * unit_vectors(sites[:, LATITUDE], sites[:, LONGITUDE])
        self._antennas = np.column_stack([ground_m, self._height_m])
        self._no_law = np.zeros((len(sites), 3))

    def block(self, tx: Ints, rx: Ints, frequency_mhz: float | None) -> Floats:
        if frequency_mhz is None:
            raise ValueError("a computed loss needs a frequency")
        loss_db = np.empty((len(tx), len(rx)))
        _fill(
            self._antennas,
            self._law(frequency_mhz),
            np.ascontiguousarray(tx, dtype=np.int64),
            np.ascontiguousarray(rx, dtype=np.int64),
            loss_at_one_metre_db(frequency_mhz),
            loss_db,
        )
        return loss_db

    def _law(self, frequency_mhz: float) -> Floats:
        """A loss that holds wherever it exceeds free space, as `[radio, 3]`.

        The columns are what a radio adds at 1 m as the higher antenna, its dB per decade as the
        higher antenna, and what it adds as the lower one.
        """
        return self._no_law


@compiled()
def _fill(
    antennas: Floats, law: Floats, tx: Ints, rx: Ints, one_metre_db: float, loss_db: Floats
) -> None:
    for row in range(len(tx)):
        a = np.uint64(tx[row])
        x, y, z, height_m = antennas[a, 0], antennas[a, 1], antennas[a, 2], antennas[a, 3]
        for column in range(len(rx)):
            b = np.uint64(rx[column])
            chord2 = (x - antennas[b, 0]) ** 2 + (y - antennas[b, 1]) ** 2
            chord2 += (z - antennas[b, 2]) ** 2
            ground2 = max(chord2 + chord2 * chord2 * (1 / (12 * EARTH_RADIUS_M**2)), NEAREST_M**2)
            spreading_db = _DB_PER_NEPER * math.log(ground2)
            rise_m = height_m - antennas[b, 3]
            high, low = (a, b) if rise_m >= 0 else (b, a)
            law_db = law[high, 0] + law[low, 2] + law[high, 1] * (0.05 * spreading_db)
            # The slant adds less than this bound, which spares most pairs a second logarithm.
            if (law_db - one_metre_db - spreading_db) * ground2 <= _DB_PER_NEPER * rise_m**2:
                slant_db = one_metre_db + _DB_PER_NEPER * math.log(ground2 + rise_m**2)
                law_db = max(law_db, slant_db)
            loss_db[row, column] = max(law_db, 0.0)

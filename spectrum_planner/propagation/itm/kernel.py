"""How the model's routines are compiled, and the values that they exchange."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectrum_planner._jit import compiled

Singles = NDArray[np.float32]
Flags = NDArray[np.uint8]

# Nothing here allocates, so arrays need no reference counts. Only entry points are called from
# Python and kept on disk; leaving that out of the others shortens the first start.
entry = compiled(_nrt=False, no_cfunc_wrapper=True)
_INNER = {"_nrt": False, "cache": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
routine = compiled(**_INNER)
# For sums and extremes over a profile, which vectorize only if they may be reordered.
reduction = compiled(fastmath=True, **_INNER)

# Why a path is outside the model's range.
SHORT, LONG, STEEP, ODD_HORIZON, THIN_AIR, CLAMPED_AIR, KNIFE_EDGES_ONLY = (
    1 << n for n in range(7)
)


class Geometry(NamedTuple):
    """All that the model takes from a path. None of it depends on frequency."""

    distance_m: float
    refractivity_n: float  # at the height of the path
    roughness_m: float  # the interdecile range of heights, delta h
    horizon_angles: float  # the two elevation angles, summed
    tx_horizon_m: float
    rx_horizon_m: float
    tx_effective_m: float
    rx_effective_m: float
    height_product_m2: float  # of the antennas above their ground


GEOMETRY_WIDTH = len(Geometry._fields)

"""Lays out 16-bit values so that an archive's compression does well on them."""

import numpy as np
from numpy.typing import NDArray


def pack(values: NDArray[np.uint16]) -> NDArray[np.uint8]:
    """`[layer, n]` as `[2, layer, n]`: the low and the high bytes of each step from the last value.

    A step's sign is its lowest bit, so small steps either way have no high byte.
    """
    steps = np.diff(values, prepend=np.uint16(0)).view(np.int16)
    folded = ((steps << 1) ^ (steps >> 15)).view(np.uint16)
    return np.array([folded.astype(np.uint8), (folded >> 8).astype(np.uint8)])


def unpack(planes: NDArray[np.uint8]) -> NDArray[np.uint16]:
    folded = planes[0] | (planes[1].astype(np.uint16) << 8)
    return np.cumsum((folded >> 1) ^ -(folded & 1), axis=-1, dtype=np.uint16)

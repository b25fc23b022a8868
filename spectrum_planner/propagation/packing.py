"""Compresses 16-bit values that change little from one to the next. Part of a stored format."""

import zlib

import numpy as np
from numpy.typing import NDArray


def pack(values: NDArray[np.uint16]) -> NDArray[np.uint8]:
    """A zlib stream of the low bytes and then the high bytes of each step along a row.

    A step's sign is its lowest bit, so small steps either way have no high byte.
    """
    steps = np.diff(values, prepend=np.uint16(0)).view(np.int16)
    folded = ((steps << 1) ^ (steps >> 15)).view(np.uint16)
    planes = np.array([folded.astype(np.uint8), (folded >> 8).astype(np.uint8)])
    # Searching for repeats other than runs takes several times as long and gains nothing.
    compressor = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return np.frombuffer(compressor.compress(planes.tobytes()) + compressor.flush(), np.uint8)


def unpack(packed: NDArray[np.uint8], shape: tuple[int, int]) -> NDArray[np.uint16]:
    """Raises ValueError if the stream is damaged, or of another size."""
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(packed.tobytes(), 2 * shape[0] * shape[1] + 1)
    except zlib.error as error:
        raise ValueError("the stream is damaged") from error
    if not stream.eof:
        raise ValueError("the stream does not end where it should")
    low, high = np.frombuffer(content, np.uint8).reshape(2, *shape)
    folded = low | (high.astype(np.uint16) << 8)
    return np.cumsum((folded >> 1) ^ -(folded & 1), axis=-1, dtype=np.uint16)

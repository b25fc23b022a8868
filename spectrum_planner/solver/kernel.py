"""Compilation settings for search loops, which allocate nothing."""

import numpy as np

from spectrum_planner._jit import compiled
from spectrum_planner.model.arrays import Ints

# Without numba's runtime, passing a tuple of arrays costs no reference counting.
kernel = compiled(_nrt=False, no_cfunc_wrapper=True)

# For functions that only kernels call. Most of the time to compile one would go on its wrappers.
subroutine = compiled(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, cache=False)

# The same, for a function so small that it should become part of its caller.
inlined = compiled(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)


@subroutine
def random_below(state: Ints, count: int | np.int64) -> int:
    """The state is the caller's own, so a seed gives one search on whichever thread it runs."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return ((state[0] >> 33) & 0x7FFFFFFF) * count >> 31

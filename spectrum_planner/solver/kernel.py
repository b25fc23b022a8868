"""Compilation settings for search loops, which allocate nothing."""

from spectrum_planner._jit import compiled

# Without numba's runtime, passing a tuple of arrays costs no reference counting.
kernel = compiled(_nrt=False, no_cfunc_wrapper=True)

# For functions that only kernels call. Most of the time to compile one would go on its wrappers.
subroutine = compiled(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, cache=False)

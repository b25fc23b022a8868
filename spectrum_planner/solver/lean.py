"""How loops that allocate nothing are compiled.

They take tuples of many arrays, and counting references to those would cost more than the work.
"""

from spectrum_planner._jit import compiled

kernel = compiled(_nrt=False)
helper = compiled(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)

"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[_Function], _Function]:
    """Compile on first call, release the GIL, and keep the machine code on disk.

    numba notices a change only in the file of the function that is called, so after editing a
    compiled helper, touch the files of its compiled callers too.
    """
    settings = {"nogil": True, "cache": True, "error_model": "numpy"} | options

    def decorate(function: _Function) -> _Function:
        return cast(_Function, numba.njit(**settings)(function))

    return decorate

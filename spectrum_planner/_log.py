"""The log of unexpected errors."""

import contextlib
import traceback
from datetime import datetime
from pathlib import Path
from typing import TextIO

from spectrum_planner._places import state_folder
from spectrum_planner._version import __version__

_LARGEST_BYTES = 1 << 20


def log_path() -> Path:
    return state_folder() / "spectrum-planner.log"


def open_log() -> TextIO:
    path = log_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.suppress(OSError):  # absent, or held open by another window
        if path.stat().st_size > _LARGEST_BYTES:
            path.replace(path.with_suffix(".old"))
    return path.open("a", encoding="utf-8", errors="backslashreplace")


def log_error(error: BaseException) -> None:
    try:
        with open_log() as log:
            print(f"{datetime.now():%Y-%m-%d %H:%M:%S} version {__version__}", file=log)
            traceback.print_exception(error, file=log)
    except OSError:
        traceback.print_exception(error)


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    return f"{type(error).__name__}: {error}"[:400]

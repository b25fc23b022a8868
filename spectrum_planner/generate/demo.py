"""The scenario that opens when no other is named."""

import hashlib
import tempfile
from functools import cache
from pathlib import Path

from spectrum_planner._places import cache_folder
from spectrum_planner._version import __version__
from spectrum_planner.generate.exercise import SCENARIO_FILE, SIZES, exercise_files, write_files
from spectrum_planner.model.errors import InputError
from spectrum_planner.model.progress import SILENT, Progress

_RECIPE = ("Demo: a fictional island exercise", *SIZES["mef"], 0, "itm")
_CHANNELS, _FIRST_MHZ, _SPACING_MHZ, _BANDWIDTH_MHZ = 96, 240.0, 1.25, 1.2


def demo_scenario_path(progress: Progress = SILENT) -> Path:
    """Generated into the cache the first time, or into a temporary folder if that is refused."""
    recipe = hashlib.sha256(repr((_RECIPE, __version__)).encode()).hexdigest()[:8]
    folder = cache_folder() / f"demo-{recipe}"
    names = (SCENARIO_FILE, "radios.csv", "channels.csv", "terrain.tif")
    if all((folder / name).is_file() for name in names):
        return folder / SCENARIO_FILE
    progress.report("Generating the demo")
    files = exercise_files(*_RECIPE, channels=_channel_table())
    progress.check()
    try:
        # Each file arrives whole and the scenario file last, so two starts at once are safe.
        return write_files(folder, files)
    except InputError:
        return write_files(Path(_temporary_folder().name), files)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    """Lasts until the program ends."""
    return tempfile.TemporaryDirectory(prefix="spectrum-planner-", ignore_cleanup_errors=True)


def _channel_table() -> bytes:
    rows = (
        f"{n + 1},{_FIRST_MHZ + n * _SPACING_MHZ:g},{_BANDWIDTH_MHZ:g}" for n in range(_CHANNELS)
    )
    return "\n".join(["channel,frequency_mhz,bandwidth_mhz", *rows, ""]).encode()

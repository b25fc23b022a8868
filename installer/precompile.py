"""Compiles the hot loops ahead, so that a bundle's first start is as quick as its second."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from installer.layout import CHECKOUT
from spectrum_planner._jit import portable_target

_COMMAND = "import sys; from spectrum_planner.cli.main import main; sys.exit(main())"

# numba compiles a function when it is first called, so every kind of job is done once.
JOBS = (
    "demo --out demo",
    "generate --units 30 --radios 180 --steps 3 --out hata",
    "solve hata/scenario.toml --out plan.csv --time-limit 120",
    "solve hata/scenario.toml --from plan.csv --time-limit 120",
    "solve hata/scenario.toml --step 1 --channels 3 --time-limit 30",
    "solve hata/scenario.toml --fewest-retunes --time-limit 30",
    "export hata/scenario.toml plan.csv --step 1 --explain --out sheets.xlsx",
)


def precompile(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        places = {"NUMBA_CACHE_DIR": str(folder), "SPECTRUM_PLANNER_HOME": scratch}
        environment = os.environ | portable_target() | places | {"PYTHONPATH": str(CHECKOUT)}
        for job in JOBS:
            command = [sys.executable, "-c", _COMMAND, *job.split()]
            result = subprocess.run(command, cwd=scratch, env=environment, capture_output=True)
            if result.returncode not in (0, 1):  # 1 is the plan with too few channels
                raise RuntimeError(f"`{job}` failed:\n{result.stderr.decode(errors='replace')}")

"""Compiles the hot loops ahead, so that a bundle's first start is as quick as its second."""

import os
import random
import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path

from installer.layout import CHECKOUT
from spectrum_planner._jit import portable_target

# numba compiles a function when it is first called, so every kind of job is done once.
JOBS = (
    "demo --out demo",
    "generate --units 60 --radios 600 --steps 12 --out hata",
    "solve hata/scenario.toml --step 1 --channels 12 --time-limit 20 --out crowded.csv",
    "solve hata/scenario.toml --step 1 --from crowded.csv --time-limit 25",
    "solve hata/scenario.toml --fewest-retunes --time-limit 30",
    "solve hard.col --time-limit 20",
)


def precompile(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "hard.col").write_text(_hard_graph(), encoding="ascii")
        places = {"NUMBA_CACHE_DIR": str(folder), "SPECTRUM_PLANNER_HOME": scratch}
        environment = os.environ | portable_target() | places | {"PYTHONPATH": str(CHECKOUT)}
        for job in JOBS:
            command = [sys.executable, "-m", "spectrum_planner", *job.split()]
            result = subprocess.run(command, cwd=scratch, env=environment, capture_output=True)
            if result.returncode not in (0, 1):  # 1 is the plan with too few channels
                raise RuntimeError(f"`{job}` failed:\n{result.stderr.decode(errors='replace')}")


def _hard_graph() -> str:
    """Its clique proves too little, so that the stages which easy steps never reach start too."""
    chance = random.Random(0)
    edges = [f"e {a} {b}\n" for a, b in combinations(range(1, 101), 2) if chance.random() < 0.5]
    return f"p edge 100 {len(edges)}\n{''.join(edges)}"

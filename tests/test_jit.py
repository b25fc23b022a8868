import os
import subprocess
import sys

import pytest

from spectrum_planner import _jit_cache
from spectrum_planner._jit_cache import source_stamp

HEAD = "from spectrum_planner._jit import compiled\n"
SOURCES = {
    "__init__": "",
    "limits": "OFFSET = 1\n",
    "plain": "def helper(): pass\n",
    "inner": f"{HEAD}from demo.limits import OFFSET\n"
    "tight = compiled(cache=False)\n@tight\ndef inner(x): return x + OFFSET\n",
    "outer": f"{HEAD}from demo.inner import inner\nfrom demo.plain import helper\n"
    "@compiled()\ndef outer(x): return 2 * inner(x)\n",
}


@pytest.fixture
def package(tmp_path):
    (tmp_path / "demo").mkdir()
    for name, text in SOURCES.items():
        (tmp_path / "demo" / f"{name}.py").write_text(text)
    return tmp_path / "demo"


def start(package):
    """The result, and whether it took a compilation."""
    code = "from demo.outer import outer; print(outer(1), len(outer.stats.cache_misses))"
    environment = os.environ | {"SPECTRUM_PLANNER_HOME": str(package.parent / "home")}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-B", "-c", code]
    result, misses = subprocess.check_output(command, cwd=package.parent, env=environment).split()
    return int(result), bool(int(misses))


@pytest.mark.parametrize(("name", "matters"), [("inner", True), ("limits", True), ("plain", False)])
def test_the_stamp_covers_what_can_reach_the_machine_code(package, name, matters, monkeypatch):
    monkeypatch.setattr(
        _jit_cache, "compiled_sources", {package / "inner.py", package / "outer.py"}
    )
    before = source_stamp.__wrapped__(package.parent, package / "outer.py")
    (package / f"{name}.py").write_text(SOURCES[name] + "# changed\n")
    assert (source_stamp.__wrapped__(package.parent, package / "outer.py") != before) == matters


def test_code_is_reused_until_a_callee_changes_or_the_cache_is_damaged(package):
    (package / "__pycache__").write_text("so that nothing can be written beside the source")
    assert start(package) == (4, True)
    assert start(package) == (4, False)
    (package / "limits.py").write_text("OFFSET = 10\n")
    assert start(package) == (22, True)
    for index in (package.parent / "home").rglob("*.nbi"):
        index.write_bytes(index.read_bytes()[:40])
    assert start(package) == (22, True)


def test_numba_leaves_the_callers_streams_alone():
    code = """
import sys
import spectrum_planner._jit
from numba.core.errors import TypingError

class Watched(type(sys)):
    def __setattr__(self, name, value):
        assert name not in ("stdout", "stderr"), name

sys.__class__ = Watched
TypingError("as in any compilation, which tries signatures that fail")
"""
    clean = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    assert subprocess.run([sys.executable, "-c", code], env=clean).returncode == 0

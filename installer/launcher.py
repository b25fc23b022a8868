"""What `run.py` does. Uses the standard library alone, since nothing is installed yet."""

import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

from installer.environment import Environment, SetupError

CHECKOUT = Path(__file__).resolve().parents[1]

# By path, because importing the package could import its dependencies.
system = SimpleNamespace(**runpy.run_path(str(CHECKOUT / "spectrum_planner" / "_system.py")))


def main(arguments: list[str]) -> int:
    environment = Environment(CHECKOUT)
    # The test tools always come along, so that either command leaves both working offline.
    extras = {"test"} | ({"lint", "bundle"} & set(arguments[:1]))
    try:
        environment.prepare(extras)
    except SetupError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    python = str(environment.program("python"))
    match arguments:
        case ["test", *rest]:
            return _test(python, rest)
        case ["lint"]:
            return _lint(environment)
        case ["bundle", *rest]:
            os.chdir(CHECKOUT)
            return _become([python, "-m", "installer.bundle", *rest])
        case _:
            return _become([str(environment.program("spectrum-planner")), *(arguments or _demo())])


def _demo() -> list[str]:
    unseen = os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal")
    if system.has_display() and not unseen:
        return []
    print("There is no display, so the demo's sheets go to demo-sheets/.", file=sys.stderr)
    return ["demo", "--out", "demo-sheets"]


def _test(python: str, arguments: list[str]) -> int:
    os.chdir(CHECKOUT)
    command = [python, "-m", "pytest", *arguments]
    missing = system.missing_qt_libraries_message(window=False)
    if missing is None:
        return _become(command)
    status = subprocess.call([*command, "-p", "no:pytest-qt", "-p", "installer.without_qt"])
    print(f"\nThe tests of the window and of PDF pages were left out. {missing}", file=sys.stderr)
    return status


def _lint(environment: Environment) -> int:
    checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",)]
    statuses = [
        subprocess.call([str(environment.program(name)), *options], cwd=CHECKOUT)
        for name, *options in checks
    ]
    return int(any(statuses))


def _become(command: list[str]) -> int:
    """Hand over to a program, so that signals and the exit status are its own."""
    sys.stderr.flush()
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows has no exec. The child gets Ctrl+C from the console, and decides what it means.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)

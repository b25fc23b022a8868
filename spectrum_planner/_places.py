"""Where the product keeps its own files on each platform."""

import os
from pathlib import Path

import platformdirs

_APP = "spectrum-planner"
_PACKAGE = Path(__file__).resolve().parent


def resource(name: str) -> Path:
    """A file of `resources/`, or a manual page as `docs/NAME`."""
    if (_PACKAGE / "resources").is_dir():
        return _PACKAGE / "resources" / name
    checkout = _PACKAGE.parent
    return checkout / name if Path(name).parts[0] == "docs" else checkout / "resources" / name


def cache_folder() -> Path:
    """For what can be computed again. It may not exist yet."""
    return _folder("cache", platformdirs.user_cache_path(_APP, appauthor=False))


def state_folder() -> Path:
    """For settings, autosaves and the log. It may not exist yet."""
    return _folder("state", platformdirs.user_state_path(_APP, appauthor=False))


def _folder(kind: str, usual: Path) -> Path:
    home = os.environ.get("SPECTRUM_PLANNER_HOME")
    return Path(home) / kind if home else usual

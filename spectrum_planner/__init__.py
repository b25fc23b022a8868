"""Assigns the fewest radio channels under summed interference, and proves it.

Only the names in `__all__` are public. Every submodule is private and may change in any release.
"""

from spectrum_planner._api.functions import check, export, load, solve
from spectrum_planner._api.values import Result, Scenario, StepResult
from spectrum_planner._version import __version__
from spectrum_planner.model.errors import InputError

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "StepResult",
    "__version__",
    "check",
    "export",
    "load",
    "solve",
]

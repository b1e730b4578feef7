"""Staff a multiskill call center. The names in `__all__` are public; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from staffing.slopes import Subgradient, subgradient
    from staffing.solution import Schedule, Solution
    from staffing.solver import schedule, solve

__all__ = ["Schedule", "Solution", "Subgradient", "schedule", "solve", "subgradient"]

# Loaded on first use, so that `staffing --help` does not wait for numba.
_MODULES = {
    "Schedule": "solution",
    "Solution": "solution",
    "Subgradient": "slopes",
    "schedule": "solver",
    "solve": "solver",
    "subgradient": "slopes",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'staffing' has no attribute {name!r}")
    return getattr(import_module(f"staffing.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

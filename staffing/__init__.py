"""Staff a multiskill call center. The names in `__all__` are public; all else is private."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from staffing.slopes import Subgradient, subgradient
    from staffing.solution import Schedule, Solution
    from staffing.solver import schedule, solve
    from staffing.whatif.effects import Sensitivity, sensitivity
    from staffing.whatif.odds import Risk, risk

__all__ = [
    "Risk",
    "Schedule",
    "Sensitivity",
    "Solution",
    "Subgradient",
    "risk",
    "schedule",
    "sensitivity",
    "solve",
    "subgradient",
]

# Loaded on first use, so that `staffing --help` does not wait for numba.
_MODULES = {
    "Risk": "whatif.odds",
    "Schedule": "solution",
    "Sensitivity": "whatif.effects",
    "Solution": "solution",
    "Subgradient": "slopes",
    "risk": "whatif.odds",
    "schedule": "solver",
    "sensitivity": "whatif.effects",
    "solve": "solver",
    "subgradient": "slopes",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'staffing' has no attribute {name!r}")
    return getattr(import_module(f"staffing.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

"""The Pareto strength genetic algorithm of Zhou, Li, Wang and Kang (2003).

`solve(problem)` runs our adaptive form of the algorithm, on one of the paper's `problems`, on the
suite `cec2006`, or on your own `Problem.from_function`. Given an ε, as by `table1_settings`, it
runs the paper's own. It also runs a rival method, or your subclass of `Evolution`.

`minimize` is our own optimiser, with an interface like SciPy's. `run_seeds` calls `solve` or
`minimize` for many seeds in parallel. The paper's algorithm is in `psga.core`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psga import cec2006, problems
from psga.callables.confirm import BatchWarning
from psga.core.problem import Problem
from psga.core.settings import Settings
from psga.paper import adaptive_settings, epsilon_for, paper_settings, table1_settings
from psga.parallel import run_seeds
from psga.solving.checks import Evolution
from psga.solving.solve import solve

if TYPE_CHECKING:
    from psga.optimize.api import minimize

__version__ = "2.0.0"  # pyproject.toml reads it here.

__all__ = [
    "BatchWarning",
    "Evolution",
    "Problem",
    "Settings",
    "adaptive_settings",
    "cec2006",
    "epsilon_for",
    "minimize",
    "paper_settings",
    "problems",
    "run_seeds",
    "solve",
    "table1_settings",
]


def __getattr__(name: str) -> object:
    if name != "minimize":  # It is loaded on first use, because SciPy is slow to import.
        raise AttributeError(f"module 'psga' has no attribute {name!r}")
    return import_module("psga.optimize.api").minimize


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

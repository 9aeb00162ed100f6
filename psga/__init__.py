"""The Pareto strength genetic algorithm of Zhou, Li, Wang and Kang (2003).

`solve` runs the paper's algorithm, a rival method, or your subclass of `Evolution`. For one of the
paper's `problems`, give `solve` the settings from `table1_settings`. For a problem of your own,
made with `Problem.from_function`, give it those from `adaptive_settings`.

`minimize` is our own optimiser, with an interface like SciPy's. `run_seeds` calls `solve` or
`minimize` for many seeds in parallel. The paper's algorithm is in `psga.core`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psga import _moved, cec2006, problems  # noqa: F401 (_moved keeps old import paths working)
from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.settings import Settings
from psga.methods import solve
from psga.paper import adaptive_settings, epsilon_for, paper_settings, table1_settings
from psga.parallel import run_seeds

if TYPE_CHECKING:
    from psga.callables.confirm import BatchWarning
    from psga.optimize.api import minimize

__version__ = "1.2.0"  # pyproject.toml reads it here.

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

# These names are loaded from their modules on first use, because the replication needs neither.
_LOADED_LATE = {"BatchWarning": "psga.callables.confirm", "minimize": "psga.optimize.api"}


def __getattr__(name: str) -> object:
    if name not in _LOADED_LATE:
        raise AttributeError(f"module 'psga' has no attribute {name!r}")
    return getattr(import_module(_LOADED_LATE[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""The Pareto strength genetic algorithm of Zhou, Li, Wang and Kang (2003).

`solve` runs the paper's algorithm on one of `problems`, as its authors may have if given
`paper_settings`. `minimize` runs our adaptive form on a problem of your own, and `run_seeds`
repeats either over many seeds. The algorithm itself is in `psga.core`.
"""

from psga import _moved, problems  # noqa: F401 (_moved keeps old import paths working)
from psga.core.settings import Settings
from psga.core.solve import solve
from psga.optimize.api import minimize
from psga.paper import paper_settings
from psga.parallel import run_seeds

__all__ = ["Settings", "minimize", "paper_settings", "problems", "run_seeds", "solve"]

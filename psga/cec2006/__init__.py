"""The 24 problems of the CEC 2006 suite (Liang et al. 2006), from `get("g07")` or `ALL`.

The suite's protocol gives a run EVALUATIONS, and counts it as solved if it finds a feasible point
within SUCCESS of the problem's `optimum`.

The formulas index x, as in `x1, x2 = x[0], x[1]`. Unpacking it would stop them from vectorising.
"""

from psga.cec2006 import with_equalities, without_equalities  # noqa: F401 (they fill the register)
from psga.cec2006.register import REGISTERED, SLACK, SuiteProblem

__all__ = ["ALL", "EVALUATIONS", "SLACK", "SUCCESS", "get"]

EVALUATIONS = 500_000
SUCCESS = 1e-4

ALL = dict(sorted(REGISTERED.items()))


def get(name: str) -> SuiteProblem:
    """A problem by its name in the suite, from "g01" to "g24"."""
    wanted = str(name).strip().lower()
    if wanted not in ALL:
        raise ValueError(f"unknown problem {name!r}; the suite's problems are g01 to g24")
    return ALL[wanted]

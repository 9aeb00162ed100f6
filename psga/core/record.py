"""What a run has found so far, and the result it returns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from psga.core.jit import Floats, kernel
from psga.core.problem import Points, Problem, excess

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult


class Record:
    """The best point seen: the feasible one of least f, or else the least violating."""

    def __init__(self, problem: Problem, admit: float = 0.0) -> None:
        self.problem = problem
        self.evaluations = 0
        self.best = problem.points(1)
        self.best.table[:] = np.nan
        self._tolerance = max(problem.tolerance, float(admit) if problem.equalities else 0.0)

    def add(self, points: Points) -> bool:
        """Count some newly evaluated points, and say whether one is the best so far."""
        self.evaluations += len(points.f)
        return _keep_best(points.table, self.problem.n, self._tolerance, self.best.table)

    def keep_only(self, points: Points) -> None:
        """Forget the best so far, and take the best of these points."""
        self.best.table[:] = np.nan
        _keep_best(points.table, self.problem.n, self._tolerance, self.best.table)

    @property
    def x(self) -> Floats:
        return self.best.x[:, 0].copy()

    @property
    def f(self) -> float:
        return self.best.f.item()

    @property
    def violation(self) -> float:
        return self.best.violation.item()

    @property
    def feasible(self) -> bool:
        return self.violation <= self._tolerance

    def result(self, message: str, completed: bool = True, **fields: Any) -> "OptimizeResult":
        """The best point in SciPy's form. An infeasible one is never a success."""
        from scipy.optimize import OptimizeResult  # slow to import, and workers do without it

        problem = self.problem
        missed = [
            excess(value, j >= problem.inequalities, 0.0)
            for j, value in enumerate(self.best.constraints[:, 0].tolist())
        ]
        if not np.isfinite(self.f):
            message += " No point with a finite objective was found."
        elif not self.feasible:
            message += " No feasible point was found; x is the least violating one."
        return OptimizeResult(
            x=self.x,
            fun=self.f,
            maxcv=float(max(missed, default=0.0)),
            violation=self.violation,
            feasible=self.feasible,
            nfev=self.evaluations,
            success=completed and self.feasible,
            message=message,
            **fields,
        )


@kernel
def _keep_best(table: Floats, n: int, tolerance: float, best: Floats) -> bool:
    f, violation = table[n], table[-1]
    found, least_f, least = -1, best[n, 0], max(best[-1, 0], tolerance)
    if least_f != least_f:  # nothing is recorded yet
        found, least_f, least = 0, f[0], max(violation[0], tolerance)
    better = 0  # counting vectorises and searching does not, so search only if there is a need
    for c in range(len(f)):
        over = max(violation[c], tolerance)
        better += (over < least) | ((over == least) & (f[c] < least_f))
    for c in range(len(f) if better else 0):
        over = max(violation[c], tolerance)  # all feasible points are level
        if (over < least) | ((over == least) & (f[c] < least_f)):
            found, least_f, least = c, f[c], over
    if found >= 0:
        for row in range(len(table)):
            best[row, 0] = table[row, found]
    return found >= 0

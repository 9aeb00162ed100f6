"""What a run has found so far, and the result it returns."""

from typing import TYPE_CHECKING, Any

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.problem import Points, Problem, excess

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

NONE_BETTER = -1  # In `_keep_best`, `best_column` has this value until a better point is found.


class Record:
    """The best point seen: the feasible one of least f, or else the least violating.

    A point is feasible if its total violation is at most `problem.tolerance`. On a problem with
    equalities, the limit is `admit` instead, if that is larger.
    """

    def __init__(self, problem: Problem, admit: float = 0.0) -> None:
        self.problem = problem
        self.evaluations = 0
        self.best = problem.points(1)
        self.best.table[:] = np.nan  # NaN means that no point has been recorded yet.
        self._tolerance = problem.tolerance
        if problem.equalities > 0:
            self._tolerance = max(problem.tolerance, float(admit))

    def add(self, points: Points) -> bool:
        """Count some newly evaluated points, and say whether one is the best so far."""
        self.evaluations += len(points.f)
        return _keep_best(points.table, self.problem.n, self._tolerance, self.best.table)

    def keep_only(self, points: Points) -> None:
        """Forget the best so far, and take the best of these points."""
        self.best.table[:] = np.nan
        _keep_best(points.table, self.problem.n, self._tolerance, self.best.table)

    def correct(self, values: Floats) -> None:
        """Give the best point these values of f and the constraints."""
        self.best.values[:, 0] = values
        self.problem.update_violation(self.best)

    @property
    def x(self) -> Floats:
        """A copy of the best point's x, which stays as it is when the run finds a better point."""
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
        from scipy.optimize import OptimizeResult  # It is slow to import, so we wait until needed.

        largest_miss = 0.0
        constraints = self.best.constraints[:, 0].tolist()  # The inequalities come first.
        for j, value in enumerate(constraints):
            is_equality = j >= self.problem.inequalities
            largest_miss = max(largest_miss, excess(value, is_equality, slack=0.0))
        if not np.isfinite(self.f):
            message += " No point with a finite objective was found."
        elif not self.feasible:
            message += " No feasible point was found; x is the least violating one."
        return OptimizeResult(
            x=self.x,
            fun=self.f,
            maxcv=float(largest_miss),
            violation=self.violation,
            feasible=self.feasible,
            nfev=self.evaluations,
            success=completed and self.feasible,
            message=message,
            **fields,
        )


@kernel
def _keep_best(table: Floats, n: int, tolerance: float, best: Floats) -> bool:
    """Copy the best column of a table of points into `best` if it is better, and say if it was.

    A violation below the tolerance counts as equal to the tolerance. All feasible points then tie
    on violation, and f decides between them. Row n of a table is f, and the last row is violation.
    """
    if len(table) != len(best):
        raise ValueError("a record takes only points of its own problem")
    f = table[n]
    violation = table[-1]
    best_column = NONE_BETTER
    best_f = best[n, 0]
    best_violation = max(best[-1, 0], tolerance)
    if np.isnan(best_f) and len(f) > 0:  # Nothing is recorded yet.
        best_column = 0
        best_f = f[0]
        best_violation = max(violation[0], tolerance)

    # Counting vectorises and searching does not, so we search only if there is something to find.
    count_better = 0
    for c in range(len(f)):
        if _is_better(f[c], max(violation[c], tolerance), best_f, best_violation):
            count_better += 1
    if count_better > 0:
        for c in range(len(f)):
            if _is_better(f[c], max(violation[c], tolerance), best_f, best_violation):
                best_column = c
                best_f = f[c]
                best_violation = max(violation[c], tolerance)

    if best_column == NONE_BETTER:
        return False
    for row in range(len(table)):
        best[row, 0] = table[row, best_column]
    return True


@inline
def _is_better(f: float, violation: float, best_f: float, best_violation: float) -> bool:
    """Whether a point has a smaller violation, or an equal violation and a smaller f."""
    # Unlike `or` and `and`, the operators `|` and `&` compile without a branch.
    return (violation < best_violation) | ((violation == best_violation) & (f < best_f))

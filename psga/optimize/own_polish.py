"""A last local search by the user's own method, for when the argument `polish` is a function."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult

from psga.core.jit import Floats
from psga.optimize.evaluations import Evaluations, Stop
from psga.optimize.progress import Progress


def polish_with(
    method: Callable[..., Any], constraints: Any, progress: Progress, evaluations: Evaluations
) -> OptimizeResult | None:
    """Run the method from the best point, with the integers held.

    If the method's answer is better, it becomes the best point, and the method's `OptimizeResult`
    is returned. Otherwise this returns None.
    """
    problem, record = progress.problem, progress.record
    integer = progress.space.integer
    free = evaluations.free
    start = record.x
    best_before = progress.best
    lower = np.where(integer, start, problem.lower)
    upper = np.where(integer, start, problem.upper)

    def objective(full_x: Floats) -> float:
        proposed = np.asarray(full_x, float)[free]  # `full_x` has the fixed variables too.
        x = np.where(integer, start, proposed)
        points = problem.evaluate(x)
        if (x == x.clip(lower, upper)).all():  # Some methods look outside the bounds.
            record.add(points)
        return points.f.item()

    def with_fixed(x: Floats) -> Floats:
        return evaluations.with_fixed(x[:, None])[:, 0].copy()

    bounds = Bounds(with_fixed(lower), with_fixed(upper))
    found = method(objective, with_fixed(start), bounds=bounds, constraints=constraints)
    if not isinstance(found, OptimizeResult):
        raise ValueError(
            "The result from a user defined polishing function must be an OptimizeResult, "
            f"not {found!r:.80}"
        )

    # `record` now holds the best of the start and the points that the method evaluated on its way.
    # If the answer is feasible, those points on the way are forgotten. If it is infeasible, or no
    # budget is left to evaluate it, they still count.
    with suppress(Stop):
        found_x = np.asarray(found.x, float)[free]
        answer = problem.evaluate(found_x.clip(lower, upper))
        if answer.violation.item() == 0:
            record.keep_only(best_before)  # The answer then only has to beat the start.
        is_best = record.add(answer)
        if is_best:
            return found
    return None

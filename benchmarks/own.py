"""The time that psga adds to each evaluation of a user's own function.

We time the function in three forms. The plain form is called on one point at a time, the vectorised
form is called on a whole batch of points, and the compiled form is compiled by Numba.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import interleaved, nanoseconds, repeating
from psga import Problem, problems, solve
from psga_study.report.teaching import parabola

BATCH = 750  # One generation has this many points.
# The added time is a small difference between two measured times, so it needs many rounds.
# A round times each form once, and we take the median over the rounds.
ROUNDS = 101
FAST_BATCHES = 20  # The vectorised and the compiled function get this many batches in a round.


def added_time() -> pd.DataFrame:
    """Nanoseconds a point, for a function of one's own."""
    columns = {"parabola": _column(parabola, [(-3, 3), (-2, 4)])}
    for problem in (problems.G3, problems.G5):
        bounds = np.column_stack([problem.lower, problem.upper])
        columns[problem.label] = _column(problem.formulas, bounds)
    return pd.DataFrame(columns).rename_axis("ns a point")


def _column(function: Callable[[Any], Any], bounds: Any) -> dict[str, str]:
    """Time one function on a batch of random points, alone and through psga."""
    pointwise = Problem.from_function(function, bounds)
    vectorised = Problem.from_function(function, bounds, vectorized=True)
    compiled = Problem.compile(function, bounds)
    rows = np.random.default_rng(1).uniform(pointwise.lower, pointwise.upper, (BATCH, pointwise.n))
    separate_points = list(rows)
    batch = pointwise.points(BATCH)
    batch.x[:] = rows.T  # psga stores each point as a column.

    def call_at_each_point() -> None:
        for x in separate_points:
            function(x)

    # `update` is psga's evaluation of a batch: it calls the function and computes the violation.
    times = interleaved(
        {
            "plain, alone": repeating(call_at_each_point, 1, BATCH),
            "plain": repeating(lambda: pointwise.update(batch), 1, BATCH),
            "vectorised, alone": repeating(lambda: function(batch.x), FAST_BATCHES, BATCH),
            "vectorised": repeating(lambda: vectorised.update(batch), FAST_BATCHES, BATCH),
            "compiled": repeating(lambda: compiled.update(batch), FAST_BATCHES, BATCH),
        },
        ROUNDS,
    )
    # A timed task gets a seed, and returns the number of points by which its time is divided.
    times |= interleaved({"whole run": lambda seed: solve(compiled, seed=seed).nfev})
    return nanoseconds(
        {
            "plain: the function alone": times["plain, alone"],
            "plain: added by psga": times["plain"] - times["plain, alone"],
            "vectorised: the function alone": times["vectorised, alone"],
            "vectorised: added by psga": times["vectorised"] - times["vectorised, alone"],
            "compiled: the function and psga": times["compiled"],
            "compiled: a whole run": times["whole run"],
        }
    )

"""One run of the algorithm, from a seed to a result."""

from typing import TYPE_CHECKING

import numpy as np

from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.settings import Settings

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

HISTORY = np.dtype(
    [
        ("evaluations", int),
        ("f", float),
        ("violation", float),
        ("spread", float),
        ("epsilon", float),
    ]
)


def solve(
    problem: Problem,
    settings: Settings | None = None,
    seed: int | None = None,
    *,
    history: bool = True,
) -> "OptimizeResult":
    """Run the algorithm of §3.2. A seed fixes the run to the last bit.

    The result has `x`, `fun`, `violation` (the paper's s₂), `maxcv` (its largest term), `feasible`,
    `nfev`, `nit`, `success` and `message`. Its `history` is a structured array with a row for the
    first population and one for each generation: the evaluations so far, the f and violation of
    the best point so far, the population's spread, and ε. With `history=False` it has no rows.
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            "problem must be like psga.Problem.from_function(function, bounds) or "
            f"psga.problems.get('G1'), not {problem!r}"
        )
    settings = Settings() if settings is None else settings
    if not isinstance(settings, Settings):
        raise TypeError(f"settings must be a psga.Settings, not {settings!r}")
    run = Evolution(problem, settings, new_stream(seed))
    rows = np.zeros(settings.generations + 1 if history else 0, HISTORY)
    for best in run:
        if history:
            rows[run.generation] = best.evaluations, best.f, best.violation, run.spread, run.epsilon
    if np.isfinite(run.record.violation):
        problem.confirm(run.record.x)
    return run.record.result(f"Ran {run.generation} generations.", nit=run.generation, history=rows)

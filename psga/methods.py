"""One run of any method, from a seed to a result."""

from array import array
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.recfunctions import unstructured_to_structured

from psga import rivals
from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.settings import Settings

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

MEASURES = "f", "violation", "spread", "epsilon"
HISTORY = np.dtype([("evaluations", int), *((name, float) for name in MEASURES)])


def solve(
    problem: Problem,
    settings: Settings | None = None,
    seed: int | None = None,
    *,
    history: bool = True,
    method: str | type[Evolution] = "psga",
    options: dict[str, Any] | None = None,
) -> "OptimizeResult":
    """Run the algorithm of §3.2, or another `method`. A seed fixes the run to the last bit.

    A method is a rival's name, such as "ry" or "deb", or a subclass of `Evolution`, and `options`
    holds its keyword arguments. Each gets `settings.evaluations`.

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
    run = rivals.search(method, options or {})(problem, settings, new_stream(seed))
    rows, spent, step, budget = array("d"), 0, 0, settings.evaluations
    for nit, best in enumerate(run):  # noqa: B007
        spent, step = best.evaluations, max(step, best.evaluations - spent)
        if history:
            inner = getattr(run, "spread", np.nan), getattr(run, "epsilon", np.nan)
            rows.extend((spent, best.f, best.violation, *inner))
        if spent + step > budget:  # a variant may spend more in a generation
            break
    if np.isfinite(best.violation):
        problem.confirm(best.x)
    course = unstructured_to_structured(np.array(rows).reshape(-1, 1 + len(MEASURES)), HISTORY)
    return best.result(f"Ran {nit} generations.", nit=nit, history=course)

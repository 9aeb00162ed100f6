"""What a few trial points tell of a user's function: its constraints, and whether it is sound."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from psga.callables.plain import Function, Plain, call
from psga.callables.results import UNDEFINED, split
from psga.core.jit import Floats

TRIES = 10_000  # points at which to look for a finite f; a smaller share of the box is seldom found
SAMPLE = 32  # points at which two ways to compute a function are compared
DRAWS = 100  # of one random value, so many draws all but never lie apart from as many others
# A batch may round otherwise than a point, in float32 or in a solver that steps all points at once.
BATCH_ROUNDING = 1e-3
SCATTER = 1e-9  # values that vary by more of their typical size do so by a step, not by rounding


def trial_points(lower: Floats, upper: Floats, count: int) -> Floats:
    """The box's middle and then random points, as rows. They are the same at every call."""
    points = np.random.default_rng(0).uniform(lower, upper, (count, len(lower)))
    points[0] = (lower + upper) / 2
    return points.clip(lower, upper)


@np.errstate(all="ignore")
def first_result(function: Function, lower: Floats, upper: Floats, *, lenient: bool) -> Any:
    """What the function returns where f is finite, as elsewhere it may leave its constraints out.

    Failing that, it is the fullest result. If `lenient`, a domain error only means "not here".
    """
    results, errors = {}, list[Exception]()
    for x in trial_points(lower, upper, TRIES):
        try:
            result = call(function, x)
        except UNDEFINED as error:
            if not lenient:
                raise
            errors = errors or [error]
            continue
        f, g, h = split(result, x)
        if math.isfinite(f):
            return result
        results[len(g) + len(h)] = result
    if not results:
        raise errors[0]
    return results[max(results)]


def plain(function: Function, lower: Floats, upper: Floats) -> Plain:
    """The evaluator of a function of one point."""
    _, g, h = split(first_result(function, lower, upper, lenient=False), lower)
    return Plain(function, (len(g), len(h)))


@np.errstate(all="ignore")
def vectorised(function: Function, lower: Floats, upper: Floats) -> Plain:
    """The evaluator of a function of a batch, once it is seen to keep the points apart."""
    batch = trial_points(lower, upper, SAMPLE).T
    f, g, h = split(call(function, batch), batch)
    evaluator, c = Plain(function, (len(g), len(h)), vectorized=True), np.isfinite(f).argmax()

    def beside(others: Floats) -> Floats:
        points = np.column_stack([batch[:, c], others])
        return np.array(evaluator.values(call(function, points), points))[:, 0]

    if apart(lambda: beside(batch), lambda: beside(batch[:, [c]]), BATCH_ROUNDING) is not None:
        raise ValueError(
            "the vectorized function's values at one point depend on the other points of the "
            "batch: x has a column for each point, so give sums, norms and the like axis=0"
        )
    return evaluator


@np.errstate(all="ignore")
def apart(
    one: Callable[[], Any], other: Callable[[], Any], rounding: float, typical: Floats | float = 0.0
) -> int | None:
    """The first of f, g… and h… on which two computations disagree, if there is one.

    Both are repeated until the ranges of their values meet, so a random one agrees with itself.
    They may miss by a share `rounding` of their size. A value near 0 may be what is left of larger
    terms, so given its `typical` size they may also miss by the first's own slight scatter.
    """
    draws = []
    for _ in range(DRAWS):
        draws.append([_ranked(one()), _ranked(other())])
        low, high = np.min(draws, axis=0), np.max(draws, axis=0)
        start, end = low.max(axis=0), high.min(axis=0)
        scatter = np.fmin(high[0] - low[0], SCATTER * typical)
        size = np.maximum(np.minimum(abs(start), abs(end)), np.minimum(typical, 1.0))
        missed = (start > end) & ~(start - end < scatter + rounding * size)
        if not missed.any():
            return None
    return int(missed.argmax())


def _ranked(values: Any) -> Floats:
    """Values as selection sees them: NaN is the worst, as is all of a point with no finite f."""
    values = np.array(values, float)
    return np.where(np.isnan(values) | ~np.isfinite(values[0]), np.inf, values)

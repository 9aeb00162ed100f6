"""After a run: does a vectorised function give a point the same values alone as in a batch?

If not, the cause may be a bug, such as a sum without `axis=0`. But a correct simulation can also
disagree, if the points of a batch share a step size or a random generator. We cannot tell the two
apart, so a disagreement is only a warning, and the user still gets the run's result.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from psga.callables.results import as_selection_sees, place
from psga.core.jit import Floats

# A function from points, as columns, to their values: a row for f and one for each constraint.
Batched = Callable[[Floats], Floats]

# A batch may be rounded differently from a single point. This relative tolerance is a hundred times
# the rounding error of float32, and far below the effect of a forgotten axis. It is also the
# relative distance by which `_nudged` moves a point.
TOLERANCE = 1e-5
# This many other points are checked too, because a faulty function can be right at the answer.
OTHER_POINTS = 7
# A point that disagrees is evaluated up to this many times, to see how far noise moves its values.
DRAWS = 5
# The range of a few draws can be small by chance, so we allow a gap of this many times the range.
RANGES = 10


class BatchWarning(UserWarning):
    """A vectorised function's values at a point depend on the other points of its batch."""


def confirm_batch(
    evaluate: Batched, x: Floats, batched: Floats, lower: Floats, upper: Floats, draws: int = DRAWS
) -> Floats | None:
    """Evaluate each column of x on its own, and compare with `batched`, its values in a batch.

    The first column is the run's answer. If any column disagrees, this warns, and returns the
    values of the answer when evaluated on its own. Otherwise it returns None.
    """
    spread = spread_of(batched)
    # The loop's first pass replaces these values, unless the function raises at the answer.
    answer_alone = batched[:, 0]
    for c, point in enumerate(x.T):
        try:
            with np.errstate(all="ignore"):
                alone = _alone(evaluate, point)
                if c == 0:
                    answer_alone = alone
                nudged = _nudged(point, lower, upper, draws - 1)
                agrees = _agrees(evaluate, batched[:, c], alone, nudged, spread)
        except Exception:  # A point without a value shows nothing either way.
            continue
        if not agrees:
            warn(point, "The result holds the values from a call with result.x by itself.")
            return answer_alone
    return None


def other_points(x: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The points of a batch to check beside the answer, and their values.

    A simulation may fail at random, and a failed point would then disagree with itself. So we leave
    out the points that look like failures: those with a value that is not finite, and those with
    the highest f. If every finite point has the same f, we keep them all.
    """
    usable: Any = np.isfinite(values).all(axis=0)
    f = values[0]
    highest = f[usable].max(initial=-np.inf)
    below_the_highest = usable & (f < highest)
    if below_the_highest.any():
        usable = below_the_highest
    columns = np.flatnonzero(usable)[:OTHER_POINTS]
    return x[:, columns], values[:, columns]


def warn(x: Floats, outcome: str) -> None:
    warnings.warn(
        f"The vectorized function's values {place(x)} depend on the other points of the batch. "
        "Either a sum, a norm or a test lacks axis=0, or the points share a solver's step size or "
        f"a random generator. {outcome} If that is meant, ignore psga.BatchWarning.",
        BatchWarning,
        stacklevel=2,
    )


def spread_of(values: Floats) -> Floats:
    """For each row, the range of its finite values. It is 0 where there are none."""
    if values.size == 0:
        return np.zeros(len(values))
    finite = np.ma.masked_invalid(values)
    with np.errstate(over="ignore"):
        return finite.ptp(axis=1).filled(0.0)


def gap(one: Floats, other: Floats) -> Floats:
    """The distance between matching values. NaN counts as infinity, and infinities are 0 apart."""
    one = as_selection_sees(one)
    other = as_selection_sees(other)
    with np.errstate(all="ignore"):
        return np.where(one == other, 0.0, abs(one - other))


def _alone(evaluate: Batched, point: Floats) -> Floats:
    """The values at one point. A function that cannot take one column gets two copies of it."""
    with suppress(Exception):
        return evaluate(point[:, None])[:, 0]
    return evaluate(np.column_stack([point, point]))[:, 0]


def _nudged(point: Floats, lower: Floats, upper: Floats, count: int) -> Floats:
    """`count` random points very near `point`, as rows."""
    # A move is relative to |point|, taken as at least 1 but at most the width of the bounds.
    size = np.minimum(np.maximum(abs(point), 1), upper - lower)
    directions = np.random.default_rng(0).uniform(-1, 1, (count, len(point)))
    return np.clip(point + TOLERANCE * size * directions, lower, upper)


def _agrees(
    evaluate: Batched, batched: Floats, alone: Floats, nudged: Floats, spread: Floats
) -> bool:
    """Whether rounding or noise explains the gap between a point's values in a batch and alone.

    If a gap exceeds the tolerance, we evaluate the `nudged` points to see how far the values
    scatter. That reveals noise. It also reveals a large rounding error in a small value, which
    arises where larger terms cancel. `spread` holds each value's range over the checked points.
    """
    # The tolerance is a share of a value's size. A large constant in the function would inflate the
    # size and hide a real gap, so we cap the size at the spread.
    capped_size = np.minimum(abs(alone), spread)
    # A float32 value gets no cap, because its rounding error is in proportion to the whole value.
    in_float32 = alone == alone.astype(np.float32)
    size = np.where(in_float32, abs(alone), capped_size)
    rounding = TOLERANCE * np.nan_to_num(size, posinf=0.0)

    least_gap = gap(batched, alone)
    if (least_gap <= rounding).all():
        return True
    draws = [alone]
    for point in nudged:
        draw = _alone(evaluate, point)
        has_a_value_only_now = np.isfinite(draw[0]) and not np.isfinite(alone[0])
        if has_a_value_only_now:  # The first call failed by chance, so its gap shows nothing.
            return True
        draws.append(draw)
        least_gap = np.minimum(least_gap, gap(batched, draw))
        scatter = spread_of(np.column_stack(draws))
        if (least_gap <= rounding + RANGES * scatter).all():
            return True
    return False

"""After a run: does a vectorised function give a point the same values alone as in a batch?

No trial can tell a forgotten `axis=0` from a sound simulation whose points share a step size or a
generator. So a disagreement is a warning, and nothing here can cost the user a finished run.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from psga.callables.results import as_selection_sees, place
from psga.core.jit import Floats

# A function from points, as columns, to their values: a row for f and one for each constraint.
Batched = Callable[[Floats], Floats]

# A batch may round otherwise than one point. This share of a number is a hundred times the rounding
# of float32, and far below the effect of a forgotten axis. It applies to x and to the values alike.
TOLERANCE = 1e-5
# So many points are checked beside the answer, as a wrong batch can be right at the answer itself.
OTHER_POINTS = 7
# A point that disagrees is evaluated up to so many times, to see how far noise moves its values.
DRAWS = 5
# The range of so few draws can be small by chance, so a value may miss by this multiple of it.
RANGES = 10


class BatchWarning(UserWarning):
    """A vectorised function's values at a point depend on the other points of its batch."""


def confirm_batch(
    evaluate: Batched, x: Floats, batched: Floats, lower: Floats, upper: Floats, draws: int = DRAWS
) -> Floats | None:
    """Evaluate each column of x alone, and compare that with the values that it had in a batch.

    The first column is the run's answer. If any column disagrees, this warns, and returns the
    answer's values alone. Otherwise it returns None.
    """
    spread = spread_of(batched)
    answer_alone = batched[:, 0]  # This stands if the function raises there.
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
            warn(point, "The result has what the function gives at its x alone.")
            return answer_alone
    return None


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
    finite = np.ma.masked_invalid(values)
    with np.errstate(over="ignore"):
        return finite.ptp(axis=1).filled(0.0)


def gap(one: Floats, other: Floats) -> Floats:
    """How far apart two sets of values are. Two that selection takes as the worst are equal."""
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
    """So many points within the tolerance of this one, as rows."""
    size = np.minimum(np.maximum(abs(point), 1), upper - lower)
    directions = np.random.default_rng(0).uniform(-1, 1, (count, len(point)))
    return np.clip(point + TOLERANCE * size * directions, lower, upper)


def _agrees(
    evaluate: Batched, batched: Floats, alone: Floats, nudged: Floats, spread: Floats
) -> bool:
    """Whether rounding or noise explains the gap between a point's values in a batch and alone.

    A value near 0 may be what is left of larger terms, and have their rounding. Its draws at the
    nudged points show that, as they show noise.
    """
    # A constant added to a value must not hide a gap, unless the value is as coarse as float32.
    in_float32 = alone == alone.astype(np.float32)
    size = np.where(in_float32, abs(alone), np.minimum(abs(alone), spread))
    rounding = TOLERANCE * np.nan_to_num(size, posinf=0.0)

    least_gap = gap(batched, alone)
    if (least_gap <= rounding).all():
        return True
    draws = [alone]
    for point in nudged:
        draw = _alone(evaluate, point)
        draws.append(draw)
        least_gap = np.minimum(least_gap, gap(batched, draw))
        scatter = spread_of(np.column_stack(draws))
        if (least_gap <= rounding + RANGES * scatter).all():
            return True
    return False

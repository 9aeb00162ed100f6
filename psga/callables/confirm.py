"""Whether a stand-in, such as a batch, is true to the function at an answer and just beside it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from psga.callables.results import UNDEFINED, place
from psga.core.jit import Floats

Draw = Callable[[], Any]  # of f, each g and each h
BESIDE = 1e-3  # of a variable's size: beyond the limit at which a search has stopped
DRAWS = 30  # of one random value, so many draws all but never lie apart from as many others
SCATTER = 1e-9  # values that vary by more of their typical size do so by a step, not by rounding
FAR = 4  # points from all over the box, whose company shows a mean or a maximum with no axis
# How far their company may move a value, as in a solver that steps all points at once; and how far
# that of a copy of the point may, which shows a sum or a product. Both are shares of its scale.
AMONG_OTHERS, AMONG_COPIES = 1e-3, 1e-5
REACH = 1e4  # times a value's rise beside a minimum: the most that this adds to its scale
IN_FLOAT32, ROUNDING = 1e-6, 1e-12  # shares of a value: room for a long sum in another order


def beside(x: Floats, lower: Floats, upper: Floats) -> Floats:
    """A point, and a step to either side of it along each variable, as columns."""
    steps = np.diag(BESIDE * np.minimum(upper - lower, np.maximum(abs(x), 1)))
    return np.vstack([x, x + steps, x - steps]).clip(lower, upper).T


def confirm_batch(values: Callable[[Floats], Floats], near: Floats, far: Floats) -> None:
    """Raise an error unless the points `near` have the same values alone as in company."""
    try:
        wrong = _mixed(values, near, far)
    except UNDEFINED:  # it need have no value beside the answer
        wrong = _mixed(values, near[:, :1], far)
    if wrong:
        raise ValueError(
            f"the vectorized function's values {place(near[:, 0])} depend on the other points of "
            "the batch: x has a column for each point, so give sums, norms and the like axis=0"
        )


@np.errstate(all="ignore")
def _mixed(values: Callable[[Floats], Floats], near: Floats, far: Floats) -> bool:
    seen, count = values(np.hstack([near, far])), near.shape[1]
    rises = np.ma.masked_invalid(seen - (answer := seen[:, :1]))
    slope = abs(rises[:, :count]).max(axis=1, keepdims=True).filled(0) / BESIDE
    bend = abs(rises[:, :count].sum(axis=1, keepdims=True)).filled(0)
    across = np.ma.median(abs(rises[:, count:]), axis=1, keepdims=True).filled(0)
    scale = np.maximum(slope, np.minimum(across, abs(answer) + REACH * bend))
    rounding = np.where(answer == answer.astype(np.float32), IN_FLOAT32, ROUNDING)

    def moves(points: Floats, company: Floats, share: float) -> bool:
        row = apart(
            lambda: np.hstack([values(x[:, None]) for x in points.T]),
            lambda: values(np.hstack([points, company]))[:, : points.shape[1]],
            rounding,
            margin=share * scale,
        )
        return row is not None

    return moves(near, far, AMONG_OTHERS) or moves(near[:, :1], near[:, :1], AMONG_COPIES)


@np.errstate(all="ignore")
def apart(one: Draw, other: Draw, rounding: Any, typical: Any = 0, margin: Any = 0) -> int | None:
    """The first of f, g… and h… on which two computations disagree, if there is one.

    Both are repeated until the ranges of their values meet, so a random one agrees with itself.
    They may miss by a `margin` and a share `rounding` of their size. A value near 0 may be what is
    left of larger terms, so given its `typical` size they may also miss by the first's own scatter.
    """
    draws = []
    for _ in range(DRAWS):
        draws.append([_ranked(one()), _ranked(other())])
        low, high = np.min(draws, axis=0), np.max(draws, axis=0)
        start, end = low.max(axis=0), high.min(axis=0)
        scatter = np.fmin(high[0] - low[0], SCATTER * typical)
        size = np.maximum(np.minimum(abs(start), abs(end)), np.minimum(typical, 1.0))
        missed = (start > end) & ~(start - end < margin + scatter + rounding * size)
        if not missed.any():
            return None
    return int(missed.argmax())


def _ranked(values: Any) -> Floats:
    """Values as selection sees them: NaN is the worst, as is all of a point with no finite f."""
    values = np.array(values, float)
    return np.where(np.isnan(values) | ~np.isfinite(values[0]), np.inf, values)

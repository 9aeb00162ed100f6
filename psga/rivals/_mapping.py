"""KM's decoder: from the cube [−1, 1]ⁿ to feasible points, along rays from a reference point."""

from collections.abc import Callable
from functools import cache

import numba
import numpy as np
from numba.extending import is_jitted

from psga.core.formulas import Formulas, jitable
from psga.core.jit import LANES, Floats, copy_columns, inline, kernel
from psga.core.lanes import greater, lesser, load, repeat, store, where
from psga.core.problem import excess


@cache
def decoder(formulas: Formulas) -> Callable[..., int]:
    """The decoder of one problem. It follows LANES rays at once, so that their tests vectorise.

    Formulas that come compiled are a user's, and their decoder stays out of the disk cache.
    """

    def decode(
        y: Floats,
        reference: Floats,
        lower: Floats,
        upper: Floats,
        slack: float,
        tolerance: float,
        subintervals: int,
        bisections: int,
        x: Floats,
    ) -> int:
        (n, m), probes = y.shape, 0
        point, direction = np.empty((n, LANES)), np.zeros((n, LANES))
        feasible, found = np.empty((1, LANES)), np.zeros((2, LANES))
        reach, count = np.empty(LANES), np.empty(LANES, np.int64)
        # Ray c is feasible from ends[0, c] to ends[1, c], from ends[2, c] to ends[3, c], and so on.
        ends, beyond = np.zeros((subintervals + 2, LANES)), np.zeros((subintervals + 2, LANES))

        # Nested, because as a function apart it would not know its arrays' shapes, and run slower.
        def probe(t: Floats) -> np.ndarray:
            """Move each ray's point to its t, and say where that is feasible."""
            for i in range(len(point)):
                moved = repeat(reference[i]) + t * load(direction, i, 0)
                store(point, i, 0, lesser(repeat(upper[i]), greater(repeat(lower[i]), moved)))
            for c in range(LANES):
                _, g, h = formulas(point[:, c])
                constraints, violation = (0.0,) + g + h, 0.0  # noqa: RUF005
                for j in range(len(constraints)):
                    violation += excess(constraints[j], j > len(g), slack)
                feasible[0, c] = violation <= tolerance
            return load(feasible, 0, 0) == repeat(1.0)

        for start in range(0, m, LANES):
            used, most = min(LANES, m - start), 1
            for c in range(used):
                reach[c] = _aim(y[:, start + c], reference, lower, upper, direction[:, c])
                count[c] = 1

            for k in range(subintervals):  # find the subintervals that hold an end
                a, b = k / subintervals, (k + 1) / subintervals
                probe(repeat(b))
                for c in range(used):
                    inside = count[c] & 1
                    if feasible[0, c] != inside:
                        ends[count[c], c], beyond[count[c], c] = (a, b) if inside else (b, a)
                        count[c] += 1
                        most = max(most, count[c])
            for k in range(1, most):  # close in on each end
                good, bad = load(ends, k, 0), load(beyond, k, 0)
                for _ in range(bisections):
                    middle = (good + bad) / repeat(2.0)
                    met = probe(middle)
                    good, bad = where(met, middle, good), where(met, bad, middle)
                store(ends, k, 0, good)

            for c in range(used):
                probes += subintervals + bisections * (count[c] - 1) + 1
                ends[count[c], c] = 1.0  # closes a stretch that reaches the box
                found[0, c], found[1, c] = _along(ends[:, c], count[c], reach[c])
            # A gap narrower than a subinterval goes unseen. Then take the stretch's start.
            t = load(found, 1, 0)
            for _ in range(2):
                t = where(probe(t), t, load(found, 0, 0))
            copy_columns(point, 0, x, start, used)
        return probes

    if is_jitted(formulas):
        return numba.njit(decode, error_model="numpy")
    jitable(formulas)
    decode.__qualname__ = f"decode_{formulas.__name__}"
    return kernel(decode)


@inline
def _aim(y: Floats, reference: Floats, lower: Floats, upper: Floats, direction: Floats) -> float:
    """Point `direction` at where y's ray leaves the box, and say what share of the way y lies."""
    reach = 1e-300
    for i in range(len(y)):
        reach = max(reach, abs(y[i]))
    for i in range(len(y)):
        direction[i] = lower[i] + (y[i] / reach + 1) / 2 * (upper[i] - lower[i]) - reference[i]
    return reach


@inline
def _along(ends: Floats, count: int, share: float) -> tuple[float, float]:
    """Go a share of the way along the feasible stretches: the start of the one reached, and t."""
    left = 0.0
    for k in range(0, count, 2):
        left += share * (ends[k + 1] - ends[k])
    k = 0
    while k + 2 < count and left > ends[k + 1] - ends[k]:
        left, k = left - (ends[k + 1] - ends[k]), k + 2
    return ends[k], ends[k] + left

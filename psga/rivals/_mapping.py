"""The decoder of the method KM, which maps the cube [−1, 1]ⁿ to feasible points.

A point y of the cube gives a ray from a fixed feasible point, the reference point. On the ray, t
runs from 0 at the reference point to 1 at the edge of the box. The decoder tests the ray at equal
subintervals of t to find its feasible stretches, and lays them end to end. The image of y is the
point that lies at the fraction max|yᵢ| of their total length.
"""

from collections.abc import Callable
from functools import cache

import numba
import numpy as np
from numba.extending import is_jitted

from psga.core.formulas import Formulas, jitable
from psga.core.jit import LANES, Floats, copy_columns, inline, kernel
from psga.core.lanes import greater, lesser, load, repeat, store, where
from psga.core.problem import excess

# The rows of the decoder's array `image` hold two values of t for each ray: the start of the
# image's stretch, and the image itself.
STRETCH_START = 0
T = 1


@cache
def decoder(formulas: Formulas) -> Callable[..., int]:
    """The decoder of one problem. It follows LANES rays at once, so that their tests vectorise.

    The decoder of a built-in problem is cached on disk. That of a user's problem is not, because we
    could not tell when the formulas had changed. We recognise a user's formulas by the fact that
    they arrive already compiled.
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
        """Fill x with the images of the columns of y. Return the number of feasibility tests.

        An equality is met if |h| ≤ `slack`. A point is feasible if its total violation is at most
        `tolerance`.
        """
        n, m = y.shape
        probes = 0
        # Each of these arrays has a column (a lane) for each ray.
        direction = np.zeros((n, LANES))
        point = np.empty((n, LANES))
        feasible = np.empty((1, LANES))
        share = np.empty(LANES)
        image = np.zeros((2, LANES))
        # Ray c is feasible from ends[0, c] to ends[1, c], from ends[2, c] to ends[3, c], and so on.
        ends = np.zeros((subintervals + 2, LANES))
        end_count = np.empty(LANES, np.int64)
        # Each end is a feasible t. `beyond` holds an infeasible t near each end, for the bisection.
        beyond = np.zeros((subintervals + 2, LANES))

        # `probe` is nested, because it runs faster where the compiler knows its arrays' shapes.
        # It works on vectors of one value for each ray. `load` and `store` read and write such a
        # vector in a row of an array, and `repeat` makes one from a single number.
        def probe(t: Floats) -> np.ndarray:
            """Move each ray's `point` to its t. Fill `feasible`, and return that as a mask."""
            for i in range(len(point)):
                moved = repeat(reference[i]) + t * load(direction, i, 0)
                clipped = lesser(repeat(upper[i]), greater(repeat(lower[i]), moved))
                store(point, i, 0, clipped)
            for c in range(LANES):
                _, g, h = formulas(point[:, c])
                # Numba cannot index an empty tuple, so a constraint that is always met goes first.
                constraints = (0.0,) + g + h  # noqa: RUF005
                violation = 0.0
                for j in range(len(constraints)):
                    is_equality = j > len(g)
                    violation += excess(constraints[j], is_equality, slack)
                feasible[0, c] = violation <= tolerance
            return load(feasible, 0, 0) == repeat(1.0)

        for start in range(0, m, LANES):
            rays = min(LANES, m - start)
            for c in range(rays):
                share[c] = _aim(y[:, start + c], reference, lower, upper, direction[:, c])
                end_count[c] = 1  # The first end is the reference point, where t = 0.

            # Find the subintervals in which a ray enters or leaves the feasible set.
            most_ends = 1
            for k in range(subintervals):
                left = k / subintervals
                right = (k + 1) / subintervals
                probe(repeat(right))
                for c in range(rays):
                    end = end_count[c]
                    left_is_feasible = end % 2 == 1  # An odd count means that a stretch is open.
                    if feasible[0, c] != left_is_feasible:
                        ends[end, c] = left if left_is_feasible else right
                        beyond[end, c] = right if left_is_feasible else left
                        end_count[c] += 1
                        most_ends = max(most_ends, end_count[c])

            # Close in on each end by bisection.
            for end in range(1, most_ends):
                good = load(ends, end, 0)
                bad = load(beyond, end, 0)
                for _ in range(bisections):
                    middle = (good + bad) / repeat(2.0)
                    met = probe(middle)
                    good = where(met, middle, good)
                    bad = where(met, bad, middle)
                store(ends, end, 0, good)

            # Go along each ray's stretches.
            for c in range(rays):
                # A ray has one test for each subinterval, the bisections, and a test of its image.
                probes += subintervals + bisections * (end_count[c] - 1) + 1
                # A stretch that is still open ends at t = 1. If none is open, this end is not read.
                ends[end_count[c], c] = 1.0
                stretch_start, t = _along(ends[:, c], end_count[c], share[c])
                image[STRETCH_START, c] = stretch_start
                image[T, c] = t

            # A gap narrower than a subinterval goes unseen, so an image may be infeasible.
            # The start of its stretch then takes its place.
            wanted = load(image, T, 0)
            safe = where(probe(wanted), wanted, load(image, STRETCH_START, 0))
            probe(safe)  # This moves the points there.
            copy_columns(point, 0, x, start, rays)
        return probes

    if is_jitted(formulas):
        return numba.njit(decode, error_model="numpy")
    jitable(formulas)  # This registers the formulas with Numba, so that `decode` can call them.
    # Numba names its cache file after the function, so each problem needs a name of its own.
    decode.__qualname__ = f"decode_{formulas.__name__}"
    return kernel(decode)


@inline
def _aim(y: Floats, reference: Floats, lower: Floats, upper: Floats, direction: Floats) -> float:
    """Fill `direction` with the step from `reference` to the end of y's ray. Return max|yᵢ|."""
    share = 1e-300  # At y = 0, this avoids a division by zero.
    for i in range(len(y)):
        share = max(share, abs(y[i]))
    for i in range(len(y)):
        on_the_cube = y[i] / share
        on_the_box = lower[i] + (on_the_cube + 1) / 2 * (upper[i] - lower[i])
        direction[i] = on_the_box - reference[i]
    return share


@inline
def _along(ends: Floats, count: int, share: float) -> tuple[float, float]:
    """Go `share` of the way along the stretches. Return the start of the stretch reached, and t.

    A stretch runs from ends[k] to ends[k + 1], for each even k below `count`.
    """
    to_go = 0.0
    for k in range(0, count, 2):
        to_go += share * (ends[k + 1] - ends[k])
    k = 0
    while k + 2 < count and to_go > ends[k + 1] - ends[k]:
        to_go -= ends[k + 1] - ends[k]
        k += 2
    return ends[k], ends[k] + to_go

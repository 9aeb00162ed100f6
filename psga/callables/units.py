"""How closely a user's equalities must hold, so that their units do not decide the answer.

A tolerance of 1e-6 is tight for a length in metres, and means nothing for an area of 4e-10.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from psga.callables.uncompiled import trial_points
from psga.core.jit import Floats

DIGITS = 6  # An equality must hold to this many digits of its size.
ROUNDING = 1e-14  # No tolerance is below this share of an equality's typical value.
TRIALS = 5


@np.errstate(all="ignore")
def tolerances(
    equalities: Callable[[Floats], Floats], count: int, lower: Floats, upper: Floats, loosest: float
) -> Floats:
    """A tolerance for each of `count` equalities: `loosest`, or a smaller power of ten."""

    def sizes_at(x: Floats) -> Floats:
        with suppress(Exception):  # If the error matters, the run will meet it.
            return abs(equalities(x))
        return np.full(count, np.nan)

    samples = np.array([sizes_at(x) for x in trial_points(lower, upper, TRIALS)])
    # In a wide box, the constant term of `w * h - 4e-10` says more than a typical value does.
    origin = np.clip(0, lower, upper)
    at_origin = sizes_at(origin)
    beside_origin = sizes_at(np.clip(2 * origin, lower, upper))
    is_constant = abs(beside_origin - at_origin) < at_origin / 2
    constants = np.where(is_constant, at_origin, 0.0)
    return np.array([min(_tolerance(samples[:, j], constants[j]), loosest) for j in range(count)])


def _tolerance(samples: Floats, constant: float) -> float:
    usable = samples[(samples > 0) & (samples < np.inf)]
    if len(usable) == 0:
        return math.inf
    typical = float(np.median(usable))
    size = min(typical, constant) if constant > ROUNDING * typical else typical
    exponent = max(math.log10(size) - DIGITS, math.log10(typical) + math.log10(ROUNDING))
    return float(f"1e{math.ceil(exponent)}")

"""What several rivals need."""

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.problem import Points, Problem, excess
from psga.core.random import Stream, uniform

# These limits only catch a mistyped option, before it fills the memory or runs for days.
MAX_POPULATION = 10_000
MAX_GENERATIONS = 10**8


def whole(name: str, value: float, least: int, most: int) -> int:
    """An option's value, checked to be a whole number in a range."""
    if value != int(value) or not least <= value <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def probability(name: str, value: float) -> float:
    """An option's value, checked to be a probability."""
    if not 0 <= value <= 1:
        raise ValueError(f"{name} must be from 0 to 1, not {value}")
    return float(value)


def penalty(problem: Problem, points: Points, beta: int) -> Floats:
    """Σ fⱼ^β for each point, where fⱼ is the violation of constraint j and β is 1 or 2.

    The notation is that of the paper's §1.
    """
    return _penalty(points.constraints, problem.inequalities, problem.slack, beta)


@kernel
def _penalty(constraints: Floats, inequalities: int, slack: float, beta: int) -> Floats:
    total = np.zeros(constraints.shape[1])
    for j in range(len(constraints)):
        is_equality = j >= inequalities
        for c in range(len(total)):
            missed = excess(constraints[j, c], is_equality, slack)
            total[c] += missed * missed if beta == 2 else missed
    return total


@inline
def spin(wheel: Floats, stream: Stream) -> int:
    """Draw an index in proportion to its weight. `wheel` holds the running sums of the weights."""
    # The ball is a random number below the total. The index is the count of sums that it passes.
    ball = uniform(stream) * wheel[-1]
    passed = 0
    for c in range(len(wheel) - 1):  # Counting vectorises, and so is faster than a search.
        passed += 1 if wheel[c] <= ball else 0
    return passed

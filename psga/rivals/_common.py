"""What several rivals need."""

from typing import Any

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.problem import Points, Problem, excess
from psga.core.random import Stream, uniform


def whole(least: int, most: int, **option: Any) -> int:
    """The one option given, checked to be a whole number in a range."""
    ((name, value),) = option.items()
    if value != int(value) or not least <= value <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def probability(**option: Any) -> float:
    """The one option given, checked to be a probability."""
    ((name, value),) = option.items()
    if not 0 <= value <= 1:
        raise ValueError(f"{name} must be from 0 to 1, not {value}")
    return float(value)


def penalty(problem: Problem, points: Points, beta: int) -> Floats:
    """Σ fⱼ^β of §1, for each point."""
    return _penalty(points.constraints, problem.inequalities, problem.slack, beta)


@kernel
def _penalty(constraints: Floats, inequalities: int, slack: float, beta: int) -> Floats:
    total = np.zeros(constraints.shape[1])
    for j in range(len(constraints)):
        for c in range(len(total)):
            missed = excess(constraints[j, c], j >= inequalities, slack)
            total[c] += missed * missed if beta == 2 else missed
    return total


@inline
def spin(wheel: Floats, stream: Stream) -> int:
    """Roulette: a position drawn in proportion to its weight, given the weights' running sum."""
    ball, position = uniform(stream) * wheel[-1], 0
    for c in range(len(wheel) - 1):
        position += wheel[c] <= ball
    return position

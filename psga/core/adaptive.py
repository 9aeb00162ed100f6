"""Our two additions, which leave nothing to tune: a steered ε and scaled constraints."""

import math

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.portable import exp, log
from psga.core.problem import excess

START, FALL, POWER = 0.7, 30.0, 2
GAIN, DRIFT_GAIN = 0.15, 0.005


@kernel
def spread(x: Floats, lower: Floats, upper: Floats) -> float:
    """The root mean square of the coordinates' standard deviations, each divided by its range."""
    total = 0.0
    for i in range(len(x)):
        if upper[i] > lower[i]:
            total += _variance(x[i]) / (upper[i] - lower[i]) ** 2
    return math.sqrt(total / len(x))


class Steering:
    def __init__(self, mu: int, first_spread: float, generations: int) -> None:
        self.neutral = 1.6 * math.sqrt(mu + 1)
        self.start = first_spread
        self.generations = generations
        self.drift = 0.0

    def epsilon(self, generation: int, spread: float) -> float:
        t = generation / self.generations
        error = _log(max(self.start, 1e-300)) - START - FALL * t**POWER - _log(max(spread, 1e-300))
        error = min(max(error, -2.0), 2.0)
        self.drift = min(max(self.drift + DRIFT_GAIN * error, -0.6), 0.6)
        return self.neutral * _exp(GAIN * error + self.drift) - 1


@kernel
def _log(x):
    return log(x)


@kernel
def _exp(x):
    return exp(x)


@kernel
def scaled_violation(
    values: Floats, sample: Floats, inequalities: int, slack: float, violation: Floats
) -> None:
    """The violation, with each constraint divided by its standard deviation over a sample."""
    for c in range(len(violation)):
        violation[c] = 0.0 if values[0, c] < np.inf else np.inf
    for j in range(1, len(values)):
        deviation = math.sqrt(_variance(sample[j]))
        weight = 1 / deviation if 1e-300 < deviation < np.inf else 1.0
        for c in range(len(violation)):
            violation[c] += weight * excess(values[j, c], j > inequalities, slack)


@inline
def _variance(row: Floats) -> float:
    """The variance of the finite entries."""
    total = squares = count = 0.0
    for value in row:
        if abs(value) < np.inf:
            total += value
            count += 1
    mean = total / count
    for value in row:
        if abs(value) < np.inf:
            squares += (value - mean) ** 2
    return squares / count

"""Our additions, which leave nothing to tune: a steered ε, restarts and scaled constraints.

A run is cut into rounds, each of which starts from random points. Within a round, a controller
sets ε so that the population's spread (its width, as a share of the box) follows a falling target.
The controller works on the "widening", 1 + ε, by which crossover enlarges the simplex of its
μ parents. The problem has n variables.

The target is a value of log(spread), and the "error" is the target minus the actual log(spread).
The constants were chosen by trials on G1–G5.
"""

import math

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.portable import exp, log
from psga.core.problem import Points, Problem, excess
from psga.core.random import Stream, scatter
from psga.core.settings import Settings

# The first population fills the box. The target starts this far below its log(spread).
HEAD_START = 0.7
# At a widening of this factor times √(μ + 1), crossover roughly restores the spread that selection
# removes.
NEUTRAL_WIDENING = 1.6
# The controller adds this share of the error in log(spread) to the log of the widening.
ERROR_WEIGHT = 0.15
# The drift is a running sum of this share of each error. The controller adds the drift to the log
# of the widening too, so that the spread does not settle above or below its target.
DRIFT_WEIGHT = 0.005
# A larger error counts only as this much, so that one generation cannot throw ε far.
MAX_ERROR = 2.0
# The drift stays within this, so that it can recover soon after a long spell off target.
MAX_DRIFT = 0.6
# A steered round needs this factor times n² generations to converge.
ROUND_LENGTH = 10
# Smaller positive numbers are taken as this, so that their logarithm and inverse are finite.
TINY = 1e-300


@kernel
def spread(x: Floats, lower: Floats, upper: Floats) -> float:
    """The root mean square of the coordinates' standard deviations, each divided by its range."""
    total = 0.0
    for i in range(len(x)):
        if upper[i] > lower[i]:
            total += _variance(x[i]) / (upper[i] - lower[i]) ** 2
    return math.sqrt(total / len(x))


class Adaptation:
    """What `steer`, `restart` and `scale` do to a run. With all three off, that is nothing."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        self.mu = settings.mu(problem.n)
        self.rounds = 1
        if settings.restart:
            round_length = ROUND_LENGTH * problem.n**2
            self.rounds = max(settings.generations // round_length, 1)
        self.first_spread = 0.0  # It is measured at the first generation.
        self.drift = 0.0
        self.latest_generation = 0
        self.latest_epsilon = float(settings.epsilon)

    def epsilon(self, generation: int, now: float) -> float:
        """The steered ε, given the present spread `now`. It is computed once in each generation."""
        if generation == self.latest_generation:
            return self.latest_epsilon
        self.latest_generation = generation
        if self.first_spread == 0:
            self.first_spread = now if now != 0 else 1.0  # We divide by it below.
        if self._restarts_at(generation):
            self.drift = 0.0
        # A round need not be a whole number of generations, so we count time in smaller ticks.
        # The whole run is generations × rounds ticks, which both counts divide evenly.
        ticks_per_generation = self.rounds
        ticks_per_round = self.settings.generations
        ticks_after_generation = self._ticks_into_round(generation) + ticks_per_generation
        share_of_round = ticks_after_generation / ticks_per_round
        depth = float(self.settings.depth)
        self.latest_epsilon, self.drift = _steer(
            now / self.first_spread, share_of_round, depth, self.mu, self.drift
        )
        return self.latest_epsilon

    def restart(self, generation: int, stream: Stream, offspring: Points) -> None:
        """At the start of a round, put random points in the place of the offspring."""
        if self.rounds > 1 and self._restarts_at(generation):
            scatter(stream, self.problem.lower, self.problem.upper, offspring.x)

    def violation(self, points: Points, offspring: Points) -> Floats:
        """The points' violation s₂. With `scale` on, the offspring set each constraint's scale."""
        if not self.settings.scale:
            return points.violation
        scaled = np.empty_like(points.violation)
        scaled_violation(
            points.values,
            offspring.values,
            self.problem.inequalities,
            self.problem.slack,
            float(self.settings.scale_beyond),
            scaled,
        )
        return scaled

    def _ticks_into_round(self, generation: int) -> int:
        """How far into its round a generation starts, in ticks.

        A generation is `rounds` ticks long, so a round is `settings.generations` ticks long.
        """
        ticks_into_run = (generation - 1) * self.rounds
        return ticks_into_run % self.settings.generations

    def _restarts_at(self, generation: int) -> bool:
        """Whether a generation is the first of a round, the first round aside."""
        ticks_per_generation = self.rounds
        return generation > 1 and self._ticks_into_round(generation) < ticks_per_generation


@kernel
def _steer(spread: float, t: float, depth: float, mu: int, drift: float) -> tuple[float, float]:
    """The next ε, and the new drift.

    `spread` is relative to the first population's, and t is the share of the round that has passed.

    This is a proportional–integral controller, which makes log(spread) fall by depth·t².
    """
    target = -HEAD_START - depth * t * t
    error = _clip(target - log(max(spread, TINY)), MAX_ERROR)
    drift = _clip(drift + DRIFT_WEIGHT * error, MAX_DRIFT)
    widening = NEUTRAL_WIDENING * math.sqrt(mu + 1) * exp(ERROR_WEIGHT * error + drift)
    return widening - 1, drift


@inline
def _clip(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@kernel
def scaled_violation(
    values: Floats,
    sample: Floats,
    inequalities: int,
    slack: float,
    beyond: float,
    violation: Floats,
) -> None:
    """Fill `violation`, with each constraint divided by its standard deviation over a sample.

    If the largest deviation is less than `beyond` times the smallest, no constraint is scaled.
    `values` and `sample` have a column for each point. Row 0 is f, the next rows are the
    inequalities, and the rest are the equalities.
    """
    weights = np.empty(len(values))
    least = np.inf
    most = 0.0
    for row in range(1, len(values)):
        deviation = math.sqrt(_variance(sample[row]))
        weights[row] = 1 / deviation if TINY < deviation < np.inf else 1.0
        least = min(least, weights[row])
        most = max(most, weights[row])
    # The weights are the inverse deviations, so they differ by the same factor.
    differ_enough = most >= beyond * least

    for c in range(len(violation)):  # A point whose f is not finite must stay the worst.
        violation[c] = 0.0 if values[0, c] < np.inf else np.inf
    for row in range(1, len(values)):
        weight = weights[row] if differ_enough else 1.0
        is_equality = row > inequalities
        for c in range(len(violation)):
            violation[c] += weight * excess(values[row, c], is_equality, slack)


@inline
def _variance(row: Floats) -> float:
    """The variance of the finite entries. The others add 0, which is faster than skipping them."""
    total = 0.0
    count = 0
    for value in row:
        finite = abs(value) < np.inf
        total += value if finite else 0.0
        count += 1 if finite else 0
    mean = total / count
    squares = 0.0
    for value in row:
        finite = abs(value) < np.inf
        squares += (value - mean) ** 2 if finite else 0.0
    return squares / count

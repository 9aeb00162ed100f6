"""Our additions, which leave nothing to tune: a steered ε, restarts and scaled constraints."""

import math

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.portable import exp, log
from psga.core.problem import Points, Problem, excess
from psga.core.random import Stream, scatter
from psga.core.settings import Settings

HEAD_START = 0.7  # the target for log(spread) starts this far below the first population's
GAIN, DRIFT_GAIN = 0.15, 0.005  # on the error, and on its running sum
MAX_ERROR, MAX_DRIFT = 2.0, 0.6
ROUND = 10  # times n²: the generations that a steered search needs to converge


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
        self.problem, self.settings, self.generations = problem, settings, settings.generations
        n, self.mu = problem.n, settings.mu(problem.n)
        self.rounds = max(self.generations // (ROUND * n * n), 1) if settings.restart else 1
        self.first_spread, self.drift = 0.0, 0.0
        self.steered, self.latest = 0, float(settings.epsilon)  # the last generation, and its ε

    def epsilon(self, generation: int, now: float) -> float:
        """The steered ε, from the spread at a generation's first mating."""
        if self.steered != generation:
            self.steered = generation
            self.first_spread = self.first_spread or now or 1.0
            t = (self._elapsed(generation) + self.rounds) / self.generations
            drift = 0.0 if self._restarts_at(generation) else self.drift
            depth = float(self.settings.depth)
            self.latest, self.drift = _steer(now / self.first_spread, t, depth, self.mu, drift)
        return self.latest

    def restart(self, generation: int, stream: Stream, offspring: Points) -> None:
        """At the start of a round, put random points in the place of the offspring."""
        if self.rounds > 1 and self._restarts_at(generation):
            scatter(stream, self.problem.lower, self.problem.upper, offspring.x)

    def violation(self, points: Points, offspring: Points) -> Floats:
        """s₂, from constraints scaled over the offspring if `scale` is on."""
        if not self.settings.scale:
            return points.violation
        scaled = np.empty_like(points.violation)
        how = self.problem.inequalities, self.problem.slack, float(self.settings.scale_beyond)
        scaled_violation(points.values, offspring.values, *how, scaled)
        return scaled

    def _elapsed(self, generation: int) -> int:
        """How far into its round a generation starts, where a round is `generations` long."""
        return (generation - 1) * self.rounds % self.generations

    def _restarts_at(self, generation: int) -> bool:
        return generation > 1 and self._elapsed(generation) < self.rounds


@kernel
def _steer(spread: float, t: float, depth: float, mu: int, drift: float) -> tuple[float, float]:
    """ε and the new drift, given the spread relative to the first and the share t of the round.

    A proportional–integral controller makes log(spread) fall by depth·t². It works about the
    widening 1.6·√(μ + 1), at which crossover roughly makes up for what selection takes away.
    """
    error = -HEAD_START - depth * t * t - log(max(spread, 1e-300))
    error = min(max(error, -MAX_ERROR), MAX_ERROR)
    drift = min(max(drift + DRIFT_GAIN * error, -MAX_DRIFT), MAX_DRIFT)
    return 1.6 * math.sqrt(mu + 1) * exp(GAIN * error + drift) - 1, drift


@kernel
def scaled_violation(
    values: Floats,
    sample: Floats,
    inequalities: int,
    slack: float,
    beyond: float,
    violation: Floats,
) -> None:
    """The violation, with each constraint divided by its standard deviation over a sample.

    If the deviations differ by less than the factor `beyond`, the constraints stay as they are.
    """
    weights, least, most = np.empty(len(values)), np.inf, 0.0
    for j in range(1, len(values)):
        deviation = math.sqrt(_variance(sample[j]))
        weights[j] = 1 / deviation if 1e-300 < deviation < np.inf else 1.0
        least, most = min(least, weights[j]), max(most, weights[j])
    for c in range(len(violation)):
        violation[c] = 0.0 if values[0, c] < np.inf else np.inf
    for j in range(1, len(values)):
        weight = weights[j] if most >= beyond * least else 1.0
        for c in range(len(violation)):
            violation[c] += weight * excess(values[j, c], j > inequalities, slack)


@inline
def _variance(row: Floats) -> float:
    """The variance of the finite entries."""
    total, squares, count = 0.0, 0.0, 0
    for value in row:  # adding 0 is faster than skipping the addition
        total += value if abs(value) < np.inf else 0.0
        count += abs(value) < np.inf
    mean = total / count
    for value in row:
        squares += (value - mean) ** 2 if abs(value) < np.inf else 0.0
    return squares / count

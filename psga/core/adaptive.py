"""The adaptive form: five additions to the paper's loop, which leave nothing to tune.

    steer     sets ε so that the population's spread follows a falling target
    restart   cuts the run into rounds, each of which starts from random points
    scale     weighs the constraints alike, whatever their units
    follow    breeds ahead of a population that is on the move
    ease      widens each equality into a band, which shrinks to nothing

docs/algorithm.md has the formulas, and what goes wrong without each.
"""

import math

import numpy as np

from psga.core.jit import Floats, inline, kernel
from psga.core.portable import exp, log
from psga.core.problem import Points, Problem, excess
from psga.core.random import Stream, scatter
from psga.core.settings import ROUNDS, Settings, round_length

# The first population fills the box. The target starts this far below its log(spread).
HEAD_START = 0.7
# The widening is 1 + ε. At this factor times √(μ + 1), crossover roughly restores the spread that
# selection removes.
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
# Half of the members breed from this far ahead, in units of the population's last move.
LEAD = 1.4
# The band around each equality has vanished after this share of a round.
EASED_SHARE = 0.7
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
    """What our additions do to a run. With all of them off, that is nothing."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.settings = settings
        self.mu = settings.mu(problem.n)
        self.rounds = 1
        if settings.restart:
            # A larger budget gives both more rounds and longer ones.
            lengths = ROUNDS * settings.generations // round_length(problem.n)
            self.rounds = max(math.isqrt(lengths), 1)
        self.levels: list[float] = []  # The population's median f at the end of each past round.
        self.is_restarting = False
        self.share_of_round = 0.0
        self.first_spread = 0.0
        self.drift = 0.0
        self.centre: Floats | None = None

    def begin(self, generation: int, population: Points) -> None:
        """Find a generation's place in its round."""
        # A round need not be a whole number of generations, so we count time in ticks. A
        # generation is `rounds` ticks long, and a round is `generations` ticks long.
        ticks_per_round = self.settings.generations
        ticks = (generation - 1) * self.rounds % ticks_per_round
        self.share_of_round = (ticks + self.rounds) / ticks_per_round
        self.is_restarting = generation > 1 and ticks < self.rounds
        if self.is_restarting:
            self.levels.append(float(np.median(population.f)))
            self.drift = 0.0

    def epsilon(self, spread: float) -> float:
        """The steered ε of a generation, given its population's spread."""
        if self.first_spread == 0:
            self.first_spread = spread or 1.0
        depth = float(self.settings.depth)
        epsilon, self.drift = _steer(
            spread / self.first_spread, self.share_of_round, depth, self.mu, self.drift
        )
        return epsilon

    def ahead(self, x: Floats) -> Floats:
        """The points to breed from, given the population's."""
        if not self.settings.follow:
            return x
        before = self.centre
        self.centre = _centre(x)
        return x if before is None else _led(x, self.centre - before)

    def restart(self, stream: Stream, offspring: Points) -> None:
        """At the start of a round, put random points in the place of the offspring."""
        if self.is_restarting:
            scatter(stream, self.problem.lower, self.problem.upper, offspring.x)
            self.centre = None

    def violation(self, points: Points, offspring: Points) -> Floats:
        """The points' violation s₂, as selection sees it. The offspring set its scales."""
        settings = self.settings
        if not (settings.scale or settings.ease):
            return points.violation
        band = max(1 - self.share_of_round / EASED_SHARE, 0.0) if settings.ease else 0.0
        beyond = float(settings.scale_beyond) if settings.scale else math.inf
        problem = self.problem
        return _scaled_violation(
            points.values, offspring.values, problem.inequalities, problem.slack, band, beyond
        )


@kernel
def _centre(x: Floats) -> Floats:
    centre = np.empty(len(x))
    for i in range(len(x)):
        centre[i] = x[i].sum() / x.shape[1]
    return centre


@kernel
def _led(x: Floats, move: Floats) -> Floats:
    """A copy of x with its first half moved on. That also stretches the simplexes along `move`."""
    led = x.copy()
    for i in range(len(x)):
        for c in range(x.shape[1] // 2):
            led[i, c] += LEAD * move[i]
    return led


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
def _scaled_violation(
    values: Floats, sample: Floats, inequalities: int, slack: float, band: float, beyond: float
) -> Floats:
    """The violation, with each constraint divided by its standard deviation over a sample.

    If the largest deviation is less than `beyond` times the smallest, no constraint is divided.
    An equality counts as met within `band` deviations. Row 0 of `values` and `sample` is f.
    """
    weights = np.empty(len(values))
    slacks = np.full(len(values), slack)
    least = np.inf
    most = 0.0
    for row in range(1, len(values)):
        deviation = math.sqrt(_variance(sample[row]))
        weights[row] = 1.0
        if TINY < deviation < np.inf:
            weights[row] = 1 / deviation
            slacks[row] = max(slack, band * deviation)
        least = min(least, weights[row])
        most = max(most, weights[row])
    differ_enough = most >= beyond * least

    violation = np.empty(values.shape[1])
    for c in range(len(violation)):  # A point whose f is not finite must stay the worst.
        violation[c] = 0.0 if values[0, c] < np.inf else np.inf
    for row in range(1, len(values)):
        weight = weights[row] if differ_enough else 1.0
        is_equality = row > inequalities
        allowed = slacks[row]
        for c in range(len(violation)):
            violation[c] += weight * excess(values[row, c], is_equality, allowed)
    return violation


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

"""Where the next descent (local search) starts. A move is one way to choose that start:

random : a random point.
resume : the best point, if the descent to it was cut off while still improving.
redraw, exchange, shake : the best point with one variable redrawn, two exchanged, or all moved a
    little. Local optima often differ in only a variable or two. Crossover cannot make such a
    change once the members of a population are alike.
trend : the optima of quadratics that are fitted around the best point.

The constants were tuned by trial.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats
from psga.optimize.evidence import FEW_OPTIMA, Evidence
from psga.optimize.progress import Progress, best_of
from psga.optimize.trend import term_count, trend_optimum

# The moves share the evaluations in proportion to these weights, which depend on how many optima
# the descents have found. "Rugged" means that the optima are too many to count.
WEIGHTS_IF_FEW = {"random": 6.0}
WEIGHTS_IF_SEVERAL = {"random": 6.0, "redraw": 1.0}
WEIGHTS_IF_RUGGED = {"trend": 2.0, "redraw": 3.0, "exchange": 3.0, "shake": 1.0, "random": 1.0}
WEIGHTS_IF_RUGGED_INTEGERS = {
    "trend": 1.0,
    "redraw": 3.0,
    "exchange": 1.0,
    "shake": 4.0,
    "random": 1.5,
}
RESUME_WEIGHT = 6.0  # This weight is added while the descent to the best point is unfinished.

MOST_SCREENED = 200  # Every second random start is the best of this many points.
SCREENED_SHARE = 0.02  # That sample is cut to about this share of `maxfev`, if that is less.
OFF_DIAGONAL = 0.02  # A start near the box's diagonal strays by at most this share of its width.

# A shake's standard deviation is log-uniform between these shares of the box's width.
LEAST_SHAKE = 0.01
MOST_SHAKE = 0.3

TREND_REACHES = (0.5, 0.25, 0.17, 0.12)  # A trend's samples reach this far, in box widths.
# Each reach is multiplied by a random factor in this range, so that the local ripples of f do not
# bias every fit in the same way.
LEAST_REACH_FACTOR = 0.7
MOST_REACH_FACTOR = 1.3
POINTS_PER_TERM = 8  # A sample has this many points for each term of the quadratic.
EXTRA_POINTS_SHARE = 1 / 8  # A sample also gets this share of the evaluations spent on trends.
MOST_EXTRA_POINTS = 5000


class Moves:
    """Chooses the next move by what each has cost and brought, and makes its starts."""

    def __init__(self, progress: Progress, random: np.random.Generator, maxfev: int) -> None:
        self.progress = progress
        self.space = progress.space
        self.random = random
        self.screened = min(MOST_SCREENED, 1 + int(SCREENED_SHARE * maxfev))
        self.costs: Counter[str] = Counter()
        self.improvements: Counter[str] = Counter()
        self.random_starts = 0
        self.redraws = 0

    def choose(self, evidence: Evidence, unfinished: bool) -> str:
        """The move with the least cost so far, relative to its weight and its improvements."""
        weights = self._weights(evidence)
        if unfinished:
            weights = weights | {"resume": RESUME_WEIGHT}

        def relative_cost(move: str) -> float:
            merit = (1 + self.improvements[move]) ** 0.5
            return self.costs[move] / weights[move] / merit

        return min(weights, key=relative_cost)

    def account(self, move: str, evaluations: int, improved: bool) -> None:
        """Note what a move and its descents have cost, and whether they improved the best value."""
        self.costs[move] += evaluations + 1  # A move that evaluates nothing still uses its turn.
        if improved:
            self.improvements[move] += 1

    def random_start(self) -> Floats:
        """By turns a random point, and the best of many, which may lie in a narrow basin."""
        progress = self.progress
        self.random_starts += 1
        if self.random_starts % 2 == 0:
            sample = progress.evaluate(self.space.sample(self.screened, self.random))
            return best_of(progress.problem, sample).x
        x = self.space.sample(1, self.random)[:, 0]
        if progress.value == np.inf:  # No point has been feasible yet.
            return self._near_diagonal(x)
        return x

    def starts_near_best(self, move: str) -> Iterator[Floats]:
        """The starts of a trend, or the one start of a redraw, an exchange or a shake."""
        if move == "trend":
            yield from self._trend_optima()
            return
        x = self.progress.record.x  # This is a copy, so the moves below may change it in place.
        if move == "shake":
            self._shake(x)
        elif move == "exchange":
            self._exchange(x)
        else:
            self._redraw(x)
            self.redraws += 1  # The next redraw takes the next variable.
        yield x.clip(self.space.lower, self.space.upper)

    def _weights(self, evidence: Evidence) -> dict[str, float]:
        if evidence.rugged():
            return WEIGHTS_IF_RUGGED_INTEGERS if self.space.has_integers else WEIGHTS_IF_RUGGED
        if len(evidence.descents_by_optimum()) > FEW_OPTIMA:
            return WEIGHTS_IF_SEVERAL
        return WEIGHTS_IF_FEW

    def _near_diagonal(self, x: Floats) -> Floats:
        """Pull x close to a point on the diagonal from the box's lower corner to its upper one.

        That point is the centre for the run's first random start, and random for later starts.
        This is used while no point is feasible. On the diagonal, variables with the same bounds
        have the same value, which nearly holds at the solutions of networks such as power flows.
        """
        along = 0.5 if self.random_starts == 1 else self.random.random()
        on_diagonal = self.space.lower + along * self.space.width
        return on_diagonal + OFF_DIAGONAL * (x - on_diagonal)

    def _trend_optima(self) -> Iterator[Floats]:
        """The optima of fits to ever narrower samples, each around the optimum before it."""
        progress, space = self.progress, self.space
        extra = min(int(EXTRA_POINTS_SHARE * self.costs["trend"]), MOST_EXTRA_POINTS)
        count = POINTS_PER_TERM * term_count(space.n) + extra
        centre = progress.record.x
        for reach in TREND_REACHES:
            factor = self.random.uniform(LEAST_REACH_FACTOR, MOST_REACH_FACTOR)
            region = space.around(centre, reach * factor * space.width)
            sample = progress.evaluate(region.sample(count, self.random))
            optimum = trend_optimum(progress.problem, sample)
            if optimum is None:
                return
            yield optimum
            centre = optimum

    def _shake(self, x: Floats) -> None:
        """Move every variable of x a little, in place."""
        least, most = np.log([LEAST_SHAKE, MOST_SHAKE])
        deviation = np.exp(self.random.uniform(least, most))
        x += deviation * self.space.width * self.random.standard_normal(self.space.n)

    def _exchange(self, x: Floats) -> None:
        """Swap the relative positions of two variables of x, in place.

        A position runs from 0 at the variable's lower bound to 1 at its upper bound. A pair is
        chosen with probability proportional to the squared difference of its positions.
        """
        space = self.space
        place = space.place(x)
        if np.ptp(place) == 0:  # No exchange would change anything.
            self._redraw(x)
            return
        odds = np.subtract.outer(place, place).ravel() ** 2
        pair = self.random.choice(len(odds), p=odds / odds.sum())
        i, j = divmod(pair, space.n)  # `odds` is an n × n matrix, flattened row by row.
        x[i] = space.lower[i] + place[j] * space.width[i]
        x[j] = space.lower[j] + place[i] * space.width[j]

    def _redraw(self, x: Floats) -> None:
        """Draw anew, in place, the variable whose turn it is."""
        i = self.redraws % self.space.n
        x[i] = self.random.uniform(self.space.lower[i], self.space.upper[i])

"""Where the next descent starts. A move is one way to choose that start:

random : a random point.
resume : the best point, if the descent to it ran out of passes.
redraw, exchange, shake : the best point with one variable redrawn, two exchanged, or all moved a
    little. Local optima often differ in a variable or two, which no crossover of similar points
    changes.
trend : the optima of quadratics that are fitted around the best point.

Trial chose the numbers.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats
from psga.optimize.evidence import FEW_OPTIMA, Evidence
from psga.optimize.progress import Progress, best_of
from psga.optimize.trend import term_count, trend_optimum

# The moves share the evaluations in proportion to these weights, which depend on how many optima
# the descents have found.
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
RESUME_WEIGHT = 6.0  # This joins the others while the descent to the best point is unfinished.

MOST_SCREENED = 200  # Every second random start is the best of so many points.
SCREENED_SHARE = 0.02  # They are fewer if they would take more than this share of the budget.
OFF_DIAGONAL = 0.02  # A start near the box's diagonal strays by at most this share of its width.

# A shake's standard deviation is log-uniform between these shares of the box's width.
LEAST_SHAKE = 0.01
MOST_SHAKE = 0.3

TREND_REACHES = (0.5, 0.25, 0.17, 0.12)  # A trend's samples reach so far, in widths of the box.
# Each reach is multiplied by a random factor between these, so no two trends see the same ripples.
LEAST_REACH_FACTOR = 0.7
MOST_REACH_FACTOR = 1.3
POINTS_PER_TERM = 8  # A sample has so many points for each term of the quadratic.
EXTRA_POINTS_SHARE = 1 / 8  # It grows by this share of all that trends have cost so far.
MOST_EXTRA_POINTS = 5000  # It grows by no more than this.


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
        """The move that has spent least, for its weight and the improvements that it brought."""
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
        if progress.value == np.inf:
            return self._near_diagonal(x)
        return x

    def starts_near_best(self, move: str) -> Iterator[Floats]:
        """The starts of a trend, or the one start of a redraw, an exchange or a shake."""
        if move == "trend":
            yield from self._trend_optima()
            return
        x = self.progress.record.x
        if move == "shake":
            self._shake(x)
        elif move == "exchange":
            self._exchange(x)
        else:
            self._redraw(x)
            self.redraws += 1
        yield x.clip(self.space.lower, self.space.upper)

    def _weights(self, evidence: Evidence) -> dict[str, float]:
        if evidence.rugged():
            return WEIGHTS_IF_RUGGED_INTEGERS if self.space.has_integers else WEIGHTS_IF_RUGGED
        if len(evidence.descents_by_optimum()) > FEW_OPTIMA:
            return WEIGHTS_IF_SEVERAL
        return WEIGHTS_IF_FEW

    def _near_diagonal(self, x: Floats) -> Floats:
        """Pull x close to the box's diagonal: the first time to its middle, and then anywhere.

        This is for when nothing is feasible yet. Problems on networks have their solutions where
        like variables have like values.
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
        """Let two variables trade their places between their bounds. Distant ones are likelier."""
        space = self.space
        place = space.place(x)
        if np.ptp(place) == 0:  # No exchange would change anything.
            self._redraw(x)
            return
        odds = np.subtract.outer(place, place).ravel() ** 2
        pair = self.random.choice(len(odds), p=odds / odds.sum())
        i, j = divmod(pair, space.n)
        x[i] = space.lower[i] + place[j] * space.width[i]
        x[j] = space.lower[j] + place[i] * space.width[j]

    def _redraw(self, x: Floats) -> None:
        """Draw anew, in place, the variable whose turn it is."""
        i = self.redraws % self.space.n
        x[i] = self.random.uniform(self.space.lower[i], self.space.upper[i])

"""Where the next descent starts: at random, near the best point, or where the trend leads."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.descent import Descent
from psga.optimize.evidence import AT_ZERO, FEW_OPTIMA, Evidence, Tolerance
from psga.optimize.functions import WORST
from psga.optimize.gauge import Gauge
from psga.optimize.progress import Progress, best_of
from psga.optimize.space import Space
from psga.parallel import one_blas_thread

# Each move's claim on the descents' evaluations, when the optima are few and when they are many.
SIMPLE = {"random": 6.0}
SMOOTH = {"random": 6.0, "redraw": 1.0}
RUGGED = {"trend": 2.0, "redraw": 3.0, "exchange": 3.0, "shake": 1.0, "random": 1.0}
RUGGED_INTEGERS = {"trend": 1.0, "redraw": 3.0, "exchange": 1.0, "shake": 4.0, "random": 1.5}
UNFINISHED = {"resume": 6.0}  # a further claim, while the descent to the best point is unfinished
SCREEN, SCREEN_SHARE = 200, 0.02  # random points whose best is a start: at most, and of the budget
OFF_DIAGONAL = 0.02  # how far a start strays from the box's diagonal, in its widths
LEAST_SHAKE, MOST_SHAKE = 0.01, 0.3  # likewise
WIDTHS = 0.5, 0.25, 0.17, 0.12  # how far each of the trend's samples reaches, likewise
NARROWER, WIDER = 0.7, 1.3  # a factor on those, so that no two trends see the same ripples
PER_TERM = 8  # points in each sample, for each term of a quadratic
GROWTH, MOST_GROWTH = 1 / 8, 5000  # and more: of all that trends have cost so far, and at most
FULL = 24  # variables, beyond which the quadratics have no cross terms
USABLE = 0.5  # the share of a sample that must have values


class Moves:
    def __init__(self, progress: Progress, random: np.random.Generator, maxfev: int) -> None:
        self.progress, self.space, self.random = progress, progress.space, random
        self.screen = min(SCREEN, 1 + int(SCREEN_SHARE * maxfev))
        self.costs: Counter[str] = Counter()  # in evaluations, the descents' included
        self.gains: Counter[str] = Counter()  # how often each move has brought a better value
        self.draws = self.redraws = 0

    def choose(self, evidence: Evidence, unfinished: bool) -> str:
        """The move that has spent least, for its claim and the gains that it has brought."""
        many = RUGGED_INTEGERS if self.space.has_integers else RUGGED
        few = SMOOTH if len(evidence.census()) > FEW_OPTIMA else SIMPLE
        claims = (many if evidence.rugged() else few) | (UNFINISHED if unfinished else {})
        return min(claims, key=lambda m: self.costs[m] / claims[m] / (1 + self.gains[m]) ** 0.5)

    def random_start(self) -> Floats:
        """By turns a random point, and the best of many, which may lie in a narrow basin.

        While nothing is feasible, the former is near the box's diagonal, and first its middle.
        Networks have their solutions where like variables have like values.
        """
        progress, space = self.progress, self.space
        self.draws += 1
        if not self.draws % 2:
            sample = progress.evaluate(space.sample(self.screen, self.random))
            return best_of(progress.problem, sample).x
        x = space.sample(1, self.random)[:, 0]
        if progress.value < np.inf:
            return x
        diagonal = space.lower + (self.random.random() if self.draws > 1 else 0.5) * space.width
        return diagonal + OFF_DIAGONAL * (x - diagonal)

    def trend(self) -> Iterator[Floats]:
        """The optima of quadratics that are fitted to ever narrower samples."""
        progress, space, x = self.progress, self.space, self.progress.record.x
        more = min(int(GROWTH * self.costs["trend"]), MOST_GROWTH)
        count = PER_TERM * len(terms(space.lower[:, None])) + more
        for width in WIDTHS:
            around = space.around(x, width * self.random.uniform(NARROWER, WIDER) * space.width)
            sample = progress.evaluate(around.sample(count, self.random))
            if (optimum := trend_optimum(progress.problem, sample)) is None:
                return
            yield (x := optimum)

    def hop(self, move: str) -> Floats:
        """The best point with one variable redrawn, two exchanged, or all of them shaken.

        Local optima often differ in a variable or two, which no simplex of similar points changes.
        """
        space, random, x = self.space, self.random, self.progress.record.x
        u, i = (x - space.lower) / space.width, self.redraws % space.n
        self.redraws += move == "redraw"
        if move == "shake":
            shake = np.exp(random.uniform(*np.log([LEAST_SHAKE, MOST_SHAKE])))
            x += shake * space.width * random.standard_normal(space.n)
        elif move == "exchange" and np.ptp(u):  # the more they differ, the likelier
            gaps = np.subtract.outer(u, u).ravel() ** 2
            pair = [*divmod(random.choice(len(gaps), p=gaps / gaps.sum()), space.n)]
            x[pair] = space.lower[pair] + u[pair[::-1]] * space.width[pair]
        else:
            x[i] = random.uniform(space.lower[i], space.upper[i])
        return x.clip(space.lower, space.upper)


def terms(z: Floats) -> Floats:
    """The monomials up to degree 2 at points of shape (n, m), as rows."""
    i, j = np.triu_indices(len(z)) if len(z) <= FULL else np.diag_indices(len(z))
    return np.vstack([np.ones(z.shape[1]), z, z[i] * z[j]])


def trend_optimum(problem: Problem, sample: Points) -> Floats | None:
    """Where the fitted f is least under the fitted constraints, among the sample's extent."""
    usable = (abs(sample.values) < WORST).all(axis=0)
    x, values = sample.x[:, usable], sample.values[:, usable]
    if usable.mean() < USABLE or not (varied := np.ptp(x, axis=1) > 0).any():
        return None
    optimum, x = x[:, 0].copy(), x[varied]
    centre, width = x.mean(axis=1, keepdims=True), np.ptp(x, axis=1, keepdims=True)

    def fitted(x: Floats, values: Floats) -> None:
        values[:] = weights @ terms((x - centre) / width)

    model = replace(problem, lower=x.min(axis=1), upper=x.max(axis=1), evaluator=fitted)
    descent = Descent(Gauge(model, Space(model.lower, model.upper), model.evaluate))
    with one_blas_thread(), np.errstate(all="ignore"):
        design = terms((x - centre) / width)
        weights = np.linalg.lstsq(design @ design.T, design @ values.T)[0].T
        tolerance = Tolerance(f_range=np.ptp(values[0]), zero=AT_ZERO * np.ptp(values[0]))
        optimum[varied] = descent.approach(centre[:, 0], tolerance).point.x[:, 0]
    return optimum

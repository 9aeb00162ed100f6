"""The local solver with integer variables: it steps them, and polishes the continuous ones."""

from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.descent import Descent, Outcome
from psga.optimize.evaluations import Budget
from psga.optimize.evidence import Tolerance
from psga.optimize.gauge import Gauge
from psga.optimize.moves import terms, trend_optimum
from psga.optimize.neighbours import Neighbours
from psga.optimize.progress import Progress, best_of

STEPS, STEPS_PER_VARIABLE = 50, 5  # in a descent, at most
TRIES, PLANNING_TRIES = 4, 12  # ranked neighbours to polish in a step, without plans and with
PLANS = np.inf, 4  # the most steps in each of the plans that follow those
# Plans are slow to make, and useless where the model is wrong, so they run on credit.
CREDIT, DISCRETE_CREDIT = 20, 3  # those that may fail at first, with continuous variables or none
REWARD = 3  # the credit for one that succeeds
NEARER = 1 - 1e-6  # what a step must leave of the violation, if polishing can vary that
WIDE = 100  # an integer with a greater range is first moved as if it were continuous
FIT_REACH, FIT_POINTS = 30, 2  # of a quadratic fitted to such integers: in steps, and for each term


class IntegerDescent:
    def __init__(
        self, progress: Progress, gauge: Gauge, budget: Budget, random: np.random.Generator
    ) -> None:
        self.progress, self.problem, self.space = progress, progress.problem, progress.space
        self.wide = self.space.integer & (self.space.width > WIDE)
        self.polish = Descent(gauge)
        self.relaxed = Descent(gauge, self.space.continuous | self.wide)
        self.budget, self.credit = budget, DISCRETE_CREDIT if self.space.discrete else CREDIT
        self.random = random
        self.planned_at: set[bytes] = set()

    def run(self, x: Floats, tolerance: Tolerance, beat: float, hop: bool = False) -> Outcome:
        """Step to a better neighbour while there is one, and finish if that comes below `beat`."""
        best, flat = self.progress.value, True
        if self.wide.any():
            relaxed = self.relaxed.approach(x, tolerance)
            x, flat = relaxed.point.x[:, 0], relaxed.flat
        here = self._settle(x, tolerance)
        for _ in range(STEPS + STEPS_PER_VARIABLE * self.space.n):
            model = Neighbours(self.progress, here)
            flat &= here.flat and not model.effects[0].any()
            planning = not hop or (here.end <= best and here.end < np.inf)
            options = self._options(model, here, tolerance, planning)
            if not (better := next((s for s in options if self._beats(s, here, tolerance)), None)):
                break
            stride = (better.point.x - here.point.x) * self.space.integer[:, None]
            while self._beats(better, here, tolerance):  # go on that way, ever faster
                here, stride = better, 2 * stride
                ahead = here.point.x + stride
                if (ahead == self.space.nearest(ahead)).all():
                    better = self._settle(ahead[:, 0], tolerance, here.end)
        if here.end < beat and not self.space.discrete:
            here = self.polish.finish(here.point, tolerance)
        return here._replace(flat=flat)

    def begin_round(self) -> np.ndarray:
        """Renew the credit, and label the variables, alike for those that share an equality."""
        self.credit = max(self.credit, 0) + len(PLANS)
        if not self.problem.equalities:
            return np.arange(self.space.n)
        return Neighbours(self.progress, self._unpolished(self.progress.best)).groups()

    def _beats(self, one: Outcome, other: Outcome, tolerance: Tolerance) -> bool:
        if other.end < np.inf:
            return one.end < other.end - tolerance.precision(other.end)
        ours, theirs = ((o.point.violation.item(), o.point.f.item()) for o in (one, other))
        nearer = ours < theirs if self.space.discrete else ours[0] < NEARER * theirs[0]
        return nearer or one.end < np.inf

    def _options(
        self, model: Neighbours, here: Outcome, tolerance: Tolerance, planning: bool
    ) -> Iterator[Outcome]:
        """Neighbours by the model: the near ones, and those that an integer program finds."""
        discrete, feasible = self.space.discrete, here.end < np.inf
        if not model.steps.size:
            return
        if planning and not discrete and (not feasible or self.credit > CREDIT):
            yield from self._plans(model, here, tolerance, PLANS[:1])
        ranked = model.ranked(self.space.n if discrete else PLANNING_TRIES if planning else TRIES)
        near = np.hstack([model.leaps(feasible), ranked])
        if discrete:
            points = self.progress.evaluate(np.hstack([model.x[:, None] + model.steps, near]))
            yield self._unpolished(best_of(self.problem, points).best)
        else:
            model.tried += list(near.T)
            yield from (self._settle(x, tolerance, here.end) for x in near.T)
        if planning:
            yield from self._plans(model, here, tolerance, PLANS)
            self.planned_at.add(model.x[self.space.integer].tobytes())  # in vain, so not again
            if self.wide.any() and (x := self._fitted(model.x)) is not None:
                yield self._settle(x, tolerance, here.end)

    def _plans(
        self, model: Neighbours, here: Outcome, tolerance: Tolerance, sizes: tuple[float, ...]
    ) -> Iterator[Outcome]:
        if len(model.values) == 1 or model.x[self.space.integer].tobytes() in self.planned_at:
            return
        for most in sizes:
            elastic, seconds = here.end == np.inf, self.budget.seconds_left
            if self.credit <= 0 or (x := model.planned(most, elastic, seconds)) is None:
                return
            model.tried.append(x)
            planned = self._settle(x, tolerance)
            self.credit += REWARD if self._beats(planned, here, tolerance) else -1
            yield planned

    def _fitted(self, x: Floats) -> Floats | None:
        """The optimum of a quadratic near x, as single steps cannot follow a slanting valley."""
        around = self.space.around(x, FIT_REACH * self.wide)
        sample = around.sample(FIT_POINTS * len(terms(x[self.wide, None])), self.random)
        return trend_optimum(self.problem, self.progress.evaluate(sample))

    def _settle(self, x: Floats, tolerance: Tolerance, rival: float = np.inf) -> Outcome:
        """Polish the continuous variables of x, but give that up if it lags behind a rival."""
        if self.space.discrete:
            return self._unpolished(self.progress.evaluate(x[:, None]))
        return self.polish.approach(x, tolerance, rival if rival < np.inf else None)

    def _unpolished(self, point: Points) -> Outcome:
        slopes = np.zeros((len(point.values), self.space.continuous.sum()))
        return Outcome(np.inf if point.violation.item() else point.f.item(), point, slopes, True)

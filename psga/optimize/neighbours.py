"""Which integer points to try next, by a model in which the effects of single steps add up."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array  # given a dense matrix, SciPy resets the warning filters

from psga.core.jit import Floats
from psga.optimize.descent import Outcome
from psga.optimize.functions import WORST
from psga.optimize.progress import Progress
from psga.optimize.surface import multipliers
from psga.parallel import one_blas_thread

NODES = 300  # of branch and bound: a limit that, unlike one on time, gives the same plan every time
PRICE = 1e3  # in a plan, of missing a constraint by as much as one step can change it
NO_MISS, TIED = 1e-12, 9  # a miss this small is none, and misses alike to so many decimals tie


class Neighbours:
    """What a step of one, up or down, in each integer does to f and the constraints at a point."""

    @one_blas_thread()
    def __init__(self, progress: Progress, outcome: Outcome) -> None:
        problem, integer = progress.problem, progress.space.integer
        here, slopes = outcome.point, outcome.slopes
        self.problem, self.integer, self.slopes = problem, integer, slopes
        self.x, self.values = here.x[:, 0], here.values[:, 0]
        self.tried = [self.x]
        up, down = integer & (self.x < problem.upper), integer & (self.x > problem.lower)
        steps = np.hstack([np.eye(problem.n)[:, up], -np.eye(problem.n)[:, down]])
        values = progress.evaluate(here.x + steps).values
        defined = (abs(values) < WORST).all(axis=0) & (abs(self.values) < WORST).all()
        self.steps, self.effects = steps[:, defined], values[:, defined] - here.values
        self.equal = np.arange(len(values)) > problem.inequalities
        size = abs(np.hstack([self.effects, slopes])).max(axis=1, initial=0)
        self.size = np.where(size > 0, size, 1.0)
        self.u = ((self.x - problem.lower) / (problem.upper - problem.lower))[~integer]
        self.prices = multipliers(problem, self.values, slopes, self.u)

    def groups(self) -> np.ndarray:
        """A label for each variable, which those share that first appear in the same equality."""
        used = abs(self.effects[self.equal]) @ abs(self.steps.T) > 0
        return np.vstack([used, np.eye(self.problem.n, dtype=bool)]).argmax(axis=0)

    def ranked(self, count: int) -> Floats:
        """The most promising points that are one or two steps away, the best first.

        A step up with a step down is what keeps "exactly one of these". A constraint that the
        continuous variables can mend is priced by its multiplier, and the others must be met.
        """
        steps = np.c_[self.steps, np.zeros(len(self.x))]
        effects = np.c_[self.effects, np.zeros(len(self.values))]
        i, j = np.triu_indices(steps.shape[1], 1)
        cost, missed = self.prices @ effects, np.zeros(len(i))
        for row in 1 + np.flatnonzero(~self.slopes[1:].any(axis=1)):
            missed += self._missed(row, effects[row, i] + effects[row, j])
        order = np.lexsort((cost[i] + cost[j], missed.round(TIED)))[:count]
        moves = steps[:, i[order]] + steps[:, j[order]]
        return self.x[:, None] + moves[:, moves.any(axis=0)]

    def leaps(self, feasible: bool) -> Floats:
        """All the steps that help, taken at once; and the better half of them."""
        rows, harm = np.arange(1, len(self.values)), np.zeros(self.steps.shape[1])
        for row in rows[~self.slopes[1:].any(axis=1)] if feasible else rows:
            harm += self._missed(row, self.effects[row]) - self._missed(row, 0)
        cost = np.where(harm > 0, 0, self.prices @ self.effects) if feasible else harm
        good = np.argsort(cost, kind="stable")[: (cost < 0).sum()]
        moves = [self.steps[:, good[:k]].sum(axis=1) for k in (len(good), len(good) // 2) if k > 2]
        return (self.x + np.reshape(moves, (-1, len(self.x)))).T

    def planned(self, most: float, elastic: bool, seconds: float) -> Floats | None:
        """The best untried point within `most` steps. If `elastic`, misses only cost dearly."""
        problem, loose, k = self.problem, ~self.integer, self.steps.shape[1]
        u, width = self.u, (problem.upper - problem.lower)[loose]
        model = np.hstack([self.effects, self.slopes]) / self.size[:, None]
        give = np.eye(len(model))[:, 1:] if elastic else np.empty((len(model), 0))
        model = np.hstack([model, -give, give[:, self.equal[1:]] if elastic else give])
        extra = model.shape[1] - k - len(u)
        model[0, k + len(u) :] = PRICE
        slack = self.equal * problem.slack
        high = (slack - self.values) / self.size
        low = np.where(self.equal, (-slack - self.values) / self.size, -np.inf)

        taken = np.array([self.steps.T @ (x - self.x) > 0 for x in self.tried])
        rules = np.vstack([abs(self.steps[self.integer]), np.ones(k), 2.0 * taken - 1])
        limits = np.r_[np.ones(self.integer.sum()), most, taken.sum(axis=1) - 1]
        rules = np.pad(rules, [(0, 0), (0, len(u) + extra)])
        plan = milp(
            model[0],
            integrality=np.arange(model.shape[1]) < k,
            bounds=Bounds(
                np.r_[np.zeros(k), -u, np.zeros(extra)],
                np.r_[np.ones(k), 1 - u, np.full(extra, np.inf)],
            ),
            constraints=[
                LinearConstraint(csr_array(model[1:]), low[1:], high[1:]),
                LinearConstraint(csr_array(rules), ub=limits),
            ],
            options={"node_limit": NODES, "time_limit": seconds},
        ).x
        if plan is None:
            return None
        x = self.x + self.steps @ plan[:k].round()
        x[loose] += plan[k : k + len(u)] * width
        return x.clip(problem.lower, problem.upper)

    def _missed(self, row: int | np.integer, change: Floats | float) -> Floats:
        value = self.values[row] + change
        over = abs(value) - self.problem.slack if self.equal[row] else value
        return np.maximum(over / self.size[row] - NO_MISS, 0)

"""The local solver with integer variables: it steps them, and polishes the continuous ones.

To polish a point is to optimise its continuous variables to about four digits, with its integers
held. The model (`Neighbours`) supposes that the effects of single integer steps add up. A plan is
the model's best point, as an integer program finds it. The constants were tuned by trial.
"""

from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.descent import Descent, Outcome
from psga.optimize.evaluations import Budget
from psga.optimize.gauge import Gauge
from psga.optimize.neighbours import Neighbours
from psga.optimize.plans import plan
from psga.optimize.progress import Progress, best_of
from psga.optimize.tolerance import Tolerance
from psga.optimize.trend import term_count, trend_optimum

ADVANCES = 50  # A descent (one local search) may advance to a better neighbour this many times.
ADVANCES_PER_VARIABLE = 5  # Each variable allows this many more.
# A descent that starts near the best point is hasty while its value is worse than the best value.
# Any other descent is thorough.
HASTY_TRIES = 4  # For each advance, a hasty descent polishes up to this many neighbours.
THOROUGH_TRIES = 12  # A thorough descent polishes this many, and makes plans as well.
# Polishing varies the violation a little. So a neighbour counts as less violating only if its
# violation is below this share of the current one.
LESS_VIOLATING = 1 - 1e-6

# If no neighbour is better, two plans follow. These are the most steps that each may take.
PLAN_LENGTHS = (np.inf, 4)
# Plans are slow to make, and useless where the model is wrong. So they are made only while there is
# credit. A run starts with this much, and each plan that is no better costs 1.
FIRST_CREDIT = 20
FIRST_CREDIT_IF_DISCRETE = 3  # A run starts with this much instead if every variable is an integer.
CREDIT_FOR_SUCCESS = 3  # A plan that is better earns this much.

WIDE = 100  # An integer is wide if its range exceeds this. It is first moved as if continuous.
FIT_REACH = 30  # A quadratic is fitted to the wide integers within this many steps.
FIT_POINTS_PER_TERM = 2  # The fit takes this many points for each of its terms.


class IntegerDescent:
    """Takes the place of `Descent` if some variables are integers."""

    def __init__(
        self, progress: Progress, gauge: Gauge, budget: Budget, random: np.random.Generator
    ) -> None:
        self.progress = progress
        self.problem = progress.problem
        self.space = progress.space
        self.budget = budget
        self.random = random
        self.wide = self.space.integer & (self.space.width > WIDE)
        self.continuous_descent = Descent(gauge)
        self.wide_descent = Descent(gauge, moving=self.space.continuous | self.wide)
        self.credit = FIRST_CREDIT_IF_DISCRETE if self.space.discrete else FIRST_CREDIT
        # Each entry holds the integers of one point from which no plan led to a better point.
        self.planned_in_vain: set[bytes] = set()

    def run(self, x: Floats, tolerance: Tolerance, beat: float, hop: bool = False) -> Outcome:
        """Move to better neighbours while there are any. Refine the last if it is below `beat`.

        An outcome's `end` is the f at which it ended, or infinity if that point is infeasible.

        `hop` says that x is one of many starts near the best point. Such a descent is hasty (it
        tries fewer neighbours and no plans) until its value is as good as the best so far.
        """
        best_before = self.progress.value
        flat = True
        if self.wide.any():
            approached = self.wide_descent.approach(x, tolerance)
            x = approached.point.x[:, 0]
            flat = approached.flat
        here = self._polish(x, tolerance)

        for _ in range(ADVANCES + ADVANCES_PER_VARIABLE * self.space.n):
            model = Neighbours(self.progress, here)
            steps_change_f = model.effects[0].any()
            if steps_change_f or not here.flat:
                flat = False
            leading = here.end <= best_before and here.end < np.inf
            better = self._better_neighbour(model, here, tolerance, thorough=leading or not hop)
            if better is None:
                break
            here = self._keep_going(here, better, tolerance)

        if here.end < beat and not self.space.discrete:
            here = self.continuous_descent.finish(here.point, tolerance)
        return here._replace(flat=flat)

    def renew_credit(self) -> None:
        """Allow one more set of plans, however many have failed."""
        self.credit = max(self.credit, 0) + len(PLAN_LENGTHS)

    def groups(self) -> np.ndarray:
        """A label for each variable, the same for those that share an equality."""
        if self.problem.equalities == 0:
            return np.arange(self.space.n)
        return Neighbours(self.progress, self._unpolished(self.progress.best)).groups()

    def _better_neighbour(
        self, model: Neighbours, here: Outcome, tolerance: Tolerance, thorough: bool
    ) -> Outcome | None:
        """The first candidate that beats `here`. Those after it are never evaluated."""
        for candidate in self._candidates(model, here, tolerance, thorough):
            if self._beats(candidate, here, tolerance):
                return candidate
        return None

    def _keep_going(self, here: Outcome, better: Outcome, tolerance: Tolerance) -> Outcome:
        """Continue in the direction from `here` to `better`, doubling the stride while it helps."""
        # Only the integers stride. The mask is 1 for them, and 0 for the continuous variables.
        stride = (better.point.x - here.point.x) * self.space.integer[:, None]
        while self._beats(better, here, tolerance):
            here = better
            stride = 2 * stride
            ahead = here.point.x + stride
            within_bounds = (ahead == self.space.nearest(ahead)).all()
            if not within_bounds:
                break
            better = self._polish(ahead[:, 0], tolerance, rival=here.end)
        return here

    def _beats(self, new: Outcome, old: Outcome, tolerance: Tolerance) -> bool:
        """Whether `new` is better: by f if `old` is feasible, and otherwise by its violation."""
        if old.end < np.inf:
            return new.end < old.end - tolerance.precision(old.end)
        if new.end < np.inf:
            return True
        new_violation = new.point.violation.item()
        old_violation = old.point.violation.item()
        if self.space.discrete:
            return (new_violation, new.point.f.item()) < (old_violation, old.point.f.item())
        return new_violation < LESS_VIOLATING * old_violation

    def _candidates(
        self, model: Neighbours, here: Outcome, tolerance: Tolerance, thorough: bool
    ) -> Iterator[Outcome]:
        """Points that may beat `here`, polished one by one, in the order in which to try them."""
        if model.steps.size == 0:
            return
        # Plans usually follow the near points. But one goes first if no feasible point is at hand,
        # or if plans have paid so far.
        plan_first = here.end == np.inf or self.credit > FIRST_CREDIT
        if thorough and plan_first and not self.space.discrete:
            yield from self._plans(model, here, tolerance, lengths=(np.inf,))
        yield from self._near_points(model, here, tolerance, thorough)
        if not thorough:
            return
        yield from self._plans(model, here, tolerance, PLAN_LENGTHS)
        # The caller stops at the first better candidate, so by this line every plan has failed.
        self.planned_in_vain.add(self._integers_key(model.x))
        if self.wide.any():
            x = self._fitted_optimum(model.x)
            if x is not None:
                yield self._polish(x, tolerance, rival=here.end)

    def _near_points(
        self, model: Neighbours, here: Outcome, tolerance: Tolerance, thorough: bool
    ) -> Iterator[Outcome]:
        """The model's leaps (many steps at once), then its best single and double steps."""
        leaps = model.leaps(feasible=here.end < np.inf)
        if self.space.discrete:
            # Nothing needs polishing, so all go in one batch, and only the best is a candidate.
            single_steps = model.x[:, None] + model.steps
            batch = np.hstack([single_steps, leaps, model.ranked(self.space.n)])
            points = self.progress.evaluate(batch)
            yield self._unpolished(best_of(self.problem, points).best)
        else:
            ranked = model.ranked(THOROUGH_TRIES if thorough else HASTY_TRIES)
            near = np.hstack([leaps, ranked]).T
            model.tried.extend(near)
            for x in near:
                yield self._polish(x, tolerance, rival=here.end)

    def _plans(
        self, model: Neighbours, here: Outcome, tolerance: Tolerance, lengths: tuple[float, ...]
    ) -> Iterator[Outcome]:
        """A polished plan for each limit on the number of steps, while the credit lasts."""
        unconstrained = model.constraint_rows.size == 0
        if unconstrained or self._integers_key(model.x) in self.planned_in_vain:
            return
        for most_steps in lengths:
            if self.credit <= 0:
                return
            # An elastic plan may break the constraints. We allow that at an infeasible point.
            x = plan(
                model, most_steps, elastic=here.end == np.inf, seconds=self.budget.seconds_left
            )
            if x is None:
                return
            model.tried.append(x)
            planned = self._polish(x, tolerance)
            if self._beats(planned, here, tolerance):
                self.credit += CREDIT_FOR_SUCCESS
            else:
                self.credit -= 1
            yield planned

    def _fitted_optimum(self, x: Floats) -> Floats | None:
        """The optimum of a quadratic fitted near x. Single steps cannot follow a slanted valley."""
        region = self.space.around(x, reach=np.where(self.wide, FIT_REACH, 0))
        count = FIT_POINTS_PER_TERM * term_count(int(self.wide.sum()))
        sample = self.progress.evaluate(region.sample(count, self.random))
        return trend_optimum(self.problem, sample)

    def _polish(self, x: Floats, tolerance: Tolerance, rival: float = np.inf) -> Outcome:
        """Polish x, but give that up if it lags far behind a finite `rival` value."""
        if self.space.discrete:
            return self._unpolished(self.progress.evaluate(x[:, None]))
        return self.continuous_descent.approach(x, tolerance, rival if rival < np.inf else None)

    def _unpolished(self, point: Points) -> Outcome:
        """An evaluated point, as the outcome of a descent that has not moved."""
        value = point.f.item() if point.violation.item() == 0 else np.inf
        no_slopes = np.zeros((len(point.values), np.count_nonzero(self.space.continuous)))
        return Outcome(value, point, no_slopes, flat=True)

    def _integers_key(self, x: Floats) -> bytes:
        return x[self.space.integer].tobytes()

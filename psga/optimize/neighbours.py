"""Which integer points to try next, by a model in which the effects of single steps add up."""

import numpy as np

from psga.core.jit import Floats
from psga.optimize.descent import Outcome
from psga.optimize.functions import WORST
from psga.optimize.multipliers import multipliers
from psga.optimize.progress import Progress
from psga.parallel import one_blas_thread

# The model's sums are rounded, and that must not decide which neighbour comes first.
NEGLIGIBLE_MISS = 1e-12  # A constraint that is missed by no more than this is met.
MISS_DECIMALS = 9  # Misses that are alike to this many decimals tie.

SHORTEST_LEAP = 3  # A leap takes at least this many steps at once. `ranked` tries one or two.


class Neighbours:
    """The effect of a step of +1 or −1 in each integer, from the end x of a local search.

    Values have a row for f, then rows for the inequalities, and then rows for the equalities.

    steps : a column for each possible step, with a single 1 or −1 in it.
    effects : a column for each step, with the change that it makes in each row.
    slopes : each row's slopes along the continuous variables.
    scales : the most that one step, or one continuous variable, can change each row.
    prices : what a unit of each row costs in f, which is its Lagrange multiplier.
    rigid_rows : the row numbers of the rigid constraints. Those depend on no continuous variable,
        so only the integers can satisfy them.
    tried : the points that have been tried from here, which a plan must not propose again.
    """

    @one_blas_thread()
    def __init__(self, progress: Progress, outcome: Outcome) -> None:
        problem, space = progress.problem, progress.space
        here = outcome.point
        self.problem = problem
        self.space = space
        self.x = here.x[:, 0]
        self.values = here.values[:, 0]
        self.slopes = outcome.slopes
        self.is_equality = np.arange(len(self.values)) > problem.inequalities
        self.tried = [self.x]

        can_rise = space.integer & (self.x < space.upper)
        can_fall = space.integer & (self.x > space.lower)
        unit_steps = np.eye(space.n)
        steps = np.hstack([unit_steps[:, can_rise], -unit_steps[:, can_fall]])
        stepped = progress.evaluate(here.x + steps).values
        defined = (abs(stepped) < WORST).all(axis=0) & (abs(self.values) < WORST).all()
        self.steps = steps[:, defined]
        self.effects = stepped[:, defined] - here.values

        largest = abs(np.hstack([self.effects, self.slopes])).max(axis=1, initial=0)
        self.scales = np.where(largest > 0, largest, 1.0)
        # Each continuous variable has a place, from 0 at its lower bound to 1 at its upper bound.
        self.continuous_place = space.place(self.x)[space.continuous]
        self.prices = multipliers(problem, self.values, self.slopes, self.continuous_place)
        self.constraint_rows = np.arange(1, len(self.values))
        has_slope = self.slopes[self.constraint_rows].any(axis=1)
        self.rigid_rows = self.constraint_rows[~has_slope]

    def groups(self) -> np.ndarray:
        """A label for each variable. Variables share one if they affect the same equality first.

        A variable that affects no equality gets a label that no other has.
        """
        effect_by_step = abs(self.effects[self.is_equality])
        effect_by_variable = effect_by_step @ abs(self.steps.T)  # This adds a variable's two steps.
        affects = effect_by_variable > 0
        # A label is a row number. These extra rows serve the variables that affect no equality.
        own_label = np.eye(self.space.n, dtype=bool)
        return np.vstack([affects, own_label]).argmax(axis=0)  # It finds each column's first True.

    def ranked(self, count: int) -> Floats:
        """The most promising points that are one or two steps away, as columns, the best first.

        Pairs matter, because a step up with a step down keeps a constraint such as "exactly one of
        these is 1". Points are ranked by how far they miss the rigid constraints, and then by
        their cost: the change in f, plus each constraint's change times its price.
        """
        # With one more step that does nothing, the pairs include the single steps.
        steps = np.column_stack([self.steps, np.zeros(len(self.x))])
        effects = np.column_stack([self.effects, np.zeros(len(self.values))])
        first, second = np.triu_indices(steps.shape[1], 1)

        step_costs = self.prices @ effects
        costs = step_costs[first] + step_costs[second]
        misses = np.zeros(len(costs))
        for row in self.rigid_rows:
            misses += self._miss(row, effects[row, first] + effects[row, second])
        # `lexsort` sorts by its last key first.
        best = np.lexsort((costs, misses.round(MISS_DECIMALS)))[:count]

        moves = steps[:, first[best]] + steps[:, second[best]]
        moves = moves[:, moves.any(axis=0)]  # Drop pairs that step one variable up and down.
        return self.x[:, None] + moves

    def leaps(self, feasible: bool) -> Floats:
        """Up to two points, as columns: x plus all helpful steps, and x plus the better half.

        From a feasible point a step helps if its cost (see `ranked`) is negative and it harms no
        rigid constraint. From an infeasible point it helps if it lowers the violation. The better
        half is the half of the helpful steps that help most.
        """
        harm = np.zeros(self.steps.shape[1])
        rows = self.rigid_rows if feasible else self.constraint_rows
        for row in rows:
            harm += self._miss(row, self.effects[row]) - self._miss(row, 0)
        # A step counts as helpful if its cost is negative. At an infeasible point, the cost is the
        # change in violation. At a feasible point it is the priced change in f and the constraints.
        costs = harm
        if feasible:
            priced = self.prices @ self.effects
            costs = np.where(harm > 0, 0, priced)  # A step that does harm never counts as helpful.

        best_first = np.argsort(costs, kind="stable")
        helpful = np.count_nonzero(costs < 0)
        points = []
        for length in (helpful, helpful // 2):
            if length >= SHORTEST_LEAP:
                points.append(self.x + self.steps[:, best_first[:length]].sum(axis=1))
        return np.reshape(points, (len(points), self.space.n)).T

    def _miss(self, row: int | np.integer, change: Floats | float) -> Floats:
        """By how much a constraint would be missed after a change, in units of its scale."""
        value = self.values[row] + change
        excess = abs(value) - self.problem.slack if self.is_equality[row] else value
        return np.maximum(excess / self.scales[row] - NEGLIGIBLE_MISS, 0)

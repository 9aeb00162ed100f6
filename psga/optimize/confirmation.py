"""The confirmation of vectorised functions at the end of `minimize`, within its limits.

To confirm the functions is to check that a few points have the same values when evaluated alone as
they had in a batch. A forgotten `axis=0`, for example, makes the values differ.

That takes a few evaluations, but a search may use all of `maxfev`. So the last few evaluations are
held back from the search, unless a descent (a local search) is still improving the best point.

The functions are in doubt once the search itself has evaluated its best point alone and got other
values than in a batch. Evaluations are then held back even from a descent that is improving.
"""

from dataclasses import replace

import numpy as np

from psga.callables.confirm import (
    DRAWS,
    OTHER_POINTS,
    TOLERANCE,
    confirm_batch,
    gap,
    other_points,
    spread_of,
)
from psga.core.jit import Floats
from psga.core.problem import Problem
from psga.core.record import Record
from psga.optimize.ending import Ending
from psga.optimize.evaluations import Evaluations, Stop
from psga.optimize.functions import WORST
from psga.optimize.restart import population_for
from psga.optimize.space import Space

# Usually this many evaluations are held back: one for the best point, and one for each other point
# that the confirmation checks.
HELD_BACK = 1 + OTHER_POINTS
# If the functions are in doubt, this many are held back: `DRAWS` calls at each of five points.
HELD_BACK_IN_DOUBT = 25
# A descent counts as still improving for this many evaluations after its last new best point. The
# first evaluations of a run count likewise, so that a very small budget goes wholly to the search.
PATIENCE = 200
# The search first evaluates a point alone when it measures noise, just beside the best point. That
# first lone point stands in for the best point if no variable differs by more than this share of
# its size (see `Space.size`). Any later lone point must equal the best point exactly.
FIRST_LOOK = 1e-9


class Confirmation:
    """An evaluator that passes every call on, and notes whether the functions are in doubt.

    Points are columns. Their `values` have f in row 0, and then a row for each constraint.
    """

    def __init__(self, problem: Problem, space: Space, evaluations: Evaluations) -> None:
        self.evaluator = problem.evaluator
        self.problem = replace(problem, evaluator=self)  # The search must use this problem.
        self.space = space
        self.evaluations = evaluations
        self.record = Record(problem)  # The job puts the record of its search here.
        self.in_doubt = False
        self.has_looked = False  # This turns true at the first call with a single point.
        self.first_batch: tuple[Floats, Floats] | None = None  # It holds a few points and values.
        # A later point whose f equals the first batch's highest f is taken for a chance failure.
        self.highest_first_f = np.inf
        # The search counts as still improving until it has spent this many evaluations in all.
        self.improving_until = PATIENCE
        self.room = 0  # The confirmation may still evaluate this many points.

    def __call__(self, x: Floats, values: Floats) -> None:
        budget = self.evaluations.budget
        looks_like_a_generation = x.shape[1] >= population_for(len(x))
        if looks_like_a_generation:  # No descent is under way, so none counts as still improving.
            self.improving_until = PATIENCE
        improving_at_the_end = self.improving_until >= budget.maxfev - HELD_BACK
        if self.in_doubt:
            budget.held_back = HELD_BACK_IN_DOUBT
        elif improving_at_the_end:
            budget.held_back = 0
        else:
            budget.held_back = HELD_BACK

        self.evaluator(x, values)

        if self.first_batch is None:
            self.first_batch = other_points(x, values)
            self.highest_first_f = values[0].max()
        elif x.shape[1] == 1:  # Only descents and probes for noise ask for single points.
            self._watch(x[:, 0], values[:, 0])

    def _watch(self, x: Floats, values: Floats) -> None:
        """Note whether a single point improves on the best one, or puts the functions in doubt."""
        if values[0] < self.record.f or not self.record.feasible:
            self.improving_until = self.evaluations.budget.spent + PATIENCE
        if self._is_the_best_point(x) and self._differs_from_the_best(values):
            self.in_doubt = True
        self.has_looked = True

    def confirm(self, room: int) -> bool:
        """Whether the functions pass, as far as `room` evaluations can tell.

        If they fail, this warns. The best point's recorded values are then replaced by those that
        it has when evaluated alone.
        """
        self.room = room
        x = self.record.best.x
        values = self.record.best.values
        if self.first_batch is not None:
            first_x, first_values = self.first_batch
            x = np.hstack([x, first_x])
            values = np.hstack([values, first_values])
        full_x = self.evaluations.with_fixed(x)
        corners = np.column_stack([self.space.lower, self.space.upper])
        lower, upper = self.evaluations.with_fixed(corners).T
        # A point that disagrees is evaluated again, to see whether noise or rounding is the cause.
        # With little room and no doubt so far, each point gets only two evaluations.
        draws = DRAWS if self.in_doubt or room >= HELD_BACK_IN_DOUBT else 2
        alone = confirm_batch(self._evaluate, full_x, values, lower, upper, draws)
        if alone is not None:
            self.record.correct(alone)
        return alone is None

    def _evaluate(self, full_x: Floats) -> Floats:
        """The values at some points, which are neither stored nor counted in `nfev`."""
        evaluations = self.evaluations
        if full_x.shape[1] > self.room:
            raise Stop(Ending.MAXFEV)
        self.room -= full_x.shape[1]
        rounded = self.space.nearest(full_x[evaluations.free])
        full_x = evaluations.with_fixed(rounded)
        return evaluations.problem_values(full_x, evaluations.functions(full_x))

    def _is_the_best_point(self, x: Floats) -> bool:
        best = self.record.best.x[:, 0]
        if self.has_looked:
            return x.tobytes() == best.tobytes()
        return bool((abs(x - best) <= FIRST_LOOK * self.space.size(best)).all())

    def _differs_from_the_best(self, values: Floats) -> bool:
        assert self.first_batch is not None
        looks_like_a_failure = not np.isfinite(values[0]) or values[0] == self.highest_first_f
        if looks_like_a_failure:
            return False
        _, first_values = self.first_batch
        best_values = self.record.best.values[:, 0]
        # A gap is judged against the row's range in the first batch, or else against its value.
        without_failures = np.where(abs(first_values) < WORST, first_values, np.nan)
        spread = spread_of(without_failures)
        magnitude = np.nan_to_num(abs(best_values), posinf=0.0)
        size = np.where(spread > 0, spread, magnitude)
        return bool((gap(values, best_values) > TOLERANCE * size).any())

"""How far a run has come: its best point, its latest population and its iterations."""

from collections.abc import Callable

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.record import Record
from psga.optimize.space import Space
from psga.parallel import all_blas_threads


class Progress:
    """Every evaluated point passes through here, so `record` is right whenever a run stops.

    An iteration is one generation of the genetic algorithm, or `generation_cost` evaluations of any
    other kind. After each iteration, `report` is called with the number of iterations so far.
    """

    def __init__(
        self, problem: Problem, space: Space, generation_cost: float, report: Callable[[int], None]
    ) -> None:
        self.problem = problem
        self.space = space
        self.generation_cost = generation_cost
        self.report = report
        self.record = Record(problem)
        self.population = self.record.best
        self.iterations = 0
        self.spent_at_last_report = 0

    @property
    def spent(self) -> int:
        """The number of points evaluated so far."""
        return self.record.evaluations

    @property
    def value(self) -> float:
        """The best feasible f so far, or inf if no point has been feasible."""
        return feasible_value(self.record)

    @property
    def best(self) -> Points:
        """A copy of the best point, which later evaluations will not overwrite."""
        copy = self.problem.points(1)
        copy.table[:] = self.record.best.table
        return copy

    def evaluate(self, x: Floats) -> Points:
        """Evaluate and record points of shape (n, m), after rounding their integers."""
        with all_blas_threads():  # A descent limits the threads, but not for the user's code.
            points = self.problem.evaluate(self.space.nearest(x))
            self.record.add(points)
            if self.spent - self.spent_at_last_report >= self.generation_cost:
                self._end_iteration()
        return points

    def add_generation(self, offspring: Points, population: Points) -> None:
        """Record a generation that a restart has evaluated by itself."""
        self.population = population
        self.record.add(offspring)
        self._end_iteration()

    def _end_iteration(self) -> None:
        self.iterations += 1
        self.spent_at_last_report = self.spent
        self.report(self.iterations)


def feasible_value(record: Record) -> float:
    """The f of a record's best point if that is feasible, and otherwise inf."""
    return record.f if record.feasible else np.inf


def best_of(problem: Problem, points: Points) -> Record:
    """A new record, which holds the best of these points."""
    record = Record(problem)
    record.add(points)
    return record

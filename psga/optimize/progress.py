"""How far a search has come: its best point, its latest population and its iterations."""

from collections.abc import Callable

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.record import Record
from psga.optimize.space import Space
from psga.parallel import all_blas_threads


class Progress:
    """Every point passes through here, so `record` is right whenever a search is broken off.

    An iteration is a generation, or as many other evaluations. `report` gets their number.
    """

    def __init__(
        self, problem: Problem, space: Space, generation_cost: float, report: Callable[[int], None]
    ) -> None:
        self.problem, self.space = problem, space
        self.generation_cost, self.report = generation_cost, report
        self.record = Record(problem)
        self.population = self.record.best
        self.iterations = self.reported = 0

    @property
    def spent(self) -> int:
        return self.record.evaluations

    @property
    def value(self) -> float:
        return feasible_value(self.record)

    @property
    def best(self) -> Points:
        """A copy, as the record's own changes."""
        return best_of(self.problem, self.record.best).best

    def evaluate(self, x: Floats) -> Points:
        with all_blas_threads():
            points = self.problem.evaluate(self.space.nearest(x))
            self.record.add(points)
            if self.spent - self.reported >= self.generation_cost:
                self._iterate()
        return points

    def add_generation(self, offspring: Points, population: Points) -> None:
        self.population = population
        self.record.add(offspring)
        self._iterate()

    def _iterate(self) -> None:
        self.iterations, self.reported = self.iterations + 1, self.spent
        self.report(self.iterations)


def feasible_value(record: Record) -> float:
    return record.f if record.feasible else np.inf


def best_of(problem: Problem, points: Points) -> Record:
    record = Record(problem)
    record.add(points)
    return record

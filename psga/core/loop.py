"""The generation loop of §3.2. The paper's algorithm, its readings and its variants all run it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from psga.core.adaptive import Adaptation, spread
from psga.core.crossover import BOUNDS, WEIGHTS, breed
from psga.core.jit import Floats
from psga.core.problem import Points, Problem, add_overshoot, gather
from psga.core.random import Stream, scatter
from psga.core.record import Record
from psga.core.selection import STRENGTH, strongest, survivors
from psga.core.settings import Settings


class Evolution:
    """One run. Iterating over it yields its record after each generation, the first included.

    A variant overrides a step: `objectives` to handle constraints in another way, `breed` to add
    a mutation, or `select` and `replace` for another generation model.
    """

    steady_state = False  # a subclass that sets this changes its population after every mating
    requires: ClassVar[dict[str, Any]] = {}  # settings that a subclass needs, whatever the reading

    def __init__(
        self, problem: Problem, settings: Settings, stream: Stream, x0: Floats | None = None
    ) -> None:
        settings = replace(settings, **self.requires)
        self.problem, self.settings, self.stream, self.x0 = problem, settings, stream, x0
        self.mu = settings.mu(problem.n)
        self.brood = int(settings.offspring)
        self.epsilon = float(settings.epsilon)
        self.generation = 0
        self.record = Record(problem, settings.admit)
        self.adaptation = Adaptation(problem, settings)  # ours; it does nothing unless asked to
        matings = 1 if self.steady_state else settings.matings  # in one step
        self._steps = settings.matings // matings  # in one generation
        self.population = problem.points(settings.population)
        self.offspring = problem.points(matings * self.brood)
        self.parents = np.zeros((matings, self.mu), np.int64)  # their columns in `population`
        self.chosen = np.zeros(2 * matings, np.int64)  # the survivors' columns in `offspring`
        # The reading, as the kernels take it.
        weights, bounds = WEIGHTS.index(settings.weights), BOUNDS.index(settings.bounds)
        self._crossover = self.parents, self.brood, weights, bounds, stream
        ranks = (
            STRENGTH.index(settings.strength),
            settings.ties == "f",
            settings.second == "strength",
        )
        self._selection = self.parents, self.brood, *ranks, self.chosen

    def __iter__(self) -> Iterator[Record]:
        self.initialise()  # (1) N random points, and t = 0
        yield self.record
        while self.generation < self.settings.generations:  # (6) stop, or go on with t + 1
            self.generation += 1
            for _ in range(self._steps):
                self.step()
            yield self.report()

    def step(self) -> None:
        """Steps (2) to (5). Each line serves all the N/2 matings of a generation at once."""
        self.breed()  # (2) μ random parents, and (3) λ offspring by simplex crossover
        self.evaluate(self.offspring)
        self.select()  # (4) the strongest offspring, and the least violating of the rest
        self.replace()  # (5) the N survivors are the next population

    def initialise(self) -> None:
        scatter(self.stream, self.problem.lower, self.problem.upper, self.population.x)
        if self.x0 is not None:
            self.population.x[:, 0] = self.x0
        self.evaluate(self.population)

    def breed(self) -> None:
        """Fill `offspring` with one brood after another."""
        if self.settings.steer:
            self.epsilon = self.adaptation.epsilon(self.generation, self.spread)
        lower, upper = self.problem.lower, self.problem.upper
        breed(self.population.x, self.offspring.x, lower, upper, self.epsilon, *self._crossover)
        self.adaptation.restart(self.generation, self.stream, self.offspring)

    def evaluate(self, points: Points) -> None:
        """Compute both objectives of some new points, and record the best."""
        problem = self.problem
        problem.update(points)
        if self.settings.bounds == "constrain":
            add_overshoot(points.x, problem.lower, problem.upper, points.violation)
        self.record.add(points)

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """What selection compares: f and s₂."""
        return points.f, self.adaptation.violation(points, self.offspring)

    def select(self) -> None:
        """Choose two survivors from each brood."""
        f, violation = others = self.objectives(self.offspring)
        if self.settings.strength != "brood":
            others = self.objectives(self.population)
        survivors(f, violation, others[0], others[1], *self._selection)

    def replace(self) -> None:
        """Replace the whole population with the survivors."""
        gather(self.offspring.table, self.chosen, self.population.table)

    def report(self) -> Record:
        """The record, holding the point that the run would report if it ended now."""
        if self.settings.report == "last":
            self.record.keep_only(self.population)
        elif self.settings.report == "strongest":
            column = strongest(self.population.f, self.population.violation)
            self.record.best.table[:, 0] = self.population.table[:, column]
        return self.record

    @property
    def spread(self) -> float:
        """The width of the population, as a share of the box."""
        return spread(self.population.x, self.problem.lower, self.problem.upper)

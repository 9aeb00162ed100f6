"""The generation loop of §3.2, whose steps are the numbers (1) to (6) in the comments.

The paper's algorithm, its readings, our adaptive form and most rivals all run it.
"""

import math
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

NOT_CHOSEN = -1  # `chosen` holds this until `select` fills it.


class Evolution:
    """One run. Iterating over it yields its record at the start and after each generation.

    A variant overrides a step: `objectives` to handle constraints in another way, `breed` to add
    a mutation, or `select` and `replace` for another generation model. Nothing here checks what a
    step hands on. `psga.Evolution` is this class with those checks.
    """

    steady_state = False  # With this, the population changes after every mating.
    requires: ClassVar[dict[str, Any]] = {}  # These settings override the caller's.

    def __init__(
        self, problem: Problem, settings: Settings, stream: Stream, x0: Floats | None = None
    ) -> None:
        settings = replace(settings, **self.requires).for_size(problem.n)
        self.problem = problem
        self.settings = settings
        self.stream = stream
        self.x0 = x0
        self.mu = settings.mu(problem.n)
        self.brood = int(settings.offspring)
        self.epsilon = math.nan if settings.epsilon is None else float(settings.epsilon)
        self.generation = 0
        self.record = Record(problem, settings.admit)
        self.adaptation = Adaptation(problem, settings)  # With an ε, it does nothing.

        matings = 1 if self.steady_state else settings.matings  # One step makes this many matings.
        self._steps_in_a_generation = settings.matings // matings
        self.population = problem.points(settings.population)
        self.offspring = problem.points(matings * self.brood)
        # A row of `parents` holds the indices in `population` of one mating's parents.
        self.parents = np.zeros((matings, self.mu), np.int64)
        # `chosen` holds the indices in `offspring` of the survivors, two for each mating.
        self.chosen = np.full(2 * matings, NOT_CHOSEN, np.int64)

        # The kernels take each choice of the reading as an integer or a boolean.
        self._weights = WEIGHTS.index(settings.weights)
        self._bounds = BOUNDS.index(settings.bounds)
        self._strength = STRENGTH.index(settings.strength)
        self._ties_by_f = settings.ties == "f"
        self._second_by_strength = settings.second == "strength"

    def __iter__(self) -> Iterator[Record]:
        self.initialise()  # (1) N random points, and t = 0
        yield self.record
        while self.generation < self.settings.generations:  # (6) stop, or go on with t + 1
            self.generation += 1
            self.adaptation.begin(self.generation, self.population)
            if self.settings.steer:
                self.epsilon = self.adaptation.epsilon(self.spread)
            for _ in range(self._steps_in_a_generation):
                self.step()
            yield self.report()

    def step(self) -> None:
        """Steps (2) to (5). Each line serves all the N/2 matings of a generation at once."""
        self.breed()  # (2) μ random parents, and (3) λ offspring by simplex crossover
        self.evaluate(self.offspring)
        self.select()  # (4) the strongest offspring, and the least violating of the rest
        self.replace()  # (5) the N survivors are the next population

    def initialise(self) -> None:
        """Fill `population` with random points, and evaluate them."""
        scatter(self.stream, self.problem.lower, self.problem.upper, self.population.x)
        if self.x0 is not None:
            self.population.x[:, 0] = self.x0
        self.evaluate(self.population)

    def breed(self) -> None:
        """Fill `offspring` with one brood after another."""
        breed(
            self.adaptation.ahead(self.population.x),
            self.offspring.x,
            self.problem.lower,
            self.problem.upper,
            self.epsilon,
            self.parents,
            self.brood,
            self._weights,
            self._bounds,
            self.stream,
        )
        self.adaptation.restart(self.stream, self.offspring)

    def evaluate(self, points: Points) -> None:
        """Compute both objectives of some new points, and record the best."""
        problem = self.problem
        problem.update(points)
        if self.settings.bounds == "constrain":
            add_overshoot(points.x, problem.lower, problem.upper, points.violation)
        self.record.add(points)

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """What selection compares: f, and the total violation of the constraints, s₂."""
        return points.f, self.adaptation.violation(points, self.offspring)

    def select(self) -> None:
        """Fill `chosen` with the indices of two survivors from each brood."""
        offspring = self._compared(self.offspring)
        members = offspring  # Strength within the brood never looks at the population.
        if self.settings.strength != "brood":
            members = self._compared(self.population)
        survivors(
            *offspring,
            *members,
            self.parents,
            self.brood,
            self._strength,
            self._ties_by_f,
            self._second_by_strength,
            self.chosen,
        )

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

    def _compared(self, points: Points) -> tuple[Floats, Floats]:
        return self.objectives(points)  # The checks override this, to see what a subclass returns.

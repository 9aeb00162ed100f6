"""The generation loop of §3.2. The paper's algorithm, its readings and its variants all run it."""

from collections.abc import Iterator

import numpy as np

from psga.core.adaptive import Steering, scaled_violation, spread
from psga.core.crossover import BOUNDS, WEIGHTS, breed
from psga.core.jit import Floats
from psga.core.problem import Points, Problem, add_overshoot, gather
from psga.core.random import Stream, scatter
from psga.core.record import Record
from psga.core.selection import STRENGTH, survivors
from psga.core.settings import Settings


class Evolution:
    """One run. Iterating over it yields its record after each generation, the first included.

    A rival way to handle constraints overrides `objectives`, and a rival generation model
    overrides `select` and `replace`.
    """

    steady_state = False  # whether the population changes after every mating

    def __init__(
        self, problem: Problem, settings: Settings, stream: Stream, x0: Floats | None = None
    ) -> None:
        self.problem, self.settings, self.stream, self.x0 = problem, settings, stream, x0
        self.mu = settings.mu(problem.n)
        self.brood = int(settings.offspring)
        self.epsilon = float(settings.epsilon)
        self.generation = 0
        self.record = Record(problem)
        matings = 1 if self.steady_state else settings.matings
        self.population = problem.points(settings.population)
        self.offspring = problem.points(matings * self.brood)
        self.parents = np.zeros((matings, self.mu), np.int64)  # their columns in `population`
        self.chosen = np.zeros(2 * matings, np.int64)  # the survivors' columns in `offspring`

    def __iter__(self) -> Iterator[Record]:
        settings, population, offspring = self.settings, self.population, self.offspring
        lower, upper, stream = self.problem.lower, self.problem.upper, self.stream
        weights, bounds = WEIGHTS.index(settings.weights), BOUNDS.index(settings.bounds)
        crossover = (self.parents, self.brood, weights, bounds, stream)

        scatter(stream, lower, upper, population.x)  # (1) N random points
        if self.x0 is not None:
            population.x[:, 0] = self.x0
        self.evaluate(population)
        steering = Steering(settings, self.problem.n, self.spread)
        yield self.record

        while self.generation < settings.generations:  # (6)
            self.generation += 1
            if settings.steer:
                self.epsilon = steering.epsilon(self.generation, self.spread)
            for _ in range(settings.matings if self.steady_state else 1):
                breed(population.x, offspring.x, lower, upper, self.epsilon, *crossover)  # (2), (3)
                if settings.restart and steering.restarts_at(self.generation):
                    scatter(stream, lower, upper, offspring.x)  # ours: random points instead
                self.evaluate(offspring)
                self.select()  # (4)
                self.replace()  # (5)
            if settings.report == "last":
                self.record.keep_only(population)
            yield self.record

    def evaluate(self, points: Points) -> None:
        """Compute both objectives of some new points, and record the best."""
        problem = self.problem
        problem.update(points)
        if self.settings.bounds == "constrain":
            add_overshoot(points.x, problem.lower, problem.upper, points.violation)
        self.record.add(points)

    def select(self) -> None:
        """Choose two survivors from each brood."""
        settings = self.settings
        own = self.objectives(self.offspring)
        survivors(
            *own,
            *(own if settings.strength == "brood" else self.objectives(self.population)),
            self.parents,
            self.brood,
            STRENGTH.index(settings.strength),
            settings.ties == "f",
            settings.second == "strength",
            self.chosen,
        )

    def objectives(self, points: Points) -> tuple[Floats, Floats]:
        """What selection compares: f and s₂, the latter from scaled constraints if so set."""
        if not self.settings.scale:
            return points.f, points.violation
        problem, scaled = self.problem, np.empty_like(points.violation)
        how = problem.inequalities, problem.slack, float(self.settings.scale_beyond)
        scaled_violation(points.values, self.offspring.values, *how, scaled)
        return points.f, scaled

    def replace(self) -> None:
        """Replace the whole population with the survivors."""
        gather(self.offspring.table, self.chosen, self.population.table)

    @property
    def spread(self) -> float:
        """The width of the population, as a share of the box."""
        return spread(self.population.x, self.problem.lower, self.problem.upper)

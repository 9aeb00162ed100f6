"""RY: the (μ, λ) evolution strategy with stochastic ranking of Runarsson and Yao (2000).

In each generation, the best μ points (`parents`) breed λ new ones (`offspring`), which replace the
whole population.
"""

import math
from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats, Ints, inline, kernel
from psga.core.portable import exp, log, sin
from psga.core.problem import Problem
from psga.core.random import Stream, below, fill, scatter, uniform
from psga.core.record import Record
from psga.core.settings import Settings
from psga.rivals._common import MAX_GENERATIONS, MAX_POPULATION, penalty, probability, whole
from psga.rivals._ranking import stochastic_ranking

# A coordinate out of bounds is redrawn up to this many times, and then keeps its parent's value.
RETRIES = 10


class Search:
    """One run. Iterating over it yields its record after each generation."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        stream: Stream,
        *,
        parents: int = 30,
        offspring: int = 200,
        pf: float = 0.45,
        generations: int | None = None,  # None spends the budget of `settings`.
    ) -> None:
        self.problem = problem
        self.stream = stream
        # This is the chance that two points are compared by f, when they are not both feasible.
        self.pf = probability("pf", pf)
        self.size = whole("offspring", offspring, 2, MAX_POPULATION)
        self.population = problem.points(self.size)
        self.parents = whole("parents", parents, 1, self.size)
        generations = generations or settings.evaluations // offspring
        self.generations = whole("generations", generations, 1, MAX_GENERATIONS)

    def __iter__(self) -> Iterator[Record]:
        problem = self.problem
        stream = self.stream
        record = Record(problem)
        points = self.population
        scatter(stream, problem.lower, problem.upper, points.x)
        # Each coordinate of each point has a step size, which starts at its largest value.
        widest = (problem.upper - problem.lower) / math.sqrt(problem.n)
        steps = np.repeat(widest[:, None], self.size, axis=1)
        for _ in range(self.generations):
            problem.update(points)
            record.add(points)
            yield record
            penalties = penalty(problem, points, beta=2)
            penalties[points.violation <= problem.tolerance] = 0
            order = stochastic_ranking(points.f, penalties, self.pf, stream)
            best = order[: self.parents]
            mutate(points.x, steps, best, problem.lower, problem.upper, widest, stream)


@kernel
def mutate(
    x: Floats,
    steps: Floats,
    best: Ints,
    lower: Floats,
    upper: Floats,
    widest: Floats,
    stream: Stream,
) -> None:
    """Replace x and its step sizes with offspring. Each column of x is a point.

    `best` holds the indices of the parents, which take turns. An offspring starts from the mean of
    its parent's step size and a random partner's, with a new partner for each coordinate.
    """
    n, size = x.shape
    old_x = x.copy()
    old_steps = steps.copy()
    # A step size is multiplied by exp(τ′·N + τ·Nᵢ), where N and Nᵢ are standard normal numbers.
    # N is drawn once for each offspring, and Nᵢ once for each of its coordinates.
    tau = 1 / math.sqrt(2 * math.sqrt(n))
    tau_prime = 1 / math.sqrt(2 * n)

    # Two rows of uniform numbers make one row of normal numbers. Here we fill two rows, to make N.
    # The loop over the coordinates below refills the array, and uses all four.
    uniforms = np.empty((4, size))
    shared = np.empty(size)  # τ′·N
    parent = np.empty(size, np.int64)
    fill(stream, uniforms, 2)
    for c in range(size):
        shared[c] = tau_prime * _normal(uniforms[0, c], uniforms[1, c])
        parent[c] = best[c % len(best)]

    growth = np.empty(size)
    move = np.empty(size)
    for i in range(n):
        fill(stream, uniforms, 4)  # Rows 0 and 1 make Nᵢ, and rows 2 and 3 make the move.
        for c in range(size):  # This loop stands apart from the next so that it vectorises.
            growth[c] = exp(shared[c] + tau * _normal(uniforms[0, c], uniforms[1, c]))
            move[c] = _normal(uniforms[2, c], uniforms[3, c])
        for c in range(size):
            partner = best[below(stream, len(best))]
            mean_step = (old_steps[i, parent[c]] + old_steps[i, partner]) / 2
            step = min(mean_step * growth[c], widest[i])
            steps[i, c] = step
            start = old_x[i, parent[c]]
            value = start + step * move[c]
            retries = 0
            while not lower[i] <= value <= upper[i] and retries < RETRIES:
                value = start + step * _normal(uniform(stream), uniform(stream))
                retries += 1
            x[i, c] = value if lower[i] <= value <= upper[i] else start


@inline
def _normal(u: float, v: float) -> float:
    """A standard normal number from two uniform ones (Box–Muller)."""
    return math.sqrt(-2 * log(1 - u)) * sin(2 * math.pi * v)

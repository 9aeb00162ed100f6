"""RY: the (μ, λ) evolution strategy with stochastic ranking of Runarsson and Yao (2000)."""

import math
from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats, Ints, inline, kernel
from psga.core.portable import exp, log, sin
from psga.core.problem import Problem
from psga.core.random import Stream, below, fill, scatter, uniform
from psga.core.record import Record
from psga.core.settings import Settings
from psga.rivals._common import penalty, probability, whole

RETRIES = 10  # for a coordinate out of bounds, before it keeps its parent's value


class Search:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        stream: Stream,
        *,
        parents: int = 30,
        offspring: int = 200,
        pf: float = 0.45,
        generations: int | None = None,  # None spends the budget of `settings`
    ) -> None:
        self.problem, self.stream, self.pf = problem, stream, probability(pf=pf)
        self.size = whole(2, 10_000, offspring=offspring)
        self.parents = whole(1, self.size, parents=parents)
        self.generations = whole(
            1, 10**8, generations=generations or settings.evaluations // offspring
        )

    def __iter__(self) -> Iterator[Record]:
        problem, stream = self.problem, self.stream
        record, points = Record(problem), problem.points(self.size)
        scatter(stream, problem.lower, problem.upper, points.x)
        widest = (problem.upper - problem.lower) / math.sqrt(problem.n)
        steps = np.repeat(widest[:, None], self.size, axis=1)
        for _ in range(self.generations):
            problem.update(points)
            record.add(points)
            yield record
            missed = penalty(problem, points, 2)
            missed[points.violation <= problem.tolerance] = 0
            best = stochastic_ranking(points.f, missed, self.pf, stream)[: self.parents]
            mutate(points.x, steps, best, problem.lower, problem.upper, widest, stream)


@kernel
def stochastic_ranking(f: Floats, penalty: Floats, pf: float, stream: Stream) -> Ints:
    """Bubble sort: by f if both are feasible or with chance pf, and otherwise by penalty."""
    size = len(f)
    # A point travels as one integer: its place by f, its place by the other comparison, and its
    # index. The coin picks a mask, and the sweeps need neither branches nor look-ups.
    keys = np.arange(size)
    for j in range(size):
        f_j, penalty_j = f[j], penalty[j]
        for c in range(size):
            both_feasible = (penalty_j == 0) & (penalty[c] == 0)
            ahead = (penalty_j < penalty[c]) | (both_feasible & (f_j < f[c]))
            keys[c] += ((f_j < f[c]) << 32) + (ahead << 16)
    coins, masks = np.empty((1, size)), np.empty(size, np.int64)
    for _ in range(size):
        fill(stream, coins, 1)
        for j in range(size):
            masks[j] = 0xFFFF << 32 if coins[0, j] < pf else 0xFFFF << 16
        carried, swapped = keys[0], 0
        for j in range(size - 1):
            other = keys[j + 1]
            all_ones_to_swap = ((other & masks[j]) - (carried & masks[j])) >> 63
            exchange = (carried ^ other) & all_ones_to_swap
            keys[j], carried = carried ^ exchange, other ^ exchange
            swapped |= exchange
        keys[-1] = carried
        if not swapped:
            break
    return keys & 0xFFFF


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
    """Replace x and its step sizes with offspring of the best, who are parents in turn."""
    n, size = x.shape
    old_x, old_steps = x.copy(), steps.copy()
    tau, tau_all = 1 / math.sqrt(2 * math.sqrt(n)), 1 / math.sqrt(2 * n)
    u, growth, move = np.empty((4, size)), np.empty(size), np.empty(size)
    shared, parent = np.empty(size), np.empty(size, np.int64)
    fill(stream, u, 2)
    for c in range(size):
        shared[c], parent[c] = tau_all * _normal(u[0, c], u[1, c]), best[c % len(best)]
    for i in range(n):
        fill(stream, u, 4)
        for c in range(size):
            growth[c] = exp(shared[c] + tau * _normal(u[0, c], u[1, c]))
            move[c] = _normal(u[2, c], u[3, c])
        for c in range(size):
            mean = (old_steps[i, parent[c]] + old_steps[i, best[below(stream, len(best))]]) / 2
            step = steps[i, c] = min(mean * growth[c], widest[i])
            start = old_x[i, parent[c]]
            value, retries = start + step * move[c], 0
            while not lower[i] <= value <= upper[i] and retries < RETRIES:
                value, retries = (
                    start + step * _normal(uniform(stream), uniform(stream)),
                    retries + 1,
                )
            x[i, c] = value if lower[i] <= value <= upper[i] else start


@inline
def _normal(u: float, v: float) -> float:
    """A standard normal number from two uniform ones (Box–Muller)."""
    return math.sqrt(-2 * log(1 - u)) * sin(2 * math.pi * v)

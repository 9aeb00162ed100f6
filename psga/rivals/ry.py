"""RY: the (μ, λ) evolution strategy with stochastic ranking of Runarsson and Yao (2000)."""

import math
from collections.abc import Iterator

import numpy as np

from psga.core.jit import LANES, Floats, Ints, inline, kernel
from psga.core.lanes import load, repeat, store, where
from psga.core.portable import exp, log, sin
from psga.core.problem import Problem
from psga.core.random import Stream, ahead, below, fill, scatter, skip, uniform
from psga.core.record import Record
from psga.core.settings import Settings
from psga.rivals._common import penalty, probability, whole

RETRIES = 10  # for a coordinate out of bounds, before it keeps its parent's value
VECTOR = 8  # keys in the widest register
BY_F, BY_PENALTY, INDEX = 0xFFFF << 32, 0xFFFF << 16, 0xFFFF  # the parts of a key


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


def stochastic_ranking(f: Floats, penalty: Floats, pf: float, stream: Stream) -> Ints:
    """Bubble sort: by f if both are feasible or with chance pf, and otherwise by penalty."""
    keys, size = _keys(f, penalty), len(f)
    order, sweeps = _sort(keys, size, pf, stream[0])
    if sweeps < size:  # that sweep had no swap, so the sort should have ended there
        order, _ = _sort(keys, sweeps, pf, stream[0])
    skip(stream, sweeps * size)
    return order


@kernel
def _keys(f: Floats, penalty: Floats) -> Ints:
    """Each point as one integer: its place by f, its place by penalty, and its index."""
    keys, rank = _places(f), np.empty(len(f))
    for c in range(len(f)):  # the feasible come first, in order of f
        rank[c] = penalty[c] if penalty[c] else keys[c] - len(f)
    for c, by_penalty in enumerate(_places(rank)):
        keys[c] = (keys[c] << 32) + (by_penalty << 16) + c
    return keys


@kernel
def _places(values: Floats) -> Ints:
    """How many of the values lie below each."""
    row = np.zeros((1, len(values) + LANES))
    for c in range(len(values)):
        row[0, c] = values[c]
    for c in range(0, len(values), LANES):
        these, places = load(row, 0, c), repeat(0.0)
        for value in values:
            places = where(repeat(value) < these, places + repeat(1.0), places)
        store(row, 0, c, places)
    return row[0, : len(values)].astype(np.int64)


@kernel
def _sort(keys: Ints, sweeps: int, pf: float, state: np.uint64) -> tuple[Ints, int]:
    """The order after so many sweeps, and the count of sweeps up to the first without a swap.

    All sweeps run at once, each two places behind the one before. So the neighbours compared at one
    step do not overlap, and the loop over them vectorises.
    """
    size = len(keys)
    rows = np.zeros((2, size // 2 + 1 + VECTOR), np.int64)  # the even places, and the odd
    for place in range(size):
        rows[place % 2, place // 2] = keys[place]
    swaps = np.zeros(sweeps + VECTOR, np.int64)  # the last sweep comes first, as in the rows
    for step in range(size - 1 + 2 * (sweeps - 1)):
        lead, odd = divmod(step, 2)
        start, stop = max(lead - sweeps + 1, 0), min(lead + 1, (size - odd) // 2)
        left, right = rows[odd, start:], rows[1 - odd, start + odd :]
        swapped = swaps[sweeps - 1 - lead + start :]
        coin = (lead - start) * size + 2 * start + odd  # each sweep draws one for each place
        for i in range(-(-(stop - start) // VECTOR) * VECTOR):  # any surplus swaps nothing
            by = BY_F if ahead(state, coin) < pf else BY_PENALTY
            a, b = left[i], right[i]
            swap = (a & by > b & by) & (i < stop - start)
            left[i], right[i] = (b, a) if swap else (a, b)
            swapped[i] += swap
            coin += 2 - size  # the next pair is two places on, in the sweep before
    order, count = np.empty(size, np.int64), 1
    for place in range(size):
        order[place] = rows[place % 2, place // 2] & INDEX
    while count < sweeps and swaps[sweeps - count]:
        count += 1
    return order, count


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

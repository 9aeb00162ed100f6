"""KM: the homomorphous mapping of Koziel and Michalewicz (1999).

A Gray-coded genetic algorithm searches the cube [−1, 1]ⁿ, and a decoder maps each of its points to
a feasible one. The defaults are unconfirmed; docs/replication.md lists them.
"""

from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats, Ints, kernel
from psga.core.portable import log
from psga.core.problem import Problem
from psga.core.random import Stream, below, scatter, uniform
from psga.core.record import Record
from psga.core.settings import Settings
from psga.rivals import names
from psga.rivals._common import probability, spin, whole
from psga.rivals._mapping import decoder

BITS = 25
BATCH = 1000  # random points tried at once, in the search for a reference point


class Search:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        stream: Stream,
        *,
        population: int = 70,
        subintervals: int = 20,
        bisections: int = 16,
        baseline: float = 0.8,
        crossover: float = 0.9,
        first_mutation: float = 0.005,
        last_mutation: float = 0.00005,
        reference_tries: int = 5_000_000,
        generations: int | None = None,  # None spends the budget of `settings`
    ) -> None:
        if not hasattr(problem.evaluator, "kernels"):
            raise TypeError(
                "KM's decoder is compiled, so it needs a problem from Problem.compile; "
                f"these methods take any: {', '.join(name for name in names() if name != 'km')}"
            )
        self.problem, self.stream = problem, stream
        self.decoder = decoder(problem.evaluator.kernels()[0])
        self.size = whole(2, 10_000, population=population)
        self.grid = whole(1, 1000, subintervals=subintervals), whole(0, 50, bisections=bisections)
        self.baseline = probability(baseline=baseline)
        self.crossover = probability(crossover=crossover)
        self.mutation = (
            probability(first_mutation=first_mutation),
            probability(last_mutation=last_mutation),
        )
        self.tries = whole(BATCH, 10**10, reference_tries=reference_tries)
        self.generations = whole(
            1, 10**8, generations=generations or settings.evaluations // population
        )
        self.probes = 0  # evaluations of the constraints alone, which the budget does not count

    def __iter__(self) -> Iterator[Record]:
        problem, stream = self.problem, self.stream
        record = self.find_reference()
        if not record.feasible:
            yield record
            return
        reference, record, points = record.x, Record(problem), problem.points(self.size)
        y = np.empty_like(points.x)
        scatter(stream, np.zeros(problem.n), np.full(problem.n, 2.0**BITS), y)
        genes = y.astype(np.int64)
        for t in range(self.generations):
            to_cube(genes, y)
            self.decode(y, reference, points.x)
            problem.update(points)
            record.add(points)
            yield record
            (first, last), share = self.mutation, t / self.generations
            rate = first - (first - last) * share * share * share * share
            genes = next_generation(genes, self.fitness(points.f), self.crossover, rate, stream)

    def fitness(self, f: Floats) -> Floats:
        """The scaling: how far each f lies below the value at the `baseline` quantile."""
        return np.maximum(np.sort(f)[int(self.baseline * (len(f) - 1))] - f, 0.0)

    def find_reference(self) -> Record:
        """Try random points until one is feasible. Failing that, keep the least violating."""
        record, points = Record(self.problem), self.problem.points(BATCH)
        while record.evaluations < self.tries and not record.feasible:
            scatter(self.stream, self.problem.lower, self.problem.upper, points.x)
            self.problem.update(points)
            record.add(points)
        self.probes, record.evaluations = record.evaluations, 0
        return record

    def decode(self, y: Floats, reference: Floats, x: Floats) -> None:
        """Fill x with the feasible images of the columns of y."""
        limits = self.problem.lower, self.problem.upper, self.problem.slack, self.problem.tolerance
        self.probes += self.decoder(y, reference, *limits, *self.grid, x)


@kernel
def to_cube(genes: Ints, y: Floats) -> None:
    """Read each gene as a Gray code, and scale it to [−1, 1]."""
    for i in range(len(genes)):
        for c in range(genes.shape[1]):
            value = genes[i, c]
            for shift in 1, 2, 4, 8, 16:
                value ^= value >> shift
            y[i, c] = 2 * value / (2**BITS - 1) - 1


@kernel
def next_generation(
    genes: Ints, fitness: Floats, crossover: float, rate: float, stream: Stream
) -> Ints:
    """Roulette, one-point crossover, then bit flips."""
    n, size = genes.shape
    wheel, children = np.cumsum(fitness + 1e-300), np.empty_like(genes)
    for c in range(0, size, 2):
        a, b = spin(wheel, stream), spin(wheel, stream)
        cut = 1 + below(stream, n * BITS - 1) if uniform(stream) < crossover else n * BITS
        for i in range(n):
            tail = (1 << min(max((i + 1) * BITS - cut, 0), BITS)) - 1
            exchange = (genes[i, a] ^ genes[i, b]) & tail
            children[i, c] = genes[i, a] ^ exchange
            children[i, min(c + 1, size - 1)] = genes[i, b] ^ exchange
    position = -1.0
    while rate > 0:  # jump from one flipped bit to the next
        position += 1 + np.floor(log(1 - uniform(stream)) / log(1 - rate))
        if not 0 <= position < n * size * BITS:
            break
        gene, bit = divmod(int(position), BITS)
        children[gene % n, gene // n] ^= 1 << bit
    return children

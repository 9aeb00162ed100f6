"""KM: the homomorphous mapping of Koziel and Michalewicz (1999).

A Gray-coded genetic algorithm searches the cube [−1, 1]ⁿ, and a decoder maps each of its points to
a feasible one. The decoder works along rays from one feasible point, the reference point.
We could not confirm the defaults against the 1999 paper. Chapter 9 of the notebooks lists them.
"""

from collections.abc import Iterator

import numpy as np

from psga.core.jit import Floats, Ints, inline, kernel
from psga.core.portable import log
from psga.core.problem import Problem
from psga.core.random import Stream, below, scatter, uniform
from psga.core.record import Record
from psga.core.settings import Settings
from psga.rivals import names
from psga.rivals._common import MAX_GENERATIONS, MAX_POPULATION, probability, spin, whole
from psga.rivals._mapping import decoder

BITS = 25  # A gene codes one variable in this many bits.
BATCH = 1000  # The search for a reference point tries this many random points at once.
LEAST_FITNESS = 1e-300  # This is added to every fitness, so that a roulette wheel is never empty.


class Search:
    """One run. Iterating over it yields its record after each generation."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        stream: Stream,
        *,
        population: int = 70,
        subintervals: int = 20,
        bisections: int = 16,
        baseline: float = 0.8,  # Fitness is measured from this quantile of f.
        crossover: float = 0.9,
        first_mutation: float = 0.005,
        last_mutation: float = 0.00005,
        reference_tries: int = 5_000_000,
        generations: int | None = None,  # None spends the budget of `settings`.
    ) -> None:
        if not hasattr(problem.evaluator, "kernels"):
            others = ", ".join(name for name in names() if name != "km")
            raise TypeError(
                "KM's decoder is compiled, so it needs a problem from Problem.compile; "
                f"these methods take any: {others}"
            )
        self.problem = problem
        self.stream = stream
        formulas, _ = problem.evaluator.kernels()
        self.decoder = decoder(formulas)
        self.size = whole("population", population, 2, MAX_POPULATION)
        self.population = problem.points(self.size)
        self.subintervals = whole("subintervals", subintervals, 1, 1000)
        self.bisections = whole("bisections", bisections, 0, 50)
        self.baseline = probability("baseline", baseline)
        self.crossover = probability("crossover", crossover)
        self.first_mutation = probability("first_mutation", first_mutation)
        self.last_mutation = probability("last_mutation", last_mutation)
        self.tries = whole("reference_tries", reference_tries, BATCH, 10**10)
        generations = generations or settings.evaluations // population
        self.generations = whole("generations", generations, 1, MAX_GENERATIONS)
        self.probes = 0  # This counts feasibility tests, which are not charged to the budget.

    def __iter__(self) -> Iterator[Record]:
        problem = self.problem
        found = self.find_reference()
        if not found.feasible:
            yield found
            return
        reference = found.x
        record = Record(problem)
        points = self.population
        y = np.empty_like(points.x)
        genes = self.random_genes()
        for t in range(self.generations):
            to_cube(genes, y)
            self.decode(y, reference, points.x)
            problem.update(points)
            record.add(points)
            yield record
            fitness = self.fitness(points.f)
            rate = self.mutation_rate(t)
            genes = next_generation(genes, fitness, self.crossover, rate, self.stream)

    def random_genes(self) -> Ints:
        n = self.problem.n
        genes = np.empty((n, self.size))
        scatter(self.stream, np.zeros(n), np.full(n, 2.0**BITS), genes)
        return genes.astype(np.int64)

    def mutation_rate(self, t: int) -> float:
        """The chance that a bit flips in generation t: first − (first − last)·(t/generations)⁴."""
        share = t / self.generations
        fall = self.first_mutation - self.last_mutation
        # `**` would call the C library, whose last bit can depend on the CPU.
        return self.first_mutation - fall * share * share * share * share

    def fitness(self, f: Floats) -> Floats:
        """The roulette weights: how far each f lies below the `baseline` quantile of f.

        A point at or above that quantile has weight 0.
        """
        place = int(self.baseline * (len(f) - 1))
        baseline_f = np.sort(f)[place]
        return np.maximum(baseline_f - f, 0.0)

    def find_reference(self) -> Record:
        """Try random points until one is feasible. Failing that, keep the least violating."""
        record = Record(self.problem)
        points = self.problem.points(BATCH)
        while record.evaluations < self.tries and not record.feasible:
            scatter(self.stream, self.problem.lower, self.problem.upper, points.x)
            self.problem.update(points)
            record.add(points)
        self.probes = record.evaluations
        record.evaluations = 0  # The budget does not count the search for a reference point.
        return record

    def decode(self, y: Floats, reference: Floats, x: Floats) -> None:
        """Fill x with the feasible images of the columns of y."""
        problem = self.problem
        self.probes += self.decoder(
            y,
            reference,
            problem.lower,
            problem.upper,
            problem.slack,
            problem.tolerance,
            self.subintervals,
            self.bisections,
            x,
        )


@kernel
def to_cube(genes: Ints, y: Floats) -> None:
    """Read each gene as a Gray code, and scale it to [−1, 1]."""
    for i in range(len(genes)):
        for c in range(genes.shape[1]):
            value = genes[i, c]
            for shift in 1, 2, 4, 8, 16:  # Each bit becomes the XOR of itself and all above it.
                value ^= value >> shift
            y[i, c] = 2 * value / (2**BITS - 1) - 1


@kernel
def next_generation(
    genes: Ints, fitness: Floats, crossover: float, rate: float, stream: Stream
) -> Ints:
    """The children's genes: parents drawn by roulette, one-point crossover, then bit flips."""
    n, size = genes.shape
    wheel = np.cumsum(fitness + LEAST_FITNESS)
    children = np.empty_like(genes)
    for c in range(0, size, 2):
        mother = spin(wheel, stream)
        father = spin(wheel, stream)
        # A member's genes form one string of n·BITS bits, and `cut` is a position in that string.
        cut = n * BITS  # A cut at the very end exchanges nothing.
        if uniform(stream) < crossover:
            cut = 1 + below(stream, n * BITS - 1)
        # If the size is odd, the last pair shares one column, and the second child overwrites it.
        sibling = min(c + 1, size - 1)
        for i in range(n):
            end_of_gene = (i + 1) * BITS
            bits_after_cut = min(max(end_of_gene - cut, 0), BITS)
            tail = (1 << bits_after_cut) - 1  # This masks the gene's bits that follow the cut.
            # To exchange the parents' tails, we flip each bit of the tail in which they differ.
            differing = (genes[i, mother] ^ genes[i, father]) & tail
            children[i, c] = genes[i, mother] ^ differing
            children[i, sibling] = genes[i, father] ^ differing
    _flip_bits(children, rate, stream)
    return children


@inline
def _flip_bits(genes: Ints, rate: float, stream: Stream) -> None:
    """Flip each bit with the chance `rate`. Few bits flip, so we draw the gaps between flips."""
    if rate <= 0:
        return
    n, size = genes.shape
    position = -1.0  # Bits are numbered gene after gene, and member after member.
    while True:
        # This inverts the geometric distribution, to give the number of bits before the next flip.
        gap = np.floor(log(1 - uniform(stream)) / log(1 - rate))
        position += 1 + gap
        if not 0 <= position < n * size * BITS:
            return
        gene, bit = divmod(int(position), BITS)
        member, variable = divmod(gene, n)
        genes[variable, member] ^= 1 << bit

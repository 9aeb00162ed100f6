"""The minimal generation gap model in its original form, which the paper's §3.1 describes.

The fitness of an offspring is its Pareto strength: the number of its siblings that it dominates in
f and in violation of the constraints.
"""

import numpy as np

from psga.core.jit import Floats, kernel
from psga.core.loop import Evolution
from psga.core.random import Stream, below
from psga.core.scorecard import WEAKNESS, winner
from psga.core.selection import scored
from psga.rivals._common import spin


class Search(Evolution):
    """After each mating, two offspring replace two random members of the population.

    One is the strongest offspring, and the other is drawn by roulette.
    """

    steady_state = True
    requires = {"ties": "f"}  # `choose` always gives a tie to the lower f.

    def select(self) -> None:
        choose(self.offspring.f, self.offspring.violation, self.stream, self.chosen)

    def replace(self) -> None:
        insert(self.offspring.table, self.chosen, self.stream, self.population.table)


@kernel
def choose(f: Floats, violation: Floats, stream: Stream, chosen: np.ndarray) -> None:
    """Fill `chosen` with the strongest offspring, and another drawn with weight strength + 1."""
    # `card` has a column for each offspring. Its row WEAKNESS holds minus the strength.
    card = scored(f, violation)
    strongest = winner(card, WEAKNESS, ties_by_f=True)
    wheel = np.empty(len(f))  # This is the running sum of the weights. The strongest has weight 0.
    total = 0.0
    for c in range(len(f)):
        if c != strongest:
            strength = -card[WEAKNESS, c]
            total += strength + 1
        wheel[c] = total
    chosen[0] = strongest
    chosen[1] = spin(wheel, stream)


@kernel
def insert(offspring: Floats, chosen: np.ndarray, stream: Stream, population: Floats) -> None:
    """Put the two survivors in the places of two distinct random members."""
    size = population.shape[1]
    a = below(stream, size)
    b = (a + 1 + below(stream, size - 1)) % size  # This is any member but a.
    for row in range(len(population)):
        population[row, a] = offspring[row, chosen[0]]
        population[row, b] = offspring[row, chosen[1]]

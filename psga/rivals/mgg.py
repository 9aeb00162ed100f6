"""The original minimal generation gap (§3.1), with Pareto strength as its fitness."""

import numpy as np

from psga.core import handover
from psga.core.jit import Floats, kernel
from psga.core.loop import Evolution
from psga.core.random import Stream, below
from psga.core.scorecard import WEAKNESS, winner
from psga.core.selection import scored
from psga.rivals._common import spin


class Search(Evolution):
    """After each mating, the strongest offspring and one by roulette replace two random members."""

    steady_state = True
    requires = {"ties": "f"}  # `choose` always breaks ties in this way.
    _trusted = True

    def select(self) -> None:
        if self._checking:
            handover.before_select(self)
        self.chosen = self._chosen  # The kernel must fill the original array.
        choose(self.offspring.f, self.offspring.violation, self.stream, self.chosen)

    def replace(self) -> None:
        if self._checking:
            handover.before_replace(self, survivors=2)
        insert(self.offspring.table, self.chosen, self.stream, self.population.table)


@kernel
def choose(f: Floats, violation: Floats, stream: Stream, chosen: np.ndarray) -> None:
    """Fill `chosen` with the strongest offspring, and another drawn with weight strength + 1."""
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

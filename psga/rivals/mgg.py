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
    requires = {"ties": "f"}  # as `choose` breaks them
    _trusted = True

    def select(self) -> None:
        if self._checking:
            handover.before_select(self)
        self.chosen = self._chosen
        choose(self.offspring.f, self.offspring.violation, self.stream, self.chosen)

    def replace(self) -> None:
        if self._checking:
            handover.before_replace(self, survivors=2)
        insert(self.offspring.table, self.chosen, self.stream, self.population.table)


@kernel
def choose(f: Floats, violation: Floats, stream: Stream, chosen: np.ndarray) -> None:
    """The strongest, and one of the rest with a chance in proportion to its strength + 1."""
    card, wheel = scored(f, violation), np.empty(len(f))
    first, total = winner(card, WEAKNESS, True), 0.0
    for c in range(len(f)):
        total += 0 if c == first else 1 - card[WEAKNESS, c]
        wheel[c] = total
    chosen[0], chosen[1] = first, spin(wheel, stream)


@kernel
def insert(offspring: Floats, chosen: np.ndarray, stream: Stream, population: Floats) -> None:
    """Put the two survivors in the places of two distinct random members."""
    size = population.shape[1]
    a = below(stream, size)
    b = (a + 1 + below(stream, size - 1)) % size
    for row in range(len(population)):
        population[row, a] = offspring[row, chosen[0]]
        population[row, b] = offspring[row, chosen[1]]

"""One restart: the adaptive form of the paper's algorithm, with sizes that suit the problem."""

from typing import Any

import numpy as np

from psga.core.adaptive import spread
from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import RANGES, Settings

BASE_SIZE, SIZE_PER_VARIABLE = 20, 2  # of the population: a larger one converges more slowly
# Large broods are surer, above all on equalities, but too slow with many variables.
BROODS, FEW_VARIABLES = {"equalities": 24, "few": 20, "many": 12}, 10
# Narrowing by e takes n × min(1.3 n, 8) generations, as a faster fall outruns a hard search.
NARROWING, SLOWEST = 1.3, 8
DEEPEST = 35  # further down is below rounding
STEPPING = 0.7  # the share of the offspring that step an integer
TRADING_ALONE, TRADING_IN_GROUP = 0.3, 0.6  # the share that step another the opposite way


def population_for(n: int, popsize: int = 0) -> int:
    return min(max(popsize * n, BASE_SIZE + SIZE_PER_VARIABLE * n), RANGES["population"][1])


def brood_for(problem: Problem) -> int:
    return BROODS[
        "equalities" if problem.equalities else "few" if problem.n <= FEW_VARIABLES else "many"
    ]


class Restart(Evolution):
    """An evolution from points that are evaluated already, which narrows by `depth` at least."""

    _trusted = True

    def __init__(
        self, problem: Problem, first: Points, generations: int, depth: float, stream: Stream
    ) -> None:
        n = problem.n
        settings = Settings(
            population=len(first.f),
            offspring=brood_for(problem),
            generations=min(generations, RANGES["generations"][1]),
            bounds="reflect",
            steer=True,
            depth=min(max(generations / (n * min(NARROWING * n, SLOWEST)), depth), DEEPEST),
            scale=True,
        )
        super().__init__(problem, settings, stream)
        self.first = first

    def initialise(self) -> None:
        self.population.table[:] = self.first.table
        self.record.add(self.first)


class IntegerRestart(Restart):
    """Selection is the paper's. Integers are inherited and stepped, as a simplex cannot do."""

    _trusted = True

    def __init__(
        self, *plan: Any, integer: np.ndarray, groups: np.ndarray, random: np.random.Generator
    ) -> None:
        """`groups` labels the variables, alike for those that share an equality."""
        super().__init__(*plan)
        self.integer, self.groups, self.random = integer, groups[integer], random

    def breed(self) -> None:
        super().breed()
        box = self.problem.lower[self.integer, None], self.problem.upper[self.integer, None]
        self.offspring.x[self.integer] = self.stepped(self.inherited(*box), *box)

    def inherited(self, lower: Floats, upper: Floats) -> Floats:
        """Each group comes whole from one of two parents, so that its equality stays met.

        Half of the offspring keep the simplex's values of the wider integers, rounded at random.
        """
        x, members = self.offspring.x[self.integer], self.population.x[self.integer]
        one, other = (members[:, self.parents[:, p].repeat(self.brood)] for p in (0, 1))
        from_one = self.random.random((self.groups.max() + 1, x.shape[1]))[self.groups] < 0.5
        blended = (upper - lower > 1) & (self.random.random(x.shape[1]) < 0.5)
        rounded = np.floor(x + self.random.random(x.shape))
        return np.where(blended, rounded, np.where(from_one, one, other))

    def stepped(self, z: Floats, lower: Floats, upper: Floats) -> Floats:
        """Integer i steps. In a group, and often elsewhere, integer j steps the other way."""
        random, groups, (k, m) = self.random, self.groups, z.shape
        i, born = random.integers(k, size=m), np.arange(m)
        value, alone = z[i, born], np.bincount(groups)[groups[i]] == 1
        partners = ((groups[:, None] == groups[i]) | alone) & (z != value)
        j, kind = (partners * random.random((k, m))).argmax(axis=0), random.random(m)
        trades = partners.any(axis=0) & (kind < np.where(alone, TRADING_ALONE, TRADING_IN_GROUP))
        at_bounds = [value == lower[i, 0], value == upper[i, 0]]
        sign = np.select(at_bounds, [1, -1], random.choice([-1, 1], m))
        step = np.where(trades, np.sign(z[j, born] - value), sign * (kind < STEPPING))
        z[i, born] += step
        z[j, born] -= step * trades
        return z.clip(lower, upper)

    @property
    def spread(self) -> float:
        """Steering follows the continuous variables, if there are any."""
        rows = ~self.integer | self.integer.all()
        return spread(self.population.x[rows], self.problem.lower[rows], self.problem.upper[rows])

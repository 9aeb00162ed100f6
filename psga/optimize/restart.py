"""One restart: the adaptive form of the paper's algorithm, with sizes that suit the problem."""

import numpy as np

from psga.core.adaptive import spread
from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import RANGES, Settings


def population_for(n: int, popsize: int = 0) -> int:
    return min(max(popsize * n, 20 + 2 * n), RANGES["population"][1])


def brood_for(problem: Problem) -> int:
    """Large broods are surer, above all on equalities, but too slow with many variables."""
    return 24 if problem.equalities else 20 if problem.n <= 10 else 12


class Restart(Evolution):
    """An evolution from points that are evaluated already, which narrows by `depth` at least."""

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
            # Narrowing faster than this outruns a hard search; deeper than 35 is below rounding.
            depth=min(max(generations / (n * min(1.3 * n, 8)), depth), 35),
            scale=True,
        )
        super().__init__(problem, settings, stream)
        self.first = first

    def initialise(self) -> None:
        self.population.table[:] = self.first.table
        self.record.add(self.first)


class IntegerRestart(Restart):
    """Selection is the paper's. Integers are inherited and stepped, as a simplex cannot do."""

    whole: np.ndarray  # which variables are integers
    groups: np.ndarray  # a label for each of those, which they share if they share an equality
    random: np.random.Generator

    def breed(self) -> None:
        super().breed()
        box = self.problem.lower[self.whole, None], self.problem.upper[self.whole, None]
        self.offspring.x[self.whole] = self.stepped(self.inherited(*box), *box)

    def inherited(self, lower: Floats, upper: Floats) -> Floats:
        """Each group comes whole from one of two parents, so that its equality stays met.

        Half of the offspring keep the simplex's values of the wider integers, rounded at random.
        """
        x, members = self.offspring.x[self.whole], self.population.x[self.whole]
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
        trades = partners.any(axis=0) & (kind < np.where(alone, 0.3, 0.6))
        at_bounds = [value == lower[i, 0], value == upper[i, 0]]
        sign = np.select(at_bounds, [1, -1], random.choice([-1, 1], m))
        step = np.where(trades, np.sign(z[j, born] - value), sign * (kind < 0.7))
        z[i, born] += step
        z[j, born] -= step * trades
        return z.clip(lower, upper)

    @property
    def spread(self) -> float:
        """Steering follows the continuous variables, if there are any."""
        rows = ~self.whole | self.whole.all()
        return spread(self.population.x[rows], self.problem.lower[rows], self.problem.upper[rows])

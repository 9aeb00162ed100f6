"""One restart: the adaptive form of the paper's algorithm, with sizes that suit the problem."""

from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import RANGES, Settings


def population_for(n: int, popsize: int = 0) -> int:
    return min(max(popsize * n, 20 + 2 * n), RANGES["population"][1])


def brood_for(problem: Problem) -> int:
    """Large broods are surer, above all on equalities, but too slow with many variables."""
    return 24 if problem.equalities else 20 if problem.n <= 10 else 12


def settings_for(problem: Problem, generations: int, population: int) -> Settings:
    n = problem.n
    return Settings(
        population=population,
        offspring=brood_for(problem),
        generations=min(generations, RANGES["generations"][1]),
        bounds="reflect",
        steer=True,
        # Narrowing faster than this outruns the search; deeper than 35 is below rounding.
        depth=min(max(generations / (n * min(1.3 * n, 8)), 3), 35),
        scale=True,
    )


class Restart(Evolution):
    """An evolution from a first population that is evaluated already."""

    def __init__(self, problem: Problem, first: Points, generations: int, stream: Stream) -> None:
        super().__init__(problem, settings_for(problem, generations, len(first.f)), stream)
        self.first = first

    def initialise(self) -> None:
        self.population.table[:] = self.first.table
        self.record.add(self.first)

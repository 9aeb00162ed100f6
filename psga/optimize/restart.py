"""One restart: a run of our adaptive form of the paper's algorithm, from a new population.

A restart narrows its population on a schedule. Its depth says how far: at depth d, the population
ends e**d times narrower than it began. The constants were tuned by trial.
"""

from psga.core.loop import Evolution
from psga.core.problem import Points, Problem
from psga.core.random import Stream
from psga.core.settings import RANGES, Settings

_, MOST_MEMBERS = RANGES["population"]
_, MOST_GENERATIONS = RANGES["generations"]

# The population is 20 + 2n, because a larger one converges more slowly.
MEMBERS = 20
MEMBERS_PER_VARIABLE = 2

# A brood is the offspring of one mating. Large broods find the optimum more reliably, above all
# with equalities, but converge too slowly with many variables.
BROOD_WITH_EQUALITIES = 24
BROOD_WITH_FEW_VARIABLES = 20
BROOD_WITH_MANY_VARIABLES = 12
FEW_VARIABLES = 10

# With n variables, one unit of depth should take n × slowness generations, where the slowness is
# min(1.3 n, 8). On a hard problem, a population that narrows faster collapses before it reaches the
# optimum.
SLOWNESS_PER_VARIABLE = 1.3
MOST_SLOWNESS = 8
MOST_DEPTH = 35  # A narrower population would be below the rounding of doubles.


def population_for(n: int, popsize: int = 0) -> int:
    """The size of the population for n variables, with at least `popsize` members for each."""
    usual = MEMBERS + MEMBERS_PER_VARIABLE * n
    return min(max(popsize * n, usual), MOST_MEMBERS)


def brood_for(problem: Problem) -> int:
    """The number of offspring of one mating."""
    if problem.equalities > 0:
        return BROOD_WITH_EQUALITIES
    if problem.n <= FEW_VARIABLES:
        return BROOD_WITH_FEW_VARIABLES
    return BROOD_WITH_MANY_VARIABLES


class Restart(Evolution):
    """An evolution from the evaluated points `first`.

    The population narrows as far as `generations` allows at the slowness above, up to `MOST_DEPTH`.
    The argument `depth` is a minimum: it narrows that far even if it must do so faster.
    """

    def __init__(
        self, problem: Problem, first: Points, generations: int, depth: float, stream: Stream
    ) -> None:
        slowness = min(SLOWNESS_PER_VARIABLE * problem.n, MOST_SLOWNESS)
        affordable_depth = generations / (problem.n * slowness)
        settings = Settings(
            epsilon=0,  # Steering replaces it. With an ε, only the additions named here are on.
            population=len(first.f),
            offspring=brood_for(problem),
            generations=min(generations, MOST_GENERATIONS),
            bounds="reflect",
            steer=True,
            depth=min(max(affordable_depth, depth), MOST_DEPTH),
            scale=True,
        )
        super().__init__(problem, settings, stream)
        self.first = first

    def initialise(self) -> None:
        self.population.table[:] = self.first.table
        self.record.add(self.first)

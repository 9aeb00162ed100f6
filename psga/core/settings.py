"""What a run can be told: the paper's numbers, the details it leaves open, and our additions."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Self

from psga.core.crossover import BOUNDS, WEIGHTS
from psga.core.selection import SECOND, STRENGTH, TIES

CHOICES = {
    "strength": STRENGTH,
    "bounds": BOUNDS,
    "weights": WEIGHTS,
    "ties": TIES,
    "report": ("best", "last", "strongest"),
    "second": SECOND,
}
# These settings are whole numbers, each with its least and greatest value.
RANGES = {
    "generations": (0, 10_000_000),
    "population": (2, 10_000),
    "offspring": (2, 1_000),
    "parents": (2, 10_000),
}
MAX_EPSILON = 1000
# These settings are real numbers from 0, each with its greatest value.
LIMITS = {"epsilon": MAX_EPSILON, "depth": 700, "scale_beyond": 1e100, "admit": 1}
MAX_OFFSPRING = 1_000_000  # All the offspring of a generation are held in memory at once.


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of a run. The defaults use the paper's numbers (§4).

    A reading is one set of choices for the details that the paper leaves open. The defaults are not
    the reading of our Table 1, which has `ties="first"`.
    """

    epsilon: float = 4.5  # ε: the simplex is widened by 1 + ε; the paper says only "3 to 6"
    generations: int = 500  # the paper gives 500 to G1–G3, and 1,000 to G4 and G5
    population: int = 50  # N
    offspring: int = 30  # λ, the size of a brood, which is the offspring of one mating
    parents: int | None = None  # μ, the parents of one mating; None means n + 1, for n variables

    # These are the details that the paper leaves open. docs/algorithm.md defines each choice.
    # An offspring's strength is the number of points that it dominates in f and violation.
    strength: str = "brood"  # whom an offspring's strength is counted against
    bounds: str = "clip"  # what becomes of an offspring outside the bounds
    weights: str = "uniform"  # how the crossover's weights are drawn
    ties: str = "f"  # who wins at equal strength and violation
    report: str = "best"  # the best point ever evaluated, or one of the last population
    admit: float = 0  # with equalities, this replaces the problem's tolerance if it is larger

    # Departures from §3.2.
    # A brood has two survivors. The first is the strongest, and in the paper the second is the
    # least violating of the rest. "strength" picks it by strength too, which §2 calls unstable.
    second: str = "violation"
    # The rest are our additions, which `psga.core.adaptive` describes. A round is the part of a run
    # from one start or restart to the next.
    steer: bool = False  # ignore `epsilon`, and steer ε by the population's spread
    depth: float = 30  # steering narrows the spread by a factor of e^depth in a round
    restart: bool = False  # split the run into as many rounds as have time to converge
    scale: bool = False  # divide each constraint by its standard deviation before summing
    scale_beyond: float = 1  # scale only if those deviations differ by at least this factor

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                self._refuse(name, "one of " + ", ".join(allowed))
        for name, (least, most) in RANGES.items():
            value = getattr(self, name)
            if name == "parents" and value is None:
                continue
            if not (is_number(value, Integral) and least <= value <= most):
                self._refuse(name, f"a whole number from {least} to {most:,}")
        for name, limit in LIMITS.items():
            value = getattr(self, name)
            if not (is_number(value, Real) and 0 <= value <= limit):
                self._refuse(name, f"a number from 0 to {limit:g}")
        for name in ("steer", "restart", "scale"):
            if getattr(self, name) not in (True, False):
                self._refuse(name, "true or false")
        if self.matings * self.offspring > MAX_OFFSPRING:
            self._refuse("population", f"one that breeds at most {MAX_OFFSPRING:,} offspring")
        if self.scale and self.bounds == "constrain":
            self._refuse("bounds", "a rule that keeps points inside them, when scale is on")

    def _refuse(self, name: str, allowed: str) -> None:
        raise ValueError(f"{name} must be {allowed}, not {getattr(self, name)!r}")

    def mu(self, n: int) -> int:
        """The number of parents on a problem of n variables, which the population must supply."""
        mu = int(n + 1 if self.parents is None else self.parents)
        if self.population < mu:
            rule = "n + 1" if self.parents is None else "parents"
            raise ValueError(f"population must be at least {rule} = {mu}, not {self.population}")
        return mu

    @property
    def matings(self) -> int:
        """The matings in a generation, at two survivors each."""
        return math.ceil(self.population / 2)

    @property
    def evaluations(self) -> int:
        """The evaluations in a whole run."""
        return self.population + self.generations * self.matings * self.offspring

    def with_budget(self, evaluations: int) -> Self:
        """These settings, with the fewest generations that spend at least `evaluations`."""
        if not (is_number(evaluations, Integral) and evaluations >= 1):
            raise ValueError(f"evaluations must be a whole number from 1, not {evaluations!r}")
        after_the_first_population = max(evaluations - self.population, 0)
        in_a_generation = self.matings * self.offspring
        return replace(self, generations=math.ceil(after_the_first_population / in_a_generation))


def is_number(value: object, kind: type) -> bool:
    """Whether a value is of a kind such as `Real`. Python counts True as 1, and we do not."""
    return isinstance(value, kind) and not isinstance(value, bool)

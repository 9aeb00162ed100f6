"""What a run can be told: the paper's numbers, the details it leaves open, and our additions."""

import math
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Self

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

ADDITIONS = ("steer", "restart", "scale", "follow", "ease")
OPEN: Any = None  # A setting that is left open takes one of the values below.
PAPER = {"generations": 500, "population": 50, "bounds": "clip", "depth": 30}
PAPER |= dict.fromkeys(ADDITIONS, False)
ADAPTIVE = {"bounds": "reflect", "depth": 34} | dict.fromkeys(ADDITIONS, True)

ROUNDS = 3  # The adaptive form has this many by default, so that two can agree if one fails.
MOST_PARENTS = 30  # More would only make breeding slower.


def round_length(n: int) -> int:
    """The generations in which the adaptive form can converge, in n variables."""
    return min(100 + 40 * n, 1200)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings of a run.

    With an `epsilon`, the run is the paper's algorithm, and what is left open takes the paper's
    numbers (§4). Without one it is our adaptive form, and what is left open follows the problem.
    """

    epsilon: float | None = None  # ε: the simplex is widened by 1 + ε; the paper says only "3 to 6"
    generations: int = OPEN  # the paper gives 500 to G1–G3, and 1,000 to G4 and G5
    population: int = OPEN  # N
    offspring: int = 30  # λ, the size of a brood, which is the offspring of one mating
    parents: int | None = None  # μ, the parents of one mating; the paper has n + 1

    # The details that the paper leaves open. docs/algorithm.md defines each choice.
    strength: str = "brood"  # whom an offspring's strength is counted against
    bounds: str = OPEN  # what becomes of an offspring outside the bounds
    weights: str = "uniform"  # how the crossover's weights are drawn
    ties: str = "f"  # who wins at equal strength and violation; our Table 1 has "first"
    report: str = "best"  # the best point ever evaluated, or one of the last population
    admit: float = 0  # with equalities, this replaces the problem's tolerance if it is larger

    # In the paper, a brood's second survivor is the least violating of the rest. "strength" picks
    # it by strength too, which §2 calls unstable.
    second: str = "violation"

    # Our additions, which `psga.core.adaptive` describes.
    steer: bool = OPEN  # steer ε by the population's spread
    depth: float = OPEN  # steering narrows the spread by a factor of e^depth in a round
    restart: bool = OPEN  # split the run into rounds, each from random points
    scale: bool = OPEN  # divide each constraint by its standard deviation before summing
    scale_beyond: float = 1  # scale only if those deviations differ by at least this factor
    follow: bool = OPEN  # breed ahead of the population, in the direction of its last move
    ease: bool = OPEN  # early in a round, let selection accept points near an equality

    def __post_init__(self) -> None:
        if self.epsilon is not None:
            self._fill(PAPER)
        for name, value in vars(self).items():
            is_open = value is None and getattr(Settings, name) is None
            if not is_open:
                self._check(name, value)
        if self.epsilon is None and self.steer is not None and not self.steer:
            self._refuse("epsilon", "a number when steer is off")
        if self.population is not None and self.matings * self.offspring > MAX_OFFSPRING:
            self._refuse("population", f"one that breeds at most {MAX_OFFSPRING:,} offspring")
        if (self.scale or self.ease) and self.bounds == "constrain":
            self._refuse("bounds", "a rule that keeps points inside them, when scale or ease is on")

    def for_size(self, n: int) -> Self:
        """These settings with nothing left open, for a problem of n variables."""
        if self.epsilon is not None:
            return self
        # A smaller population flattens by chance, and then cannot move in every direction.
        population = self.population or max(50, math.isqrt(n**3))
        values: dict[str, Any] = ADAPTIVE | {
            "population": population,
            "parents": min(n + 1, MOST_PARENTS, population),
            "generations": ROUNDS * round_length(n),
        }
        if self.bounds == "constrain":  # The distance outside the bounds has no row to scale.
            values |= {"scale": False, "ease": False}
        still_open = {name: value for name, value in values.items() if getattr(self, name) is None}
        return replace(self, **still_open)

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
        return math.ceil(self._given("population") / 2)

    @property
    def evaluations(self) -> int:
        """The evaluations in a whole run."""
        return self._given("generations") * self.matings * self.offspring + self.population

    def with_budget(self, evaluations: int) -> Self:
        """These settings, with the fewest generations that spend at least `evaluations`."""
        if not (is_number(evaluations, Integral) and evaluations >= 1):
            raise ValueError(f"evaluations must be a whole number from 1, not {evaluations!r}")
        in_a_generation = self.matings * self.offspring
        after_the_first_population = max(evaluations - self.population, 0)
        return replace(self, generations=math.ceil(after_the_first_population / in_a_generation))

    def _given(self, name: str) -> int:
        if getattr(self, name) is None:
            raise ValueError(f"{name} follows the problem, so call for_size(problem.n) first")
        return getattr(self, name)

    def _fill(self, values: dict[str, Any]) -> None:
        for name, value in values.items():
            if getattr(self, name) is None:
                object.__setattr__(self, name, value)  # The class is frozen.

    def _check(self, name: str, value: Any) -> None:
        if name in CHOICES and value not in CHOICES[name]:
            self._refuse(name, "one of " + ", ".join(CHOICES[name]))
        if name in RANGES:
            least, most = RANGES[name]
            if not (is_number(value, Integral) and least <= value <= most):
                self._refuse(name, f"a whole number from {least} to {most:,}")
        if name in LIMITS and not (is_number(value, Real) and 0 <= value <= LIMITS[name]):
            self._refuse(name, f"a number from 0 to {LIMITS[name]:g}")
        if name in ADDITIONS and value not in (True, False):
            self._refuse(name, "true or false")

    def _refuse(self, name: str, allowed: str) -> None:
        raise ValueError(f"{name} must be {allowed}, not {getattr(self, name)!r}")


def is_number(value: object, kind: type) -> bool:
    """Whether a value is of a kind such as `Real`. Python counts True as 1, and we do not."""
    return isinstance(value, kind) and not isinstance(value, bool)

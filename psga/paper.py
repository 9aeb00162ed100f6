"""Ready-made settings: for the paper's five problems, and an ε for any other."""

import math
from numbers import Integral, Real

from psga import problems
from psga.core.problem import MAX_VARIABLES, Problem
from psga.core.settings import Settings

# The paper gives each problem this many generations (§4).
GENERATIONS = {"G1": 500, "G2": 500, "G3": 500, "G4": 1000, "G5": 1000}
# `table1_settings` uses these values of ε. Chapter 3 tunes them.
TUNED = {"G1": 4.1, "G2": 4.0, "G3": 2.7, "G4": 3.0, "G5": 3.4}
# `paper_settings` uses these values of ε. They were fitted to the errors of the paper's runs.
EPSILON = {"G1": 4.7, "G2": 6.1, "G3": 4.8, "G4": 5.0, "G5": 5.7}
# The gain is the factor by which crossover multiplies the population's variance. G3, G4 and G5 are
# all solved at about this gain (chapter 8).
GAIN = 1.5


def table1_settings(problem: str | Problem) -> Settings:
    """The settings behind our Table 1, for one of G1–G5: the reading `first`, at its tuned ε."""
    name = _name(problem)
    return Settings(ties="first", epsilon=TUNED[name], generations=GENERATIONS[name])


def paper_settings(problem: str | Problem) -> Settings:
    """The settings whose errors resemble the paper's, for one of G1–G5.

    They use the reading `normalised`, whose crossover weights are uniform random numbers divided
    by their sum. Ties go to a random offspring, as in `table1_settings`.
    """
    name = _name(problem)
    return Settings(
        weights="normalised", ties="first", epsilon=EPSILON[name], generations=GENERATIONS[name]
    )


def adaptive_settings(generations: int | None = None) -> Settings:
    """Our adaptive form, which any `Settings` without an ε give too."""
    return Settings() if generations is None else Settings(generations=generations)


def epsilon_for(n: int, gain: float = GAIN) -> float:
    """The ε at which crossover multiplies the variance of a population in n variables by `gain`.

    The formula holds for `weights="uniform"` and μ = n + 1 parents. The default gain suits random
    ties (`ties="first"`) and the paper's population of 50. Pass `gain=3` if equalities must be met
    exactly, or if ties go to the lower f (`ties="f"`).
    """
    if not (isinstance(n, Integral) and 1 <= n <= MAX_VARIABLES):
        raise ValueError(f"n must be a number of variables from 1 to {MAX_VARIABLES}, not {n!r}")
    least = 2 / (n + 2)  # This is the gain at ε = 0.
    if not (isinstance(gain, Real) and least <= gain < math.inf):
        raise ValueError(f"no ε gives a gain of {gain!r}: for n = {n}, ε = 0 gives {least:.4g}")
    # Chapter 8 derives gain = 1/μ + (1 + ε)² (μ − 1) / (μ (μ + 1)). We solve that for 1 + ε.
    mu = n + 1
    widening = math.sqrt((gain - 1 / mu) * mu * (mu + 1) / (mu - 1))
    return max(widening - 1, 0.0)


def _name(problem: str | Problem) -> str:
    """The paper's name for a problem. For example, `problems.G5`, "g5" and "g07" all give "G5"."""
    given = problem.name if isinstance(problem, Problem) else problem
    name = problems.get(given).name
    if name not in GENERATIONS:
        raise ValueError(f"{name} is not in the paper, whose problems are {', '.join(GENERATIONS)}")
    return name

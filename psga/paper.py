"""Settings for the paper's algorithm: for its five problems, and for any other."""

import math
from dataclasses import replace
from numbers import Integral, Real

from psga import problems
from psga.core.problem import MAX_VARIABLES, Problem
from psga.core.settings import Settings

GENERATIONS = {"G1": 500, "G2": 500, "G3": 500, "G4": 1000, "G5": 1000}  # the paper's (§4)
TUNED = {"G1": 4.1, "G2": 4.0, "G3": 2.7, "G4": 3.0, "G5": 3.4}  # ε, by the rule of chapter 3
EPSILON = {"G1": 4.7, "G2": 6.1, "G3": 4.8, "G4": 5.0, "G5": 5.7}  # ε, by the appendix's fit
GAIN = 1.5  # where G3, G4 and G5 work (chapter 8)


def table1_settings(problem: str | Problem) -> Settings:
    """The settings behind our Table 1, for one of G1–G5: the reading `first`, at its tuned ε."""
    name = _name(problem)
    return Settings(ties="first", epsilon=TUNED[name], generations=GENERATIONS[name])


def paper_settings(problem: str | Problem) -> Settings:
    """The appendix's fit: the reading `normalised`, at an ε where it misses as the paper did."""
    name = _name(problem)
    return Settings(
        weights="normalised", ties="first", epsilon=EPSILON[name], generations=GENERATIONS[name]
    )


def adaptive_settings(generations: int = 500) -> Settings:
    """Our extension, which has no ε to tune. A generation costs as much as one of the paper's."""
    adaptive = Settings(steer=True, depth=26, restart=True, scale=True, scale_beyond=100)
    return replace(adaptive, bounds="reflect", population=20, offspring=75, generations=generations)


def epsilon_for(n: int, gain: float = GAIN) -> float:
    """The ε at which crossover multiplies the variance of a population in n variables by `gain`.

    It holds for uniform weights and n + 1 parents. The default gain is for `ties="first"` and the
    paper's population. With equalities that must be met exactly, or with `ties="f"`, take 3.
    """
    if not (isinstance(n, Integral) and 1 <= n <= MAX_VARIABLES):
        raise ValueError(f"n must be a number of variables from 1 to {MAX_VARIABLES}, not {n!r}")
    least = 2 / (n + 2)  # the gain at ε = 0
    if not (isinstance(gain, Real) and least <= gain < math.inf):
        raise ValueError(f"no ε gives a gain of {gain!r}: for n = {n}, ε = 0 gives {least:.4g}")
    mu = n + 1
    return max(math.sqrt((gain - 1 / mu) * mu * (mu + 1) / (mu - 1)) - 1, 0.0)


def _name(problem: str | Problem) -> str:
    name = problems.get(problem.name if isinstance(problem, Problem) else problem).name
    if name not in GENERATIONS:
        raise ValueError(f"{name} is not in the paper, whose problems are {', '.join(GENERATIONS)}")
    return name

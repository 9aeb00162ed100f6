"""The order of runs from best to worst. Runs that differ only by rounding error count as equal."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from psga_study.experiment.outline import ProblemFacts

# Values count as equal within this relative tolerance, so about eight digits must agree.
DIGITS = 1e-8
# A relative difference below this is always taken for rounding.
ROUNDING = 1e-12


def resolution(value: float, variation: float | None = None) -> float:
    """How far another number may lie from `value` and still count as equal to it.

    This is normally `DIGITS` times the larger of |value| and 1. That would hide real differences if
    f is tiny everywhere, or has a large constant added. So it is `DIGITS` times `variation` if that
    is smaller, where `variation` is how much f typically varies within the bounds. In either case,
    it is at least `ROUNDING` times |value|.
    """
    size = max(abs(value), 1.0)
    if variation is not None:
        size = min(size, variation)
    return max(DIGITS * size, ROUNDING * abs(value))


def is_feasible(runs: pd.DataFrame, problem: ProblemFacts) -> pd.Series:
    return runs.violation <= problem.tolerance


def places(runs: pd.DataFrame, problem: ProblemFacts) -> pd.Series:
    """The place of each run, from 1 for the best. Equal runs share the mean of their places.

    Feasible runs come first, in the order of f. The rest follow in the order of their violation.
    """
    feasible = is_feasible(runs, problem).to_numpy(bool)
    f = runs.f.to_numpy(float)
    violation = runs.violation.fillna(np.inf).to_numpy(float)
    # A run's level is its sort key: a better run has a lower level, and equal runs have the same.
    levels = np.zeros(len(runs))
    levels[feasible] = _levels(f[feasible], lambda value: resolution(value, problem.variation))
    # Adding the number of runs puts every infeasible run after every feasible one.
    levels[~feasible] = len(runs) + _levels(violation[~feasible], resolution)
    return pd.Series(rankdata(levels), index=runs.index)


def _levels(values: np.ndarray, least_step: Callable[[float], float]) -> np.ndarray:
    """Number the values in ascending order, from 0.

    A value that is within `least_step` of the next smaller value gets the same number. For example,
    [5, 1, 1 + 1e-12] gives [1, 0, 0] if the least step is 1e-8.
    """
    distinct, positions = np.unique(values, return_inverse=True)
    ascending = distinct.tolist()
    levels = np.zeros(len(ascending))
    for k in range(1, len(ascending)):
        below = ascending[k - 1]
        levels[k] = levels[k - 1]
        if ascending[k] - below > least_step(below):
            levels[k] += 1
    return levels[positions]

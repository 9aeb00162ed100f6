"""The order of runs from best to worst, in which rounding decides nothing."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from psga_study.experiment.outline import ProblemFacts

DIGITS = 1e-8  # values that agree to this share count as equal, as errors do in the study
ROUNDING = 1e-12  # a difference below this share of a value is never more than rounding


def resolution(value: float, variation: float | None = None) -> float:
    """The least difference from a value that counts.

    It is `DIGITS` times the value's size, or times 1 near zero. But if f varies by less than that
    over the whole box, as when it is tiny or has a large constant added, its `variation` is used.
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
    levels = np.zeros(len(runs))
    levels[feasible] = _levels(f[feasible], lambda value: resolution(value, problem.variation))
    levels[~feasible] = len(runs) + _levels(violation[~feasible], resolution)
    return pd.Series(rankdata(levels), index=runs.index)


def _levels(values: np.ndarray, least_step: Callable[[float], float]) -> np.ndarray:
    """Number the values from 0 upwards. One too close to the next below it gets the same number."""
    distinct, positions = np.unique(values, return_inverse=True)
    ascending = distinct.tolist()
    levels = np.zeros(len(ascending))
    for k in range(1, len(ascending)):
        below = ascending[k - 1]
        levels[k] = levels[k - 1]
        if ascending[k] - below > least_step(below):
            levels[k] += 1
    return levels[positions]

"""The order of runs from best to worst. Runs that differ only by rounding error count as equal."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

DIGITS = 1e-8  # About eight digits must agree.
ROUNDING = 1e-12  # A relative difference below this is always taken for rounding.


def resolution(value: ArrayLike, variation: float | None = None) -> np.ndarray:
    """How far another number may lie from `value` and still count as equal to it.

    This is normally DIGITS times the larger of |value| and 1. That would hide real differences if
    f is tiny everywhere, or has a large constant added. So the size is at most `variation`, which
    is how much f typically varies within the bounds.
    """
    size = np.clip(np.abs(value), 1, None).clip(max=variation or np.inf)
    return np.maximum(DIGITS * size, ROUNDING * np.abs(value))


def places(runs: pd.DataFrame, tolerance: float, variation: float | None = None) -> pd.Series:
    """The place of each run, from 1 for the best. Equal runs share the mean of their places.

    Feasible runs come first, in the order of f. The rest follow in the order of their violation.
    """
    violation = runs.violation.fillna(np.inf).to_numpy(float)
    feasible = violation <= tolerance
    levels = np.zeros(len(runs))
    levels[feasible] = _levels(runs.f.to_numpy(float)[feasible], variation)
    levels[~feasible] = len(runs) + _levels(violation[~feasible], None)
    return pd.Series(levels, index=runs.index).rank()


def places_by_error(runs: pd.DataFrame) -> pd.Series:
    """The places of the study's runs, whose errors count as equal below DIGITS."""
    violation = runs.violation.where(runs.error == np.inf, 0)
    return places(runs.assign(f=runs.error.clip(lower=DIGITS), violation=violation), tolerance=0)


@np.errstate(over="ignore")
def _levels(values: np.ndarray, variation: float | None) -> np.ndarray:
    """Number the values upwards from 0. One within rounding of the next smaller gets its number."""
    distinct, positions = np.unique(values, return_inverse=True)
    is_a_step = np.diff(distinct) > resolution(distinct[:-1], variation)
    return np.append(0, np.cumsum(is_a_step))[positions]

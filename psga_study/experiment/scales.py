"""A plot's vertical axis: how far f, or the violation, lies above the least that it could be."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psga_study.experiment.order import DIGITS, is_feasible, resolution
from psga_study.experiment.outline import ProblemFacts

AGREEING = 3  # the least value is taken for a minimum only if so many seeds end there
ROOM_BELOW = 100  # otherwise the axis goes on for this factor below the best run's distance


@dataclass(frozen=True)
class Scale:
    """A log axis of the distance above an origin."""

    label: str
    origin: float
    foot: float  # a smaller distance is drawn at this one

    @np.errstate(over="ignore")
    def heights(self, values: np.ndarray) -> np.ndarray:
        """The power of ten at which each value is drawn. Inf and NaN give inf."""
        distances = np.where(np.isnan(values), np.inf, values - self.origin)
        return np.log10(np.maximum(distances, self.foot))


def f_scale(ends: pd.DataFrame, problem: ProblemFacts) -> Scale | None:
    """The axis of f, given all the runs on a problem. It is None if none is feasible.

    Its origin is the known optimum, unless a run is below that.
    """
    feasible = ends[is_feasible(ends, problem)]
    if feasible.empty:
        return None
    least = float(feasible.f.min())
    foot = resolution(least, problem.variation)
    if problem.optimum is not None and least >= problem.optimum - foot:
        return Scale("f above the optimum", problem.optimum, foot)
    return _scale_with_no_optimum("f", feasible, problem.variation)


def violation_scale(ends: pd.DataFrame, problem: ProblemFacts) -> Scale:
    """The axis of the violation, given all the runs on a problem."""
    finite = ends[np.isfinite(ends.violation)]
    if finite.empty or is_feasible(finite, problem).any():
        return Scale("violation", origin=0.0, foot=problem.tolerance or DIGITS)
    return _scale_with_no_optimum("violation", finite, variation=None)


def _scale_with_no_optimum(column: str, ends: pd.DataFrame, variation: float | None) -> Scale:
    """An axis from the least value found, if runs on several seeds agree on it.

    If they do not, it is from a round number below that value, so that a run that is merely the
    best does not look converged.
    """
    best = ends.groupby("seed")[column].min().nsmallest(AGREEING).tolist()
    least = best[0]
    scatter = best[-1] - least
    foot = resolution(least, variation)
    if len(best) == AGREEING and scatter <= foot:
        return Scale(f"{column} above the least found", least, foot)

    size = max(abs(least), variation or 1.0)
    distance = scatter
    if not foot < scatter < size:  # One run has no scatter, and a failed run gives a huge one.
        distance = size / ROOM_BELOW
    decimals = -math.floor(math.log10(distance))
    origin = round(least - distance, decimals)
    return Scale(f"{column} above {origin:.15g}", origin, distance / ROOM_BELOW)

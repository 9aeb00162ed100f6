"""A plot's vertical axis, which shows how far f or the violation lies above an origin.

The origin is the minimum if one is known, and otherwise a round number below the best run.
Throughout, `ends` holds the final result of each run on one problem.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psga_study.experiment.order import DIGITS, is_feasible, resolution
from psga_study.experiment.outline import ProblemFacts

# The least value found counts as a minimum only if the runs on this many seeds end at that value.
AGREEING = 3
# With no known optimum, the origin may lie this share of f's magnitude below the best run.
USUAL_DISTANCE = 0.01
# The log axis then reaches this factor below the best run's distance from the origin.
ROOM_BELOW = 100


@dataclass(frozen=True)
class Scale:
    """A log axis of the distance above an origin."""

    label: str
    origin: float
    # The foot is the least distance on the axis. Any smaller distance is drawn there.
    foot: float

    @np.errstate(over="ignore")
    def heights(self, values: np.ndarray) -> np.ndarray:
        """The power of ten at which each value is drawn. Inf and NaN give inf."""
        distances = np.where(np.isnan(values), np.inf, values - self.origin)
        return np.log10(np.maximum(distances, self.foot))


def f_scale(ends: pd.DataFrame, problem: ProblemFacts) -> Scale | None:
    """The axis of f, given all the runs on a problem. It is None if no run is feasible.

    Its origin is the known optimum, unless a run ended below that optimum.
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
        # A log axis cannot reach 0, so a tolerance of 0 is replaced by a small number.
        return Scale("violation", origin=0.0, foot=problem.tolerance or DIGITS)
    return _scale_with_no_optimum("violation", finite, variation=None)


def _scale_with_no_optimum(column: str, ends: pd.DataFrame, variation: float | None) -> Scale:
    """An axis whose origin is the least value found, if runs on several seeds agree on that value.

    If they disagree, the origin is a round number below the least value. An origin at the least
    value would put the best run at the foot of the axis, where it would seem to have converged.
    """
    best_of_each_seed = ends.groupby("seed")[column].min()
    best = best_of_each_seed.nsmallest(AGREEING).tolist()
    least = best[0]
    scatter = best[-1] - least
    foot = resolution(least, variation)
    if len(best) == AGREEING and scatter <= foot:
        return Scale(f"{column} above the least found", least, foot)

    # The origin goes about `distance` below the least value. That distance is normally the scatter
    # of the best seeds. If the scatter is about 0, as with one run, or huge, as with a failed run,
    # the distance is a small share of `magnitude` instead.
    magnitude = max(abs(least), variation or 1.0)
    distance = scatter if foot < scatter < magnitude else magnitude * USUAL_DISTANCE
    # The origin is rounded at the leading digit of the distance: 0.03 gives two decimals.
    decimals = -math.floor(math.log10(distance))
    origin = round(least - distance, decimals)
    return Scale(f"{column} above {origin:.15g}", origin, distance / ROOM_BELOW)

"""A plot's vertical axis, which shows how far f lies above an origin.

The origin is the optimum if one is known, and otherwise a round number below the best run.
"""

import math
from typing import NamedTuple

import pandas as pd

from psga_study.experiment.outline import ProblemFacts
from psga_study.judging.order import resolution

# The least value found counts as a minimum only if the runs on this many seeds end at that value.
AGREEING = 3
# With no known optimum, the origin may lie this share of f's magnitude below the best run.
USUAL_DISTANCE = 0.01
# The log axis then reaches this factor below the best run's distance from the origin.
ROOM_BELOW = 100


class Scale(NamedTuple):
    label: str
    origin: float
    foot: float  # This is the least distance on the axis.


def f_scale(feasible: pd.DataFrame, problem: ProblemFacts) -> Scale:
    """The axis of f, given the ends of the feasible runs. A run below the optimum moves it."""
    least = float(feasible.f.min())
    foot = float(resolution(least, problem.variation))
    if problem.optimum is not None and least >= problem.optimum - foot:
        return Scale("f above the optimum", problem.optimum, foot)
    return _scale_with_no_optimum(feasible, problem.variation)


def _scale_with_no_optimum(ends: pd.DataFrame, variation: float | None) -> Scale:
    """An axis whose origin is the least value found, if runs on several seeds agree on that value.

    If they disagree, the origin is a round number below the least value. An origin at the least
    value would put the best run at the foot of the axis, where it would seem to have converged.
    """
    best_of_each_seed = ends.groupby("seed").f.min()
    best = best_of_each_seed.nsmallest(AGREEING).tolist()
    least = best[0]
    scatter = best[-1] - least
    foot = float(resolution(least, variation))
    if len(best) == AGREEING and scatter <= foot:
        return Scale("f above the least found", least, foot)

    # The origin goes about `distance` below the least value. That distance is normally the scatter
    # of the best seeds. If the scatter is about 0, as with one run, or huge, as with a failed run,
    # the distance is a small share of `magnitude` instead.
    magnitude = max(abs(least), variation or 1.0)
    distance = scatter if foot < scatter < magnitude else magnitude * USUAL_DISTANCE
    # The origin is rounded at the leading digit of the distance: 0.03 gives two decimals.
    decimals = -math.floor(math.log10(distance))
    origin = round(least - distance, decimals)
    return Scale(f"f above {origin:.15g}", origin, distance / ROOM_BELOW)

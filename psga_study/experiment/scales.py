"""A plot's vertical axis: how far f, or the violation, lies above the least that it could be."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from psga_study.experiment.order import DIGITS, is_feasible, resolution
from psga_study.experiment.outline import ProblemFacts

AGREEING = 3  # the least f is taken for a minimum only if so many runs end there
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

    Its origin is the known optimum, unless a run is below that. Failing that, it is the least f if
    several runs agree on it. Failing that, it is a round number below the least f, so that a run
    that is merely the best does not look converged.
    """
    f = sorted(ends.f[is_feasible(ends, problem)].tolist())
    if not f:
        return None
    least = f[0]
    foot = resolution(least, problem.variation)
    if problem.optimum is not None and least >= problem.optimum - foot:
        return Scale("f above the optimum", problem.optimum, foot)
    scatter = f[:AGREEING][-1] - least
    if len(f) >= AGREEING and scatter <= foot:
        return Scale("f above the least found", least, foot)

    # The distance is the scatter of the best runs. One run has none, and a failed run a huge one.
    size = max(abs(least), problem.variation or 1.0)
    distance = scatter if foot < scatter < size else size / ROOM_BELOW
    decimals = -math.floor(math.log10(distance))
    origin = round(least - distance, decimals)
    return Scale(f"f above {origin:.15g}", origin, distance / ROOM_BELOW)


def violation_scale(problem: ProblemFacts) -> Scale:
    """The axis of the violation, whose foot stands for feasible."""
    return Scale("violation", origin=0.0, foot=problem.tolerance or DIGITS)

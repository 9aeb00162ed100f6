"""Lagrange multipliers: the price, in f, of a change in each constraint."""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Problem

# A bound or an inequality is active if the point is within this share of the box's width of its
# limit, or beyond that limit.
ACTIVE = 1e-6


def multipliers(problem: Problem, values: Floats, slopes: Floats, place: Floats) -> Floats:
    """The weights with which the slopes of f and of the active constraints cancel at a point.

    `values` and `slopes` have a row for f, whose weight is 1, then the inequalities, and then the
    equalities. An inequality is met where its value is at most 0. `slopes` has a column for each
    variable, and `place` says where each variable lies between its bounds, from 0 to 1.
    """
    is_equality = np.arange(len(values)) > problem.inequalities
    # Slopes are per width of the box, so value / slope is a distance as a share of that width.
    steepest = abs(slopes).max(axis=1, initial=0)
    is_near = values > -ACTIVE * steepest
    # Along a variable that rests on a bound, the slopes need not cancel.
    off_bounds = (place > ACTIVE) & (place < 1 - ACTIVE)
    slopes = slopes[:, off_bounds]
    active = (is_equality | is_near) & slopes.any(axis=1)
    active[0] = False  # That row is f.

    weights = np.zeros(len(values))
    if active.any():
        solution, *_ = np.linalg.lstsq(slopes[active].T, -slopes[0])
        weights[active] = solution
    # The multiplier of an inequality cannot be negative.
    weights = np.where(is_equality, weights, np.maximum(weights, 0))
    weights[0] = 1.0
    return weights

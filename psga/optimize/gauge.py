"""How finely f and each constraint are known at a point, and on what scale they vary.

A row is one function's values: f is row 0, and the constraints follow. A function is rough if its
output is noisy or rounded. A variable's unit is 1, or the width of its bounds if that is less. Its
size is its magnitude, kept between its unit and that width. "The size of x" means that size for
each variable. A value that reaches `WORST` counts as missing. The constants were tuned by trial.
"""

from collections.abc import Callable

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.functions import WORST
from psga.optimize.scatter import FEWEST_LEVELS, LINE, scatter, sound_levels
from psga.optimize.space import Space
from psga.optimize.tolerance import AT_ZERO, DIGITS

# Noise is measured along ever longer lines, until a function's values vary along one.
SHORTEST_STEP = 1e-12  # The first line's step is this share of the size of x.
STEP_GROWTH = 10  # Each line is this many times as long as the last.
# A step is at most this share of the box. That is long enough for a rounded output to change. A
# function that is still level is taken to be piecewise constant, as when it rounds x.
LONGEST_STEP = 3e-5
LONGEST_STEP_IF_ROUGH = 1e-2

NEGLIGIBLE_NOISE = 1e-11  # Ordinary finite differences can bear this relative noise.
REPEATED_CALLS = 6  # This many calls at one point tell random noise from repeatable errors.

# A small move is one that hardly matters to the user. It is the longer of the next two lengths.
SMALL_MOVE_IN_UNITS = 1e-5
SMALL_MOVE_IN_SIZES = 1e-8
# A tiny move is this share of a small move. f counts as 0 if a tiny move changes it by |f| or more.
TINY_MOVE = 0.01

# The range of f around x is estimated from its change in one stride.
STRIDE = 0.01  # A stride is this share of the size of x.
RANGE_PER_STRIDE = 1e6  # The range is taken to be at most this many times that change.


class Gauge:
    """Measures the functions. Its methods take one evaluated point, `here`."""

    def __init__(self, problem: Problem, space: Space, evaluate: Callable[..., Points]) -> None:
        self.problem = problem
        self.space = space
        self.evaluate = evaluate
        self.rough = False
        # `lowest` and `ranges` hold each row's least value and its range over some random points.
        # Both are 0 until `see_sample` has found them.
        rows = 1 + problem.inequalities + problem.equalities
        self.lowest = np.zeros(rows)
        self.ranges = np.zeros(rows)
        # Every line slants this way, so as to move all the continuous variables at once.
        slant = np.random.default_rng(0).uniform(0.5, 1, space.n)
        self.direction = np.where(space.continuous, slant, 0.0)

    def see_sample(self, values: Floats) -> None:
        """Learn the ranges that are still unknown from the values at some random points."""
        for j in np.flatnonzero(self.ranges == 0):
            has_value = abs(values[j]) < WORST
            row = values[j, has_value]
            highest = row.max(initial=-np.inf)
            if np.count_nonzero(row == highest) > 1:  # A repeated value is a penalty or a plateau.
                row = row[row < highest]
            if len(row) > 1:
                self.lowest[j] = row.min()
                # The largest values may be huge, so we estimate the range as twice the distance
                # from the least value to the median.
                lower_half = np.median(row) - row.min()
                self.ranges[j] = 2 * lower_half if lower_half != 0 else np.ptp(row)

    def spans(self, here: Points) -> Floats:
        """How much each row can be expected to change, on a way from here across the box."""
        return np.maximum(self.ranges, abs(here.values[:, 0] - self.lowest))

    def read(self, here: Points) -> Floats:
        """The standard deviation of each row's noise or rounding, or 0 if that is negligible."""
        x = here.x[:, 0]
        values = here.values[:, 0]
        if self.space.discrete or not (abs(values) < WORST).all():
            return np.zeros(len(values))
        noise = self._noise(here)

        # Noise is negligible relative to a row's magnitude. A value near 0 understates that, so
        # we also consider how much the row would change if x moved by its own size.
        move = self._small_move(x)
        move_in_sizes = (move / self.space.size(x)).min()
        change_per_size = np.fmin(self._change(here, move), WORST) / move_in_sizes
        magnitude = np.fmax(abs(values), change_per_size)
        magnitude = np.minimum(magnitude, self.spans(here))
        noise[noise <= NEGLIGIBLE_NOISE * magnitude] = 0
        if noise.any():
            self.rough = True
        return noise

    def random_rows(self, here: Points) -> np.ndarray:
        """A mask that is true for the rows that vary between repeated calls at the same point."""
        values = self.evaluate(here.x.repeat(REPEATED_CALLS, axis=1)).values
        distinct_counts = np.array([len(sound_levels(row)) for row in values])
        return distinct_counts >= FEWEST_LEVELS

    def f_range(self, here: Points) -> float:
        """The range of f: over the box, or around this point if that is less. Inf if unknown."""
        stride = STRIDE * self.space.size(here.x[:, 0])
        around_here = RANGE_PER_STRIDE * self._change(here, stride)[0]
        over_the_box = self.ranges[0]
        known = [estimate for estimate in (over_the_box, around_here) if estimate > 0]
        return min(known, default=np.inf)

    def f_zero(self, here: Points, f_range: float) -> float:
        """A difference in f that is negligible, because a small move of x would cause as much.

        The result is at most `DIGITS` × |f|, unless f counts as 0 (see `TINY_MOVE`).
        """
        size_of_f = abs(here.f.item())
        if self.space.discrete or not size_of_f < WORST:
            return 0.0
        move = self._small_move(here.x[:, 0])
        small_change = self._change(here, move)[0]
        tiny_change = self._change(here, TINY_MOVE * move)[0]
        passes_for_zero = size_of_f <= tiny_change and small_change < np.inf
        zero = small_change if passes_for_zero else min(DIGITS * size_of_f, small_change)
        return min(zero, AT_ZERO * f_range)

    def _noise(self, here: Points) -> Floats:
        """Each row's scatter on the shortest line along which it varies, or 0 if there is none."""
        x = here.x[:, 0]
        values = here.values[:, 0]
        noise = np.zeros(len(values))
        unmeasured = np.ones(len(values), bool)
        longest = (LONGEST_STEP_IF_ROUGH if self.rough else LONGEST_STEP) * self.space.width
        next_step = SHORTEST_STEP * self.space.size(x)
        # The last line is the first on which every variable takes its longest step.
        while unmeasured.any() and (next_step < STEP_GROWTH * longest).any():
            step = np.minimum(next_step, longest)
            next_step = next_step * STEP_GROWTH
            far_end = self._along(x, step, LINE[-1:])[:, 0]
            unchanged = far_end == values
            if unchanged[unmeasured].all():
                continue  # Nothing varies yet, so the rest of this line can be spared.
            line = self._along(x, step, LINE)
            for j in np.flatnonzero(unmeasured):
                deviation = scatter(line[j])
                if deviation is not None:
                    noise[j] = deviation
                    unmeasured[j] = False
        return noise

    def _small_move(self, x: Floats) -> Floats:
        in_units = SMALL_MOVE_IN_UNITS * self.space.unit
        in_sizes = SMALL_MOVE_IN_SIZES * self.space.size(x)
        return np.maximum(in_units, in_sizes)

    def _change(self, here: Points, move: Floats) -> Floats:
        """By how much each row changes in one move."""
        moved = self._along(here.x[:, 0], move, multiples=np.array([1]))
        return abs(moved - here.values.clip(-WORST, WORST))[:, 0]

    def _along(self, x: Floats, step: Floats, multiples: np.ndarray) -> Floats:
        """The values at some multiples of a step from x, towards the middle of the box."""
        lower, upper = self.space.lower, self.space.upper
        in_lower_half = x - lower < upper - x
        step = np.where(in_lower_half, step, -step) * self.direction
        exact_step = (x + step) - x  # x can take this step without rounding.
        line = x + np.outer(multiples, exact_step)
        return self.evaluate(line.clip(lower, upper).T).values

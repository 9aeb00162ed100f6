"""How finely f and each constraint are known at a point: their noise, or their rounding."""

from collections.abc import Callable

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.evidence import AT_ZERO, DIGITS
from psga.optimize.functions import WORST
from psga.optimize.space import Space

# Where a line's points lie, in steps. Even spacing could keep time with the rounding, and hide it.
LINE = np.array([1, 2, 4, 7, 9, 12, 16, 17, 22, 25, 31])
SHORTEST = 1e-12  # a line's step, in sizes of x
# Likewise in widths of the box, before any function is found rough and after. Rounded output varies
# within the former. A function that stays level further than that has steps, as when it rounds x.
LONGEST, LONGEST_IF_ROUGH = 3e-5, 1e-2
LONGER = 10  # the growth from one line to the next, while a function's values repeat
SMALL_MOVE, LEAST_MOVE = 1e-5, 1e-8  # a move that hardly matters: in units of x, and in its size
NEAR_ZERO = 0.01  # f passes for 0 if so much of a small move changes it by more than its own size
STRIDE, AROUND = 0.01, 1e6  # the range of f around x is so many times its change in such a move
EXACT = 1e-11  # the relative noise that ordinary finite differences can bear
OUTLIER = 1e5  # times the gap between the lowest two values: further up lies a failure, not noise
VARIED = 3  # different values, as two may be a value and a failure
REPEATS = 6  # calls at one point, to tell random noise from a function that is only ragged
CUBIC = 4  # terms, which leave nothing of a smooth function on a short line


class Gauge:
    def __init__(self, problem: Problem, space: Space, evaluate: Callable[..., Points]) -> None:
        self.problem, self.space, self.evaluate = problem, space, evaluate
        rows = 1 + problem.inequalities + problem.equalities
        self.lowest, self.spread = np.zeros(rows), np.zeros(rows)  # over random points, once known
        self.rough = False  # whether any reading has found noise
        self.direction = np.random.default_rng(0).uniform(0.5, 1, space.n) * space.continuous

    def see_sample(self, values: Floats) -> None:
        """Learn the rows' ranges from random points. The upper half may be astronomical."""
        for j in np.flatnonzero(self.spread == 0):
            row = values[j, abs(values[j]) < WORST]
            if (row == row.max(initial=-np.inf)).sum() > 1:  # a penalty, or a plateau
                row = row[row < row.max()]
            if len(row) > 1:
                self.lowest[j] = row.min()
                self.spread[j] = 2 * (np.median(row) - row.min()) or np.ptp(row)

    def spans(self, here: Points) -> Floats:
        """The size of the changes to expect in each row, from this point."""
        return np.maximum(self.spread, abs(here.values[:, 0] - self.lowest))

    def read(self, here: Points) -> Floats:
        """Each row's standard deviation, or 0 if it is negligible."""
        x, values = here.x[:, 0], here.values[:, 0]
        if self.space.discrete or not (abs(values) < WORST).all():
            return np.zeros(len(values))
        noise, move = self._noise(here), self._small_move(x)
        slopes = np.fmin(self._change(here, move), WORST) / (move / self.space.size(x)).min()
        magnitude = np.fmax(abs(values), slopes)
        noise[noise <= EXACT * np.minimum(magnitude, self.spans(here))] = 0
        self.rough |= bool(noise.any())
        return noise

    def f_scales(self, here: Points) -> tuple[float, float]:
        """The range of f, and a difference in f that is as good as none.

        The range is over the box, or around this point if the box is far wider than it. The
        difference may cost f its digits only if f passes for 0.
        """
        x, f = here.x[:, 0], abs(here.f.item())
        rise = self._change(here, STRIDE * self.space.size(x))[0]
        f_range = min((r for r in (self.spread[0], AROUND * rise) if r > 0), default=np.inf)
        if self.space.discrete or not f < WORST:
            return f_range, 0.0
        change, least = (self._change(here, k * self._small_move(x))[0] for k in (1, NEAR_ZERO))
        zero = change if f <= least and change < np.inf else min(DIGITS * f, change)
        return f_range, min(zero, AT_ZERO * f_range)

    def random_rows(self, here: Points) -> np.ndarray:
        """Which rows give other values when they are asked again."""
        values = self.evaluate(here.x.repeat(REPEATS, axis=1)).values
        return np.array([len(sound(row)) >= VARIED for row in values])

    def _noise(self, here: Points) -> Floats:
        """Each row's scatter on the shortest line along which it varies (after Moré and Wild)."""
        x, values = here.x[:, 0], here.values[:, 0]
        noise, waiting = np.zeros(len(values)), np.ones(len(values), bool)
        length = SHORTEST * self.space.size(x)
        longest = (LONGEST_IF_ROUGH if self.rough else LONGEST) * self.space.width
        while waiting.any() and (length < LONGER * longest).any():
            step = np.minimum(length, longest)
            length = length * LONGER
            if (self._along(x, step, LINE[-1:])[:, 0] == values)[waiting].all():
                continue
            line = self._along(x, step, LINE)
            for j in np.flatnonzero(waiting):
                if (scatter := _scatter(line[j])) is not None:
                    noise[j], waiting[j] = scatter, False
        return noise

    def _small_move(self, x: Floats) -> Floats:
        return np.maximum(SMALL_MOVE * self.space.unit, LEAST_MOVE * self.space.size(x))

    def _change(self, here: Points, move: Floats) -> Floats:
        moved = self._along(here.x[:, 0], move, LINE[:1])
        return abs(moved - here.values.clip(-WORST, WORST))[:, 0]

    def _along(self, x: Floats, step: Floats, places: np.ndarray) -> Floats:
        """The values on a line towards the middle of the box."""
        lower, upper = self.space.lower, self.space.upper
        step = np.where(x - lower < upper - x, step, -step) * self.direction
        line = x + np.outer(places, (x + step) - x)  # a step that x can take without rounding
        return self.evaluate(line.clip(lower, upper).T).values


def sound(values: Floats) -> Floats:
    """The different ones among some values that should be alike, less a simulator's failures."""
    levels = np.unique(values[abs(values) < WORST])
    if len(levels) < VARIED:
        return levels[:1]
    return levels[levels <= levels[0] + OUTLIER * (levels[1] - levels[0])]


def _scatter(line: Floats) -> float | None:
    """The standard deviation of a line's values about a cubic, if they vary enough to tell."""
    kept = np.isin(line, levels := sound(line))
    if len(levels) < VARIED:
        return None
    if len(levels) < kept.sum():  # values repeat, so they are rounded to their gaps
        return np.diff(levels).min() / np.sqrt(12)
    powers, rise = np.vander(LINE[kept] / LINE[-1], CUBIC), line[kept] - levels[0]
    misfit = rise - powers @ np.linalg.lstsq(powers, rise)[0]
    return np.hypot.reduce(misfit) / np.sqrt(max(len(rise) - CUBIC, 1))

"""The functions as a descent sees them: values, and slopes by finite differences."""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.functions import WORST
from psga.optimize.gauge import Gauge
from psga.optimize.progress import best_of

FORWARD, CENTRAL = 1.5e-8, 1e-6  # the steps for exact functions, in sizes of x
WIDEST = 0.1  # the longest step for rough ones, in widths of the box
# A central step adapts to each variable's scale, until its second difference is so much:
BEND, STEEP_BEND = 1e-9, 0.1  # of an exact f, or of its largest first difference if that is more
NOISY_BEND = 100  # of the noise, if there is any
SHRINK, GROW = 0.01, 4  # the least and the most by which it is multiplied, from point to point
RETRIES = -1, 0.5, -0.5  # multiples of a step that has met no value, to try in turn
HOLDING = 1e-6  # a bound or a constraint so near is holding f up, in widths of the box
ACTIVE = 30  # likewise, in deviations of its noise
TINY = 1e-50  # at x = 0, a step shrinks no further than to the last digit of this share of its size
STEEPEST = 1e290  # a slope beyond this would overflow in sums


class NoValue(Exception):
    """A descent cannot go on from a point where a function has no value."""


class Surface:
    """It remembers the last point, and the last slopes along the `moving` variables.

    Slopes are in widths of the box. Differences are central if asked for, or if there is noise.
    """

    def __init__(
        self, gauge: Gauge, moving: np.ndarray, start: Points, central: bool = False
    ) -> None:
        self.gauge, self.space, self.moving, self.central = gauge, gauge.space, moving, central
        self.start, self.seen = start, best_of(gauge.problem, start)
        self.here, self.key = start, start.x.tobytes()
        self.latest, self.latest_key = np.zeros((len(start.values), moving.sum())), b""
        self.noise, self.step = np.zeros(len(start.values)), np.full(moving.sum(), np.inf)

    def at(self, x: Floats) -> Points:
        if x.tobytes() != self.key:
            if not np.isfinite(x).all():
                raise NoValue
            self.here, self.key = self._evaluate(x[:, None]), x.tobytes()
        return self.here

    def slopes(self, x: Floats) -> Floats:
        """One that cannot be had on either side stays as it was at the last point."""
        if x.tobytes() != self.latest_key:
            here = self.at(x)
            if not (abs(here.values) <= WORST).all():  # where f has raised, constraints still lead
                raise NoValue
            found = self._slopes(here)
            self.latest = np.where(np.isnan(found), self.latest, found)
            self.latest_key = x.tobytes()
        return self.latest

    def f_noise(self, x: Floats) -> Floats:
        """What each row's noise does to the least f: a constraint's counts at its price."""
        if not self.noise[1:].any():
            return self.noise
        values, slopes = self.at(x).values[:, 0] + ACTIVE * self.noise, self.slopes(x)
        u = ((x - self.space.lower) / self.space.width)[self.moving]
        return abs(multipliers(self.gauge.problem, values, slopes, u)) * self.noise

    def _slopes(self, here: Points) -> Floats:
        space, moving, rough = self.space, self.moving, self.noise > 0
        x, lower, upper = here.x[moving, 0], space.lower[moving], space.upper[moving]
        size, integer = space.size(here.x[:, 0])[moving], space.integer[moving]
        central = self.central or rough.any() or integer.any()
        spans = np.maximum(self.gauge.spans(here), self.noise)
        share = np.cbrt(self.noise[rough] / spans[rough]).max(initial=0)
        longest = np.maximum(CENTRAL * size, min(share, WIDEST) * (upper - lower))
        step = np.minimum(self.step, longest) if central else FORWARD * size
        step = np.maximum(step, np.spacing(abs(x) + TINY * size))
        step = np.where(integer, np.ceil(step), step)
        step = np.where(x + 2 * step <= upper, step, -step)
        slopes = self._quotients(here, step, np.ones(len(x), bool))
        if central:  # the slope of a parabola, whose third point is twice as far if at a bound
            multiple = np.where((lower <= x - step) & (x - step <= upper), -1, 2)
            other = self._quotients(here, multiple * step, np.ones(len(x), bool))
            slope_change = (slopes - other) / (1 - multiple)
            self._adapt(here, abs(step), slopes, slope_change)
            slopes = np.where(np.isnan(slope_change), np.fmin(slopes, other), slopes - slope_change)
        for again in RETRIES:
            if (missing := np.isnan(slopes)).any():
                found = self._quotients(here, again * step, np.any(missing, axis=0))
                slopes = np.where(missing, found, slopes)
        return slopes

    def _adapt(self, here: Points, step: Floats, slopes: Floats, slope_change: Floats) -> None:
        """A step should see the curvature well above the noise, and no more of it."""
        share = step / self.space.width[self.moving]
        bends, rough = 2 * abs(slope_change) * share, self.noise > 0
        with np.errstate(all="ignore"):
            if rough.any():
                excess = np.fmin.reduce(bends[rough] / self.noise[rough, None]) / NOISY_BEND
            else:
                rise = np.fmax.reduce(abs(slopes[0]) * share)
                excess = bends[0] / max(BEND * abs(here.f.item()), STEEP_BEND * rise)
            self.step = step * np.nan_to_num(excess**-0.5, nan=1).clip(SHRINK, GROW)

    def _quotients(self, here: Points, step: Floats, which: np.ndarray) -> Floats:
        """The slopes along some of the moving variables, in one batch. The others are NaN."""
        space, rows = self.space, np.flatnonzero(self.moving)[which]
        moved = here.x.repeat(len(rows), axis=1)
        diagonal = rows, np.arange(len(rows))
        moved[diagonal] = (moved[diagonal] + step[which]).clip(space.lower[rows], space.upper[rows])
        near, slopes = self._evaluate(moved), np.full(self.latest.shape, np.nan)
        with np.errstate(all="ignore"):
            changes = near.values - here.values
            found = changes / ((near.x[diagonal] - here.x[rows, 0]) / space.width[rows])
        # So short a step that changes a row by its whole range has met a failure, or a cliff.
        spans = np.where(self.gauge.spread > 0, self.gauge.spans(here), WORST / 2)
        usable = (abs(changes) < spans[:, None]) & (abs(found) < STEEPEST)
        slopes[:, which] = np.where(usable, found, np.nan)
        return slopes

    def _evaluate(self, x: Floats) -> Points:
        points = self.gauge.evaluate(x)
        self.seen.add(points)
        return points


def multipliers(problem: Problem, values: Floats, slopes: Floats, u: Floats) -> Floats:
    """The weights with which the slopes of f and of the active constraints cancel.

    `u` has the variables' places in the box, from 0 to 1.
    """
    equal = np.arange(len(values)) > problem.inequalities
    near = values > -HOLDING * abs(slopes).max(axis=1, initial=0)
    slopes = slopes[:, (u > HOLDING) & (u < 1 - HOLDING)]
    active = (equal | near) & slopes.any(axis=1)
    active[0], weights = False, np.zeros(len(values))
    if active.any():
        weights[active] = np.linalg.lstsq(slopes[active].T, -slopes[0])[0]
    return np.r_[1.0, np.where(equal, weights, np.maximum(weights, 0))[1:]]

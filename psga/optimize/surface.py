"""The functions as a descent sees them: values, and slopes by finite differences.

Values and slopes have a row for f and then one for each constraint. A slope is the change over one
width of the box. A function is rough if its output is noisy or rounded, and otherwise exact.

Each variable has a size, which is its magnitude, but at least its unit and at most its range. Steps
are shares of that size. The constants were tuned by trial.
"""

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.functions import WORST
from psga.optimize.gauge import Gauge
from psga.optimize.multipliers import multipliers
from psga.optimize.progress import best_of

FORWARD = 1.5e-8  # A forward step is this share of the size of x: the root of a double's precision.
CENTRAL = 1e-6  # A central step is at most this share of the size of x, for exact functions.
LONGEST_IF_ROUGH = 0.1  # For rough functions, the step may grow to this share of the box.
# A step is at least spacing(|x| + TINY × size), the gap between doubles. TINY matters only at 0.
TINY = 1e-50

# A central step adapts to each variable, until its bend reaches a target. The bend is the second
# difference, f(x + step) − 2 f(x) + f(x − step).
BEND_PER_F = 1e-9  # For an exact f, the bend should be this share of f.
# The target is at least this share of the rise: the most that f changes in any variable's step.
BEND_PER_RISE = 0.1
BEND_PER_NOISE = 100  # For a rough function, it should be this many times the noise.
# From one point to the next, a step changes by a factor between these two.
MOST_SHRINKING = 0.01
MOST_GROWTH = 4

RETRIES = (-1, 0.5, -0.5)  # If a step gives no usable slope, these multiples of it are tried.
ACTIVE_DEVIATIONS = 30  # A noisy constraint counts as active within this many standard deviations.
STEEPEST = 1e290  # A steeper slope would overflow in sums.


class NoValue(Exception):
    """A descent cannot go on from a point where a function has no value."""


class Surface:
    """Values and slopes along the `moving` variables, from a start that is already evaluated.

    SLSQP asks for f and the constraints in separate calls, so the latest point and the latest
    slopes are remembered. Differences are central if asked for, or with noise or integers.
    """

    def __init__(
        self, gauge: Gauge, moving: np.ndarray, start: Points, central: bool = False
    ) -> None:
        self.gauge = gauge
        self.space = gauge.space
        self.moving = moving
        self.central = central
        self.start = start
        self.record = best_of(gauge.problem, start)  # It covers this surface's points alone.

        rows = len(start.values)
        variables = np.count_nonzero(moving)
        self.noise = np.zeros(rows)  # The caller sets this, if the gauge finds any.
        self.central_step = np.full(variables, np.inf)  # It is infinite until it has adapted.
        self.latest_slopes = np.zeros((rows, variables))
        self._slopes_key = b""
        self._latest_point = start
        self._point_key = start.x.tobytes()

    def at(self, x: Floats) -> Points:
        """The point x, evaluated."""
        key = x.tobytes()
        if key != self._point_key:
            if not np.isfinite(x).all():
                raise NoValue
            self._latest_point = self._evaluate(x[:, None])
            self._point_key = key
        return self._latest_point

    def slopes(self, x: Floats) -> Floats:
        """The slopes at x. A slope that no step can measure keeps its previous value."""
        key = x.tobytes()
        if key != self._slopes_key:
            here = self.at(x)
            # This refuses NaN and infinity. It lets WORST through, which stands in for f at an
            # infeasible point, because the constraints' slopes can still lead to a feasible one.
            if not (abs(here.values) <= WORST).all():
                raise NoValue
            found = self._differentiate(here)
            self.latest_slopes = np.where(np.isnan(found), self.latest_slopes, found)
            self._slopes_key = key
        return self.latest_slopes

    def f_noise(self, x: Floats) -> Floats:
        """Each row's noise in units of f. A constraint's noise is scaled by its multiplier."""
        if not self.noise[1:].any():
            return self.noise
        # We raise the values, so that a noisy constraint near its limit counts as active.
        values = self.at(x).values[:, 0] + ACTIVE_DEVIATIONS * self.noise
        place = self.space.place(x)[self.moving]
        prices = multipliers(self.gauge.problem, values, self.slopes(x), place)
        return abs(prices) * self.noise

    def _differentiate(self, here: Points) -> Floats:
        """The slopes at a point, with NaN for any that no step could measure."""
        moves_integers = self.space.integer[self.moving].any()
        central = bool(self.central or self.noise.any() or moves_integers)
        step = self._step(here, central)
        everywhere = np.ones(len(step), bool)
        slopes = self._quotients(here, step, everywhere)
        if central:
            slopes = self._parabola_slopes(here, step, slopes)
        for multiple in RETRIES:
            missing = np.isnan(slopes)
            if not missing.any():
                break
            variables_to_retry = np.any(missing, axis=0)
            found = self._quotients(here, multiple * step, variables_to_retry)
            slopes = np.where(missing, found, slopes)
        return slopes

    def _step(self, here: Points, central: bool) -> Floats:
        """The step for each moving variable. It is negative if two steps up would leave the box."""
        space, moving = self.space, self.moving
        x = here.x[moving, 0]
        size = space.size(here.x[:, 0])[moving]
        if central:
            step = np.minimum(self.central_step, self._longest_central_step(here, size))
        else:
            step = FORWARD * size
        last_digit = np.spacing(abs(x) + TINY * size)
        step = np.maximum(step, last_digit)
        step = np.where(space.integer[moving], np.ceil(step), step)
        return np.where(x + 2 * step <= space.upper[moving], step, -step)

    def _longest_central_step(self, here: Points, size: Floats) -> Floats:
        """The limit on a central step. It grows as the cube root of the worst relative noise."""
        rough = self.noise > 0
        spans = np.maximum(self.gauge.spans(here), self.noise)
        share_of_box = np.cbrt(self.noise[rough] / spans[rough]).max(initial=0)
        share_of_box = min(share_of_box, LONGEST_IF_ROUGH)
        return np.maximum(CENTRAL * size, share_of_box * self.space.width[self.moving])

    def _parabola_slopes(self, here: Points, step: Floats, one_sided: Floats) -> Floats:
        """Improve one-sided slopes by a third point: a step back, or two ahead if at a bound."""
        space, moving = self.space, self.moving
        behind = here.x[moving, 0] - step
        room_behind = (space.lower[moving] <= behind) & (behind <= space.upper[moving])
        multiple = np.where(room_behind, -1, 2)
        everywhere = np.ones(len(step), bool)
        other = self._quotients(here, multiple * step, everywhere)
        # A quotient over m steps is slope + m × bias, where the bias comes from curvature. We have
        # the quotients for m = 1 and m = `multiple`, and solve for the bias.
        bias = (one_sided - other) / (1 - multiple)
        self._adapt_step(here, abs(step), one_sided, bias)
        whichever_exists = np.fmin(one_sided, other)
        return np.where(np.isnan(bias), whichever_exists, one_sided - bias)

    def _adapt_step(self, here: Points, step: Floats, slopes: Floats, bias: Floats) -> None:
        """Set the next central step, just long enough that its bend stands out from the noise."""
        share_of_box = step / self.space.width[self.moving]
        bends = 2 * abs(bias) * share_of_box  # These are the second differences.
        rough = self.noise > 0
        with np.errstate(all="ignore"):
            if rough.any():
                # For each variable, the rough row whose bend stands out least decides.
                bends_over_noise = bends[rough] / self.noise[rough, None]
                least_over_noise = np.fmin.reduce(bends_over_noise)
                times_too_bent = least_over_noise / BEND_PER_NOISE
            else:
                rise = np.fmax.reduce(abs(slopes[0]) * share_of_box)
                wanted = max(BEND_PER_F * abs(here.f.item()), BEND_PER_RISE * rise)
                times_too_bent = bends[0] / wanted
            # A bend grows as the square of the step.
            factor = np.nan_to_num(times_too_bent**-0.5, nan=1)
            self.central_step = step * factor.clip(MOST_SHRINKING, MOST_GROWTH)

    def _quotients(self, here: Points, step: Floats, chosen: np.ndarray) -> Floats:
        """Difference quotients along the `chosen` moving variables, and NaN along the others."""
        space = self.space
        variables = np.flatnonzero(self.moving)[chosen]
        columns = np.arange(len(variables))
        start = here.x[variables, 0]
        # Each column of the batch is the point with one variable moved.
        batch = here.x.repeat(len(variables), axis=1)
        moved = start + step[chosen]
        batch[variables, columns] = moved.clip(space.lower[variables], space.upper[variables])
        near = self._evaluate(batch)
        with np.errstate(all="ignore"):
            changes = near.values - here.values
            distances = (near.x[variables, columns] - start) / space.width[variables]
            quotients = changes / distances

        # A row's span is how much we expect it to change across the whole box. A short step that
        # changes it by more has met a failure or a cliff. The span is unknown until the row's range
        # has been sampled, and then we refuse only a jump to or from the failure value WORST.
        range_is_known = self.gauge.ranges > 0
        most_change = np.where(range_is_known, self.gauge.spans(here), WORST / 2)
        usable = (abs(changes) < most_change[:, None]) & (abs(quotients) < STEEPEST)
        slopes = np.full(self.latest_slopes.shape, np.nan)
        slopes[:, chosen] = np.where(usable, quotients, np.nan)
        return slopes

    def _evaluate(self, x: Floats) -> Points:
        points = self.gauge.evaluate(x)
        self.record.add(points)
        return points

"""The local solver. A descent is a local search, made of a few passes.

A pass is one call of SLSQP on a `Cube`: the region around the current point, scaled to the unit
cube. A descent is coarse at first, which means accurate to about four digits. If its value is then
among the best, it is finished, which means continued to the last digit. A hasty descent is a coarse
one that gives up when it lags behind a rival value. The constants were tuned by trial.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.cube import DEVIATIONS_OUTSIDE, NEARLY_FEASIBLE, Cube
from psga.optimize.functions import WORST
from psga.optimize.gauge import Gauge
from psga.optimize.progress import feasible_value
from psga.optimize.restoration import restore
from psga.optimize.slsqp import SUCCESS, Pass
from psga.optimize.surface import NoValue, Surface
from psga.optimize.tolerance import Tolerance
from psga.parallel import one_blas_thread

# Given a value of f, such a function returns the least change in it that matters.
LeastChange = Callable[[float], float]

FTOL_SHARE = 1e-2  # SLSQP's `ftol` is at most this share of the least change that matters.
STALL_SHARE = 1e-4  # SLSQP has stalled if f varies by at most this share of the least change.
LEAST_FTOL = 1e-15  # A smaller `ftol` would be below the precision of doubles.
TRUSTED_FTOLS = 10  # A successful pass is taken to end within this many `ftol` of the optimum.

LONG_PASS = 30  # A pass is long if it takes more than this many evaluations for each variable.
MOST_LONG_FAILURES = 2  # A descent ends once this many long passes have failed.
LAGGING_PASSES = 3  # A hasty descent ends if this many passes like its last would not catch up.

MANY_EQUALITIES = 10  # With this many, a descent seeks a feasible point before its first pass.
HOPELESS = 1e-3  # The descent gives up if `Cube.distance` is then still greater than this.
ON_BOUND = 1e-9  # An infeasible end that is this near a face of its cube is moved onto the face.


class Effort(NamedTuple):
    """How hard a descent tries.

    ftol : the largest `ftol` that SLSQP is given.
    passes : the most passes. Each rescales the problem, which helps if poor scaling stopped SLSQP.
    first_step : the length of each pass's first step, in widths of the cube.
    trusts_success : whether SLSQP's success ends the descent, or only a pass that changes nothing.
    margins : how far inside the constraints to aim, because SLSQP slightly breaks the limits that
        it is given. A descent starts with the first margin, and moves on to the next whenever a
        pass ends on an infeasible point.
    """

    ftol: float
    passes: int = 8
    first_step: float = 1.0
    trusts_success: bool = True
    margins: tuple[float, ...] = (1e-9,)


HASTY = Effort(ftol=1e-5, first_step=0.03)
# This effort allows more passes, because one pass lowers a huge f by only about 12 powers of ten.
COARSE = Effort(ftol=1e-7, passes=16)
FINE = Effort(ftol=LEAST_FTOL, trusts_success=False, margins=(1e-15, 1e-13, 1e-11, 1e-9))


class Outcome(NamedTuple):
    """Where a descent has ended.

    end : f at the final point, or inf if that point is not even nearly feasible.
    point : the final point. If `end` is inf, it is instead the least violating point on the way.
    slopes : the latest slopes of f and the constraints, along the variables that moved.
    flat : whether f never had a slope, so that the descent tells nothing.
    unfinished : whether it was still going down when its passes ran out.
    """

    end: float
    point: Points
    slopes: Floats
    flat: bool = False
    unfinished: bool = False


class Descent:
    """Descents in the `moving` variables, by default the continuous ones, with the others held."""

    def __init__(self, gauge: Gauge, moving: np.ndarray | None = None) -> None:
        self.gauge = gauge
        self.moving = gauge.space.continuous if moving is None else moving

    def run(self, x: Floats, tolerance: Tolerance, beat: float, hop: bool = False) -> Outcome:
        """Descend coarsely from x, and go on to the last digit if f is then below `beat`.

        `hop` says that x is one of many starts near the best point. The coarse part is then hasty.
        """
        coarse = self.approach(x, tolerance, rival=beat if hop else None)
        if coarse.end < beat:
            fine = self.finish(coarse.point, tolerance)
            return fine._replace(flat=coarse.flat)
        return coarse

    def approach(self, x: Floats, tolerance: Tolerance, rival: float | None = None) -> Outcome:
        """Descend coarsely. Given a `rival` value, be hasty, and give up if f lags far behind."""
        start = self.gauge.evaluate(x[:, None])
        surface = Surface(self.gauge, self.moving, start)
        if rival is None:
            return _descend(surface, COARSE, tolerance.coarse)

        def enough_to_catch_up(f: float) -> float:
            # A pass that lowers f by less than this ends the descent.
            return max(tolerance.coarse(f), (f - rival) / LAGGING_PASSES)

        return _descend(surface, HASTY, enough_to_catch_up)

    def finish(self, start: Points, tolerance: Tolerance) -> Outcome:
        """Descend to the last digit, however small f is, and to a strictly feasible point."""
        surface = Surface(self.gauge, self.moving, start, central=True)
        strict = replace(tolerance, zero=0.0)
        found = _descend(surface, FINE, strict.precision)
        if found.point.violation.item() != 0:
            with one_blas_thread(), suppress(NoValue):
                cube = Cube(surface, found.point)
                nearest_face = cube.start.round()  # Each coordinate has its faces at 0 and 1.
                on_face = abs(cube.start - nearest_face) < ON_BOUND
                # The surface's record keeps any feasible point that this finds.
                restore(cube, np.where(on_face, nearest_face, cube.start))
        return found._replace(end=feasible_value(surface.record))

    def measured(self, here: Points, tolerance: Tolerance) -> Tolerance:
        """A copy of `tolerance`, with the noise, the rounding and the scales of f at `here`."""
        gauge = self.gauge
        surface = Surface(gauge, self.moving, here)
        surface.noise = gauge.read(here)
        noise = rounding = 0.0
        if surface.noise.any():
            is_random = gauge.random_rows(here)
            with one_blas_thread():
                # Random errors in f and the constraints add up to the noise. Errors that are the
                # same at every call add up to the rounding.
                effects = surface.f_noise(here.x[:, 0])
                noise = np.dot(effects, np.where(is_random, 1.0, 0.0))
                rounding = np.dot(effects, np.where(is_random, 0.0, 1.0))
        f_range = gauge.f_range(here)
        zero = gauge.f_zero(here, f_range)
        return replace(tolerance, f_range=f_range, zero=zero, noise=noise, rounding=rounding)


class _PassEnd(NamedTuple):
    u: Floats  # The pass ended here, in the coordinates of its cube.
    long_failure: bool  # Did SLSQP fail, and only after many evaluations?
    settled: bool  # Is there nothing left for another pass to do?


def _descend(surface: Surface, effort: Effort, least_change: LeastChange) -> Outcome:
    """Make passes until one changes f by nothing that matters, or cannot end feasible."""
    gauge = surface.gauge
    point = surface.start
    margins = list(effort.margins)
    value = np.inf
    flat = True
    settled = True
    long_failures = 0
    with one_blas_thread(), suppress(NoValue):
        for pass_number in range(effort.passes):
            if gauge.rough:  # A function is noisy or rounded, and perhaps far less so here.
                surface.noise = gauge.read(point)
            cube = Cube(surface, point)
            f_gradient = cube.jacobian(cube.start)[0]
            if f_gradient.any():
                flat = False

            if pass_number == 0 and _must_start_feasible(surface):
                u = restore(cube, cube.start)
                if cube.distance(u) > HOPELESS:
                    break
                cube = Cube(surface, cube.at(u))

            u, long_failure, settled = _make_pass(cube, effort, margins[0], least_change)
            point = cube.at(u)
            if cube.distance(u) > NEARLY_FEASIBLE or point.f.item() >= WORST:
                break
            value = min(value, point.f.item())

            if point.violation.item() != 0 and len(margins) > 1:
                margins.pop(0)  # The next pass aims further inside.
                settled = False
            if long_failure:
                long_failures += 1
            if settled or long_failures == MOST_LONG_FAILURES:
                break

    if value == np.inf:
        point = surface.record.best
    return Outcome(value, point, surface.latest_slopes, flat, unfinished=not settled)


def _must_start_feasible(surface: Surface) -> bool:
    """Whether to seek a feasible point before the first pass of SLSQP."""
    # The huge number WORST stands in for f at an infeasible point where f raised an error or was
    # not called.
    f_has_raised = surface.start.f.item() == WORST
    return f_has_raised or surface.gauge.problem.equalities >= MANY_EQUALITIES


def _make_pass(cube: Cube, effort: Effort, margin: float, least_change: LeastChange) -> _PassEnd:
    """Run SLSQP once, and go back to the constraints if it has strayed from them."""
    surface = cube.surface
    f_before = cube.at(cube.start).f.item()
    # SLSQP's first step is the gradient of f / f_scale, so its length is `first_step`.
    f_scale = cube.gradient_lengths(cube.start)[0] / effort.first_step
    spent_before = surface.record.evaluations

    # `ftol` is in units of `f_scale`. It is below the least change that matters, if noise allows.
    noise = surface.f_noise(cube.origin).sum()
    ftol = min(effort.ftol, FTOL_SHARE * least_change(f_before) / f_scale)
    ftol = max(ftol, LEAST_FTOL, noise / f_scale)
    stall = max(STALL_SHARE * least_change(f_before), noise)

    u, status = Pass(cube, f_scale, margin, stall).run(ftol)
    spent = surface.record.evaluations - spent_before
    long_failure = status != SUCCESS and spent > LONG_PASS * len(u)
    strayed = cube.distance(u) > NEARLY_FEASIBLE
    if strayed:
        u = restore(cube, u)
    f = cube.at(u).f.item()

    changed_nothing = abs(f_before - f) <= max(least_change(f), DEVIATIONS_OUTSIDE * noise)
    saw_whole_box = (cube.share_of_box == 1).all()
    clean_success = status == SUCCESS and not strayed and noise == 0 and saw_whole_box
    likely_error = max(TRUSTED_FTOLS * ftol * f_scale, stall)
    near_enough = effort.trusts_success and clean_success and likely_error < least_change(f)
    return _PassEnd(u, long_failure, settled=near_enough or changed_nothing)

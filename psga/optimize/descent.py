"""The local solver: passes of SLSQP, each scaled anew, first coarse and then to the last digit."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.evidence import Tolerance
from psga.optimize.functions import WORST
from psga.optimize.gauge import Gauge
from psga.optimize.progress import feasible_value
from psga.optimize.slsqp import NEARLY, OUTSIDE, SUCCESS, Cube
from psga.optimize.surface import NoValue, Surface
from psga.parallel import one_blas_thread

LONG_PASSES, LONG_PASS = 2, 30  # so many may fail after so many evaluations a variable
FTOL, LEAST_FTOL = 1e-2, 1e-15  # SLSQP's: of the least change in f that matters, and absolute
TRUSTED = 10  # times its ftol: how near the optimum a successful pass is taken to be
STALL = 1e-4  # of the least change in f that matters: iterates within this have stalled
MANY_EQUALITIES = 10  # with so many, or where f has raised, a descent first seeks a feasible point
HOPELESS = 1e-3  # if that leaves it so far from them, in sizes of x, it gives up
LAGGING = 3  # passes: a hop is given up if it would need more at its present pace
ON_BOUND = 1e-9  # in widths of the box: an infeasible end so near a bound is moved onto it


class Effort(NamedTuple):
    ftol: float  # SLSQP's, at most
    passes: int = 8  # at most. Each rescales the problem, which frees a badly scaled one.
    reach: float = 1.0  # the first step, in widths of the box
    trusting: bool = True  # whether SLSQP's success ends it, or only a pass that changes nothing
    # SLSQP ends just outside its constraints, which here is infeasible. So it aims inside them,
    # by the first of these distances (in widths of the box) that ends on a feasible point.
    margins: tuple[float, ...] = (1e-9,)


HASTY = Effort(ftol=1e-5, reach=0.03)
COARSE = Effort(ftol=1e-7, passes=16)  # a pass sheds only some twelve powers of ten of a huge f
FINE = Effort(ftol=LEAST_FTOL, trusting=False, margins=(1e-15, 1e-13, 1e-11, 1e-9))


class Outcome(NamedTuple):
    end: float  # f where a descent ended, if that is feasible or nearly so, and else inf
    point: Points  # where it ended, or else the least violating on its way
    slopes: Floats  # along the variables that moved, in widths of the box
    flat: bool = False  # whether it never had a direction, so that it tells nothing
    unfinished: bool = False  # whether it was still going down when its passes ran out


class Descent:
    """Descents in the `moving` variables, by default the continuous ones, with the others held."""

    def __init__(self, gauge: Gauge, moving: np.ndarray | None = None) -> None:
        self.gauge, self.moving = gauge, gauge.space.continuous if moving is None else moving

    def run(self, x: Floats, tolerance: Tolerance, beat: float, hop: bool = False) -> Outcome:
        """Descend coarsely from x, and go on to the last digit if that comes below `beat`."""
        found = self.approach(x, tolerance, beat if hop else None)
        if found.end < beat:
            return self.finish(found.point, tolerance)._replace(flat=found.flat)
        return found

    def approach(self, x: Floats, tolerance: Tolerance, rival: float | None = None) -> Outcome:
        """With a `rival` it is one of many tries near x, and is given up once it lags behind."""
        surface = Surface(self.gauge, self.moving, self.gauge.evaluate(x[:, None]))
        if rival is None:
            return _descend(surface, COARSE, tolerance.coarse)
        return _descend(surface, HASTY, lambda f: max(tolerance.coarse(f), (f - rival) / LAGGING))

    def finish(self, start: Points, tolerance: Tolerance) -> Outcome:
        """To the last digit, however small f is, and to a point that is strictly feasible."""
        surface = Surface(self.gauge, self.moving, start, central=True)
        found = _descend(surface, FINE, replace(tolerance, zero=0.0).precision)
        if found.point.violation.item():
            with one_blas_thread(), suppress(NoValue):
                u = (cube := Cube(surface, found.point)).start
                cube.restore(np.where(abs(u - u.round()) < ON_BOUND, u.round(), u))
        return found._replace(end=feasible_value(surface.seen))

    def measured(self, here: Points, tolerance: Tolerance) -> Tolerance:
        """The tolerance, by the noise and the rounding at this point."""
        gauge, surface = self.gauge, Surface(self.gauge, self.moving, here)
        surface.noise, noise, rounding = gauge.read(here), 0.0, 0.0
        if surface.noise.any():
            random = gauge.random_rows(here)
            with one_blas_thread():
                noise, rounding = (surface.f_noise(here.x[:, 0]) @ r for r in (random, ~random))
        f_range, zero = gauge.f_scales(here)
        return replace(tolerance, f_range=f_range, zero=zero, noise=noise, rounding=rounding)


def _descend(surface: Surface, effort: Effort, matters: Callable[[float], float]) -> Outcome:
    """Make passes until one changes f by nothing that matters, or cannot end feasible."""
    gauge, point, margins = surface.gauge, surface.start, [*effort.margins]
    end, flat, failures, settled = np.inf, True, 0, True
    with one_blas_thread(), suppress(NoValue):
        for k in range(effort.passes):
            if gauge.rough:  # the noise may be far less down here
                surface.noise = gauge.read(point)
            cube = Cube(surface, point)
            flat &= not cube.jacobian(cube.start)[0].any()
            if not k and (gauge.problem.equalities >= MANY_EQUALITIES or point.f.item() == WORST):
                if cube.missed(u := cube.restore(cube.start)) > HOPELESS:
                    break
                cube = Cube(surface, cube.at(u))
            u, failed, settled = _make_pass(cube, effort, margins[0], matters)
            point, failures = cube.at(u), failures + failed
            if cube.missed(u) > NEARLY or point.f.item() >= WORST:
                break
            end = min(end, point.f.item())
            if point.violation.item() and len(margins) > 1:
                margins, settled = margins[1:], False
            if settled or failures == LONG_PASSES:
                break
    point = point if end < np.inf else surface.seen.best
    return Outcome(end, point, surface.latest, flat, not settled)


def _make_pass(
    cube: Cube, effort: Effort, margin: float, matters: Callable[[float], float]
) -> tuple[Floats, bool, bool]:
    """Where a pass ends, whether it ran long in vain, and whether it leaves nothing to do."""
    seen, before = cube.surface.seen, cube.at(cube.start).f.item()
    scale, spent = cube.lengths(cube.start)[0] / effort.reach, seen.evaluations
    noise = cube.surface.f_noise(cube.origin).sum()
    ftol = max(min(effort.ftol, FTOL * matters(before) / scale), LEAST_FTOL, noise / scale)
    stall = max(STALL * matters(before), noise)
    u, status = cube.minimise(scale, margin, ftol, stall)
    failed = status != SUCCESS and seen.evaluations - spent > LONG_PASS * len(u)
    if strayed := cube.missed(u) > NEARLY:
        u = cube.restore(u)
    f = cube.at(u).f.item()
    clean = status == SUCCESS and not strayed and not noise and (cube.share == 1).all()
    precise = effort.trusting and clean and max(TRUSTED * ftol * scale, stall) < matters(f)
    return u, failed, precise or abs(before - f) <= max(matters(f), OUTSIDE * noise)

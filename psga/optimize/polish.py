"""A local descent with SciPy's SLSQP, every evaluation of which is seen and counted."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.core.record import Record
from psga.optimize.evidence import Evidence
from psga.optimize.functions import WORST
from psga.optimize.threads import one_blas_thread

FORWARD, CENTRAL = 1.5e-8, 1e-6  # the steps of finite differences, relative to x
ITERATIONS = 40  # in a pass, and four more for each variable
PASSES = 8  # of SLSQP, at most. Each rescales the problem, which frees a badly scaled one.
LONG_PASSES = 2  # of those, which may run long and not converge
HASTY, ROUGH, FINE = 1e-5, 1e-7, 1e-15  # SLSQP's ftol
STALL = 1e-4  # of the least change in f that matters: four iterates within this end a pass
HAIR = 1e-7  # a relative distance from the constraints that hardly changes f
NEAR = 0.03  # the first step of a descent that is to stay near its start, in widths of the box
RESTORING = 50  # steps towards a feasible point, at most
MANY = 10  # equalities, from which a descent first looks for a feasible point
# SLSQP ends a hair outside its constraints, which here is infeasible. So it aims inside them, by
# the first of these distances (in widths of the box) that ends on a feasible point.
MARGINS = (1e-15, 1e-13, 1e-11, 1e-9)


class _NotFinite(Exception):
    """SLSQP cannot go on from a point where a function has no value."""


class _Stalled(Exception):
    """SLSQP's last iterates have changed nothing."""


class Descent:
    """The problem on the unit cube, with each function scaled to a gradient of length 1."""

    def __init__(
        self, problem: Problem, evaluate: Callable[[Floats], Points], evidence: Evidence
    ) -> None:
        self.problem, self.evaluate, self.evidence = problem, evaluate, evidence
        self.width = problem.upper - problem.lower
        self.best = Record(problem)
        self.key, self.points, self.fresh = b"", problem.points(1), False
        self.slopes = np.zeros((len(self.points.values), problem.n))
        self.central, self.blur, self.reach = False, 0.0, 1.0
        self.flat = False  # whether the start gave no direction, so that the descent tells nothing
        self.end = np.inf  # f where it ended, if that is feasible or a hair from it
        # The rows that SLSQP sees are f, g, h − slack and −h − slack.
        h = 1 + problem.inequalities + np.arange(problem.equalities)
        self.rows = np.r_[: 1 + problem.inequalities, h, h]
        self.sign = np.r_[np.ones(len(self.rows) - len(h)), -np.ones(len(h))]
        self.slack = np.where(self.rows > problem.inequalities, problem.slack, 0.0)

    def run(self, x: Floats, beat: float, near: bool = False) -> None:
        """Descend roughly from x, and go on to the last digit if that comes below `beat`."""
        evidence, self.flat = self.evidence, True
        with one_blas_thread(exempt=self.evaluate) as self.unlimited, suppress(_NotFinite):
            u = (x - self.problem.lower) / self.width
            if evidence.noisy(beat if abs(beat) < np.inf else self.at(u).f.item()):
                self.central = True
                self.blur = min((evidence.noise / (evidence.f_range or np.inf)) ** (1 / 3), 0.1)
            self.flat = not self.jacobian(u)[0].any()
            if self.problem.equalities >= MANY:
                u = self.restore(u)
                if self.missed(u) > 1e-3:
                    return
            if near:  # one of many tries, so give it up as soon as it falls short
                self.reach = NEAR
                u = self.converge(u, HASTY, lambda f: max(evidence.rough(f), (f - beat) / 3))
            else:
                u = self.converge(u, ROUGH, evidence.rough)
            if self.end < beat:
                self.central, self.reach = True, 1.0
                self.converge(u, FINE, evidence.precision)
                self.end = self.best.f if self.best.feasible else np.inf

    def converge(self, u: Floats, accuracy: float, matters: Callable[[float], float]) -> Floats:
        """Run SLSQP until a pass changes f by nothing that matters, or cannot end feasible."""
        margins, long = [*MARGINS] if accuracy == FINE else [MARGINS[-1]], 0
        noise = self.evidence.noise if self.blur else 0.0
        for _ in range(PASSES):
            f, scale = self.at(u).f.item(), float(self._lengths(u)[0])
            start = self.best.evaluations
            ftol = max(min(accuracy, matters(f) / scale / 100), FINE, noise / scale)
            u, status = self.slsqp(u, margins[0], ftol, matters(f) * STALL)
            long += status != 0 and self.best.evaluations - start > 30 * len(u)
            if strayed := self.missed(u) > HAIR:
                u = self.restore(u)
                if self.missed(u) > HAIR:
                    break
            now, outside = self.at(u).f.item(), self.at(u).violation.item() > 0
            self.end = min(self.end, now if now < WORST else np.inf)
            precise = (
                accuracy > FINE
                and not (status or strayed)
                and 10 * ftol * scale < matters(now)
                and STALL * matters(f) < matters(now)
            )
            if outside and len(margins) > 1:
                margins.pop(0)
            elif precise or abs(f - now) <= max(matters(now), 3 * noise):
                break
            if long >= LONG_PASSES:
                break
        if accuracy == FINE and self.at(u).violation.item() > 0:
            u = self.restore(np.where(abs(u - u.round()) < 1e-9, u.round(), u))  # onto near bounds
        return u

    def restore(self, u: Floats) -> Floats:
        """Towards a feasible point, whatever f does, by the steps of Levenberg and Marquardt."""
        equal = np.arange(len(self.slopes))[1:] > self.problem.inequalities
        length, damping = self._lengths(u)[1 : len(self.slopes)], 1e-6

        def excess(u: Floats) -> Floats:
            c = self.at(u).constraints[:, 0] / length
            return np.where(equal | (c == 0), c, np.maximum(c + MARGINS[2], 0))

        for _ in range(RESTORING):
            if not self.at(u).violation.item():
                break
            missed = excess(u)
            rows = self.jacobian(u)[1 : len(self.slopes)] / length[:, None]
            rows, missed = rows[missed != 0], missed[missed != 0]
            pull, size = -missed @ rows, np.linalg.norm(missed)
            rows = rows * np.where(pull > 0, u < 1, u > 0)  # a variable at its bound stays there
            left, singular, right = np.linalg.svd(rows, full_matrices=False)
            start, least = u, size
            while least == size and damping < 1e4:
                step = (missed @ left * singular / (singular**2 + damping * size)) @ right
                # A full step down an exponential or a pole falls far short, so try longer ones.
                while (now := np.linalg.norm(excess(moved := (start - step).clip(0, 1)))) < least:
                    u, least, step = moved, now, 2 * step
                damping = damping / 10 if least < size else max(damping * 10, 1e-3)
            if not least < 0.999 * size:
                break
        return u

    def at(self, u: Floats) -> Points:
        if u.tobytes() != self.key:
            if not np.isfinite(u).all():
                raise _NotFinite
            x = (self.problem.lower + u * self.width).clip(self.problem.lower, self.problem.upper)
            self.key, self.points, self.fresh = u.tobytes(), self._evaluate(x[:, None]), False
        return self.points

    def values(self, u: Floats) -> Floats:
        return self.sign * self.at(u).values[self.rows, 0] - self.slack

    def jacobian(self, u: Floats) -> Floats:
        """Finite differences. One that meets a bound or a point of no value turns round."""
        here = self.at(u)
        if not self.fresh:
            if not (abs(here.values) < WORST).all():
                raise _NotFinite
            x, lower, upper = here.x[:, 0], self.problem.lower, self.problem.upper
            size = np.maximum(abs(x), np.minimum(self.width, 1))
            step = np.minimum(np.maximum(CENTRAL * size, self.blur * self.width), self.width / 2)
            both = (lower <= x - step) & (x + step <= upper) & self.central
            step = step if self.blur else np.where(both, step, step * (FORWARD / CENTRAL))
            step = np.where(x + step <= upper, step, -step)
            slopes = self._differences(step, np.arange(len(x)))
            if (again := np.flatnonzero(both | np.isnan(slopes).any(axis=0))).size:
                one, other = slopes[:, again], self._differences(-step, again)
                slopes[:, again] = (np.fmin(one, other) + np.fmax(one, other)) / 2
            self.slopes, self.fresh = np.where(np.isnan(slopes), self.slopes, slopes), True
        return self.sign[:, None] * self.slopes[self.rows]

    def missed(self, u: Floats) -> float:
        """Roughly how far u is from meeting the constraints, for the size of its variables."""
        size = np.minimum(np.maximum(abs(self.at(u).x[:, 0]), 1) / self.width, 1)
        lengths = np.hypot.reduce(abs(self.slopes) * size, axis=1)[self.rows]
        return float((self.values(u) / np.where(lengths > 0, lengths, 1.0))[1:].max(initial=0))

    def slsqp(self, u: Floats, margin: float, ftol: float, stall: float) -> tuple[Floats, int]:
        """One pass: where it ends, and SLSQP's status, which is 9 at its limit on iterations."""
        from scipy.optimize import Bounds, minimize

        length, f = self._lengths(u), self.values(u)[0]
        inside = np.where(self.slack > 0, np.minimum(margin, self.slack / length / 2), margin)
        inside[self.values(u) == 0] = 0  # such as x ≤ 0 on a bound of 0, which has no inside
        offset = np.r_[f, -(inside * length)[1:]]

        def scaled(u: Floats) -> Floats:  # a cliff where there is no value, so that it steps back
            return np.fmin(self.values(u) - offset, 1e10 * length) / length

        path: list[tuple[float, Floats]] = []  # the iterates that are feasible, or a hair from it

        def gradient(u: Floats) -> Floats:
            """It is asked once an iterate. SLSQP would go on far below rounding, and go astray."""
            if self.missed(u) < HAIR:
                path.append((self.at(u).f.item(), u.clip(0, 1)))
                if len(last := [f for f, _ in path[-4:]]) == 4 and max(last) - min(last) <= stall:
                    raise _Stalled
            return self.jacobian(u)[0] / length[0]

        constraint = {
            "type": "ineq",
            "fun": lambda u: -scaled(u)[1:],
            "jac": lambda u: -self.jacobian(u)[1:] / length[1:, None],
        }
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")  # `at` clips them
            try:
                found = minimize(
                    lambda u: scaled(u)[0],
                    u,
                    jac=gradient,
                    method="SLSQP",
                    bounds=Bounds(0, 1),
                    constraints=[constraint] if len(length) > 1 else [],
                    options={"maxiter": ITERATIONS + 4 * len(u), "ftol": ftol},
                )
            except _Stalled:
                return path[-1][1], 0
        u = found.x.clip(0, 1)
        if found.status not in (0, 9) and len(path) > 1:  # it has lost its way
            u = min(path, key=lambda iterate: iterate[0])[1]
        return u, found.status

    def _differences(self, step: Floats, which: np.ndarray) -> Floats:
        """The slopes along some variables, in one batch. NaN stands for one that cannot be had."""
        here, x = self.points, self.points.x[:, 0]
        moved = (x + step).clip(self.problem.lower, self.problem.upper)[which]
        near = here.x.repeat(len(which), axis=1)
        near[which, np.arange(len(which))] = moved
        values = self._evaluate(near).values
        with np.errstate(all="ignore"):
            slopes = (values - here.values) / ((moved - x[which]) / self.width[which])
        return np.where((abs(values) < WORST) & (abs(slopes) < 1e290), slopes, np.nan)

    def _evaluate(self, x: Floats) -> Points:
        points = self.unlimited(x)
        self.best.add(points)
        return points

    def _lengths(self, u: Floats) -> Floats:
        length = np.hypot.reduce(abs(self.jacobian(u)), axis=1)
        length[0] /= self.reach
        return np.where(length > 1e-290, length, 1.0)

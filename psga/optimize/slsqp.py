"""One pass of SciPy's SLSQP on the unit cube, with each function scaled to a unit gradient."""

import numpy as np
from scipy.optimize import Bounds, minimize

from psga.core.jit import Floats
from psga.core.problem import Points
from psga.optimize.surface import CENTRAL, STEEPEST, Surface

WINDOW = 1e4  # how far a pass can go, in sizes of x. A wider cube would make a grid of x.
ITERATIONS, PER_VARIABLE = 40, 4  # in a pass
SUCCESS, OUT_OF_ITERATIONS = 0, 9  # SLSQP's statuses
STALLED = 4  # iterates that change nothing, which end a pass
CLIFF = 1e10  # the scaled value where there is none, from which SLSQP steps back
NEARLY = 1e-7  # a relative distance from the constraints that hardly changes f
INSIDE, OUTSIDE = 1, 3  # deviations of a constraint's noise: where to aim, and what is nearly met
RESTORING = 50  # steps towards a feasible point, at most
RESTORED = 1e-11  # how far inside the constraints those aim, in widths of the cube
FIRST_DAMPING, FAILED_DAMPING, MAX_DAMPING = 1e-6, 1e-3, 1e4  # of Levenberg and Marquardt
HEADWAY = 0.999  # what a restoring step must leave of the violation, at most


class _Stalled(Exception):
    """SLSQP's last iterates have changed nothing."""


class Cube:
    """The part of the box around a start. Its rows are f, g, h − slack and −h − slack."""

    def __init__(self, surface: Surface, start: Points) -> None:
        self.problem = problem = surface.gauge.problem
        self.surface = surface
        self.origin = x = start.x[:, 0]
        moving = surface.moving  # their central steps, once adapted, may show a smaller size
        reach = WINDOW * np.minimum(surface.space.size(x)[moving], surface.step / CENTRAL)
        self.lower = np.maximum(problem.lower[moving], x[moving] - reach)
        self.upper = np.minimum(problem.upper[moving], x[moving] + reach)
        self.width = self.upper - self.lower
        self.share = self.width / surface.space.width[moving]
        self.start = (x[moving] - self.lower) / self.width
        h = 1 + problem.inequalities + np.arange(problem.equalities)
        self.rows = np.concatenate([np.arange(1 + problem.inequalities), h, h])
        self.sign = np.repeat([1.0, -1.0], [len(self.rows) - len(h), len(h)])
        self.slack = np.where(self.rows > problem.inequalities, problem.slack, 0.0)
        self.noise = surface.noise[self.rows]

    def x(self, u: Floats) -> Floats:
        x, moving = self.origin.copy(), self.surface.moving
        moved = (self.lower + u * self.width).clip(self.lower, self.upper)
        x[moving] = np.where(u == self.start, x[moving], moved)
        return x

    def at(self, u: Floats) -> Points:
        return self.surface.at(self.x(u))

    def values(self, u: Floats) -> Floats:
        return self.sign * self.at(u).values[self.rows, 0] - self.slack

    def jacobian(self, u: Floats) -> Floats:
        return self.sign[:, None] * self.surface.slopes(self.x(u))[self.rows] * self.share

    def lengths(self, u: Floats) -> Floats:
        """The length of each row's gradient, or 1 if it has none."""
        length = np.hypot.reduce(abs(self.jacobian(u)), axis=1)
        return np.where(length > 1 / STEEPEST, length, 1.0)

    def missed(self, u: Floats) -> float:
        """Roughly how far u is from the constraints, in sizes of x, by the latest slopes."""
        surface = self.surface
        size = surface.space.size(self.x(u)) / surface.space.width
        lengths = np.hypot.reduce(abs(surface.latest) * size[surface.moving], axis=1)[self.rows]
        over = self.values(u) - OUTSIDE * self.noise
        return float((over / np.where(lengths > 0, lengths, 1.0))[1:].max(initial=0))

    def minimise(
        self, scale: float, margin: float, ftol: float, stall: float
    ) -> tuple[Floats, int]:
        """Where SLSQP ends and its status, with f in units of `scale`, aiming `margin` inside."""
        length, first = self.lengths(self.start), self.values(self.start)
        length[0] = scale
        inside = np.maximum(margin * length, INSIDE * self.noise)
        inside = np.where(self.slack > 0, np.minimum(inside, self.slack / 2), inside)
        inside[first == 0] = 0  # such as x ≤ 0 on a bound of 0, which has no inside
        offset = np.concatenate([first[:1], -inside[1:]])
        path: list[tuple[float, Floats]] = []  # the iterates that are feasible, or nearly so

        def scaled(u: Floats) -> Floats:
            return np.fmin(self.values(u) - offset, CLIFF * length) / length

        def gradient(u: Floats) -> Floats:
            """It is asked once an iterate. SLSQP would go on far below rounding, and go astray."""
            if self.missed(u) < NEARLY:
                path.append((self.at(u).f.item(), u.clip(0, 1)))
                last = [f for f, _ in path[-STALLED:]]
                if len(last) == STALLED and max(last) - min(last) <= stall:
                    raise _Stalled
            return self.jacobian(u)[0] / scale

        constraint = {
            "type": "ineq",
            "fun": lambda u: -scaled(u)[1:],
            "jac": lambda u: -self.jacobian(u)[1:] / length[1:, None],
        }
        try:
            found = minimize(
                lambda u: scaled(u)[0],
                self.start,
                jac=gradient,
                method="SLSQP",
                bounds=Bounds(0, 1),
                constraints=[constraint] if len(length) > 1 else [],
                options={"maxiter": ITERATIONS + PER_VARIABLE * len(self.start), "ftol": ftol},
            )
        except _Stalled:
            return path[-1][1], SUCCESS
        if found.status not in (SUCCESS, OUT_OF_ITERATIONS) and len(path) > 1:  # it lost its way
            return min(path, key=lambda iterate: iterate[0])[1], found.status
        return found.x.clip(0, 1), found.status

    def restore(self, u: Floats) -> Floats:
        """Towards a feasible point, whatever f does, by the steps of Levenberg and Marquardt."""
        own = slice(1, len(self.surface.noise))  # each constraint once
        equal, length = self.rows[own] > self.problem.inequalities, self.lengths(u)[own]
        inside, damping = np.maximum(RESTORED, INSIDE * self.noise[own] / length), FIRST_DAMPING

        def excess(u: Floats) -> Floats:
            c = self.at(u).constraints[:, 0] / length
            return np.where(equal | (c == 0), c, np.maximum(c + inside, 0))

        for _ in range(RESTORING):
            if not self.at(u).violation.item():
                break
            missed = excess(u)
            rows = self.jacobian(u)[own] / length[:, None]
            rows, missed = rows[missed != 0], missed[missed != 0]
            pull, size = -missed @ rows, np.linalg.norm(missed)
            rows = rows * np.where(pull > 0, u < 1, u > 0)  # a variable at its bound stays there
            left, singular, right = np.linalg.svd(rows, full_matrices=False)
            start, least = u, size
            while least == size and damping < MAX_DAMPING:
                step = (missed @ left * singular / (singular**2 + damping * size)) @ right
                # A full step down an exponential or a pole falls far short, so try longer ones.
                while (now := np.linalg.norm(excess(moved := (start - step).clip(0, 1)))) < least:
                    u, least, step = moved, now, 2 * step
                damping = damping / 10 if least < size else max(damping * 10, FAILED_DAMPING)
            if not least < HEADWAY * size:
                break
        return u

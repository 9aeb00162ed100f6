"""A local finish with SciPy's SLSQP, every evaluation of which is seen and counted."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from psga.core.jit import Floats
from psga.core.problem import Points, Problem
from psga.optimize.threads import one_blas_thread

STEP = 1.5e-8  # of forward differences: the square root of the machine's precision
ITERATIONS = 100
ROUGH, FINE = 1e-6, 1e-14  # SLSQP's ftol
# SLSQP ends a hair outside its constraints, which here is infeasible. So it aims inside them, by
# the first of these distances (in widths of the box) that ends on a feasible point.
MARGINS = (1e-13, 1e-11, 1e-9)


class _NotFinite(Exception):
    """SLSQP cannot go on from a point where a function is NaN or infinite."""


def polish(
    problem: Problem, x: Floats, evaluate: Callable[[Floats], Points], beat: float | None = None
) -> None:
    """Descend from x. `evaluate` takes points of shape (n, m), and keeps the best.

    Given a value of f to beat, descend roughly first, and go on only if that comes below it.
    """
    with one_blas_thread(exempt=evaluate) as unlimited, suppress(_NotFinite):
        model = _Model(problem, unlimited)
        u = (x - problem.lower) / model.width
        if beat is not None:
            u = model.descend(u, MARGINS[0], ROUGH)
            if not model.at(u).f.item() < beat - ROUGH * abs(beat) * 100:
                return
        for margin in MARGINS:
            u = model.descend(u, margin, FINE)
            if not 0 < model.at(u).violation.item() < np.inf or model.missed(u) > 1e-6:
                break


class _Model:
    """The problem on the unit cube, with each function scaled to a gradient of length 1."""

    def __init__(self, problem: Problem, evaluate: Callable[[Floats], Points]) -> None:
        self.problem, self.evaluate = problem, evaluate
        self.width = problem.upper - problem.lower
        self.key, self.points, self.slopes = b"", problem.points(1), np.empty(0)
        # The rows that SLSQP sees are f, g, h − slack and −h − slack.
        h = 1 + problem.inequalities + np.arange(problem.equalities)
        self.rows = np.r_[: 1 + problem.inequalities, h, h]
        self.sign = np.r_[np.ones(len(self.rows) - len(h)), -np.ones(len(h))]
        self.slack = np.where(self.rows > problem.inequalities, problem.slack, 0.0)

    def at(self, u: Floats) -> Points:
        if u.tobytes() != self.key:
            if not np.isfinite(u).all():
                raise _NotFinite
            x = np.clip(self.problem.lower + u * self.width, self.problem.lower, self.problem.upper)
            self.key, self.points, self.slopes = u.tobytes(), self.evaluate(x[:, None]), np.empty(0)
        return self.points

    def values(self, u: Floats) -> Floats:
        return self.sign * self.at(u).values[self.rows, 0] - self.slack

    def jacobian(self, u: Floats) -> Floats:
        """Forward differences in one batch, stepping backwards at an upper bound."""
        here = self.at(u)
        if not self.slopes.size:
            x, lower, upper = here.x[:, 0], self.problem.lower, self.problem.upper
            step = np.minimum(STEP * np.maximum(abs(x), np.minimum(self.width, 1)), self.width / 2)
            moved = np.clip(np.where(x + step <= upper, x + step, x - step), lower, upper)
            near = self.evaluate(np.where(np.eye(len(x), dtype=bool), moved, here.x))
            with np.errstate(all="ignore"):
                slopes = (near.values - here.values) / ((moved - x) / self.width)
            if not np.isfinite(slopes).all():
                raise _NotFinite
            self.slopes = self.sign[:, None] * slopes[self.rows]
        return self.slopes

    def missed(self, u: Floats) -> float:
        """Roughly how far u is from meeting the constraints, in widths of the box."""
        return float((self.values(u) / self._lengths(u))[1:].max())

    def descend(self, u: Floats, margin: float, accuracy: float) -> Floats:
        from scipy.optimize import minimize

        length, f = self._lengths(u), self.values(u)[0]
        inside = np.where(self.slack > 0, np.minimum(margin, self.slack / length / 2), margin)
        constraint = {
            "type": "ineq",
            "fun": lambda u: -(self.values(u) / length + inside)[1:],
            "jac": lambda u: -(self.jacobian(u) / length[:, None])[1:],
        }
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")  # `at` clips them
            return minimize(
                lambda u: (self.values(u)[0] - f) / length[0],
                u,
                jac=lambda u: self.jacobian(u)[0] / length[0],
                method="SLSQP",
                bounds=[(0, 1)] * len(u),
                constraints=[constraint] if len(length) > 1 else [],
                options={"maxiter": ITERATIONS + 5 * len(u), "ftol": accuracy},
            ).x

    def _lengths(self, u: Floats) -> Floats:
        length = np.hypot.reduce(abs(self.jacobian(u)), axis=1)
        return np.where(length > 0, length, 1.0)

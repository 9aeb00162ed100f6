"""Optimisers on a problem that they know only by calling it, each restarted until it is stopped."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from scipy import optimize

import psga
from psga.core.jit import Floats


class Done(Exception):
    """Raised by a problem's functions when the budget is spent or the last target is hit."""


@dataclass
class Task:
    """Minimise f subject to g ≤ 0 and h = 0, in `points` evaluations at most."""

    f: Callable[[Floats], float]
    lower: Floats
    upper: Floats
    points: int
    x0: Floats | None = None
    g: Callable[[Floats], Floats] | None = None
    h: Callable[[Floats], Floats] | None = None
    integers: np.ndarray | None = None

    def scipy_form(self, slack: float) -> dict[str, Any]:
        limits = [(self.g, -np.inf, 0), (self.h, -slack, slack)]
        form = {"constraints": [optimize.NonlinearConstraint(*c) for c in limits if c[0]]}
        whole = {} if self.integers is None else {"integrality": self.integers}
        return form | whole | {"bounds": optimize.Bounds(self.lower, self.upper)}


def minimize(task: Task, x0: Floats | None, rng: np.random.Generator) -> None:
    psga.minimize(task.f, x0=x0, rng=rng, maxfev=task.points, **task.scipy_form(0))


def scipy_de(task: Task, x0: Floats | None, rng: np.random.Generator) -> None:
    """With a tolerance that does not end it short of the targets, and its own final polish."""
    form = task.scipy_form(1e-6)
    optimize.differential_evolution(task.f, x0=x0, rng=rng, tol=1e-10, maxiter=10**6, **form)


def slsqp(task: Task, x0: Floats | None, rng: np.random.Generator) -> None:
    start = rng.uniform(task.lower, task.upper) if x0 is None else x0
    options = {"ftol": 1e-10, "maxiter": 500}
    optimize.minimize(task.f, start, method="SLSQP", options=options, **task.scipy_form(0))


def cobyla(task: Task, x0: Floats | None, rng: np.random.Generator) -> None:
    """NLopt's, which is far faster than SciPy's."""
    import nlopt

    start, g = rng.uniform(task.lower, task.upper) if x0 is None else x0, task.g
    assert g is not None
    search = nlopt.opt(nlopt.LN_COBYLA, len(start))
    search.set_lower_bounds(task.lower)
    search.set_upper_bounds(task.upper)
    search.set_min_objective(lambda x, _: float(task.f(x)))
    search.add_inequality_mconstraint(lambda out, x, _: np.copyto(out, g(x)), 0 * g(start))
    search.set_initial_step((task.upper - task.lower) / 10)
    search.set_xtol_abs(1e-11)
    search.set_maxeval(1000 * len(start))
    with suppress(nlopt.RoundoffLimited):
        search.optimize(start)


def pycma(task: Task, x0: Floats | None, rng: np.random.Generator) -> None:
    """With its augmented Lagrangian for constraints."""
    import cma

    start = rng.uniform(task.lower, task.upper) if x0 is None else x0
    options = {
        "bounds": [task.lower, task.upper],
        "CMA_stds": task.upper - task.lower,
        "seed": int(rng.integers(1, 2**31)),
        "verbose": -9,
    }
    if task.g is None:
        cma.fmin2(task.f, start, 0.2, options, restarts=9)
    else:
        fitness = cma.ConstrainedFitnessAL(task.f, task.g, logging=0, archives=())
        cma.fmin2(fitness, start, 0.2, options | {"tolstagnation": 0}, callback=fitness.update)


METHODS = {
    "psga.minimize": minimize,
    "SciPy DE": scipy_de,
    "pycma": pycma,
    "COBYLA": cobyla,
    "SLSQP": slsqp,
}


def run(method: str, task: Task, seed: int) -> None:
    """The first start is from the task's own point, and the others are from random ones."""
    rng = np.random.default_rng(seed)
    with suppress(Done), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for start in count():
            METHODS[method](task, None if start else task.x0, rng)

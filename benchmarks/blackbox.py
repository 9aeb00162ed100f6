"""Optimisers for a black box, which is a problem that they know only by calling its functions.

Each function in `METHODS` makes one run from x0, or from a random point if x0 is None. `run`
restarts a method until the problem raises `Done`. We did not tune the other libraries' settings.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import optimize

import psga
from benchmarks.stored import OURS
from psga.core.jit import Floats

TIGHT_TOLERANCE = 1e-10  # This keeps SciPy's methods from stopping too early.
# Differential evolution (DE) cannot meet an equality exactly, so it may miss one by this much.
DE_SLACK = 1e-6
CMA_FIRST_STEP = 0.2  # This is CMA-ES's first standard deviation, as a share of each range.


class Done(Exception):
    """A problem's functions raise this when the budget is spent, or the problem is solved."""


@dataclass
class BlackBox:
    """The problem of minimising f subject to g ≤ 0 and h = 0.

    `points` is the budget, as a number of evaluations. The functions f, g and h must enforce it
    themselves, by raising `Done`. `integers` has a flag for each variable, which is true if the
    variable must be a whole number.
    """

    f: Callable[[Floats], float]
    lower: Floats
    upper: Floats
    points: int
    x0: Floats | None = None
    g: Callable[[Floats], Floats] | None = None
    h: Callable[[Floats], Floats] | None = None
    integers: np.ndarray | None = None

    def bounds(self) -> optimize.Bounds:
        return optimize.Bounds(self.lower, self.upper)

    def constraints(self, slack: float = 0) -> list[optimize.NonlinearConstraint]:
        """g ≤ 0 and |h| ≤ slack, in SciPy's form."""
        constraints = []
        if self.g is not None:
            constraints.append(optimize.NonlinearConstraint(self.g, -np.inf, 0))
        if self.h is not None:
            constraints.append(optimize.NonlinearConstraint(self.h, -slack, slack))
        return constraints


def run(method: str, box: BlackBox, seed: int) -> None:
    """Run a method from the problem's own x0, and then from random points, until `Done`."""
    rng = np.random.default_rng(seed)
    run_once = METHODS[method]
    with suppress(Done), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        run_once(box, box.x0, rng)
        while True:
            run_once(box, None, rng)


def minimize(box: BlackBox, x0: Floats | None, rng: np.random.Generator) -> None:
    psga.minimize(
        box.f,
        box.bounds(),
        constraints=box.constraints(),
        integrality=box.integers,
        x0=x0,
        rng=rng,
        maxfev=box.points,
    )


def scipy_de(box: BlackBox, x0: Floats | None, rng: np.random.Generator) -> None:
    """SciPy's differential evolution, with its own final polish."""
    optimize.differential_evolution(
        box.f,
        box.bounds(),
        constraints=box.constraints(DE_SLACK),
        integrality=box.integers,
        x0=x0,
        rng=rng,
        tol=TIGHT_TOLERANCE,
        maxiter=10**6,
    )


def slsqp(box: BlackBox, x0: Floats | None, rng: np.random.Generator) -> None:
    optimize.minimize(
        box.f,
        _start(box, x0, rng),
        method="SLSQP",
        bounds=box.bounds(),
        constraints=box.constraints(),
        options={"ftol": TIGHT_TOLERANCE, "maxiter": 500},
    )


def cobyla(box: BlackBox, x0: Floats | None, rng: np.random.Generator) -> None:
    """NLopt's COBYLA, which is far faster than SciPy's. The problem must have inequalities."""
    import nlopt

    g = box.g
    assert g is not None
    start = _start(box, x0, rng)
    tolerances = np.zeros_like(g(start))

    # NLopt passes `gradient` to both functions, but COBYLA does not use it.
    def objective(x: Floats, gradient: Floats) -> float:
        return float(box.f(x))

    # NLopt expects the constraints' values to be written into `out`.
    def constraints(out: Floats, x: Floats, gradient: Floats) -> None:
        out[:] = g(x)

    optimiser = nlopt.opt(nlopt.LN_COBYLA, len(start))
    optimiser.set_lower_bounds(box.lower)
    optimiser.set_upper_bounds(box.upper)
    optimiser.set_min_objective(objective)
    optimiser.add_inequality_mconstraint(constraints, tolerances)
    optimiser.set_initial_step((box.upper - box.lower) / 10)
    optimiser.set_xtol_abs(1e-11)
    optimiser.set_maxeval(1000 * len(start))
    with suppress(nlopt.RoundoffLimited):
        optimiser.optimize(start)


def pycma(box: BlackBox, x0: Floats | None, rng: np.random.Generator) -> None:
    """CMA-ES, with its augmented Lagrangian if there are constraints."""
    import cma

    start = _start(box, x0, rng)
    options = {
        "bounds": [box.lower, box.upper],
        "CMA_stds": box.upper - box.lower,
        "seed": int(rng.integers(1, 2**31)),
        "verbose": -9,  # At this level pycma prints nothing and writes no files.
    }
    if box.g is None:
        cma.fmin2(box.f, start, CMA_FIRST_STEP, options, restarts=9)
    else:
        fitness = cma.ConstrainedFitnessAL(box.f, box.g, logging=0, archives=())
        options["tolstagnation"] = 0
        cma.fmin2(fitness, start, CMA_FIRST_STEP, options, callback=fitness.update)


def _start(box: BlackBox, x0: Floats | None, rng: np.random.Generator) -> Floats:
    return rng.uniform(box.lower, box.upper) if x0 is None else x0


METHODS = {
    OURS: minimize,
    "SciPy DE": scipy_de,
    "pycma": pycma,
    "COBYLA": cobyla,
    "SLSQP": slsqp,
}

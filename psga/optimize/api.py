"""`minimize`: from SciPy's arguments to a `Job`."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from psga.core.problem import Problem, checked_bounds
from psga.optimize import arguments
from psga.optimize.arguments import count, number
from psga.optimize.checkpoint import Checkpoint, locked, read_header
from psga.optimize.constraints import Function, parse
from psga.optimize.evaluations import Budget, Evaluations
from psga.optimize.evidence import Tolerance
from psga.optimize.functions import Functions
from psga.optimize.job import Job
from psga.optimize.restart import population_for
from psga.optimize.space import Space
from psga.parallel import Map, worker_map

BUDGET, BUDGET_PER_VARIABLE = 500_000, 50_000  # `maxfev` by default, whichever is more
SPARE = 1000  # points, for learning the length of a constraint that raises at the first ones


def minimize(
    func: Callable[..., Any] | None = None,
    bounds: ArrayLike | Bounds | None = None,
    args: Any = (),
    strategy: Any = None,
    maxiter: int | None = None,
    popsize: int | None = None,
    tol: float | None = None,
    mutation: Any = None,
    recombination: float | None = None,
    rng: Any = None,
    callback: Callable[..., Any] | None = None,
    disp: bool = False,
    polish: bool | Callable[..., Any] = True,
    init: str | ArrayLike = "random",
    atol: float | None = None,
    updating: str | None = None,
    workers: int | Map = 1,
    constraints: Any = (),
    x0: ArrayLike | None = None,
    *,
    integrality: ArrayLike | None = None,
    vectorized: bool = False,
    maxfev: int | None = None,
    maxtime: float | None = None,
    eq_tol: float = 1e-6,
    checkpoint: str | os.PathLike[str] | None = None,
    seed: Any = None,
    fun: Callable[..., Any] | None = None,
) -> OptimizeResult:
    """Minimise `func(x, *args)` over at most 250 variables, within finite bounds.

    The arguments and the result are those of `scipy.optimize.differential_evolution`, and
    docs/minimize.md has the differences. `fun` is another name for `func`. There are four more:

    maxfev : the most points to evaluate; by default 50,000 a variable, and at least 500,000.
    maxtime : the seconds after which no evaluation is begun.
    eq_tol : an equality counts as met within this.
    checkpoint : a file that keeps every evaluation, and from which a later call resumes.

    The result also has `violation`, `feasible` and `converged`. Ctrl-C gives the best point so far.
    """
    seconds: Any = np.inf if maxtime in (None, np.inf) else number("maxtime", maxtime)
    for names, pair in {"func or fun": (func, fun), "rng or seed": (rng, seed)}.items():
        if pair[0] is not None and pair[1] is not None:
            raise TypeError(f"give {names}, not both")
    call: Any = fun if func is None else func
    rng = seed if rng is None else rng
    objective = Function("fun", call, arguments.as_args(call, args))
    box: Any = np.column_stack([bounds.lb, bounds.ub]) if isinstance(bounds, Bounds) else bounds
    lower, upper = checked_bounds(box)
    integer = arguments.checked_integers(integrality, lower, upper)
    wide = lower - integer / 2, upper + integer / 2  # all that rounds to a value within the bounds
    start = None if x0 is None else arguments.checked_start(x0, *wide)
    free = lower < upper
    space = Space(lower[free], upper[free], integer[free])
    usual = BUDGET if space.discrete else max(BUDGET, BUDGET_PER_VARIABLE * len(lower))
    budget = Budget(count("maxfev", maxfev, 1) or usual, seconds, time.time())
    maxiter = count("maxiter", maxiter, 0)
    size = population_for(space.n, count("popsize", popsize, 1) or 0)
    tolerance = Tolerance(number("tol", tol), number("atol", atol))
    if (slack := number("eq_tol", eq_tol)) is None:
        raise ValueError("eq_tol must be a number from 0, not None")
    parsed = parse(constraints, len(lower))
    notify = None if callback is None else arguments.notifier(callback)
    arguments.ignore(strategy, mutation, recombination, updating)

    with ExitStack() as stack:
        mapper = stack.enter_context(worker_map(workers))
        file = None if checkpoint is None else stack.enter_context(locked(checkpoint))
        header = read_header(file) if file else {}
        seed = header["seed"] if rng is None and "seed" in header else arguments.seed_from(rng)
        first = arguments.first_points(init, *wide, size, seed)
        if start is not None:
            first[:, 0] = start
        spare = arguments.first_points("random", *wide, SPARE if parsed else 0, seed)
        samples = Space(lower, upper, integer).nearest(np.hstack([first, spare]))
        first = samples[free, : first.shape[1]]

        functions = Functions(objective, parsed, samples, bool(vectorized), slack)
        run = {"bounds": np.r_[lower, upper], "integrality": integer, "seed": seed, "eq_tol": slack}
        store = Checkpoint(file, run, functions) if file else None
        if store and store.inherited:  # the search goes on from the older one's best point
            first[:, -1:] = store.best(store.inherited)[0][free]
        evaluations = Evaluations(functions, lower, free, budget, mapper, store)
        counts = evaluations.inequalities, evaluations.equalities
        problem = Problem("fun", space.lower, space.upper, *counts, evaluations, slack, 0.0)
        size = max(size, first.shape[1])
        options = seed, size, tolerance, maxiter, polish, constraints, notify
        guess = None if start is None else first[:, 0]
        return Job(problem, space, evaluations, *options).run(first, guess, disp)

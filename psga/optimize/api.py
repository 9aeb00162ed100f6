"""`minimize`: it checks SciPy's arguments, makes a `Job` of them, and runs that."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from psga.callables.units import tolerances
from psga.core.jit import Floats
from psga.core.problem import Problem
from psga.optimize import arguments
from psga.optimize.checkpoint import Checkpoint, opened, read_header
from psga.optimize.confirmation import calls_needed
from psga.optimize.constraints import Function, parse
from psga.optimize.evaluations import Budget, Evaluations
from psga.optimize.first_population import first_population
from psga.optimize.functions import Functions
from psga.optimize.job import Job
from psga.optimize.restart import population_for
from psga.optimize.signatures import as_args, notifier
from psga.optimize.space import Space
from psga.optimize.tolerance import Tolerance
from psga.parallel import Map, worker_map

# By default `maxfev` is this many points for each variable, unless all variables are integers.
MAXFEV_PER_VARIABLE = 50_000
LEAST_MAXFEV = 500_000  # The default is never less than this.
# A constraint must be called to learn how many values it returns. If it raises at every point of
# the first population, we try up to this many random points.
SPARE_SAMPLES = 1000
EQ_TOL = 1e-6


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
    eq_tol: float | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    seed: Any = None,
    fun: Callable[..., Any] | None = None,
) -> OptimizeResult:
    """Minimise `func(x, *args)` over at most 250 variables, within finite bounds.

    The arguments and the result are those of `scipy.optimize.differential_evolution`, and
    docs/minimize.md has the differences. `fun` is another name for `func`. Four arguments are new:

    maxfev : the most points to evaluate; by default 50,000 a variable, and at least 500,000.
    maxtime : the seconds after which no evaluation is begun.
    eq_tol : an equality counts as met within this; by default 1e-6, or less if its size is small.
    checkpoint : a file that keeps every evaluation, and from which a later call resumes.

    The result also has `violation`, `feasible` and `converged`. Ctrl-C gives the best point so far.
    """
    # Check the arguments. The search sees only the free variables, whose bounds differ.
    func = arguments.either("func or fun", func, fun)
    rng = arguments.either("rng or seed", rng, seed)
    objective = Function("fun", func, as_args(func, args))
    box = arguments.checked_box(bounds, integrality)
    start = None if x0 is None else arguments.checked_start(x0, box)
    free = box.lower < box.upper
    space = Space(box.lower[free], box.upper[free], box.integer[free])
    budget = _budget(maxfev, maxtime, box.n, space.discrete, bool(vectorized))
    maxiter = arguments.optional_count("maxiter", maxiter, least=0)
    popsize = arguments.optional_count("popsize", popsize, least=1)
    size = population_for(space.n, popsize or 0)
    tol = arguments.optional_number("tol", tol)
    atol = arguments.optional_number("atol", atol)
    slack = EQ_TOL if eq_tol is None else arguments.number("eq_tol", eq_tol)
    parsed_constraints = parse(constraints, box.n)
    notify = None if callback is None else notifier(callback)
    arguments.check_and_ignore(strategy, mutation, recombination, updating)

    with ExitStack() as stack:
        mapper = stack.enter_context(worker_map(workers))
        file = None if checkpoint is None else stack.enter_context(opened(checkpoint))
        header = read_header(file) if file else {}
        takes_stored_seed = rng is None and "seed" in header
        seed = header["seed"] if takes_stored_seed else arguments.seed_from(rng)

        # Join the user's functions into one, whose values a checkpoint can store and replay.
        population = _first_points(init, box, size, seed, start)  # Each member is a column.
        samples = population  # The constraints are tried here, to learn their lengths.
        if parsed_constraints:
            samples = np.hstack([population, _first_points("random", box, SPARE_SAMPLES, seed)])
        functions = Functions(objective, parsed_constraints, samples, bool(vectorized), slack)
        own_slacks = {} if eq_tol is not None else _tighten(functions, box, header)
        store = None
        if file:
            identity = {
                "bounds": np.concatenate([box.lower, box.upper]),
                "integrality": box.integer,
                "seed": seed,
                "eq_tol": slack,
                **own_slacks,
            }
            store = Checkpoint(file, identity, functions)
            if store.inherited > 0:
                # An older release wrote the file's first `inherited` records. This search will ask
                # for other points, so we put the best of the old ones into the population.
                inherited_x, _ = store.best(store.inherited)
                population[:, -1:] = inherited_x
        evaluations = Evaluations(functions, box.lower, free, budget, mapper, store)

        problem = Problem(
            name="fun",
            lower=space.lower,
            upper=space.upper,
            inequalities=evaluations.inequalities,
            equalities=evaluations.equalities,
            evaluator=evaluations,
            slack=slack,
            accuracy=0.0,
        )
        first = population[free]
        job = Job(
            problem=problem,
            space=space,
            evaluations=evaluations,
            seed=seed,
            size=max(size, first.shape[1]),
            tolerance=Tolerance(tol, atol),
            maxiter=maxiter,
            polish=polish,
            constraints=constraints,
            notify=notify,
        )
        # `_first_points` has put x0 in the first column.
        guess = None if start is None else first[:, 0]
        return job.run(first, guess, disp)


def _tighten(functions: Functions, box: Space, header: dict[str, Any]) -> dict[str, list[float]]:
    """Hold each equality to a tolerance that suits its units, and return a checkpoint's note of it.

    A checkpoint keeps the tolerances with which it began.
    """
    count = int(np.count_nonzero(functions.lb == functions.ub))
    if header:
        each = np.array(header.get("eq_tols", [EQ_TOL] * count))
    else:
        each = tolerances(
            lambda x: functions.equalities(box.nearest(x[:, None])[:, 0]),
            count,
            box.lower,
            box.upper,
            EQ_TOL,
        )
    if len(each) != count or (each == EQ_TOL).all():
        return {}
    functions.tighten(each)
    return {"eq_tols": each.tolist()}


def _budget(maxfev: Any, maxtime: Any, n: int, discrete: bool, vectorized: bool) -> Budget:
    """The limits on evaluations and on time. The clock starts now."""
    seconds = np.inf if maxtime in (None, np.inf) else arguments.number("maxtime", maxtime)
    points = arguments.optional_count("maxfev", maxfev, least=1)
    if points is None:
        points = LEAST_MAXFEV if discrete else max(LEAST_MAXFEV, MAXFEV_PER_VARIABLE * n)
    held_back = min(calls_needed(vectorized), points // 2)
    return Budget(points, seconds, start=time.time(), held_back=held_back)


def _first_points(
    init: Any, box: Space, size: int, seed: int, start: Floats | None = None
) -> Floats:
    """The points that `init` asks for, with `start` as the first, and their integers rounded."""
    lower, upper = box.rounding_bounds()
    points = first_population(init, lower, upper, size, seed)
    if start is not None:
        points[:, 0] = start
    return box.nearest(points)

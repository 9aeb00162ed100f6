"""`minimize`: from SciPy's arguments to a `Job`."""

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from psga.core.problem import Problem, checked_bounds
from psga.optimize import arguments
from psga.optimize.arguments import number
from psga.optimize.checkpoint import Checkpoint, read_header
from psga.optimize.constraints import Function, parse
from psga.optimize.evaluator import Evaluator, Map, worker_map
from psga.optimize.evidence import Evidence
from psga.optimize.functions import Functions
from psga.optimize.job import Job
from psga.optimize.restart import population_for

if TYPE_CHECKING:
    from scipy.optimize import Bounds, OptimizeResult


def minimize(
    func: Callable[..., Any] | None = None,
    bounds: "ArrayLike | Bounds | None" = None,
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
) -> "OptimizeResult":
    """Minimise `func(x, *args)` over at most 250 variables, within finite bounds.

    The arguments are those of `scipy.optimize.differential_evolution`, and four more.
    docs/api.md has the details, and the differences.

    Parameters
    ----------
    func : returns a number. NaN or inf makes the point worst. `fun` is its other name.
    bounds : a (lower, upper) pair for each variable, or a `Bounds`. Equal bounds fix a variable.
    maxiter : the most iterations, each a generation or as many evaluations by SLSQP.
    popsize : members of the population for each variable, if more than the default 20 + 2n.
    tol, atol : values within atol + tol·|f| agree. By default they must share seven digits.
    rng : a seed, a `Generator` or a `RandomState`. `seed` is its older name, as in SciPy.
    callback : gets the result so far, or `(x, convergence)`, after each iteration. It stops the
        run by returning True or raising `StopIteration`.
    disp : whether to show a progress bar.
    polish : whether to descend with SLSQP; or a function like `scipy.optimize.minimize`, to
        finish with instead.
    init : the first population, as an array of shape (S, n) or the name of a design.
    workers : a number of processes, −1 for every core, or a function like `map`.
    constraints : a `NonlinearConstraint`, `LinearConstraint` or dict, or a list of them.
    x0 : a first guess, which joins the first population and starts the first descent.
    integrality : for each variable, whether it takes only whole numbers.
    vectorized : whether the functions take many points at once, as x of shape (n, m).
    maxfev : the most points to evaluate; by default 50,000 a variable and at least 500,000,
        which is also the default if all variables are integers.
    maxtime : the seconds after which no evaluation is begun.
    eq_tol : an equality counts as met within this.
    checkpoint : a file that keeps every evaluation, and from which the same call resumes.
    strategy, mutation, recombination, updating : checked, and ignored with a warning.

    Returns
    -------
    An `OptimizeResult` with SciPy's fields, and `violation`, `feasible` and `converged`.
    Ctrl-C ends the run, and returns the best point so far.
    """
    from scipy.optimize import Bounds

    maxtime = None if maxtime == np.inf else number("maxtime", maxtime)
    deadline = np.inf if maxtime is None else time.monotonic() + maxtime
    for names, pair in {"func or fun": (func, fun), "rng or seed": (rng, seed)}.items():
        if pair[0] is not None and pair[1] is not None:
            raise TypeError(f"give {names}, not both")
    call: Any = fun if func is None else func
    rng = seed if rng is None else rng
    objective = Function("fun", call, arguments.as_args(call, args))
    box: Any = np.column_stack([bounds.lb, bounds.ub]) if isinstance(bounds, Bounds) else bounds
    lower, upper = checked_bounds(box)
    whole = arguments.checked_integers(integrality, lower, upper)
    wide = lower - whole / 2, upper + whole / 2  # all that rounds to a value within the bounds
    start = None if x0 is None else arguments.checked_start(x0, *wide)
    n, free = len(lower), lower < upper
    usual = 50_000 * (10 if whole[free].all() else max(n, 10))
    budget = number("maxfev", maxfev, 1, whole=True) or usual
    maxiter = number("maxiter", maxiter, whole=True)
    size = population_for(int(free.sum()), number("popsize", popsize, 1, whole=True) or 0)
    evidence, slack = Evidence(number("tol", tol), number("atol", atol)), number("eq_tol", eq_tol)
    if slack is None:
        raise ValueError("eq_tol must be a number from 0, not None")
    parsed = parse(constraints, n)
    notify = None if callback is None else arguments.notifier(callback)
    arguments.ignore(strategy, mutation, recombination, updating)
    stored = {} if checkpoint is None else read_header(checkpoint)
    seed = stored["seed"] if rng is None and "seed" in stored else arguments.seed_from(rng)
    first = arguments.first_points(init, *wide, size, seed)
    if start is not None:
        first[:, 0] = start
    # The spare points are for learning the length of a constraint that raises at the first ones.
    samples = np.hstack([first, arguments.first_points("random", *wide, 1000 * bool(parsed), seed)])
    samples[whole] = samples[whole].round().clip(lower[whole, None], upper[whole, None]) + 0.0
    first = samples[:, : first.shape[1]]

    with ExitStack() as stack:
        mapper = stack.enter_context(worker_map(workers))
        functions = Functions(objective, parsed, samples, bool(vectorized), slack)
        evaluator = Evaluator(functions, lower, free, budget, deadline)
        evaluator.workers = mapper
        if checkpoint is not None:
            run = {"bounds": np.r_[lower, upper], "integrality": whole, "seed": seed, "x0": start}
            run |= {"popsize": size, "init": first, "maxfev": budget}
            run |= {"tol": evidence.tol, "atol": evidence.atol, "eq_tol": slack}
            run |= {"polish": "own" if callable(polish) else bool(polish)}
            evaluator.checkpoint = Checkpoint(checkpoint, run, functions)
            stack.callback(evaluator.checkpoint.close)
        counts = evaluator.inequalities, evaluator.equalities
        problem = Problem("fun", lower[free], upper[free], *counts, evaluator, slack, 0.0)
        size = max(size, first.shape[1])
        job = Job(problem, evaluator, seed, evidence, size, whole[free], maxiter, notify)
        return job.run(first[free], start is not None, polish, constraints, disp)

"""One run of any method, from a seed to a result."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from psga.callables.confirm import keeping_the_run
from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.record import Record
from psga.core.settings import Settings
from psga.solving import checks, closing
from psga.solving.drivers import History, drive, drive_function, drive_metered
from psga.solving.options import check_options, configured

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# The rivals RY (stochastic ranking) and KM (homomorphous mapping) are not subclasses of
# `Evolution`. Each has an option `generations`, and an attribute `size` that is the cost of one
# generation in evaluations.
_OWN_LOOP = ("ry", "km")


def solve(
    problem: Problem,
    settings: Settings | None = None,
    seed: int | None = None,
    *,
    history: bool = True,
    method: str | type[Evolution] | Callable[..., Any] = "psga",
    options: dict[str, Any] | None = None,
    evaluations: int | None = None,
) -> "OptimizeResult":
    """Minimise a problem. A seed fixes the run to the last bit.

    Settings with an `epsilon` run the algorithm of §3.2. Any others run our adaptive form of it.

    A method is a rival's name such as "ry" or "deb", a subclass of `Evolution`, or a function
    `(problem, evaluations, seed)` that calls `problem.evaluate`. `options` holds the method's
    other arguments. The budget is `settings.evaluations` by default. Pass `evaluations` to set
    another budget, and the number of generations then follows from it.

    The result has `x`, `fun`, `violation` (the paper's s₂, summed over the constraints), `maxcv`
    (the largest violation of one constraint), `feasible`, `nfev`, `nit`, `success` and `message`.
    It is a success if x is feasible, the population closed in on it, and nothing refuted it.
    Its `history` is a structured array with a row for the first population and one for each
    generation: the evaluations so far, the f and violation of the best point so far, the
    population's spread, and ε. With `history=False` it has no rows.
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            "problem must be like psga.Problem.from_function(function, bounds) or "
            f"psga.problems.get('G1'), not {problem!r}"
        )
    if settings is None:
        settings = Settings()
    if not isinstance(settings, Settings):
        raise TypeError(f"settings must be a psga.Settings, not {settings!r}")
    log = History(keep=history)
    return solve_logged(log, problem, settings, seed, method, options or {}, evaluations)


def solve_logged(
    log: History,
    problem: Problem,
    settings: Settings,
    seed: int | None,
    method: Any,
    options: dict[str, Any],
    evaluations: int | None,
) -> "OptimizeResult":
    """`solve`, for a caller that watches the run through a `log` of its own."""
    epsilon = getattr(method, "requires", {}).get("epsilon", settings.epsilon)
    settings = replace(settings, epsilon=epsilon).for_size(problem.n)
    budget = settings.evaluations
    if evaluations is not None:
        settings = settings.with_budget(evaluations)
        budget = int(evaluations)

    is_function = callable(method) and not isinstance(method, str | type)
    if is_function:
        best = _run_function(method, options, problem, seed, budget, log)
    else:
        best = _run_generations(method, options, problem, settings, seed, budget, log)
    nit = log.rows - 1  # The first row is the start of the run.
    message = f"Made {best.evaluations} evaluations." if is_function else f"Ran {nit} generations."
    return _result(best, log, message, nit=nit, history=log.as_array())


def _run_generations(
    method: Any,
    options: dict[str, Any],
    problem: Problem,
    settings: Settings,
    seed: int | None,
    budget: int,
    history: History,
) -> Record:
    """Run PSGA, a rival or a subclass."""
    start = configured(method, options)
    stream = new_stream(seed)
    cls: Any = start.func
    is_a_users_subclass = issubclass(cls, checks.Evolution)
    # `settings.evaluations` counts whole generations, so a smaller budget ends within a generation.
    # Only `drive_metered` can stop a run there. But it hides the problem's compiled formulas, which
    # KM needs.
    stops_within_a_generation = budget < settings.evaluations and method != "km"
    if is_a_users_subclass or stops_within_a_generation:
        best = drive_metered(start, problem, settings, stream, budget, history)
    else:
        run = start(problem, settings, stream)
        if method in _OWN_LOOP and run.size > budget:
            raise ValueError(f"a generation of {method} needs {run.size} evaluations, not {budget}")
        best = drive(run, budget, history)

    asked = options.get("generations", 0) if method in _OWN_LOOP else 0
    # KM spends no evaluations if it finds no feasible start, and then the budget is not to blame.
    if best.evaluations > 0 and history.rows < asked:
        warnings.warn(
            f"{method} was given generations={asked}, but its budget of {budget:,} evaluations "
            f"held only {history.rows}. Raise the budget with solve(evaluations=…).",
            stacklevel=3,
        )
    return best


def _run_function(
    function: Any,
    options: dict[str, Any],
    problem: Problem,
    seed: int | None,
    budget: int,
    history: History,
) -> Record:
    check_options(function, options)
    stream = new_stream(seed)  # This also checks the seed.
    if seed is None:
        random_state = int(stream[0])
        seed = random_state % 2**32  # Some libraries take no larger seed.
    return drive_function(partial(function, **options), problem, int(seed), budget, history)


def _result(best: Record, log: History, message: str, **fields: Any) -> "OptimizeResult":
    """The result, once the user's function has confirmed it."""
    problem = best.problem
    doubt = None
    if np.isfinite(best.f) and not best.feasible:
        doubt = "Check the constraints, or give it a larger budget."
    elif best.feasible and log.run is not None:
        doubt = closing.doubt(log.run, log.first_f, best.f)

    refutation = None
    if hasattr(problem.evaluator, "confirm") and np.isfinite(best.violation):
        values = best.best.values[:, 0].copy()
        with keeping_the_run():
            refutation = problem.evaluator.confirm(best.x, values, problem.lower, problem.upper)
    if refutation is not None:
        best.correct(refutation.values)
        return refutation.applied_to(best.result(message, **fields))

    result = best.result(message, completed=doubt is None, **fields)
    if doubt is not None:
        result.message += " " + doubt
    return result

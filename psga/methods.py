"""One run of any method, from a seed to a result."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from psga import rivals
from psga.core.loop import Evolution, is_trusted
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.record import Record
from psga.core.settings import Settings
from psga.drivers import HISTORY, History, drive, drive_function, drive_metered
from psga.parallel import enclosing

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

__all__ = ["HISTORY", "solve"]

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
    """Run the algorithm of §3.2, or another `method`. A seed fixes the run to the last bit.

    The result depends much on `settings`, and the default `Settings()` miss the optimum of G4.
    Take `table1_settings(problem)` for G1–G5, and `adaptive_settings()` for a problem of your own.

    A method is a rival's name such as "ry" or "deb", a subclass of `Evolution`, or a function
    `(problem, evaluations, seed)` that calls `problem.evaluate`. `options` holds the method's
    other arguments. The budget is `settings.evaluations` by default. Pass `evaluations` to set
    another budget, and the number of generations then follows from it.

    The result has `x`, `fun`, `violation` (the paper's s₂, summed over the constraints), `maxcv`
    (the largest violation of one constraint), `feasible`, `nfev`, `nit`, `success` and `message`.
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
    budget = settings.evaluations
    if evaluations is not None:
        settings = settings.with_budget(evaluations)
        budget = int(evaluations)
    options = options or {}
    log = History(keep=history)

    is_function = callable(method) and not isinstance(method, str | type)
    if is_function:
        best = _run_function(method, options, problem, seed, budget, log)
    else:
        best = _run_generations(method, options, problem, settings, seed, budget, log)
    nit = log.rows - 1  # The first row is the start of the run.
    message = f"Made {best.evaluations} evaluations." if is_function else f"Ran {nit} generations."
    return _confirmed_result(best, message, nit=nit, history=log.as_array())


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
    start = rivals.configured(method, options)
    stream = new_stream(seed)
    cls: Any = start.func
    is_a_users_subclass = issubclass(cls, Evolution) and not is_trusted(cls)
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
    rivals.check_options(function, options)
    stream = new_stream(seed)  # This also checks the seed.
    if seed is None:
        random_state = int(stream[0])
        seed = random_state % 2**32  # Some libraries take no larger seed.
    return drive_function(partial(function, **options), problem, int(seed), budget, history)


def _confirmed_result(best: Record, message: str, **fields: Any) -> "OptimizeResult":
    """The result, after `Problem.confirm` has checked its values against the user's function."""
    result = best.result(message, **fields)
    if not np.isfinite(best.violation):
        return result
    values = best.best.values[:, 0]  # These are f and the constraints at the best point.
    with enclosing() as is_one_of_many_runs:
        try:
            corrected = best.problem.confirm(best.x, values)
        except KeyboardInterrupt:
            if is_one_of_many_runs:  # Ctrl-C must stop all of `run_seeds`.
                raise
            return result
        except Exception as error:  # The compiled function is wrong at x, so the result is unsafe.
            error.result = result  # type: ignore[attr-defined]
            raise
    if corrected is None:
        return result
    best.correct(corrected)
    return best.result(message + " The function's values depend on its batch.", **fields)

"""`minimize`, and the checks on its arguments."""

import inspect
from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from psga.core.jit import Floats
from psga.core.problem import Problem, checked_bounds
from psga.core.random import new_stream
from psga.optimize.constraints import Function, as_args, parse
from psga.optimize.functions import Evaluator, Map, worker_map
from psga.optimize.restarts import AGREEING, Restarts

if TYPE_CHECKING:
    from scipy.optimize import Bounds, OptimizeResult


MAX_POPSIZE = 100


class _Stopped(Exception):
    """The callback asked to stop."""


def minimize(
    fun: Callable[..., Any],
    bounds: "ArrayLike | Bounds",
    args: Any = (),
    *,
    constraints: Any = (),
    rng: Any = None,
    x0: ArrayLike | None = None,
    vectorized: bool = False,
    workers: int | Map = 1,
    callback: Callable[..., Any] | None = None,
    polish: bool = True,
    disp: bool = False,
    maxfev: int | None = None,
    eq_tol: float = 1e-6,
    popsize: int | None = None,
    seed: Any = None,
) -> "OptimizeResult":
    """Minimise `fun(x, *args)` over at most 100 continuous variables, within finite bounds.

    The arguments follow `scipy.optimize.differential_evolution`; docs/api.md has the details.

    Parameters
    ----------
    fun : returns a number. NaN or inf makes the point worst.
    bounds : a (lower, upper) pair for each variable, or a `Bounds`. Equal bounds fix a variable.
    constraints : a `NonlinearConstraint`, `LinearConstraint` or dict, or a list of them.
    rng : a seed or a NumPy `Generator`. `seed` is its older name, as in SciPy.
    x0 : a first guess, which joins the first population.
    vectorized : whether the functions take many points at once, as x of shape (n, m).
    workers : a number of processes, −1 for every core, or a function like `map`.
    callback : gets the result so far after each batch of evaluations. It stops the run by
        returning True or raising `StopIteration`.
    polish : whether to finish each restart with SLSQP.
    disp : whether to show a progress bar.
    maxfev : the most evaluations of `fun`; by default 50,000 a variable and at least 500,000.
    eq_tol : an equality counts as met within this.
    popsize : members of the population for each variable, if more than the default 20 + 2n.

    Returns
    -------
    An `OptimizeResult` with `x`, `fun`, `maxcv`, `nfev`, `nit`, `success`, `message`, `feasible`
    and `converged`. Ctrl-C ends the run, and returns the best point so far.
    """
    from scipy.optimize import Bounds
    from tqdm import tqdm

    if isinstance(bounds, Bounds):
        bounds = np.column_stack([bounds.lb, bounds.ub])
    lower, upper = checked_bounds(bounds)
    free, budget = lower < upper, _checked_budget(maxfev, len(lower))
    if not (isinstance(eq_tol, Real) and 0 <= float(eq_tol) < np.inf):
        raise ValueError(f"eq_tol must be a number from 0, not {eq_tol!r}")
    if popsize is not None and popsize not in range(1, MAX_POPSIZE + 1):
        raise ValueError(f"popsize must be a whole number from 1 to {MAX_POPSIZE}, not {popsize!r}")
    start = None if x0 is None else _checked_start(x0, lower, upper)
    objective, parsed = Function("fun", fun, as_args(args)), parse(constraints, len(lower))
    notify = None if callback is None else _notifier(callback, budget)
    if rng is not None and seed is not None:
        raise TypeError("give rng or seed, not both")
    generator = np.random.default_rng(seed if rng is None else rng)
    stream = new_stream(int(generator.integers(2**63)))
    sample = np.clip(generator.uniform(lower, upper), lower, upper) if start is None else start

    def result(message: str, completed: bool = True, converged: bool = False) -> "OptimizeResult":
        found = search.record.result(
            message, completed, nit=search.generations, converged=converged
        )
        found.x = evaluator.whole(found.x[:, None])[:, 0]
        return found

    def report() -> None:
        if disp:
            best = search.record
            bar.set_postfix_str(f"f = {best.f:.8g}, violation = {best.violation:.2g}", False)
            bar.update(best.evaluations - bar.n)
        if notify and notify(result("In progress.", completed=False)):
            raise _Stopped

    with worker_map(workers) as mapper, tqdm(total=budget, unit="eval", disable=not disp) as bar:
        evaluator = Evaluator(objective, parsed, sample, free, bool(vectorized), mapper)
        counts = evaluator.inequalities, evaluator.equalities
        problem = Problem("fun", lower[free], upper[free], *counts, evaluator, float(eq_tol), 0.0)
        search = Restarts(problem, budget, stream, report, int(popsize or 0) * problem.n)
        try:
            if not free.any():
                search.evaluate(np.empty((0, 1)))
                return result("Every variable is fixed.", converged=True)
            if search.run(None if start is None else start[free], bool(polish)):
                return result(f"{AGREEING} restarts agree on the best value.", converged=True)
            return result(f"Fewer than {AGREEING} restarts agree; maxfev has no room for the next.")
        except _Stopped:
            return result("The callback stopped the run.", completed=False)
        except KeyboardInterrupt:
            if evaluator.finished:
                search.salvage(*evaluator.finished)
            if not search.record.evaluations:
                raise
            return result("Interrupted; x is the best point so far.", completed=False)
        except RuntimeError as error:
            # A generator, such as the generation loop, wraps the user's StopIteration in this.
            if error.args == ("generator raised StopIteration",) and error.__cause__:
                raise error.__cause__ from None
            raise


def _checked_budget(maxfev: Any, n: int) -> int:
    if maxfev is None:
        return 50_000 * max(n, 10)
    if not (isinstance(maxfev, Real) and 1 <= float(maxfev) < np.inf and maxfev % 1 == 0):
        raise ValueError(f"maxfev must be a whole number from 1, not {maxfev!r}")
    return int(float(maxfev))


def _checked_start(x0: ArrayLike, lower: Floats, upper: Floats) -> Floats:
    start = np.array(x0, float, ndmin=1)
    if start.shape != lower.shape:
        raise ValueError(f"x0 must have shape {lower.shape}, not {start.shape}")
    for i in np.flatnonzero(~((lower <= start) & (start <= upper))):
        raise ValueError(f"x0[{i}] = {start[i]} lies outside its bounds ({lower[i]}, {upper[i]})")
    return start


def _notifier(callback: Callable[..., Any], budget: int) -> Callable[["OptimizeResult"], bool]:
    """The callback in either of SciPy's forms, as a function that says whether to stop."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:  # some built-in functions have no signature
        parameters = {}  # type: ignore[assignment]
    required = [p for p in parameters.values() if p.default is p.empty]
    positional = [p for p in required if p.kind <= p.POSITIONAL_OR_KEYWORD]

    def notify(result: "OptimizeResult") -> bool:
        try:
            if "intermediate_result" in parameters:
                return bool(callback(intermediate_result=result))
            if "convergence" in parameters or len(positional) == 2:
                return bool(callback(result.x, result.nfev / budget))
            return bool(callback(result))
        except StopIteration:
            return True

    return notify

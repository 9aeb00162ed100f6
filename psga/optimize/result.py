"""The best point of a run so far, in the form of SciPy's `differential_evolution`."""

import numpy as np
from scipy.optimize import OptimizeResult

from psga.optimize.ending import COMPLETED, CONVERGED, Ending
from psga.optimize.evaluations import Evaluations
from psga.optimize.functions import WORST
from psga.optimize.schedule import Schedule

IN_PROGRESS = "in progress"  # This is SciPy's message to a callback.
# A descent's last gradient serves as `jac` if it was taken within these tolerances of the answer.
JAC_RTOL = 1e-5
JAC_ATOL = 1e-7


def intermediate_result(schedule: Schedule, evaluations: Evaluations) -> OptimizeResult:
    """What a callback gets."""
    result = schedule.progress.record.result(IN_PROGRESS, completed=True, converged=False)
    _add_scipy_fields(result, schedule, evaluations)
    result.message = IN_PROGRESS  # This removes any remark that nothing is feasible yet.
    result.convergence = result.nfev / evaluations.budget.maxfev
    return result


def final_result(schedule: Schedule, evaluations: Evaluations, ending: Ending) -> OptimizeResult:
    """What `minimize` returns."""
    progress = schedule.progress
    message = schedule.evidence.message(ending, progress.value)
    result = progress.record.result(
        message, completed=ending in COMPLETED, converged=ending in CONVERGED
    )
    _add_scipy_fields(result, schedule, evaluations)
    if not result.feasible:
        result.message += f" MAXCV = {result.maxcv}"
    if evaluations.checkpoint:  # Stored points count, even those that this run never asked for.
        result.nfev += evaluations.checkpoint.unused
    return result


def _add_scipy_fields(result: OptimizeResult, schedule: Schedule, evaluations: Evaluations) -> None:
    """Complete the record's result, and put the fixed variables back into its x."""
    progress = schedule.progress
    result.nfev = evaluations.budget.spent
    result.nit = progress.iterations
    result.constr = evaluations.misses(progress.record.best.values[:, 0])
    if (evaluations.functions.magnification != 1).any():  # The record's misses are magnified.
        rows = evaluations.functions.constraint_rows
        slack = np.concatenate([evaluations.functions.slack[own] for own in rows])
        misses = np.concatenate(result.constr)
        result.maxcv = float(misses.max())
        result.violation = 0.0 if result.feasible else float(np.maximum(misses - slack, 0).sum())
    result.constr_violation = result.maxcv
    if result.fun == WORST and not result.feasible:  # f has no value there.
        result.fun = np.inf

    # As in SciPy, the best point takes the first place, and an infeasible member's energy is inf.
    members = progress.population
    x = members.x.copy()
    x[:, 0] = result.x
    result.population = evaluations.with_fixed(x).T
    result.population_energies = np.where(members.violation > 0, np.inf, members.f)
    result.population_energies[0] = progress.value

    taken_at = schedule.gradient_at
    if taken_at is not None and np.allclose(taken_at, result.x, rtol=JAC_RTOL, atol=JAC_ATOL):
        # `free` is a mask over all the variables. A fixed variable gets a slope of 0.
        result.jac = np.zeros(len(evaluations.free))
        result.jac[evaluations.free] = schedule.gradient
    result.x = result.population[0].copy()  # Unlike the record's x, this has the fixed variables.

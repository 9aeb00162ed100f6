"""Runs on the problems of CEC 2006, under the competition's protocol.

A run stops when it has spent its budget of evaluations, or at its first success. A success is a
feasible point whose f is at most `SUCCESS` above the best-known value.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.problem import Problem
from psga.core.random import new_stream
from psga.core.record import Record
from psga.core.settings import Settings
from psga.optimize.api import minimize
from psga.optimize.descent import Descent
from psga.optimize.gauge import Gauge
from psga.optimize.space import Space
from psga.optimize.tolerance import Tolerance
from psga.parallel import run_seeds
from psga_study import published
from psga_study.params import CEC_PROBLEMS, Params
from psga_study.running.cec_problems import SLACK, SUCCESS, problem

if TYPE_CHECKING:
    import pandas as pd

NAMES = CEC_PROBLEMS

# The method "psga-fixed" is the paper's algorithm, with one value of ε (the crossover's width) for
# the whole run. Its population has at least this many members.
LEAST_POPULATION = 50
# The population has this many members for each variable, if that exceeds `LEAST_POPULATION`.
MEMBERS_PER_VARIABLE = 4
# With n variables, "psga-fixed" has 1 + ε = WIDENING × √(n + 2).
# Our adaptive form of the algorithm starts from the same ε.
WIDENING = 1.6
# This is combined with the run's seed, to give SLSQP's starting points a separate random stream.
SLSQP_STREAM = 2


class _Finished(Exception):
    """Raised to stop an optimiser at its first success, or at the end of its budget."""


@dataclass(frozen=True)
class Trial:
    """What one run is to do."""

    problem: str
    method: str
    seed: int
    budget: int  # The run may make this many evaluations.
    starts: int  # SLSQP tries up to this many starting points. The other methods ignore it.
    best_known: float  # This is the least f known for the problem. The optimiser never sees it.

    def solved(self, f: float, feasible: bool) -> bool:
        return feasible and f - self.best_known <= SUCCESS


def run(trial: Trial) -> dict[str, Any]:
    """Make a run, and return its row of the results.

    Points are evaluated in batches, and `evaluations` includes the whole of the last batch.
    """
    method = METHODS[trial.method]
    found = method(problem(trial.problem), trial)
    return {
        "problem": trial.problem,
        "method": trial.method,
        "epsilon": found.get("epsilon", math.nan),
        "seed": trial.seed,
        "evaluations": found.nfev,
        "f": found.fun,
        "violation": found.violation,
        "x": " ".join(map(repr, found.x.tolist())),
        "slack": SLACK,
        "error": found.fun - trial.best_known if found.feasible else math.inf,
    }


def _fixed_epsilon(problem: Problem, trial: Trial) -> Any:
    """Run the paper's algorithm, with an ε that depends only on the number of variables."""
    size = max(LEAST_POPULATION, MEMBERS_PER_VARIABLE * problem.n)
    epsilon = round(WIDENING * math.sqrt(problem.n + 2) - 1, 2)
    broods_per_generation = size // 2  # A brood is one mating's offspring, of which two survive.
    evaluations_per_generation = broods_per_generation * Settings.offspring
    generations = (trial.budget - size) // evaluations_per_generation
    settings = Settings(epsilon=epsilon, population=size, generations=generations)
    for best in Evolution(problem, settings, new_stream(trial.seed)):
        if trial.solved(best.f, best.feasible):
            break
    return best.result("", epsilon=epsilon)


def _watched(problem: Problem, trial: Trial, optimise: Callable[[Problem], object]) -> Any:
    """Call `optimise` on a copy of the problem that ends the run at a success or at the budget."""
    record = Record(problem)

    def evaluator(x: Floats, values: Floats) -> None:
        """Fill `values` with f and the constraints at the points `x`, and keep the best point."""
        points = problem.evaluate(x)
        values[:] = points.values
        has_improved = record.add(points)
        if has_improved and trial.solved(record.f, record.feasible):
            raise _Finished
        if record.evaluations >= trial.budget:
            raise _Finished

    with suppress(_Finished):
        optimise(replace(problem, evaluator=evaluator))
    return record.result("")


def _minimize(problem: Problem, trial: Trial) -> Any:
    """Run `minimize` as a user would call it, with or without its polish (a local SLSQP search)."""
    from scipy.optimize import NonlinearConstraint

    def optimise(watched: Problem) -> None:
        # The problem computes f and the constraints together, but `minimize` asks for each in turn.
        # So `objective` stores both in `values`, with f in row 0 and the constraints below, and
        # `constraints` only reads them back.
        #
        # `minimize` counts the constraints by calling `constraints` before it calls `objective`.
        # So `values` must be filled already, and we use an arbitrary point, the lower bounds.
        values = problem.evaluate(problem.lower).values

        def objective(x: Floats) -> Floats:
            nonlocal values
            point_count = x.shape[1]
            values = np.empty((len(values), point_count))
            watched.evaluator(x, values)
            return values[0]

        def constraints(x: Floats) -> Floats:
            return values[1:]

        lower_limits = [-np.inf] * problem.inequalities + [0] * problem.equalities
        minimize(
            objective,
            np.column_stack([problem.lower, problem.upper]),
            constraints=NonlinearConstraint(constraints, lb=lower_limits, ub=0),
            rng=trial.seed,
            vectorized=True,
            polish=trial.method == "minimize",
            maxfev=trial.budget,
            eq_tol=SLACK,
        )

    return _watched(problem, trial, optimise)


def _slsqp(problem: Problem, trial: Trial) -> Any:
    """Run only the local SLSQP search of `minimize`, from one random start after another."""

    def optimise(watched: Problem) -> None:
        space = Space(problem.lower, problem.upper)
        # `Descent` runs SLSQP, and evaluates the problem through the `Gauge`.
        descent = Descent(Gauge(watched, space, watched.evaluate))
        random = np.random.default_rng([trial.seed, SLSQP_STREAM])
        best_f = math.inf
        for _ in range(trial.starts):
            start = space.sample(1, random)[:, 0]  # The sample has a column for each point.
            # A descent is refined to full precision only if it beats the best so far.
            outcome = descent.run(start, Tolerance(), beat=best_f)
            final_f = outcome.end
            best_f = min(best_f, final_f)

    return _watched(problem, trial, optimise)


METHODS = {
    "psga-fixed": _fixed_epsilon,
    "minimize-unpolished": _minimize,
    "minimize": _minimize,
    "slsqp": _slsqp,
}


def cec_runs(
    params: Params, names: Sequence[str] = NAMES, progress: bool | str = False
) -> "pd.DataFrame":
    """Run each method on some problems of the suite, and return one row for each run."""
    import pandas as pd  # It is imported here, so that the workers need not load it.

    plan = params.cec
    numbers = published.cec2006()
    trials = []
    for name, method in product(names, METHODS):
        best_known = float(numbers.number(name, "best_known"))
        count = _number_of_runs(params, name, method)
        for seed in plan.seeds[:count]:
            trial = Trial(name, method, seed, plan.evaluations, plan.slsqp_starts, best_known)
            trials.append(trial)
    return pd.DataFrame(run_seeds(run, trials, progress=progress))


def _number_of_runs(params: Params, name: str, method: str) -> int:
    """Return how many runs a method gets on a problem. That is `cec.runs` by default.

    A matching key of `cec.fewer_runs` overrides the default. A key names a problem ("g20"), a
    method ("psga-fixed") or both ("slsqp g02"). If several keys match, the smallest count is used.
    """
    counts = []
    for key, count in params.cec.fewer_runs.items():
        if all(word in (name, method) for word in key.split()):
            counts.append(count)
    return min(counts, default=params.cec.runs)

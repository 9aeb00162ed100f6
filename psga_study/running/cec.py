"""Runs on the problems of CEC 2006, under the competition's protocol."""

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
from psga.optimize.evidence import Tolerance
from psga.optimize.gauge import Gauge
from psga.optimize.space import Space
from psga.parallel import run_seeds
from psga_study import published
from psga_study.params import CEC_METHODS, CEC_PROBLEMS, Params
from psga_study.running.cec_problems import SLACK, SUCCESS, problem

if TYPE_CHECKING:
    import pandas as pd

NAMES = CEC_PROBLEMS


class _Finished(Exception):
    """A run stops at its first success, or at the end of its budget."""


@dataclass(frozen=True)
class Trial:
    problem: str
    method: str
    seed: int
    budget: int
    starts: int  # for SLSQP alone
    best_known: float  # for the observer: the search is never given it

    def solved(self, f: float, feasible: bool) -> bool:
        return feasible and f - self.best_known <= SUCCESS


def run(trial: Trial) -> dict[str, Any]:
    """A row of a run file. Evaluations are counted to the end of the batch that succeeded."""
    found = METHODS[trial.method](problem(trial.problem), trial)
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
    """The paper's algorithm, at the widening that steering starts from."""
    size, epsilon = max(50, 4 * problem.n), round(1.6 * math.sqrt(problem.n + 2) - 1, 2)
    generations = (trial.budget - size) // (size // 2 * Settings.offspring)
    settings = Settings(epsilon=epsilon, population=size, generations=generations)
    for best in Evolution(problem, settings, new_stream(trial.seed)):
        if trial.solved(best.f, best.feasible):
            break
    return best.result("", epsilon=epsilon)


def _watched(problem: Problem, trial: Trial, search: Callable[[Problem], object]) -> Any:
    """Run a search under an observer, which sees every batch and ends it at the first success."""
    seen = Record(problem)

    def evaluator(x: Floats, values: Floats) -> None:
        points = problem.evaluate(x)
        values[:] = points.values
        if seen.add(points) and trial.solved(seen.f, seen.feasible):
            raise _Finished
        if seen.evaluations >= trial.budget:
            raise _Finished

    with suppress(_Finished):
        search(replace(problem, evaluator=evaluator))
    return seen.result("")


def _minimize(problem: Problem, trial: Trial) -> Any:
    """`minimize` as a user would call it, with or without its polish."""
    from scipy.optimize import NonlinearConstraint

    def search(watched: Problem) -> None:
        values = problem.evaluate(problem.lower).values  # the first call only asks how many

        def objective(x: Floats) -> Floats:
            """pymoo gives all values at once, and `minimize` calls the objective first."""
            nonlocal values
            values = np.empty((len(values), x.shape[1]))
            watched.evaluator(x, values)
            return values[0]

        lb = [-np.inf] * problem.inequalities + [0] * problem.equalities
        minimize(
            objective,
            np.column_stack([problem.lower, problem.upper]),
            constraints=NonlinearConstraint(lambda _: values[1:], lb, 0),
            rng=trial.seed,
            vectorized=True,
            polish=trial.method == "minimize",
            maxfev=trial.budget,
            eq_tol=SLACK,
        )

    return _watched(problem, trial, search)


def _slsqp(problem: Problem, trial: Trial) -> Any:
    """The same SLSQP that polishes, from one random start after another."""

    def search(watched: Problem) -> None:
        space, best = Space(problem.lower, problem.upper), math.inf
        descent = Descent(Gauge(watched, space, watched.evaluate))
        random = np.random.default_rng([trial.seed, 2])
        for _ in range(trial.starts):
            start = space.sample(1, random)[:, 0]
            best = min(best, descent.run(start, Tolerance(), beat=best).end)

    return _watched(problem, trial, search)


METHODS = dict(zip(CEC_METHODS, [_fixed_epsilon, _minimize, _minimize, _slsqp], strict=True))


def cec_runs(
    params: Params, names: Sequence[str] = NAMES, progress: bool | str = False
) -> "pd.DataFrame":
    """Each of the CEC methods on some problems of the suite."""
    import pandas as pd  # only here, so that workers do without it

    plan, figures, trials = params.cec, published.cec2006(), []
    for name, method in product(names, METHODS):
        fewer = [
            runs for key, runs in plan.fewer_runs.items() if set(key.split()) <= {name, method}
        ]
        best_known = float(figures.number(name, "best_known"))
        for seed in plan.seeds[: min(fewer, default=plan.runs)]:
            trials.append(
                Trial(name, method, seed, plan.evaluations, plan.slsqp_starts, best_known)
            )
    return pd.DataFrame(run_seeds(run, trials, progress=progress))

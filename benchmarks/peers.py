"""Each optimiser as a function of (problem, seed, budget, target).

It returns the evaluations it spent and its best feasible f, and stops soon after f reaches the
target. Equalities have a slack of 1e-4 for all, as pygmo's and pymoo's versions of them assume.
"""

import ast
import inspect
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import nlopt
import numpy as np
import pygmo
from pymoo.algorithms.soo.nonconvex.sres import SRES
from pymoo.problems import get_problem
from scipy import optimize

import psga
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga.problems import Benchmark
from psga_study.params import load_params

SLACK = 1e-4
PARAMS = load_params()
Outcome = tuple[int, float]
Peer = Callable[[Benchmark, int, int, float], Outcome]


def solve(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """The settings of Table 1, in the loop that `psga.solve` runs."""
    settings = psga.table1_settings(problem)
    for best in Evolution(problem.relaxed(SLACK), settings, new_stream(seed)):
        if best.evaluations >= budget or (best.feasible and best.f <= target):
            break
    return best.evaluations, best.f if best.feasible else math.inf


def pygmo_de(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """All in C++. Kuri's penalty gives a feasible point its own f, and any other a huge one."""
    inner = pygmo.problem(pygmo.cec2006(int(problem.cec_name[1:])))
    inner.c_tol = [SLACK] * problem.equalities + [0.0] * problem.inequalities
    population = pygmo.population(pygmo.unconstrain(inner, "kuri"), 50, seed=seed)
    generations = 50 if target > -math.inf else budget // 50
    algorithm = pygmo.algorithm(pygmo.de(generations, ftol=0, xtol=0, seed=seed))
    while population.problem.get_fevals() < budget and population.champion_f[0] > target:
        population = algorithm.evolve(population)
    feasible = inner.feasibility_x(population.champion_x)
    return population.problem.get_fevals(), population.champion_f[0] if feasible else math.inf


def pymoo_sres(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    algorithm, f = SRES(n_offsprings=200), math.inf
    algorithm.setup(
        get_problem(f"g{int(problem.cec_name[1:])}"), termination=("n_eval", budget), seed=seed
    )
    # SRES does not hand its seed on to its ranking.
    algorithm.survival.do = partial(algorithm.survival.do, random_state=algorithm.random_state)
    while algorithm.evaluator.n_eval < budget and f > target:
        algorithm.next()
        if algorithm.opt[0].feas:
            f = algorithm.opt[0].F[0]
    return algorithm.evaluator.n_eval, f


class Watched:
    """A problem's formulas for peers that call Python point by point, run once for each point."""

    def __init__(self, problem: Benchmark) -> None:
        self.problem, self.points = problem.relaxed(SLACK), problem.points(1)
        self.key, self.count, self.best = b"", 0, math.inf

    def __call__(self, x: Any) -> Any:
        """f, then each constraint as a value that must not be positive."""
        if x.tobytes() != self.key:
            self.key, self.count, self.points.x[:, 0] = x.tobytes(), self.count + 1, x
            self.problem.update(self.points)
            if self.points.violation[0] == 0:
                self.best = min(self.best, self.points.f[0])
        return self.points.values[:, 0]


def nlopt_isres(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    watched, split = Watched(problem), 1 + problem.inequalities
    nlopt.srand(seed)
    search = nlopt.opt(nlopt.GN_ISRES, problem.n)
    search.set_lower_bounds(problem.lower)
    search.set_upper_bounds(problem.upper)
    search.set_min_objective(lambda x, _: watched(x)[0])
    if problem.inequalities:
        search.add_inequality_mconstraint(
            lambda out, x, _: np.copyto(out, watched(x)[1:split]), [0.0] * problem.inequalities
        )
    if problem.equalities:
        search.add_equality_mconstraint(
            lambda out, x, _: np.copyto(out, watched(x)[split:]), [SLACK] * problem.equalities
        )
    search.set_maxeval(budget)
    search.set_stopval(target)
    with suppress(nlopt.RoundoffLimited):
        search.optimize(np.random.default_rng(seed).uniform(problem.lower, problem.upper))
    return watched.count, watched.best


def slsqp(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """SciPy's own, from random starts, aiming just inside the constraints."""
    watched, rng, split = Watched(problem), np.random.default_rng(seed), 1 + problem.inequalities

    def room(x: Any) -> Any:
        g, h = watched(x)[1:split], watched(x)[split:]
        return np.concatenate([-g, SLACK - h, SLACK + h]) - 1e-9

    while watched.count < budget and watched.best > target:
        optimize.minimize(
            lambda x: watched(x)[0],
            rng.uniform(problem.lower, problem.upper),
            method="SLSQP",
            bounds=optimize.Bounds(problem.lower, problem.upper),
            constraints={"type": "ineq", "fun": room},
            options={"ftol": 1e-10, "maxiter": 300},
        )
    return watched.count, watched.best


@cache
def _part(problem: Benchmark, names: str, result: str) -> Callable[[Any], Any]:
    """A problem's function with only some of f, g and h computed, and NumPy's own sin and exp."""
    unpack, *lines, _ = ast.parse(inspect.getsource(problem.formulas)).body[0].body  # type: ignore[attr-defined]
    body = [ast.unparse(line) for line in [unpack, *(s for s in lines if s.targets[0].id in names)]]
    scope: dict[str, Any] = {"sin": np.sin, "exp": np.exp, "array": np.array, "g": (), "h": ()}
    exec("\n    ".join(["def part(x):", *body, f"return {result}"]), scope)
    return scope["part"]


class NumpyProblem:
    """The formulas as a user's two vectorised functions."""

    def __init__(self, problem: Benchmark) -> None:
        self.objective, self.rest = _part(problem, "f", "f"), _part(problem, "gh", "array(g + h)")
        self.count = 0
        upper = np.array([0.0] * problem.inequalities + [SLACK] * problem.equalities)
        self.arguments = {
            "bounds": optimize.Bounds(problem.lower, problem.upper),
            "constraints": optimize.NonlinearConstraint(
                self.constraints, np.where(upper, -SLACK, -np.inf), upper
            ),
            "vectorized": True,
        }

    def constraints(self, x: Any) -> Any:
        """Points are counted here, as SciPy skips the objective at an infeasible one."""
        self.count += x.size // len(x)
        return self.rest(x)


def minimize(problem: Benchmark, seed: int, budget: int, target: float, **options: Any) -> Outcome:
    user = NumpyProblem(problem)
    stop = (lambda result: result.feasible and result.fun <= target) if target > -math.inf else None
    result = psga.minimize(
        user.objective, rng=seed, maxfev=budget, callback=stop, **options, **user.arguments
    )
    return user.count, result.fun if result.feasible else math.inf


def scipy_de(problem: Benchmark, seed: int, budget: int, target: float, **options: Any) -> Outcome:
    user = NumpyProblem(problem)

    def stop(intermediate_result: Any) -> bool:
        return bool(intermediate_result.maxcv == 0 and intermediate_result.fun <= target)

    with warnings.catch_warnings(action="ignore"):
        result = optimize.differential_evolution(
            user.objective,
            rng=seed,
            **{"maxiter": budget // (15 * problem.n), "tol": 0, "polish": False} | options,
            updating="deferred",
            callback=stop if target > -math.inf else None,
            **user.arguments,
        )
    return user.count, result.fun if result.maxcv == 0 else math.inf

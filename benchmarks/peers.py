"""Each optimiser, ours included, as a function of (problem, seed, budget, target).

An optimiser stops when it has spent its budget of evaluations, or soon after it finds a feasible
point whose f is at or below the target. f is the objective, and the constraints are g ≤ 0 and
h = 0. An equality counts as met if |h| is at most `SLACK`.
"""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import nlopt
import numpy as np
import pygmo
from pymoo.algorithms.soo.nonconvex.sres import SRES
from pymoo.problems import get_problem
from scipy import optimize

import psga
from benchmarks.numpy_problem import SLACK, NumpyProblem
from psga.core.jit import Floats
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga.problems import Benchmark

NO_TARGET = -math.inf
PYGMO_POPULATION = 50
# pygmo cannot stop at a target, so we check its best f each time it has run this many generations.
PYGMO_GENERATIONS = 50
SCIPY_POPSIZE = 15  # This is SciPy's default, in members for each variable.
SLSQP_MARGIN = 1e-9  # SLSQP ends just outside its constraints, so we tighten them by this much.


class Outcome(NamedTuple):
    evaluations: int
    f: float  # This is the best feasible value, or inf.


Peer = Callable[[Benchmark, int, int, float], Outcome]


def solve(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """The paper's method at the settings of Table 1, in the same loop that `psga.solve` runs."""
    settings = psga.table1_settings(problem)
    for best in Evolution(problem.relaxed(SLACK), settings, new_stream(seed)):
        if best.evaluations >= budget or (best.feasible and best.f <= target):
            break
    return Outcome(best.evaluations, best.f if best.feasible else math.inf)


def minimize(problem: Benchmark, seed: int, budget: int, target: float, **options: Any) -> Outcome:
    """`psga.minimize`, on vectorised NumPy functions."""
    user = NumpyProblem(problem)

    def reached_target(result: optimize.OptimizeResult) -> bool:
        return result.feasible and result.fun <= target

    result = psga.minimize(
        user.objective,
        user.bounds,
        constraints=user.constraint,
        vectorized=True,
        rng=seed,
        maxfev=budget,
        callback=None if target == NO_TARGET else reached_target,
        **options,
    )
    return Outcome(user.evaluations, result.fun if result.feasible else math.inf)


def scipy_de(problem: Benchmark, seed: int, budget: int, target: float, **options: Any) -> Outcome:
    """SciPy's differential evolution, on vectorised NumPy functions.

    Unless `options` say otherwise, it has no polish and does not stop when it converges.
    """
    user = NumpyProblem(problem)
    defaults = {"maxiter": budget // (SCIPY_POPSIZE * problem.n), "tol": 0, "polish": False}
    options = defaults | options

    def reached_target(intermediate_result: optimize.OptimizeResult) -> bool:
        return bool(intermediate_result.maxcv == 0 and intermediate_result.fun <= target)

    with warnings.catch_warnings(action="ignore"):
        result = optimize.differential_evolution(
            user.objective,
            user.bounds,
            constraints=user.constraint,
            vectorized=True,
            updating="deferred",
            rng=seed,
            callback=None if target == NO_TARGET else reached_target,
            **options,
        )
    return Outcome(user.evaluations, result.fun if result.maxcv == 0 else math.inf)


def pygmo_de(problem: psga.Problem, seed: int, budget: int, target: float) -> Outcome:
    """pygmo's differential evolution, on its own version of the problem, and so all in C++."""
    constrained = pygmo.problem(pygmo.cec2006(_cec_number(problem)))
    constrained.c_tol = [SLACK] * problem.equalities + [0.0] * problem.inequalities
    # Kuri's penalty gives a feasible point its own f, and an infeasible point a huge value.
    penalised = pygmo.unconstrain(constrained, "kuri")
    population = pygmo.population(penalised, PYGMO_POPULATION, seed=seed)
    generations = budget // PYGMO_POPULATION if target == NO_TARGET else PYGMO_GENERATIONS
    algorithm = pygmo.algorithm(pygmo.de(generations, ftol=0, xtol=0, seed=seed))
    while population.problem.get_fevals() < budget and population.champion_f[0] > target:
        population = algorithm.evolve(population)
    feasible = constrained.feasibility_x(population.champion_x)
    f = population.champion_f[0] if feasible else math.inf
    return Outcome(population.problem.get_fevals(), f)


def pymoo_sres(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """pymoo's evolution strategy with stochastic ranking, on its own version of the problem."""
    algorithm = SRES(n_offsprings=200)
    their_problem = get_problem(f"g{_cec_number(problem)}")
    algorithm.setup(their_problem, termination=("n_eval", budget), seed=seed)
    # SRES does not pass its random state to its ranking step. Passing it makes runs reproducible.
    algorithm.survival.do = partial(algorithm.survival.do, random_state=algorithm.random_state)
    f = math.inf
    while algorithm.evaluator.n_eval < budget and f > target:
        algorithm.next()
        best = algorithm.opt[0]
        if best.feas:
            f = best.F[0]
    return Outcome(algorithm.evaluator.n_eval, f)


def nlopt_isres(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """NLopt's improved stochastic ranking, on our compiled formulas."""
    formulas = PointByPoint(problem)
    nlopt.srand(seed)
    optimiser = nlopt.opt(nlopt.GN_ISRES, problem.n)
    optimiser.set_lower_bounds(problem.lower)
    optimiser.set_upper_bounds(problem.upper)
    optimiser.set_min_objective(lambda x, gradient: formulas.f(x))
    # NLopt takes a function that writes the constraints into `out`, and a tolerance for each one.
    if problem.inequalities > 0:
        optimiser.add_inequality_mconstraint(
            lambda out, x, gradient: np.copyto(out, formulas.g(x)), [0.0] * problem.inequalities
        )
    if problem.equalities > 0:
        optimiser.add_equality_mconstraint(
            lambda out, x, gradient: np.copyto(out, formulas.h(x)), [SLACK] * problem.equalities
        )
    optimiser.set_maxeval(budget)
    optimiser.set_stopval(target)
    with suppress(nlopt.RoundoffLimited):
        optimiser.optimize(np.random.default_rng(seed).uniform(problem.lower, problem.upper))
    return Outcome(formulas.evaluations, formulas.best)


def slsqp(problem: Benchmark, seed: int, budget: int, target: float) -> Outcome:
    """SciPy's SLSQP from one random start after another, on our compiled formulas."""
    formulas = PointByPoint(problem)
    rng = np.random.default_rng(seed)

    def room(x: Floats) -> Floats:
        """The room left in each constraint. SLSQP requires these values to be at least 0."""
        h = formulas.h(x)
        return np.concatenate([-formulas.g(x), SLACK - h, SLACK + h]) - SLSQP_MARGIN

    while formulas.evaluations < budget and formulas.best > target:
        optimize.minimize(
            formulas.f,
            rng.uniform(problem.lower, problem.upper),
            method="SLSQP",
            bounds=optimize.Bounds(problem.lower, problem.upper),
            constraints={"type": "ineq", "fun": room},
            options={"ftol": 1e-10, "maxiter": 300},
        )
    return Outcome(formulas.evaluations, formulas.best)


class PointByPoint:
    """A problem's f, g and h for one point at a time. Calls at one point share an evaluation."""

    def __init__(self, problem: Benchmark) -> None:
        self.problem = problem.relaxed(SLACK)
        self.evaluations = 0
        self.best = math.inf
        # This batch holds only the latest point. The batch's `constraints` array has one column,
        # with a row for each g and then a row for each h.
        self._point = problem.points(1)
        self._key = b""

    def f(self, x: Floats) -> float:
        self._move_to(x)
        return self._point.f[0]

    def g(self, x: Floats) -> Floats:
        self._move_to(x)
        return self._point.constraints[: self.problem.inequalities, 0]

    def h(self, x: Floats) -> Floats:
        self._move_to(x)
        return self._point.constraints[self.problem.inequalities :, 0]

    def _move_to(self, x: Floats) -> None:
        """Evaluate the problem at x, unless x is the point that was evaluated last."""
        key = x.tobytes()
        if key == self._key:
            return
        self._key = key
        self._point.x[:, 0] = x
        self.problem.update(self._point)
        self.evaluations += 1
        if self._point.violation[0] == 0:
            self.best = min(self.best, self._point.f[0])


def _cec_number(problem: psga.Problem) -> int:
    """The problem's number in the CEC 2006 suite, such as 7 for "g07"."""
    return int(getattr(problem, "cec_name", problem.name).removeprefix("g"))

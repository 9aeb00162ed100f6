"""What `solve` gives at its defaults, and what each addition of the adaptive form is worth.

The form was tuned on seeds from 1001, and every run here has a seed from 1.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, approx_fprime, minimize

import psga
from benchmarks.fresh import DESIGNS, SMOOTH
from psga import Problem, Settings, cec2006
from psga.core.jit import Floats
from psga_study.judging.shares import counted

SEEDS = range(1, 11)
SUITE_SEEDS = range(1, 26)
SOLVED = 1e-6  # A run has solved a problem within this share of the optimum.
SLSQP_STARTS = 50
SLSQP_PASSES = 3
SLSQP_MISS = 1e-11  # SLSQP's answer may lie this far beyond a constraint, as a share of the box.
WITHOUT = {
    "nothing": {},
    "steer": {"steer": False},
    "restart": {"restart": False},
    "scale": {"scale": False},
    "follow": {"follow": False},
    "ease": {"ease": False},
}


def bowl(n: int) -> Problem:
    def function(x: Floats) -> Any:
        return ((x - 1) ** 2).sum(axis=0), x.sum(axis=0) - n / 2

    return Problem.from_function(function, [(-5, 5)] * n, vectorized=True, name=f"bowl in {n}")


def _tank(x: Floats) -> Any:
    r, length, wall, head = x
    steel = 2 * np.pi * r * length * wall + 4 * np.pi * r * r * head
    g = [2e6 * r / wall / 138e6 - 1, 1e6 * r / head / 138e6 - 1, length + 2 * r - 8]
    volume = np.pi * r * r * length + 4 / 3 * np.pi * r**3
    return 7850 * steel + 150 * length + 400 * r, g, [volume - 10]


TANK = Problem.from_function(
    _tank, [(0.3, 1.2), (0.5, 8), (0.003, 0.05), (0.003, 0.05)], vectorized=True, name="tank"
)


def defaults() -> pd.DataFrame:
    """Runs of `solve(problem)`, against the best of many starts of SciPy's SLSQP."""
    rows = {}
    for problem in [*map(bowl, (15, 20, 30, 60)), TANK, *DESIGNS, *SMOOTH]:
        optimum = by_slsqp(problem)
        results = _runs(problem, Settings(), SEEDS)
        solved = np.array([_has_solved(result, optimum) for result in results])
        success = np.array([result.success for result in results])
        rows[problem.name.replace("_", " ")] = {
            "variables": problem.n,
            "evaluations": f"{results[0].nfev:,}",
            f"solved, of {len(SEEDS)}": solved.sum(),
            "`success`": success.sum(),
            "`success`, unsolved": (success & ~solved).sum(),
        }
    return pd.DataFrame(rows).T.rename_axis("problem")


def additions() -> pd.DataFrame:
    """Runs solved when one addition is taken out. Without steering, ε is `epsilon_for(n, 3)`."""
    exact = [TANK, *(psga.problems.get(name) for name in ("G1", "G2"))]
    optima = [by_slsqp(problem) for problem in exact]
    suite = [problem for problem in cec2006.ALL.values() if problem.name not in ("g20", "g22")]
    rows = {}
    for name, change in WITHOUT.items():
        false_successes = 0
        on_the_suite = {}
        for problem in suite:
            results = _runs(problem, _changed(problem, change), SUITE_SEEDS, cec2006.EVALUATIONS)
            solved = [_has_solved_the_suites(run, problem.optimum) for run in results]
            on_the_suite[problem.name] = sum(solved)
            false_successes += sum(
                run.success and not is_solved
                for run, is_solved in zip(results, solved, strict=True)
            )
        exactly = [
            _has_solved(result, optimum)
            for problem, optimum in zip(exact, optima, strict=True)
            for result in _runs(problem, _changed(problem, change), range(1, 101))
        ]
        missed = [name for name, count in on_the_suite.items() if 2 * count < len(SUITE_SEEDS)]
        rows[name] = {
            "CEC 2006": counted(sum(on_the_suite.values()), len(suite) * len(SUITE_SEEDS)),
            "fails in most runs": ", ".join(missed),
            "`success`, unsolved": false_successes,
            "G1, G2 and the tank": counted(sum(exactly), len(exactly)),
        }
    return pd.DataFrame(rows).T.rename_axis("without")


def _changed(problem: Problem, change: dict[str, Any]) -> Settings:
    fields = vars(Settings().for_size(problem.n)) | change
    if not fields["steer"]:
        fields["epsilon"] = psga.epsilon_for(problem.n, gain=3)
    return Settings(**fields)


def _runs(
    problem: Problem, settings: Settings, seeds: range, evaluations: int | None = None
) -> list[Any]:
    def run(seed: int) -> Any:
        return psga.solve(problem, settings, seed, history=False, evaluations=evaluations)

    return psga.run_seeds(run, seeds, progress=False)


def _has_solved_the_suites(result: Any, optimum: float) -> bool:
    return result.feasible and result.fun - optimum <= cec2006.SUCCESS


def _has_solved(result: Any, optimum: float) -> bool:
    return result.feasible and result.fun - optimum <= SOLVED * abs(optimum)


@np.errstate(all="ignore")
def by_slsqp(problem: Problem) -> float:
    """The least f that SLSQP finds, in the unit cube and with each function at a unit slope."""
    width = problem.upper - problem.lower
    inequalities = slice(1, 1 + problem.inequalities)
    equalities = slice(1 + problem.inequalities, None)

    def values(place: Floats) -> Floats:
        return problem.evaluate(problem.lower + place * width).values[:, 0]

    def slopes(place: Floats) -> Floats:
        return np.linalg.norm(np.atleast_2d(approx_fprime(place, values)), axis=1)

    def descend(start: Floats) -> Floats:
        sizes = slopes(start)
        return minimize(
            lambda place: values(place)[0] / sizes[0],
            start,
            method="SLSQP",
            jac="3-point",
            bounds=Bounds(0, 1),
            constraints=[
                {"type": "ineq", "fun": lambda place: -(values(place) / sizes)[inequalities]},
                {"type": "eq", "fun": lambda place: (values(place) / sizes)[equalities]},
            ],
            options={"ftol": 1e-15, "maxiter": 500},
        ).x

    ends = []
    for place in np.random.default_rng(0).random((SLSQP_STARTS, problem.n)):
        for _ in range(SLSQP_PASSES):  # A slope can change by many powers of ten on the way.
            place = descend(place)
        distances = values(place) / slopes(place)
        misses = np.append(distances[inequalities], abs(distances[equalities]))
        if (misses <= SLSQP_MISS).all():
            ends.append(values(place)[0])
    return min(ends)

"""CUTEst's bounded and constrained problems, in the plain Python that comes with optiprofiler.

CUTEst is a collection of test problems. A problem's stated optimum is the value on the line marked
SOLTN in its source file. Each problem minimises f subject to g ≤ 0 and h = 0.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import blackbox
from benchmarks.stored import OURS, Row, Store, combinations
from psga.core.jit import Floats
from psga_study.report.style import grouped

MOST_VARIABLES = 100
# SciPy's DE spends its whole budget, which is slow, so it runs only on problems with at most this
# many variables.
FEW_VARIABLES = 5
POINTS_PER_VARIABLE = 200  # The budget is small because a point takes a millisecond or more.
TOO_SLOW = ("AIRPORT", "HS105", "MRIBASIS")  # These take from 30 to 300 ms a point.
SUCCESS = 1e-4  # A run reaches a value if |f − value| is at most this times max(1, |value|).
SLACK = 1e-6  # A point is feasible if it misses no constraint by more than this.
# The table names a method's unsolved problems. If there are more than this, it only counts them.
MOST_LISTED = 19


def cutest(store: Store) -> pd.DataFrame:
    """CUTEst's problems that each method solves, with 200 points for each variable."""
    optima = stated_optima(MOST_VARIABLES)
    jobs = combinations(method=[OURS, "SLSQP"], problem=optima)
    jobs += combinations(method=["SciPy DE"], problem=stated_optima(FEW_VARIABLES))

    def run_job(method: str, problem: str) -> Row:
        return run(method, problem, optima[problem])

    runs = _judged(store.runs("cutest.csv", run_job, jobs))
    parts = {
        "all": runs[runs.method != "SciPy DE"],
        f"n ≤ {FEW_VARIABLES}": runs[runs.n <= FEW_VARIABLES],
    }
    rows = {}
    for name, part in parts.items():
        for method, of_method in part.groupby("method", sort=False):
            rows[name, method] = _summary(of_method)
    return grouped(pd.DataFrame(rows).T.rename_axis(["problems", "method"]))


def _judged(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the columns `feasible`, `confirmed` and `solved`.

    Many stated optima are wrong, or belong to another problem. So we trust a stated optimum only if
    some run confirms it by reaching it. A run solves such a problem if its f reaches or beats the
    stated optimum. A run solves any other problem if its f reaches the best f of all the runs on
    that problem.
    """
    feasible = runs.f < np.inf  # A run that found no feasible point has an infinite f.
    reaches_stated = close(runs.f, runs.stated)
    confirmed = reaches_stated.groupby(runs.problem).transform("any")
    as_good_as_stated = reaches_stated | (runs.f < runs.stated)
    best_on_problem = runs.groupby("problem").f.transform("min")
    equals_best_run = close(runs.f, best_on_problem)
    solved = feasible & np.where(confirmed, as_good_as_stated, equals_best_run)
    return runs.assign(feasible=feasible, confirmed=confirmed, solved=solved)


def _summary(runs: pd.DataFrame) -> dict[str, str]:
    """One row of the table, from one method's runs."""
    missed = runs.problem[~runs.solved]
    return {
        "feasible": _count_text(runs.feasible),
        "reach the stated optimum": _count_text(runs.solved[runs.confirmed]),
        "elsewhere, equal the best run": _count_text(runs.solved[~runs.confirmed]),
        "misses": ", ".join(missed) if len(missed) <= MOST_LISTED else f"{len(missed)} problems",
    }


def _count_text(hits: pd.Series) -> str:
    return f"{hits.sum()} of {len(hits)}"


def stated_optima(most_variables: int) -> dict[str, float]:
    """The optimum of each suitable problem whose source states exactly one."""
    from optiprofiler.problem_libs import s2mpj

    folder = Path(s2mpj.__file__).parent
    problems = pd.read_csv(folder / "probinfo_python.csv")
    constrained = problems.ptype.isin(["l", "n"])  # These mean linear and nonlinear constraints.
    bounded = problems.mb == 2 * problems.dim  # `mb` counts the finite bounds.
    has_objective = problems.isfeasibility == 0
    suitable = constrained & bounded & has_objective & (problems.dim <= most_variables)

    optima = {}
    for name in problems.problem_name[suitable]:
        source = (folder / "src" / "python_problems" / f"{name}.py").read_text()
        statements = re.findall(r"SOLTN.*", source)
        if name in TOO_SLOW or len(statements) != 1:
            continue
        # A usable statement is the word SOLTN followed by a single number.
        _, *numbers = statements[0].split()
        if len(numbers) == 1:
            optima[name] = float(numbers[0].replace("D", "E"))  # Fortran writes 1D+3 for 1E+3.
    return optima


def run(method: str, name: str, stated: float, seed: int = 1) -> Row:
    """One run from random starts. It ends early if it reaches the stated optimum."""
    from optiprofiler.problem_libs.s2mpj.s2mpj_tools import s2mpj_load

    problem = s2mpj_load(name)
    observer = Observer(problem, stated)
    box = blackbox.BlackBox(observer.objective, problem.xl, problem.xu, observer.budget)
    # Each `m_` attribute counts one kind of constraint. "ub" marks the inequalities.
    if problem.m_linear_ub + problem.m_nonlinear_ub > 0:
        box.g = observer.inequalities
    if problem.m_linear_eq + problem.m_nonlinear_eq > 0:
        box.h = observer.equalities
    blackbox.run(method, box, seed)
    return {"n": problem.n, "stated": stated, "points": len(observer.seen), "f": observer.best}


class Observer:
    """An optiprofiler problem's functions, which count points and keep the best feasible f."""

    def __init__(self, problem: Any, stated: float) -> None:
        self.problem = problem
        self.stated = stated
        self.budget = POINTS_PER_VARIABLE * problem.n
        self.best = np.inf
        # This caches g and h by point. Its length is also the number of points spent, so repeated
        # calls at one point count once against the budget.
        self.seen: dict[bytes, tuple[Floats, Floats]] = {}

    def objective(self, x: Floats) -> float:
        g, h = self._constraints(x)
        f = self.problem.fun(x)
        violations = np.concatenate([g, abs(h), self.problem.xl - x, x - self.problem.xu])
        if (violations <= SLACK).all() and f < self.best:
            self.best = f
            if close(f, self.stated):
                raise blackbox.Done
        return f

    def inequalities(self, x: Floats) -> Floats:
        g, _ = self._constraints(x)
        return g

    def equalities(self, x: Floats) -> Floats:
        _, h = self._constraints(x)
        return h

    def _constraints(self, x: Floats) -> tuple[Floats, Floats]:
        problem = self.problem
        key = x.tobytes()
        if key not in self.seen:
            if len(self.seen) >= self.budget:
                raise blackbox.Done
            # The constraints are aub @ x ≤ bub, aeq @ x = beq, cub(x) ≤ 0 and ceq(x) = 0.
            nonlinear_g = problem.cub(x) if problem.m_nonlinear_ub > 0 else []
            nonlinear_h = problem.ceq(x) if problem.m_nonlinear_eq > 0 else []
            g = np.hstack([problem.aub @ x - problem.bub, nonlinear_g])
            h = np.hstack([problem.aeq @ x - problem.beq, nonlinear_h])
            self.seen[key] = g, h
        return self.seen[key]


def close(f: Any, reference: Any) -> Any:
    """Whether f reaches the reference value. The arguments are two numbers or two columns."""
    return abs(f - reference) <= SUCCESS * np.maximum(abs(reference), 1)

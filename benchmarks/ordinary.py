"""How well `psga.minimize` does on curve fits, and on problems that round their own variables.

Both kinds of problem have exact outputs, which a solver may mistake for rounded or noisy ones.
"""

import numpy as np
import pandas as pd
from scipy.optimize import NonlinearConstraint

import psga
from benchmarks.fits import FITS
from benchmarks.simulators import Simulator
from benchmarks.steps import STEPS
from benchmarks.stored import OURS, Row, Store, combinations
from psga.core.jit import Floats
from psga_study.judging.shares import counted

SEEDS = range(1, 4)
BUDGET = 50_000
SUCCESS = 1e-4  # A run solves its problem if its relative error is at most this.


def fits(store: Store) -> pd.DataFrame:
    """The runs on ill-conditioned curve fits that come within 0.01% of the optimum."""
    return _table(store, "fits.csv", FITS)


def steps(store: Store) -> pd.DataFrame:
    """The runs on problems with rounded variables that come within 0.01% of the optimum."""
    return _table(store, "steps.csv", STEPS)


def run(simulator: Simulator, seed: int) -> Row:
    """One run of `minimize`: its relative error, whether it converged, and what it cost."""

    # A simulator's outputs are f and then some ratios, each of which must be at most 1.
    def objective(x: Floats) -> float:
        return simulator.outputs(x)[0]

    def ratios(x: Floats) -> Floats:
        return simulator.outputs(x)[1:]

    with np.errstate(all="ignore"):
        constraints = []
        if simulator.is_constrained():
            constraints.append(NonlinearConstraint(ratios, -np.inf, 1))
        result = psga.minimize(
            objective, simulator.bounds, constraints=constraints, rng=seed, maxfev=BUDGET
        )
    error = result.fun / simulator.optimum - 1 if result.feasible else np.inf
    return {"error": error, "converged": result.converged, "points": result.nfev}


def _table(store: Store, file_name: str, problems: dict[str, Simulator]) -> pd.DataFrame:
    """A row for each problem, and one for all of them."""

    def run_job(method: str, problem: str, seed: int) -> Row:
        return run(problems[problem], seed)

    jobs = combinations(method=[OURS], problem=problems, seed=SEEDS)
    runs = store.runs(file_name, run_job, jobs)
    rows = {problem: _summary(runs[runs.problem == problem]) for problem in problems}
    rows["all"] = _summary(runs)
    return pd.DataFrame(rows).T.rename_axis("problem")


def _summary(runs: pd.DataFrame) -> Row:
    solved = runs.error <= SUCCESS
    return {
        "solved (95% interval)": counted(solved.sum(), len(solved)),
        "converged": runs.converged.sum(),
        # These runs reported convergence without having solved the problem.
        "falsely": (runs.converged & ~solved).sum(),
        "median points": f"{runs.points.median():,.0f}",
    }

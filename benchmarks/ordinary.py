"""Exact problems that a solver may mistake for rough ones: curve fits, and rounded variables."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import NonlinearConstraint

import psga
from benchmarks.fits import FITS
from benchmarks.simulators import Simulator
from benchmarks.steps import STEPS
from benchmarks.stored import Store
from psga_study.shares import interval

SEEDS, BUDGET = range(1, 4), 50_000
SUCCESS = 1e-4  # how near the optimum, relative to it


def fits(store: Store) -> pd.DataFrame:
    """The runs on ill-conditioned curve fits that come within 0.01% of the optimum."""
    return _table(store, "fits.csv", FITS)


def steps(store: Store) -> pd.DataFrame:
    """The runs on problems with rounded variables that come within 0.01% of the optimum."""
    return _table(store, "steps.csv", STEPS)


def run(simulator: Simulator, seed: int) -> dict[str, Any]:
    outputs, bounds, optimum = simulator
    with np.errstate(all="ignore"):
        limited = len(outputs(np.mean(bounds, axis=1))) > 1
        ratios = NonlinearConstraint(lambda x: outputs(x)[1:], -np.inf, 1) if limited else ()
        result = psga.minimize(
            lambda x: outputs(x)[0], bounds, constraints=ratios, rng=seed, maxfev=BUDGET
        )
    error = result.fun / optimum - 1 if result.feasible else np.inf
    return {"error": error, "converged": result.converged, "points": result.nfev}


def _table(store: Store, name: str, problems: dict[str, Simulator]) -> pd.DataFrame:
    jobs = [
        {"method": "psga.minimize", "problem": problem, "seed": seed}
        for problem, seed in product(problems, SEEDS)
    ]
    runs = store.runs(name, lambda method, problem, seed: run(problems[problem], seed), jobs)
    rows = {}
    for problem, group in [*runs.groupby("problem", sort=False), ("all", runs)]:
        solved = group.error <= SUCCESS
        low, high = interval(solved.sum(), len(group))
        rows[problem] = {
            "solved (95% interval)": f"{solved.sum()} of {len(group)} ({low:.0%}–{high:.0%})",
            "converged": group.converged.sum(),
            "falsely": (group.converged & ~solved).sum(),
            "median points": f"{group.points.median():,.0f}",
        }
    return pd.DataFrame(rows).T.rename_axis("problem")

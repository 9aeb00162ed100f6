"""How runs go on from their first generation to their last, as quantiles over the runs."""

from functools import partial

import numpy as np
import pandas as pd

from psga.parallel import run_seeds
from psga_study.params import Params
from psga_study.running.many_runs import adaptive_case, reading_case, with_epsilon_moved
from psga_study.running.one_run import Case, checkpoints

CHECKPOINTS = 51  # A run is looked at when it starts, and after each fiftieth of its generations.
QUANTILES = {"low": 0.1, "median": 0.5, "high": 0.9}


def course(case: Case, seeds: range) -> pd.DataFrame:
    """Return a row for each checkpoint, with quantiles over the runs of a case.

    They are quantiles of the best point's absolute error, of its violation, and of the spread.
    """
    generations = np.linspace(0, case.settings.generations, CHECKPOINTS).astype(int)
    watch = partial(checkpoints, case, set(generations.tolist()))
    states = np.array(run_seeds(watch, seeds, progress=False))
    # Each of these four has a row for each run, and a column for each checkpoint.
    evaluations, f, violation, spread = np.moveaxis(states, source=-1, destination=0)

    table = pd.DataFrame(
        {
            "problem": case.problem.name,
            "method": case.method,
            "epsilon": np.nan if case.settings.steer else case.settings.epsilon,
            "evaluations": evaluations[0].astype(int),  # They are the same in every run.
        }
    )
    measures = {"error": abs(f - case.optimum), "violation": violation, "spread": spread}
    for measure, values in measures.items():
        for label, level in QUANTILES.items():
            quantiles = np.quantile(values, level, axis=0, method="inverted_cdf")
            table[f"{measure}_{label}"] = [float(f"{value:.3g}") for value in quantiles]
    return table


def courses(params: Params, problem: str) -> pd.DataFrame:
    """Return the course of our reading, of the adaptive form, and of ours at two wrong ε."""
    ours = reading_case(params, problem, params.ours)
    adaptive = adaptive_case(params, problem)
    too_small = with_epsilon_moved(ours, -params.convergence.offset)
    too_large = with_epsilon_moved(ours, params.convergence.offset)

    seeds = params.table1.seeds
    fewer_seeds = seeds[: params.convergence.runs]
    return pd.concat(
        [
            course(ours, seeds).assign(choice="chosen"),
            course(adaptive, seeds).assign(choice="chosen"),
            course(too_small, fewer_seeds).assign(choice="too small"),
            course(too_large, fewer_seeds).assign(choice="too large"),
        ]
    )

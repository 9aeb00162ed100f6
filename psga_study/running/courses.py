"""The data for the convergence plots.

A case is a method with its settings on a problem. Each run of a case is measured at the same evenly
spaced generations, called checkpoints. A course is a table that has, for each checkpoint, quantiles
of those measurements over the runs.

A point's error is its f minus the optimum. The spread is the width of the population, as a share of
the width of the bounds. ε sets the width of the crossover.
"""

from functools import partial

import numpy as np
import pandas as pd

from psga.parallel import run_seeds
from psga_study.params import Params
from psga_study.running.many_runs import adaptive_case, reading_case, with_epsilon_moved
from psga_study.running.one_run import Case, checkpoints

CHECKPOINTS = 51  # A run is measured when it starts, and after each fiftieth of its generations.
QUANTILES = {"low": 0.1, "median": 0.5, "high": 0.9}


def course(case: Case, seeds: range) -> pd.DataFrame:
    """Return a row for each checkpoint, with quantiles over the runs of a case.

    Three things are measured: the best point's absolute error, its violation, and the spread.
    """
    generations = np.linspace(0, case.settings.generations, CHECKPOINTS).astype(int)
    watch = partial(checkpoints, case, set(generations.tolist()))
    # The axes of `states` are the run, the checkpoint and the quantity measured.
    states = np.array(run_seeds(watch, seeds, progress=False))
    # Splitting by quantity gives arrays with a row for each run and a column for each checkpoint.
    evaluations, f, violation, spread = np.moveaxis(states, source=-1, destination=0)

    table = pd.DataFrame(
        {
            "problem": case.problem.name,
            "method": case.method,
            # A run that steers ε changes it as it goes, so there is no one value to record.
            "epsilon": np.nan if case.settings.steer else case.settings.epsilon,
            "evaluations": evaluations[0].astype(int),  # They are the same in every run.
        }
    )
    measures = {"error": abs(f - case.optimum), "violation": violation, "spread": spread}
    for measure, values in measures.items():
        for label, level in QUANTILES.items():
            # With "inverted_cdf", each quantile is one run's value, and is never interpolated.
            quantiles = np.quantile(values, level, axis=0, method="inverted_cdf")
            table[f"{measure}_{label}"] = [float(f"{value:.3g}") for value in quantiles]
    return table


def courses(params: Params, problem: str) -> pd.DataFrame:
    """Return four courses on a problem, in one table.

    Three are of the paper's algorithm as we read it: at the tuned ε, at a smaller ε and at a larger
    ε. The fourth is of our adaptive form of the algorithm, which adjusts ε during the run.
    """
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

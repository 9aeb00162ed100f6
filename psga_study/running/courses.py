"""The course of many runs, boiled down to quantiles at a few dozen points."""

from functools import partial

import numpy as np
import pandas as pd

from psga.parallel import run_seeds
from psga_study.params import Params
from psga_study.running.many_runs import adaptive_case, reading_case, with_epsilon
from psga_study.running.one_run import Case, checkpoints

CHECKPOINTS = 51
QUANTILES = {"low": 0.1, "median": 0.5, "high": 0.9}


def course(case: Case, seeds: range) -> pd.DataFrame:
    """Quantiles over the runs of the best point's |error| and violation, and of the spread."""
    steps = set(np.linspace(0, case.settings.generations, CHECKPOINTS).astype(int).tolist())
    runs = run_seeds(partial(checkpoints, case, steps), seeds, progress=False)
    evaluations, f, violation, spread = np.moveaxis(np.array(runs), 2, 0)
    table = pd.DataFrame(
        {
            "problem": case.problem.name,
            "method": case.method,
            "epsilon": np.nan if case.settings.steer else case.settings.epsilon,
            "evaluations": evaluations[0].astype(int),
        }
    )
    measures = {"error": abs(f - case.optimum), "violation": violation, "spread": spread}
    for name, values in measures.items():
        for label, q in QUANTILES.items():
            quantiles = np.quantile(values, q, axis=0, method="inverted_cdf")
            table[f"{name}_{label}"] = [float(f"{value:.3g}") for value in quantiles]
    return table


def courses(params: Params, problem: str) -> pd.DataFrame:
    """The course of our reading and the adaptive form, and of the first with ε off each way."""
    ours, adaptive = reading_case(params, problem, params.ours), adaptive_case(params, problem)
    seeds, offset = params.table1.seeds, params.convergence.offset
    plan = [(case, "chosen", seeds) for case in (ours, adaptive)]
    for label, change in ("too small", -offset), ("too large", offset):
        epsilon = max(round(ours.settings.epsilon + change, 6), 0)
        plan.append((with_epsilon(ours, epsilon), label, seeds[: params.convergence.runs]))
    return pd.concat(course(case, seeds).assign(choice=label) for case, label, seeds in plan)

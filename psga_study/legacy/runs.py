"""Reached through `running.many_runs` and `running.tuning`."""

# This reads keys that only `legacy.params` declares.
# mypy: disable-error-code="attr-defined"

from dataclasses import replace

import pandas as pd

from psga_study import likeness
from psga_study.params import Params
from psga_study.running.many_runs import adaptive_case, reading_case, with_epsilon
from psga_study.running.one_run import Case


def table1_cases(params: Params, problem: str) -> list[Case]:
    """Our rows of Table 1, for one problem."""
    readings = [reading_case(params, problem, reading) for reading in params.table1.readings]
    return [*readings, adaptive_case(params, problem)]


def reference_cases(params: Params, problem: str) -> list[Case]:
    """Each reading at its fitted ε, and the headline also at the ε where it does best."""
    cases = [reading_case(params, problem, reading) for reading in params.table1.readings]
    tuned = cases[0]  # `tuned_epsilon` is for normalised weights, whose `epsilon` was once a fit
    if params.ours == "normalised" and problem in params.tuned_epsilon:
        tuned = with_epsilon(tuned, params.tuned_epsilon[problem])
    return [*cases, replace(tuned, method=f"{params.headline} (tuned)")]


def chosen_epsilon(params: Params, runs: pd.DataFrame) -> dict[str, dict[str, float]]:
    """What `likeness.pick` takes from that sweep, in the form of `epsilon` in params.yaml."""
    chosen: dict[str, dict[str, float]] = {}
    for (problem, method), group in runs.groupby(["problem", "method"]):
        reading = method.removeprefix("psga-")
        free = params.free_epsilon is None or reading in params.free_epsilon
        allowed = group if free else group[group.epsilon.between(*params.sweep.within)]
        chosen.setdefault(problem, {})[reading] = likeness.pick(allowed, params)
    return chosen

"""Reached through `running.variants`: changes to one reading, alone or combined."""

# This reads keys that only `legacy.params` declares.
# mypy: disable-error-code="attr-defined"

import math
from itertools import product

import pandas as pd

from psga_study import published
from psga_study.params import Changes, Params
from psga_study.running.many_runs import BRIEF, Progress, case, run_cases
from psga_study.running.one_run import FLOOR, Case
from psga_study.running.tuning import tune


def one_at_a_time(params: Params) -> list[Changes]:
    """The base reading, then each other choice at each open point."""
    points = params.variants.one_at_a_time
    return [{}] + [{key: value} for key, values in points.items() for value in values]


def combinations(params: Params) -> list[Changes]:
    """Every combination of choices that the search covers."""
    grids = params.variants.search
    return [dict(zip(g, values, strict=True)) for g in grids for values in product(*g.values())]


def method_name(params: Params, changes: Changes) -> str:
    """The base reading's name and what differs from it, as in "psga-brood bounds=reflect"."""
    base = params.readings[params.variants.base or params.ours]
    differing = [f"{key}={value}" for key, value in changes.items() if base.get(key) != value]
    return " ".join([f"psga-{params.variants.base or params.ours}", *differing])


def share_within_paper(runs: pd.DataFrame) -> pd.Series:
    """By method and problem, the share of runs feasible and no worse than the paper's worst."""
    table = published.table1()
    limit = {
        name: published.window(table.number(name, "ZW", "worst"))[1] for name in set(runs.problem)
    }
    within = (runs.error < math.inf) & (runs.f < runs.problem.map(limit))
    return within.groupby([runs.method, runs.problem], sort=False).mean()


def explore(params: Params, progress: Progress = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sweeps and fresh runs: single changes on every problem, combinations until they fail."""
    base = params.readings[params.variants.base or params.ours]
    singles = {method_name(params, changes): changes for changes in one_at_a_time(params)}
    alive = {method_name(params, changes): changes for changes in combinations(params)}
    sweeps, runs = [], []
    for problem in params.variants.order:
        cases = [
            case(params, problem, name, params.settings(problem, **base | changes))
            for name, changes in (singles | alive).items()
        ]
        tuning, cases = _tune(params, cases, progress and f"{problem} tuning")
        sweeps.append(tuning)
        runs.append(run_cases(cases, params.variants.seeds, progress and problem, FLOOR)[BRIEF])
        share = share_within_paper(runs[-1])
        alive = {n: c for n, c in alive.items() if share[n, problem] >= params.variants.pass_share}
    return pd.concat(sweeps), pd.concat(runs, ignore_index=True)


def _tune(params: Params, cases: list[Case], progress: Progress) -> tuple[pd.DataFrame, list[Case]]:
    variants, success = params.variants, params.judge.success
    # Other weights spread the offspring differently, which moves the window far from 3–6.
    narrow = variants.sweep or params.contest_sweep
    wide = narrow.but(span=variants.wide_span, within=variants.wide_span)
    sweeps, best = [], []
    for plan, uniform in (narrow, True), (wide, False):
        if group := [c for c in cases if (c.settings.weights == "uniform") == uniform]:
            runs, picked = tune(group, plan, success, progress)
            sweeps.append(runs)
            best += picked
    return pd.concat(sweeps), best

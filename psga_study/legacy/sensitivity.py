"""Reached through `report.sensitivity`."""

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from psga_study import likeness
from psga_study.report.style import label

WORKS = 0.8  # an ε works if this share of its runs succeed


def rates(runs: pd.DataFrame, success: float) -> pd.DataFrame:
    """For each ε: two rates with their exact 95% intervals, and quantiles of the error.

    A run is a success within `success` of the optimum, and good if no worse than the paper's worst.
    """
    worst = {name: likeness.target(name).errors[-1] for name in set(runs.problem)}
    marked = runs.assign(
        solved=runs.error <= success,
        good=runs.error <= runs.problem.map(worst),
        feasible=runs.error < np.inf,
    )
    groups = marked.groupby(["problem", "method", "epsilon"])
    table = groups.agg(
        runs=("seed", "size"),
        successes=("solved", "sum"),
        good=("good", "sum"),
        feasible_rate=("feasible", "mean"),
    )
    for name, q in ("low", 0.1), ("median", 0.5), ("high", 0.9):
        table[f"{name}_error"] = groups.error.quantile(q, interpolation="nearest")
    for name, k in ("success", table.successes), ("good", table.good):
        n, table[f"{name}_rate"] = table.runs, k / table.runs
        table[f"{name}_low"] = betaincinv(k, n - k + 1, 0.025).fillna(0).round(4)
        table[f"{name}_high"] = betaincinv(k + 1, n - k, 0.975).fillna(1).round(4)
    return table.reset_index()


def windows(table: pd.DataFrame, rate: str = "success_rate") -> pd.DataFrame:
    """The least and greatest ε that work, for each reading and problem."""
    working = table[table[rate] >= WORKS].groupby(["method", "problem"]).epsilon
    text = working.agg(lambda e: f"{e.min():g}" + (f"–{e.max():g}" if len(e) > 1 else ""))
    wide = text.unstack().reindex(table.method.unique(), columns=table.problem.unique())
    return wide.fillna("none").rename(columns=label).rename_axis(columns=None)

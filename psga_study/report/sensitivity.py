"""How the result depends on ε."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import betaincinv

from psga_study import likeness
from psga_study.params import Params
from psga_study.report.style import BLUE, ORANGE, TOP, WIDTH, label, legend, panels, powers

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


def figure(
    table: pd.DataFrame, chosen: dict[str, dict[str, float]], params: Params, reading: str = ""
) -> Figure:
    """One reading's error and success against ε; by default the headline's."""
    reading, names = reading or params.table1.readings[0], table.problem.unique()
    figure, axes = panels(2, len(names), (WIDTH, 5.2), sharex=True, sharey="row")
    for (error, success), name in zip(axes.T, names, strict=True):
        line = table[(table.problem == name) & (table.method == f"psga-{reading}")]
        paper = likeness.target(name)
        for ax in error, success:
            ax.axvspan(*params.sweep.within, color="0.94", label="the paper's range")
            ax.axvline(chosen[name][reading], color="0.4", lw=0.8, label="Table 1's ε")
        errors = line[["low_error", "median_error", "high_error"]].clip(paper.floor, TOP)
        error.fill_between(line.epsilon, *errors.iloc[:, ::2].T.values, color="k", alpha=0.2, lw=0)
        error.plot(line.epsilon, errors.median_error, "k", label="median error, and 10–90%")
        error.axhline(paper.errors[-1], color=BLUE, ls="--", label="the paper's worst run")
        for kind, ink, text in [
            ("good", BLUE, "no worse than the paper's worst (95% band)"),
            ("success", ORANGE, f"within {params.judge.success:g} of the optimum"),
        ]:
            success.plot(line.epsilon, line[f"{kind}_rate"], color=ink, label=text)
        success.fill_between(
            line.epsilon, line.good_low, line.good_high, color=BLUE, alpha=0.2, lw=0
        )
        error.set_title(label(name))
        success.set(xlabel="ε", xticks=range(3, 8))
    powers(axes[0, 0], 1e-9)
    axes[0, 0].set_ylabel("error")
    axes[1, 0].set_ylabel("share of runs")
    figure.suptitle(f"Each problem has its own window of ε (psga-{reading})")
    legend(figure, 3)
    return figure

"""How the result depends on ε."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import betaincinv

from psga_study.params import Params
from psga_study.report.style import colour, label, legend, panels, width
from psga_study.running.one_run import FLOOR

WORKS = 0.8  # an ε works if this share of its runs succeed


def rates(runs: pd.DataFrame, success: float) -> pd.DataFrame:
    """For each ε: the success rate with its exact 95% interval, feasible rate and median error."""
    marked = runs.assign(solved=runs.error <= success, feasible=runs.error < np.inf)
    table = marked.groupby(["problem", "method", "epsilon"], as_index=False).agg(
        runs=("seed", "size"),
        successes=("solved", "sum"),
        feasible_rate=("feasible", "mean"),
        median_error=("error", "median"),
    )
    k, n = table.successes, table.runs
    return table.assign(
        median_error=table.median_error.clip(FLOOR),
        success_rate=k / n,
        success_low=betaincinv(k, n - k + 1, 0.025).fillna(0).round(4),  # Clopper and Pearson
        success_high=betaincinv(k + 1, n - k, 0.975).fillna(1).round(4),
    )


def windows(table: pd.DataFrame) -> pd.DataFrame:
    """The least and greatest ε that work, for each reading and problem."""
    working = table[table.success_rate >= WORKS].groupby(["method", "problem"]).epsilon
    text = working.agg(lambda e: f"{e.min():g}" + (f"–{e.max():g}" if len(e) > 1 else ""))
    wide = text.unstack().reindex(columns=table.problem.unique()).fillna("none")
    return wide.rename(columns=label).rename_axis(columns=None)


def share_working(table: pd.DataFrame, within: tuple[float, float]) -> pd.DataFrame:
    """Whether each tenth of a range of ε works, by interpolation: a column a (method, problem)."""
    grid = np.arange(round(10 * within[0]), round(10 * within[1]) + 1) / 10
    groups = table.groupby(["method", "problem"])
    return pd.DataFrame(
        {k: np.interp(grid, g.epsilon, g.success_rate) >= WORKS for k, g in groups}, grid
    )


def figure(table: pd.DataFrame, chosen: dict[str, dict[str, float]], params: Params) -> Figure:
    names, top = table.problem.unique(), 1e5
    figure, axes = panels(
        3, len(names), (11.5, 7), sharex=True, sharey="row", height_ratios=[3, 2, 3]
    )
    for (success, feasible, error), name in zip(axes.T, names, strict=True):
        for ax in success, feasible, error:
            ax.axvspan(*params.sweep.within, color="0.93", label="the paper's range")
        for k, reading in enumerate(params.readings):
            method = f"psga-{reading}"
            line = table[(table.problem == name) & (table.method == method)]
            style = {"color": colour(method), "marker": "o", "ms": 1.5 + width(k), "lw": width(k)}
            full = line.runs == params.sweep.runs
            success.vlines(
                line.epsilon,
                line.success_low,
                line.success_high,
                color=colour(method),
                lw=1.5,
                alpha=np.where(full, 0.4, 0.12),
            )
            success.plot(line.epsilon, line.success_rate, **style, label=method)
            success.plot(
                chosen[name][reading], 1.05 + 0.04 * k, "v", color=colour(method), alpha=0.8
            )
            feasible.plot(line.epsilon, line.feasible_rate, **style)
            error.plot(line.epsilon, line.median_error.clip(upper=top), **style)
        success.set_title(label(name))
        error.set(
            yscale="log",
            xlabel="ε",
            xticks=np.arange(params.sweep.span[0], params.sweep.span[1] + 0.5),
        )
    axes[0, 0].plot([], [], "kv", label="the ε that the rule picks")
    axes[0, 0].set_ylabel("success rate, 95% interval")
    axes[1, 0].set_ylabel("feasible rate")
    axes[2, 0].set_ylabel("median error (top: infeasible)")
    figure.suptitle(
        f"Sensitivity to ε: {params.sweep.runs} runs a point in the window, "
        f"{params.sweep.first_runs} elsewhere (faint bars)"
    )
    legend(figure)
    return figure

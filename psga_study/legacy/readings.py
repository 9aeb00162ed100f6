"""Reached as `report.readings`: which readings fit which problems, and at what ε."""

from typing import Any

import pandas as pd
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from psga_study import likeness
from psga_study.legacy.variants import share_within_paper
from psga_study.params import Params
from psga_study.report.style import WIDTH, label, panels


def summary(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """One row a reading and problem, from runs at one ε for each."""
    marked = runs.assign(
        solved=runs.error <= params.judge.success, feasible=runs.error < float("inf")
    )
    groups = marked.groupby(["method", "problem"], sort=False)
    table = groups.agg(
        epsilon=("epsilon", "first"),
        runs=("seed", "size"),
        feasible=("feasible", "sum"),
        successes=("solved", "sum"),
        median_error=("error", "median"),
    )
    shares = [likeness.share(g.error, likeness.target(name), params) for (_, name), g in groups]
    return table.assign(within_paper=share_within_paper(runs), share=shares).reset_index()


def figure(table: pd.DataFrame, params: Params) -> Figure:
    """The `share` of near tables for each `method`, `problem` and `epsilon`, in the rows' order."""
    methods, names = list(table.method.unique()), table.problem.unique()
    figure, axes = panels(1, len(names), (WIDTH, 1.7 + 0.27 * len(methods)), sharey=True)
    for ax, name in zip(axes.flat, names, strict=True):
        mine = table[table.problem == name].sort_values("share", kind="stable")
        look = {"marker": "s", "s": 85, "lw": 0, "cmap": "Blues", "norm": PowerNorm(0.5, -0.02, 1)}
        marks = ax.scatter(mine.epsilon, mine.method.map(methods.index), c=mine.share, **look)
        ax.set(title=label(name), xlabel="ε", xticks=range(3, 7), xlim=(2.7, 6.3))
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
    axes[0, 0].set_yticks(range(len(methods)), methods)
    axes[0, 0].set_ylim(len(methods) - 0.4, -0.6)
    bar: dict[str, Any] = {"location": "bottom", "shrink": 0.5, "aspect": 30, "format": "{x:.0%}"}
    text = "20-run tables near the paper's (no mark: the reading had dropped out)"
    figure.colorbar(marks, ax=axes, label=text, ticks=[0, 0.1, 0.5, 1], **bar)
    figure.suptitle("Which readings look like the paper, and at what ε")
    return figure


def funnel(table: pd.DataFrame, params: Params) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the same table: how many readings met each problem, and each one's best share there."""
    counts = table.groupby("problem", sort=False).method.nunique().to_frame("readings").T
    best = table.loc[table.groupby(["method", "problem"], sort=False).share.idxmax()]
    where = best.epsilon.map(" at ε {:g}".format).where(best.share > 0, "")
    text = best.share.map("{:.0%}".format) + where
    wide = best.assign(text=text).pivot(index="method", columns="problem", values="text")
    return counts, wide.loc[table.method.unique()].fillna("").rename_axis("reading")

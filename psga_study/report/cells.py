"""A verdict on each ZW cell of Table 1, from 20-run tables drawn out of many more runs."""

from decimal import Decimal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga.core.random import new_stream, scatter
from psga_study import published
from psga_study.params import Params
from psga_study.published import PAPER_RUNS, STATISTICS
from psga_study.report.style import (
    FLOOR,
    TOP,
    colour,
    error_axis,
    grouped,
    label,
    legend,
    markdown,
    panels,
)
from psga_study.running.many_runs import optimum

SAME, CONSISTENT, BETTER, NOT_REPRODUCED = "same", "consistent", "ours better", "not reproduced"


def verdict(printed: Decimal, low: float, middle: float, high: float) -> str:
    """Place a printed figure among ours, given their median and their central interval."""
    least, most = published.window(printed)
    if least <= middle < most:
        return SAME
    return BETTER if high < least else NOT_REPRODUCED if low >= most else CONSISTENT


def resample(f: np.ndarray, tables: int, seed: int) -> dict[str, np.ndarray]:
    """The best, mean and worst of many tables of runs drawn with replacement."""
    draws = np.empty((PAPER_RUNS, tables))
    scatter(new_stream(seed), np.zeros(PAPER_RUNS), np.full(PAPER_RUNS, float(len(f))), draws)
    drawn = f[draws.astype(int)]
    return {"best": drawn.min(axis=0), "mean": drawn.mean(axis=0), "worst": drawn.max(axis=0)}


def judge(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """One row a cell and reading. An infeasible run counts as infinitely bad."""
    plan, paper, rows = params.resampling, published.table1(), []
    tails = [(1 - plan.level) / 2, 0.5, (1 + plan.level) / 2]
    runs = runs[runs.problem.isin(published.paper_problems())]
    for (name, method), group in runs.groupby(["problem", "method"], sort=False):
        f = group.f.where(group.error < np.inf, np.inf).to_numpy()
        for statistic, values in resample(f, plan.tables, plan.seed).items():
            printed = paper.number(name, "ZW", statistic)
            low, middle, high = np.quantile(values, tails, method="inverted_cdf")
            rows.append(
                {
                    "problem": name,
                    "statistic": statistic,
                    "method": method,
                    "verdict": verdict(printed, low, middle, high),
                    "published": printed,
                    "low": low,
                    "median": middle,
                    "high": high,
                    "share_as_good": (values < published.window(printed)[1]).mean(),
                    "below_optimum": published.window(printed)[1] < optimum(name),
                }
            )
    return pd.DataFrame(rows)


def page(cells: pd.DataFrame) -> str:
    """The verdicts in Markdown, with a row for each reading and statistic."""
    words = cells.verdict + np.where(cells.below_optimum, " †", "")
    table = cells.assign(words=words, problem=cells.problem.map(label)).pivot_table(
        "words", ["method", "statistic"], "problem", aggfunc="first", sort=False
    )
    note = "† The published figure lies below the exact optimum, so no feasible point can match it."
    return markdown(grouped(table)) + f"\n\n{note}" * bool(cells.below_optimum.any())


def figure(cells: pd.DataFrame) -> Figure:
    """Each published cell against the interval of our resampled tables."""
    names, methods = cells.problem.unique(), list(cells.method.unique())
    figure, axes = panels(1, len(names), (11.5, 3.8), sharey=True)
    for ax, name in zip(axes.flat, names, strict=True):
        for row in cells[cells.problem == name].itertuples():
            centre = STATISTICS.index(row.statistic)
            x = centre + 0.6 * ((methods.index(row.method) + 0.5) / len(methods) - 0.5)
            values = np.array(
                [row.low, row.median, row.high, *published.window(Decimal(str(row.published)))]
            )
            low, middle, high, least, most = (values - optimum(name)).clip(FLOOR, TOP)
            ax.plot([x, x], [low, high], lw=2.5, color=colour(row.method))
            ax.plot(x, middle, "o", ms=5, color=colour(row.method), label=row.method)
            if row.method == methods[0]:
                ax.fill_between(
                    [centre - 0.42, centre + 0.42],
                    least,
                    most,
                    fc="0.88",
                    ec="0.3",
                    lw=1,
                    label="the paper's cell, to its printed digits",
                )
        ax.set_xticks(range(3), STATISTICS)
        error_axis(ax, name)
    axes[0, 0].set_ylabel("f − exact optimum (top: infeasible)")
    figure.suptitle("The paper's cells among our 20-run tables: median and central interval")
    legend(figure)
    return figure

"""Reached as `report.cells`: where each ZW cell of Table 1 falls among resampled tables."""

# This reads keys that only `legacy.params` declares.
# mypy: disable-error-code="attr-defined"

from decimal import Decimal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga_study import likeness, published
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report.style import (
    BLUE,
    FOOT,
    GREEN,
    RED,
    TOP,
    WIDTH,
    grouped,
    label,
    legend,
    markdown,
    panels,
    powers,
)
from psga_study.running.many_runs import optimum

SAME, CONSISTENT, BETTER, NOT_REPRODUCED = "same", "consistent", "ours better", "not reproduced"


def verdict(printed: Decimal, low: float, middle: float, high: float) -> str:
    """Place a printed figure among ours, given our median and their central interval."""
    least, most = published.window(printed)
    if least <= middle < most:
        return SAME
    return BETTER if high < least else NOT_REPRODUCED if low >= most else CONSISTENT


def resample(f: np.ndarray, tables: int, seed: int) -> dict[str, np.ndarray]:
    """The best, mean and worst of many tables of runs drawn with replacement."""
    return dict(zip(STATISTICS, likeness.draw_repeats(f, tables, seed).T, strict=True))


def judge(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """One row a cell and reading. An infeasible run counts as infinitely bad.

    These words describe single cells. They are no verdict on a reading: see `likeness` for that.
    """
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


def figure(cells: pd.DataFrame, shares: pd.DataFrame | None = None, factor: float = 10) -> Figure:
    """The first method's tables around each published cell, with its `near` and `alike` on top."""
    cells = cells[cells.method == cells.method.iloc[0]]
    names = cells.problem.unique()
    figure, axes = panels(1, len(names), (WIDTH, 4.8), sharey=True)
    for ax, name in zip(axes.flat, names, strict=True):
        paper, mine = likeness.target(name), cells[cells.problem == name]
        for x, (row, error) in enumerate(zip(mine.itertuples(), paper.errors, strict=True)):
            foot = error / factor if error / factor > paper.floor else FOOT
            near = f"near: within a factor of {factor:g}"
            ax.fill_between([x - 0.4, x + 0.4], foot, error * factor, color="0.9", label=near)
            values = np.array([row.low, row.median, row.high]) - optimum(name)
            low, middle, high = values.clip(FOOT, TOP)
            ax.plot([x - 0.15] * 2, [low, high], lw=3, color=BLUE, label="95% of our tables")
            ax.plot(x - 0.15, middle, "o", color=BLUE, label="our median")
            y, face = error if error > paper.floor else FOOT, "white" if row.below_optimum else "k"
            text = "below the optimum" if row.below_optimum else "the paper"
            ax.plot(x + 0.17, y, "*", ms=11, color="k", mfc=face, label=text)
        ax.set(title=label(name), xticks=range(3), xticklabels=STATISTICS)
        if shares is not None:
            near, alike = shares.near[name], shares.alike[name]
            text = f"{'alike' if alike else 'not alike'}: {near:.0%} near"
            look = {"color": GREEN if alike else RED, "weight": "bold", "ha": "center"}
            ax.set_title(label(name), pad=22)
            ax.text(0.5, 1.02, text, transform=ax.transAxes, **look)
    powers(axes[0, 0], FOOT)
    axes[0, 0].set_ylabel("f − exact optimum")
    figure.suptitle("Where the paper's figures fall among our 20-run tables")
    legend(figure, 3)
    return figure

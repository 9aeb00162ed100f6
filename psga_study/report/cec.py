"""The CEC 2006 results, in the competition's terms."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga_study import published
from psga_study.report.style import GREY, ORANGE, PINK, legend, panels
from psga_study.running.cec import SUCCESS

WINNER = "εDE (published)"
STYLES = {
    "psga-fixed": (ORANGE, "v"),
    "minimize-unpolished": (PINK, "s"),
    "minimize": ("#332288", "o"),
    "slsqp": (GREY, "^"),
    WINNER: ("black", "*"),
}


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Rates, and success performance: mean evaluations of the successes × runs / successes."""
    rows, figures = [], published.cec2006()
    for name, of_problem in runs.groupby("problem"):
        for method, group in of_problem.groupby("method", sort=False):
            solved = group.error <= SUCCESS
            performance = (
                group.evaluations[solved].mean() / solved.mean() if solved.any() else math.nan
            )
            rows.append(
                (
                    name,
                    method,
                    len(group),
                    (group.error < math.inf).mean(),
                    solved.mean(),
                    performance,
                )
            )
        rates = [
            float(figures.number(name, f"{kind}_percent")) / 100 for kind in ("feasible", "success")
        ]
        performance = float(figures[name, "performance"] or math.nan)
        rows.append((name, WINNER, 25, rates[0], rates[1], performance))
    columns = ["problem", "method", "runs", "feasible_rate", "success_rate", "performance"]
    return pd.DataFrame(rows, columns=columns).round({"performance": 0})


def layout(table: pd.DataFrame) -> pd.DataFrame:
    """Each cell: feasible runs / successes / runs, then the success performance."""
    counts = [
        (table[rate] * table.runs).round().astype(int).astype(str)
        for rate in ("feasible_rate", "success_rate")
    ]
    cost = table.performance.map(lambda value: "" if math.isnan(value) else f": {value:,.0f}")
    text = counts[0] + "/" + counts[1] + "/" + table.runs.astype(str) + cost
    wide = table.assign(text=text).pivot(index="problem", columns="method", values="text")
    return wide[table.method.unique()].rename_axis(columns=None)


def totals(table: pd.DataFrame) -> pd.DataFrame:
    """Over the problems that the competition's winner solved.

    A method's mean covers the problems that it solved, so the winner's is taken over the same.
    """
    winner = table[(table.method == WINNER) & (table.success_rate > 0)].set_index("problem")
    rows = []
    for method, group in table[table.problem.isin(winner.index)].groupby("method", sort=False):
        solved, usual = group.set_index("problem").performance.dropna(), group.runs.max()
        unusual = group.loc[group.runs < usual, ["problem", "runs"]].to_numpy()
        rows.append(
            {
                "method": method,
                "runs a problem": ", ".join(
                    [str(usual), *(f"{k} on {name}" for name, k in unusual)]
                ),
                "solved in every run": f"{(group.success_rate == 1).sum()} of {len(group)}",
                "solved at least once": str(len(solved)),
                "geometric-mean success performance": _geometric_mean(solved),
                "εDE's on the same problems": _geometric_mean(winner.performance[solved.index]),
                "not in every run": ", ".join(group.problem[group.success_rate < 1]) or "–",
            }
        )
    return pd.DataFrame(rows)


def _geometric_mean(values: pd.Series) -> str:
    return f"{np.exp(np.log(values).mean()):,.0f}"


def figure(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 1, (11.5, 5.6), sharex=True, height_ratios=[3, 1])
    cost, rate = axes[:, 0]
    names = table.problem.unique()
    for k, (method, group) in enumerate(table.groupby("method", sort=False)):
        colour, marker = STYLES[method]
        x = np.arange(len(names)) + 0.14 * (k - 2)
        cost.plot(x, group.performance, marker, color=colour, ms=6, label=method)
        rate.bar(x, group.success_rate, 0.14, color=colour)
    for k in range(0, len(names), 2):
        cost.axvspan(k - 0.5, k + 0.5, color="0.95", zorder=0)
    cost.set(
        yscale="log", ylabel="success performance (evaluations)", xlim=(-0.5, len(names) - 0.5)
    )
    rate.set_ylabel("success rate")
    rate.set_xticks(range(len(names)), names)
    figure.suptitle("CEC 2006: the cost of a success, lower being better (no mark: no success)")
    legend(figure)
    return figure

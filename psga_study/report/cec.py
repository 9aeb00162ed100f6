"""The CEC 2006 results, in the competition's terms.

The competition's winner was εDE, and we compare each method with εDE's published results. A `table`
here is the result of `summary`.
"""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga_study import published
from psga_study.report.style import GREY, ORANGE, PINK, legend, panels
from psga_study.running.cec import SUCCESS

WINNER = "εDE (published)"
WINNER_RUNS = 25  # The protocol asks for this many runs on each problem.
# Each method has a colour and a marker.
STYLES = {
    "psga-fixed": (ORANGE, "v"),
    "minimize-unpolished": (PINK, "s"),
    "minimize": ("#332288", "o"),
    "slsqp": (GREY, "^"),
    WINNER: ("black", "*"),
}
# In the figure, each method takes this share of the space of one problem.
METHOD_WIDTH = 0.14


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """For each problem and method, the rates of feasible and of successful runs, and the cost.

    The cost is the competition's "success performance": the mean evaluations of the successful
    runs, divided by the rate of success.
    """
    numbers = published.cec2006()
    rows = []
    for name, of_problem in runs.groupby("problem"):
        for method, of_method in of_problem.groupby("method", sort=False):
            rows.append({"problem": name, "method": method} | _our_results(of_method))
        rows.append({"problem": name, "method": WINNER} | _winners_results(numbers, name))
    return pd.DataFrame(rows).round({"performance": 0})


def _our_results(runs: pd.DataFrame) -> dict[str, float]:
    feasible = runs.error < math.inf  # A run that found no feasible point has an infinite error.
    solved = runs.error <= SUCCESS
    performance = math.nan
    if solved.any():
        performance = runs.evaluations[solved].mean() / solved.mean()
    return {
        "runs": len(runs),
        "feasible_rate": feasible.mean(),
        "success_rate": solved.mean(),
        "performance": performance,
    }


def _winners_results(numbers: published.PrintedNumbers, name: str) -> dict[str, float]:
    performance = numbers[name, "performance"]  # This is None if εDE never solved the problem.
    return {
        "runs": WINNER_RUNS,
        "feasible_rate": float(numbers.number(name, "feasible_percent")) / 100,
        "success_rate": float(numbers.number(name, "success_percent")) / 100,
        "performance": math.nan if performance is None else float(performance),
    }


def layout(table: pd.DataFrame) -> pd.DataFrame:
    """The summary with a row for each problem and a column for each method."""
    cells = table.assign(text=table.apply(_cell, axis="columns"))
    wide = cells.pivot(index="problem", columns="method", values="text")
    methods_in_order = table.method.unique()  # Pivoting has sorted the columns by name.
    return wide[methods_in_order].rename_axis(columns=None)


def _cell(row: pd.Series) -> str:
    """Feasible runs / successes / runs, and then the success performance, if there is one."""
    feasible = round(row.feasible_rate * row.runs)
    successes = round(row.success_rate * row.runs)
    counts = f"{feasible}/{successes}/{row.runs}"
    if math.isnan(row.performance):
        return counts
    return f"{counts}: {row.performance:,.0f}"


def totals(table: pd.DataFrame) -> pd.DataFrame:
    """Each method's totals over the problems that the competition's winner solved.

    A method has a success performance only on the problems that it solved at least once, so its
    geometric mean covers only those problems. For a fair comparison, each row also gives the
    winner's geometric mean over the same problems.
    """
    table = table.set_index("problem")
    winner = table[(table.method == WINNER) & (table.success_rate > 0)]
    compared = table[table.index.isin(winner.index)]
    rows = []
    for method, results in compared.groupby("method", sort=False):
        always = results.success_rate == 1
        performance = results.performance.dropna()
        winners_performance = winner.performance[performance.index]
        rows.append(
            {
                "method": method,
                "runs a problem": _numbers_of_runs(results.runs),
                "solved in every run": f"{always.sum()} of {len(results)}",
                "solved at least once": str(len(performance)),
                "geometric-mean success performance": _geometric_mean(performance),
                "εDE's on the same problems": _geometric_mean(winners_performance),
                "not in every run": ", ".join(results.index[~always]) or "–",
            }
        )
    return pd.DataFrame(rows)


def _numbers_of_runs(runs_by_problem: pd.Series) -> str:
    """The usual number of runs, and the exceptions, such as "25, 3 on g02"."""
    usual = runs_by_problem.max()  # An exception always has fewer runs.
    exceptions = [f"{runs} on {name}" for name, runs in runs_by_problem.items() if runs < usual]
    return ", ".join([str(usual), *exceptions])


def _geometric_mean(values: pd.Series) -> str:
    return f"{np.exp(np.log(values).mean()):,.0f}"


def figure(table: pd.DataFrame) -> Figure:
    """Each method's success performance on each problem, and its success rate in a lower panel."""
    figure, axes = panels(2, 1, (11.5, 5.6), sharex=True, height_ratios=[3, 1])
    cost_axes, rate_axes = axes[:, 0]
    names = table.problem.unique()
    middle_method = len(STYLES) // 2
    for place, (method, results) in enumerate(table.groupby("method", sort=False)):
        colour, marker = STYLES[method]
        # The methods stand side by side, centred on each problem's tick.
        offset = METHOD_WIDTH * (place - middle_method)
        x = np.arange(len(names)) + offset
        cost_axes.plot(x, results.performance, marker, color=colour, ms=6, label=method)
        rate_axes.bar(x, results.success_rate, METHOD_WIDTH, color=colour)

    # Every other problem is shaded, to guide the eye.
    for place in range(0, len(names), 2):
        cost_axes.axvspan(place - 0.5, place + 0.5, color="0.95", zorder=0)
    cost_axes.set_yscale("log")
    cost_axes.set_ylabel("success performance (evaluations)")
    cost_axes.set_xlim(-0.5, len(names) - 0.5)
    rate_axes.set_ylabel("success rate")
    rate_axes.set_xticks(range(len(names)), names)
    figure.suptitle("CEC 2006: the cost of a success, lower being better (no mark: no success)")
    legend(figure)
    return figure

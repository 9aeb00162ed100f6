"""Our Table 1 beside the paper's."""

import json
import math
import statistics

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga_study import published
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report import cells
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

MARKS = {"ZW": "*", "RY": "s", "KM": "^"}


def summarise(runs: pd.DataFrame, success: float) -> pd.DataFrame:
    """One row a problem and method. The statistics are of the feasible runs, which are counted."""
    rows = []
    for (problem, method), group in runs.groupby(["problem", "method"], sort=False):
        f = group.f[group.error < math.inf].tolist()
        row = {"problem": problem, "method": method, "epsilon": group.epsilon.iloc[0]}
        # The statistics module sums exactly, so these are the same on every CPU.
        functions = min, statistics.mean, max, statistics.median
        for name, function in zip([*STATISTICS, "median"], functions, strict=True):
            row[name] = function(f) if f else math.nan  # type: ignore[operator]
        row["std"] = statistics.stdev(f) if len(f) > 1 else math.nan
        counts = {"feasible": len(f), "successes": int((group.error <= success).sum())}
        rows.append(row | counts | {"runs": len(group)})
    return pd.DataFrame(rows)


def layout(summary: pd.DataFrame, success: float) -> pd.DataFrame:
    """The table as text, in the paper's layout and to its digits."""
    names, paper, in_paper = (
        summary.problem.unique(),
        published.table1(),
        published.paper_problems(),
    )
    ours, methods = summary.set_index(["method", "problem"]), summary.method.unique()

    def quoted(name: str, method: str, statistic: str) -> str:
        value = paper[name, method, statistic] if name in in_paper else None
        return "–" if value is None else f"{value:f}"

    def digits(name: str, value: float) -> str:
        decimals = len(quoted(name, "ZW", "best").partition(".")[2]) or 7
        return _or_dash(value, f".{decimals}f")

    rows = {
        ("optimum", "exact"): [digits(name, optimum(name)) for name in names],
        ("optimum", "paper"): [repr(problems.get(name).paper_optimum) for name in names],
    }
    for statistic in *STATISTICS, "median":
        for method in ["ZW", *methods, "RY", "KM"] if statistic in STATISTICS else methods:
            rows[statistic, method] = [
                quoted(name, method, statistic)
                if method in published.METHODS
                else digits(name, ours.loc[(method, name), statistic])
                for name in names
            ]
    formats = {
        "std": lambda row: _or_dash(row["std"], ".1e"),
        "feasible": lambda row: f"{row.feasible:.0f}/{row.runs:.0f}",
        f"within {success:g}": lambda row: f"{row.successes:.0f}/{row.runs:.0f}",
        "ε": lambda row: "steered" if math.isnan(row.epsilon) else f"{row.epsilon:g}",
    }
    for statistic, cell in formats.items():
        for method in methods:
            rows[statistic, method] = [cell(ours.loc[method, name]) for name in names]
    index = pd.MultiIndex.from_tuples(rows, names=["statistic", "method"])
    return pd.DataFrame(rows.values(), index, [label(name) for name in names])


def _or_dash(value: float, form: str) -> str:
    return "–" if math.isnan(value) else format(value, form)


def page(table: pd.DataFrame, verdicts: pd.DataFrame) -> str:
    """What `make table1` prints."""
    return (
        f"{markdown(grouped(table))}\n\n"
        "ZW, RY and KM are the paper's figures, and the psga rows are our runs. psga-adaptive is\n"
        "our own method, not a reading of the paper. Statistics are of the feasible runs.\n\n"
        "The verdict on each ZW cell, by the rule in docs/replication.md:\n\n"
        f"{cells.page(verdicts)}"
    )


def short(table: pd.DataFrame, params: Params) -> str:
    """The paper's rows beside those of the headline reading, and every method's successes."""
    statistic, method = (table.index.get_level_values(level) for level in (0, 1))
    main = statistic.isin(STATISTICS) & method.isin(["ZW", params.headline])
    return markdown(grouped(table[main | statistic.str.startswith("within")])) + "\n"


def latex(table: pd.DataFrame) -> str:
    """The table for LaTeX, with the booktabs package."""
    text = grouped(table).to_latex(index=False, column_format="ll" + "r" * table.shape[1])
    return text.replace("ε", r"$\varepsilon$").replace("–", "--")


def metrics(summary: pd.DataFrame) -> str:
    """The summary as JSON, for `dvc metrics`."""
    tree: dict[str, dict[str, dict[str, float]]] = {}
    for row in summary.to_dict("records"):
        problem, method = row.pop("problem"), row.pop("method")
        tree.setdefault(problem, {})[method] = {k: v for k, v in row.items() if not math.isnan(v)}
    return json.dumps(tree, indent=1) + "\n"


def with_published(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary followed by the paper's rows, for the CSV file."""
    paper = published.table1()
    rows = [
        {"problem": name, "method": method} | {s: paper[name, method, s] for s in STATISTICS}
        for name in published.paper_problems()
        for method in published.METHODS
    ]
    return pd.concat([summary.astype(object), pd.DataFrame(rows)], ignore_index=True)


def figure(runs: pd.DataFrame, success: float) -> Figure:
    """Every run's error, beside the published best, mean and worst."""
    names, methods, paper = runs.problem.unique(), list(runs.method.unique()), published.table1()
    figure, axes = panels(1, len(names), (11.5, 4.3), sharey=True)
    for ax, name in zip(axes.flat, names, strict=True):
        for position, method in enumerate(methods):
            error = runs.error[(runs.problem == name) & (runs.method == method)].to_numpy()
            x, feasible = position + np.linspace(-0.3, 0.3, len(error)), np.isfinite(error)
            y = error[feasible].clip(FLOOR)
            ax.plot(x[feasible], y, "o", ms=3.5, alpha=0.8, color=colour(method), label=method)
            if not feasible.all():
                y = np.full((~feasible).sum(), TOP)
                ax.plot(x[~feasible], y, "x", ms=5, color=colour(method), label="infeasible run")
        for position, method in enumerate(MARKS, len(methods)):
            if name in published.paper_problems() and paper[name, method, "best"] is not None:
                y = [
                    max(float(paper.number(name, method, s)) - optimum(name), FLOOR)
                    for s in STATISTICS
                ]
                style = {"color": "black", "lw": 0.6, "ms": 8 if method == "ZW" else 4}
                ax.plot(
                    [position] * 3,
                    y,
                    MARKS[method] + "-",
                    **style,
                    label=f"{method}: best, mean, worst",
                )
        ax.axhline(success, color="0.6", lw=0.8, ls=":", label=f"error {success:g}")
        ticks = [method.removeprefix("psga-") for method in methods] + list(MARKS)
        ax.set_xticks(range(len(ticks)), ticks, rotation=90)
        error_axis(ax, name)
        ax.set_xlim(-0.6, len(ticks) - 0.5)
    axes[0, 0].set_ylabel(f"f − exact optimum (at least {FLOOR:g})")
    figure.suptitle("Every run of our Table 1, beside the published figures")
    legend(figure, 5)
    return figure

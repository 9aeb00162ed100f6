"""Our Table 1 beside the paper's."""

import json
import math
import statistics
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga_study import published
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report import cells
from psga_study.report.style import (
    BLUE,
    FLOOR,
    TOP,
    WIDTH,
    colour,
    flagged,
    grouped,
    label,
    legend,
    markdown,
    panels,
    powers,
)
from psga_study.running.many_runs import optimum

MARKS = {"best": "v", "mean": "o", "worst": "^"}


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
        for method in [*methods, *published.METHODS] if statistic in STATISTICS else methods:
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
        "ε": lambda row: "steered" if math.isnan(row.epsilon) else flagged(row.epsilon),
    }
    for statistic, cell in formats.items():
        for method in methods:
            rows[statistic, method] = [cell(ours.loc[method, name]) for name in names]
    index = pd.MultiIndex.from_tuples(rows, names=["statistic", "method"])
    return pd.DataFrame(rows.values(), index, [label(name) for name in names])


def _or_dash(value: float, form: str) -> str:
    return "–" if math.isnan(value) else format(value, form)


def page(table: pd.DataFrame, verdicts: pd.DataFrame | None = None) -> str:
    """What `make table1` prints: the first method beside the paper's, and then the others."""
    statistic, method = (table.index.get_level_values(level) for level in (0, 1))
    ours = method[method.str.startswith("psga")].unique()
    others = table[method.isin(ours[1:]) & ~statistic.isin(["median", "std"])]
    parts = [
        markdown(grouped(_main(table, ours[0]))),
        f'"Ours" is {ours[0]}, with one ε fitted for each problem; * marks one outside the\n'
        "paper's range. ZW, RY and KM are the paper's figures. Statistics are of feasible runs.",
        markdown(grouped(others)),
        "These are the other readings, and psga-adaptive, which is our own method.",
    ]
    return "\n\n".join(parts + ([] if verdicts is None else [cells.page(verdicts)]))


def short(table: pd.DataFrame, params: Params) -> str:
    """The first of those tables, for the headline reading."""
    main = _main(table, params.headline).drop(["optimum", "feasible"], level=0)
    return markdown(grouped(main)) + "\n"


def _main(table: pd.DataFrame, ours: str) -> pd.DataFrame:
    statistic, method = (table.index.get_level_values(level) for level in (0, 1))
    shown = statistic.isin([*STATISTICS, "feasible", "ε"]) & method.isin([ours, *published.METHODS])
    return table[shown | (statistic == "optimum")].rename(index={ours: "ours"})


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


def figure(runs: pd.DataFrame, success: float | None = None) -> Figure:
    """The first method's runs, beside the published best, mean and worst."""
    runs = runs[runs.method == runs.method.iloc[0]]
    names = runs.problem.unique()
    figure, axes = panels(1, len(names), (WIDTH, 4.3), sharey=True)
    for ax, name in zip(axes.flat, names, strict=True):
        error = runs.error[runs.problem == name].to_numpy()
        x, feasible = np.linspace(-0.95, -0.3, len(error)), np.isfinite(error)
        ax.plot(x, error.clip(FLOOR, TOP), ".", ms=4, color=BLUE, alpha=0.6)
        if feasible.any():
            kept = error[feasible]
            _column(ax, 0, [(e, e, e) for e in (kept.min(), kept.mean(), kept.max())], BLUE)
        for place, method in enumerate(published.METHODS, 1):
            if name in published.paper_problems() and published.table1()[name, method, "best"]:
                printed = [published.table1().number(name, method, s) for s in STATISTICS]
                values = np.array([(float(p), *published.window(p)) for p in printed])
                ink = "black" if method == "ZW" else colour(method.lower())
                _column(ax, place, values - optimum(name), ink, published=True)
        ax.set_xticks([-0.4, 1, 2, 3], ["ours", *published.METHODS])
        ax.set(title=label(name), xlim=(-1.2, 3.5))
    ax = axes[0, 0]
    powers(ax, FLOOR)
    ax.set_ylabel("f − exact optimum")
    ax.plot([], [], ".", color=BLUE, alpha=0.5, label="one run")
    for statistic, mark in MARKS.items():
        ax.plot([], [], mark, color="0.3", label=statistic)
    ax.plot([], [], lw=7, color="0.85", label="what the printed digits allow")
    ax.plot([], [], "v", color="0.3", mfc="white", label="below the optimum")
    figure.suptitle("Our 20 runs beside the paper's Table 1 (lower is better)")
    legend(figure)
    return figure


def _column(ax: Any, x: float, errors: Any, ink: str, published: bool = False) -> None:
    """Three statistics, each with its range. One that may be the optimum goes at the foot."""
    heights = [max(value, FLOOR) if low > 0 else FLOOR for value, low, _ in errors]
    ax.vlines(x, heights[0], heights[-1], color=ink, lw=1)
    for y, mark, (_, low, high) in zip(heights, MARKS.values(), errors, strict=True):
        ax.vlines(x, max(low, FLOOR), max(high, FLOOR), lw=11, color="0.85", zorder=1)
        ax.plot(x, y, mark, color=ink, mfc="white" if published and high < 0 else ink)

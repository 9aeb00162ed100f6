"""Our Table 1 beside the paper's."""

import json
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga._moved import moved_names
from psga.core.jit import Floats
from psga_study import published
from psga_study.published import STATISTICS
from psga_study.report.style import (
    BLUE,
    FOOT,
    WIDTH,
    colour,
    flagged,
    grouped,
    label,
    panels,
    which_seeds,
)
from psga_study.running.many_runs import optimum


def layout(summary: pd.DataFrame, success: float) -> pd.DataFrame:
    """The table as text, in the paper's layout and to its digits."""
    names, paper = summary.problem.unique(), published.table1()
    ours, methods = summary.set_index(["method", "problem"]), summary.method.unique()

    def quoted(name: str, method: str, statistic: str) -> str:
        value = paper[name, method, statistic] if name in paper.problems else None
        return "–" if value is None else f"{value:f}"

    def digits(name: str, value: float) -> str:
        decimals = len(quoted(name, "ZW", "best").partition(".")[2]) or 7
        return _or_dash(value, f".{decimals}f")

    rows = {
        ("optimum", "exact"): [digits(name, optimum(name)) for name in names],
        ("optimum", "paper"): [_or_dash(problems.get(name).paper_optimum, "") for name in names],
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


def beside(table: pd.DataFrame, ours: str, others: Sequence[str]) -> pd.DataFrame:
    """Of that layout, our best, mean and worst beside those of some published methods."""
    rows = [(statistic, method) for statistic in STATISTICS for method in (ours, *others)]
    return table.loc[rows].rename(index={ours: "ours"})


def latex(table: pd.DataFrame, note: str = "") -> str:
    """The table for LaTeX, with the booktabs package, and a note in its last row."""
    text = grouped(table).to_latex(index=False, column_format="ll" + "r" * table.shape[1])
    if note:
        row = rf"\multicolumn{{{table.shape[1] + 2}}}{{l}}{{{note}}} \\"
        text = text.replace("\\bottomrule\n", f"\\bottomrule\n{row}\n")
    return text.replace("ε", r"$\varepsilon$").replace("–", "--")


def metrics(summary: pd.DataFrame) -> str:
    """The errors from the optimum and the counts of runs as JSON, for `dvc metrics`."""
    tree: dict[str, dict[str, dict[str, float]]] = {}
    for row in summary.to_dict("records"):
        exact = optimum(row["problem"])
        errors = {f"{s}_error": row[s] - exact for s in STATISTICS if not math.isnan(row[s])}
        counts = {name: row[name] for name in ("feasible", "successes")}
        tree.setdefault(row["problem"], {})[row["method"]] = errors | counts
    return json.dumps(tree, indent=1) + "\n"


def with_published(summary: pd.DataFrame) -> pd.DataFrame:
    """The summary followed by the paper's rows, for the CSV file."""
    paper = published.table1()
    rows = [
        {"problem": name, "method": method} | {s: paper[name, method, s] for s in STATISTICS}
        for name in paper.problems
        for method in published.METHODS
    ]
    return pd.concat([summary.astype(object), pd.DataFrame(rows)], ignore_index=True)


def figure(runs: pd.DataFrame, success: float | None = None) -> Figure:
    """The first method's best, mean and worst, beside the published ones."""
    runs, paper = runs[runs.method == runs.method.iloc[0]], published.table1()
    names = runs.problem.unique()
    figure, axes = panels(len(names), 1, (WIDTH, 1.2 + 1.05 * len(names)), sharex=True)
    for ax, name in zip(axes.flat, names, strict=True):
        errors = runs.error[runs.problem == name]
        methods = published.METHODS if name in paper.problems else ()
        theirs = {method: _printed_errors(paper, name, method) for method in methods}
        unit = 10.0 ** int(paper.number(name, "ZW", "best").as_tuple().exponent) if methods else 0
        ours = errors[errors < math.inf].agg(["min", "mean", "max"]).to_numpy()
        for y, (method, values) in enumerate(({"ours": ours * (ours > unit)} | theirs).items()):
            ink = {"ours": BLUE, "ZW": "black"}.get(method) or colour(method.lower())
            ax.plot(
                values.clip(FOOT), [y] * 3, "-", color=ink, lw=5, alpha=0.35, solid_capstyle="butt"
            )
            ax.plot(max(values[1], FOOT), y, "o", color=ink)
            if np.isnan(values[1]):
                ax.text(2 * FOOT, y, "no result", color=ink, va="center", size=9)
        if methods and ours[2] > (worst := theirs["ZW"][2] + unit):
            note = f"{(errors <= worst).sum()} of {len(errors)} runs beat ZW's worst"
            ax.annotate(note, (ours[2], 0), (9, -3), textcoords="offset points", color=BLUE)
        ax.set_yticks(range(len(methods) + 1), ["ours", *methods])
        ax.set(ylabel=label(name), ylim=(3.7, -0.7), xscale="log", xlim=(FOOT / 2, 3e4))
        ax.axvline(FOOT, color="0.8", lw=0.8, zorder=0)
    ticks = {FOOT: "the optimum"} | {10.0**k: f"$10^{{{k}}}$" for k in range(-8, 5, 2)}
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.minorticks_off()
    ax.set_xlabel("how far above the exact optimum (further left is better)")
    title = "Table 1: each bar runs from best to worst, with a dot at the mean"
    figure.suptitle(f"{title} (ours on {which_seeds(runs.seed)})")
    return figure


def _printed_errors(paper: published.Figures, name: str, method: str) -> Floats:
    """A method's three errors: 0 where its digits allow the optimum, and NaN for a dash."""
    if paper[name, method, "best"] is None:
        return np.full(3, np.nan)
    printed, exact = [paper.number(name, method, s) for s in STATISTICS], optimum(name)
    return np.array([(float(p) - exact) * (published.window(p)[0] > exact) for p in printed])


__getattr__ = moved_names(__name__)

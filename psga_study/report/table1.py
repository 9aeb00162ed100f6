"""Our Table 1 beside the paper's: as text, LaTeX, CSV, metrics and a figure.

The paper's table has three methods: ZW, which is the authors' own, and the rivals RY and KM.
An error is a value of f minus the exact optimum. An infeasible run has an infinite error.
"""

import json
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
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

DEFAULT_DECIMALS = 7  # A problem that is not in the paper gets this many decimals, as G3 does.
MARGIN_HEIGHT = 1.2  # The figure's title and axis take this many inches.
PANEL_HEIGHT = 1.05  # Each problem's panel takes this many inches.
RIGHT_EDGE = 3e4  # The axis of errors ends beyond the largest published error, KM's on G4.


def layout(summary: pd.DataFrame, success: float) -> pd.DataFrame:
    """Return the table as text, in the paper's layout and to its digits.

    `summary` has one row for each problem and method. A run succeeds if its error is at most
    `success`.
    """
    paper = published.table1()
    columns = {
        label(name): _column(name, rows.set_index("method"), paper, success)
        for name, rows in summary.groupby("problem", sort=False)
    }
    return pd.DataFrame(columns).rename_axis(["statistic", "method"])


def _column(
    name: str, ours: pd.DataFrame, paper: published.PrintedNumbers, success: float
) -> dict[tuple[str, str], str]:
    """Return one problem's cells by statistic and method. `ours` has a row for each method."""
    # Our numbers get as many decimals as the paper prints for its own best result.
    _, _, printed_decimals = _quoted(paper, name, "ZW", "best").partition(".")
    decimals = DEFAULT_DECIMALS if printed_decimals == "" else len(printed_decimals)
    digits = f".{decimals}f"
    cells = {
        ("optimum", "exact"): _or_dash(optimum(name), digits),
        ("optimum", "paper"): _or_dash(problems.get(name).paper_optimum, ""),
    }
    for statistic in STATISTICS:
        for method in ours.index:
            cells[statistic, method] = _or_dash(ours.loc[method, statistic], digits)
        for method in published.METHODS:
            cells[statistic, method] = _quoted(paper, name, method, statistic)

    formats = {
        "median": lambda row: _or_dash(row["median"], digits),
        "std": lambda row: _or_dash(row["std"], ".1e"),
        "feasible": lambda row: f"{row.feasible:.0f}/{row.runs:.0f}",
        f"within {success:g}": lambda row: f"{row.successes:.0f}/{row.runs:.0f}",
        # A method that adjusts ε during a run has NaN in place of a fixed value.
        "ε": lambda row: "steered" if math.isnan(row.epsilon) else flagged(row.epsilon),
    }
    for statistic, as_text in formats.items():
        for method, row in ours.iterrows():
            cells[statistic, method] = as_text(row)
    return cells


def _quoted(paper: published.PrintedNumbers, name: str, method: str, statistic: str) -> str:
    """Return a number as the paper prints it, or a dash if it prints none."""
    if name not in paper.problems:
        return "–"
    value = paper[name, method, statistic]
    return "–" if value is None else f"{value:f}"


def _or_dash(value: float, form: str) -> str:
    return "–" if math.isnan(value) else format(value, form)


def beside(table: pd.DataFrame, ours: str, others: Sequence[str]) -> pd.DataFrame:
    """From the result of `layout`, select the best, mean and worst of `ours` and of `others`."""
    methods = [ours, *others]
    rows = [(statistic, method) for statistic in STATISTICS for method in methods]
    return table.loc[rows].rename(index={ours: "ours"})


def latex(table: pd.DataFrame, note: str = "") -> str:
    """Return the table for LaTeX, with the booktabs package, and a note in its last row."""
    alignment = "ll" + "r" * len(table.columns)
    text = grouped(table).to_latex(index=False, column_format=alignment)
    if note:
        row = rf"\multicolumn{{{len(alignment)}}}{{l}}{{{note}}} \\"
        text = text.replace("\\bottomrule\n", f"\\bottomrule\n{row}\n")
    return text.replace("ε", r"$\varepsilon$").replace("–", "--")


def metrics(summary: pd.DataFrame) -> str:
    """Return the errors from the optimum and the counts of runs as JSON, for `dvc metrics`."""
    by_problem: dict[str, dict[str, dict[str, float]]] = {}
    for row in summary.to_dict("records"):
        exact = optimum(row["problem"])
        errors = {
            f"{statistic}_error": row[statistic] - exact
            for statistic in STATISTICS
            if not math.isnan(row[statistic])
        }
        counts = {"feasible": row["feasible"], "successes": row["successes"]}
        by_method = by_problem.setdefault(row["problem"], {})
        by_method[row["method"]] = errors | counts
    return json.dumps(by_problem, indent=1) + "\n"


def with_published(summary: pd.DataFrame) -> pd.DataFrame:
    """Return the summary followed by the paper's rows, for the CSV file."""
    paper = published.table1()
    rows = []
    for name in paper.problems:
        for method in published.METHODS:
            numbers = {statistic: paper[name, method, statistic] for statistic in STATISTICS}
            rows.append({"problem": name, "method": method} | numbers)
    return pd.concat([summary.astype(object), pd.DataFrame(rows)], ignore_index=True)


def figure(runs: pd.DataFrame, success: float | None = None) -> Figure:
    """Draw the best, mean and worst errors of the first method in `runs`, beside the paper's.

    `success` is not used, and is accepted for the sake of older callers.
    """
    runs = runs[runs.method == runs.method.iloc[0]]
    paper = published.table1()
    names = runs.problem.unique()
    height = MARGIN_HEIGHT + PANEL_HEIGHT * len(names)
    figure, axes = panels(len(names), 1, (WIDTH, height), sharex=True)
    for ax, name in zip(axes.flat, names, strict=True):
        _draw_problem(ax, name, runs.error[runs.problem == name], paper)

    bottom = axes.flat[-1]
    powers = {10.0**power: f"$10^{{{power}}}$" for power in range(-8, 5, 2)}
    ticks = {FOOT: "the optimum"} | powers
    bottom.set_xticks(list(ticks), list(ticks.values()))
    bottom.minorticks_off()
    bottom.set_xlabel("how far above the exact optimum (further left is better)")
    title = "Table 1: each bar runs from best to worst, with a dot at the mean"
    figure.suptitle(f"{title} (ours on {which_seeds(runs.seed)})")
    return figure


def _draw_problem(ax: Axes, name: str, errors: pd.Series, paper: published.PrintedNumbers) -> None:
    """Draw one problem's panel, with a bar for our `errors` and one for each published method."""
    feasible_errors = errors[errors < math.inf]
    ours = feasible_errors.agg(["min", "mean", "max"]).to_numpy()
    bars = {"ours": ours}
    if name in paper.problems:
        # The paper cannot show an error below one unit of its last printed digit. To be fair to
        # both sides, we draw our errors of that size at the optimum too.
        printed_best = paper.number(name, "ZW", "best")
        last_digit = 10.0 ** int(printed_best.as_tuple().exponent)  # For 24.306, this is 0.001.
        bars["ours"] = np.where(ours <= last_digit, 0, ours)
        for method in published.METHODS:
            bars[method] = _printed_errors(paper, name, method)

        our_worst = ours.max()
        # The paper cuts some numbers short, so its true worst may be higher by one last digit.
        their_worst = bars["ZW"].max() + last_digit
        if our_worst > their_worst:
            note = f"{(errors <= their_worst).sum()} of {len(errors)} runs beat ZW's worst"
            ax.annotate(note, (our_worst, 0), (9, -3), textcoords="offset points", color=BLUE)

    for row, (method, values) in enumerate(bars.items()):
        _draw_bar(ax, row, method, values)
    ax.set_yticks(range(len(bars)), list(bars))
    # Every panel has room for four bars, with ours at the top.
    ax.set(ylabel=label(name), ylim=(3.7, -0.7), xscale="log", xlim=(FOOT / 2, RIGHT_EDGE))
    ax.axvline(FOOT, color="0.8", lw=0.8, zorder=0)


def _draw_bar(ax: Axes, row: int, method: str, errors: Floats) -> None:
    """Draw a bar from a method's best error to its worst, with a dot at its mean."""
    if method == "ours":
        ink = BLUE
    elif method == "ZW":
        ink = "black"
    else:
        ink = colour(method.lower())
    best, mean, worst = errors.clip(min=FOOT)
    if np.isnan(mean):
        ax.text(2 * FOOT, row, "no result", color=ink, va="center", size=9)
        return
    ax.plot([best, worst], [row, row], color=ink, lw=5, alpha=0.35, solid_capstyle="butt")
    ax.plot(mean, row, "o", color=ink)


def _printed_errors(paper: published.PrintedNumbers, name: str, method: str) -> Floats:
    """Return the errors of a method's printed best, mean and worst, or NaN if it has none.

    The error is the printed number minus the optimum. It is 0 instead if the number is below the
    optimum, or if rounding alone could have put it above.
    """
    if paper[name, method, "best"] is None:
        return np.full(len(STATISTICS), np.nan)
    exact = optimum(name)
    errors = []
    for statistic in STATISTICS:
        printed = paper.number(name, method, statistic)
        least_possible, _ = published.window(printed)
        errors.append(float(printed) - exact if least_possible > exact else 0.0)
    return np.array(errors)


__getattr__ = moved_names(__name__)

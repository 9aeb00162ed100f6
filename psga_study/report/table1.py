"""Our Table 1 beside the paper's: as text, LaTeX, metrics and a figure."""

import json
import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psga.core.jit import Floats
from psga_study import published
from psga_study.published import METHODS, STATISTICS
from psga_study.report.style import (
    BLUE,
    FOOT,
    WIDTH,
    colour,
    label,
    panels,
    plain,
    which_seeds,
)
from psga_study.running.cases import optimum

DEFAULT_DECIMALS = 7  # A problem that is not in the paper gets this many decimals, as G3 does.
MARGIN_HEIGHT = 1.2  # The figure's title and axis take this many inches.
PANEL_HEIGHT = 1.05
RIGHT_EDGE = 3e4  # The axis of errors ends beyond the largest published error, KM's on G4.


def layout(summary: pd.DataFrame) -> pd.DataFrame:
    """The table as text, in the paper's layout and to its digits. `summary` is by problem."""
    paper = published.table1()
    epsilons = published.starred(summary.epsilon)
    columns = {}
    for name, ours in summary.iterrows():
        best = paper.get((name, "ZW", "best"))
        decimals = DEFAULT_DECIMALS if best is None else published.decimals(best)
        cells = {}
        for statistic in STATISTICS:
            value = ours[statistic]
            cells[statistic, "ours"] = "–" if math.isnan(value) else f"{value:.{decimals}f}"
            for method in METHODS:
                printed = paper.get((name, method, statistic))
                cells[statistic, method] = "–" if printed is None else f"{printed:f}"
        columns[name] = cells | {("ε", "ours"): epsilons[name]}
    return pd.DataFrame(columns).rename_axis(["", " "])


def latex(table: pd.DataFrame, seeds: pd.Series) -> str:
    """The table for LaTeX, with the booktabs package."""
    text = table.to_latex(index=False, column_format="ll" + "r" * (len(table.columns) - 2))
    text += f"% Ours are runs on {which_seeds(seeds)}.\n"
    return text.replace("ε", r"$\varepsilon$").replace("–", "--")


def metrics(summary: pd.DataFrame, method: str) -> str:
    """The errors from the optimum and the counts of runs as JSON, for `dvc metrics`."""
    by_problem = {}
    for name, row in summary.to_dict("index").items():
        errors = {
            f"{statistic}_error": row[statistic] - optimum(name)
            for statistic in STATISTICS
            if not math.isnan(row[statistic])
        }
        counts = {"feasible": row["feasible"], "successes": row["successes"]}
        by_problem[name] = {method: errors | counts}
    return json.dumps(by_problem, indent=1) + "\n"


@plain
def figure(runs: pd.DataFrame) -> Figure:
    """Draw our best, mean and worst errors beside the paper's."""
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
    if (name, "ZW", "best") in paper:
        # The paper cannot show an error below one unit of its last printed digit. To be fair to
        # both sides, we draw our errors of that size at the optimum too.
        printed_best = paper.number(name, "ZW", "best")
        last_digit = float(published.last_digit(printed_best))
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

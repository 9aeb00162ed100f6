"""Figures of how the result depends on ε and on the gain."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from psga_study import published
from psga_study.params import Params
from psga_study.report import curves
from psga_study.report.style import (
    BLUE,
    FOOT,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    WIDTH,
    label,
    legend,
    panels,
    plain,
    reading_name,
)

# In `gain_figure`, a curve's colour shows its problem. Its line style shows how crossover draws the
# weights with which it mixes the parents.
INKS = {"G1": GREY, "G2": PINK, "G3": "black", "G4": ORANGE, "G5": GREEN}
LINES = {"uniform": "-", "normalised": "--"}


@plain
def figure(table: pd.DataFrame, papers_worst: pd.Series, params: Params, reading: str) -> Figure:
    """Draw one reading's error against ε. `table` has its quantiles by method, problem and ε."""
    columns = {"epsilon": "x", "low_error": "low", "median_error": "middle", "high_error": "high"}
    bands = table[table.method == f"psga-{reading}"].rename(columns=columns).groupby("problem")
    curve = "median, and 10–90%"
    row = [curves.Panel(label(name), "error", FOOT, {curve: band}) for name, band in bands]
    which = "under our reading" if reading == params.ours else f"with {reading_name(reading)}"
    title = f"Each problem has its own window of ε ({which})"
    drawn = curves.figure([row], {curve: (BLUE, "-")}, "ε", title, 2.6, shared=True)

    for ax, (name, _) in zip(drawn.axes, bands, strict=True):
        ax.axvspan(*published.epsilon_range(), color="0.94", zorder=0, label="the paper's range")
        if name in published.paper_problems():
            worst = np.log10(papers_worst[name])
            ax.axhline(worst, color="black", ls="--", lw=1, label="the paper's worst run")
        ax.plot(params.epsilon[name][reading], np.log10(FOOT / 3), "k^", ms=5, label="tuned ε")
        ax.set_xticks(range(2, 8))
    legend(drawn)
    return drawn


@plain
def gain_figure(groups: dict[str, pd.DataFrame], levels: list[float]) -> Figure:
    """Draw the share of good runs against ε on the left, and against the gain on the right.

    Each item of `groups` is a title and a table, and is drawn as one row of panels. `levels` has a
    gain for each row of panels, and a vertical bar marks that gain in the right panel.
    """
    papers_range = published.epsilon_range()
    height = 1.2 + 1.9 * len(groups)
    figure, axes = panels(len(groups), 2, (WIDTH, height), sharex="col", sharey=True)
    for row, title, level in zip(axes, groups, levels, strict=True):
        by_epsilon, by_gain = row
        by_curve = groups[title].groupby(["problem", "method", "weights"])
        for (problem, _method, weights), curve in by_curve:
            look = {"color": INKS.get(problem, BLUE), "ls": LINES.get(weights, ":"), "lw": 1.6}
            by_epsilon.plot(curve.epsilon, curve.share, **look)
            by_gain.plot(curve.gain, curve.share, **look)
        by_epsilon.set_title(title, loc="left", size=10)
        by_epsilon.axvspan(*papers_range, color="0.94", zorder=0, label="the paper's range of ε")
        gain_title = f"The same runs, with a blue bar at a gain of {level:g}"
        by_gain.set_title(gain_title, loc="left", size=10)
        by_gain.axvline(level, color=BLUE, lw=6, alpha=0.2, zorder=0)

    bottom_left, bottom_right = axes[-1]
    bottom_left.set_xlabel("ε: crossover widens the parents' simplex by 1 + ε")
    _label_gain_axis(bottom_right)
    _add_legend_entries(axes[0, 0], pd.concat(groups))
    figure.supylabel("share of runs no worse than the paper's worst", size=10)
    figure.suptitle("Windows that are scattered in ε fall together in gain")
    legend(figure, columns=4)
    return figure


def _label_gain_axis(ax: Axes) -> None:
    ax.set_xlabel("gain: crossover multiplies the variance by this")
    ax.set(xscale="log", xlim=(0.9, 6))
    ticks = [1, 1.5, 2, 3, 4, 6]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_formatter(NullFormatter())


def _add_legend_entries(ax: Axes, shown: pd.DataFrame) -> None:
    """Draw an empty line for each problem and each kind of weights, for the legend to list."""
    for problem in sorted(set(shown.problem)):
        ax.plot([], [], color=INKS.get(problem, BLUE), lw=4, label=problem)
    for weights in sorted(set(shown.weights), reverse=True):
        ax.plot([], [], color="0.3", ls=LINES.get(weights, ":"), label=f"{weights} weights")


@plain
def edges_figure(table: pd.DataFrame, longer: int) -> Figure:
    """Draw what happens across a window, with three panels for each problem.

    `table` has a row for each problem and ε. Each panel compares two columns of `table`:

    - The top panel has `within`, the share of runs that are good within the paper's budget, and
      `later`, the share that are good within `longer` times that budget.
    - The middle panel has `gain` and `divisor`. In one generation, crossover multiplies the
      variance by `gain`, and selection divides the variance by `divisor`.
    - The bottom panel has `spread`, the population's width at the paper's last generation, and
      `distance`, which is how far the population then is from the optimum.
    """
    red: dict[str, Any] = {"color": RED, "marker": "s", "ms": 4}
    blue: dict[str, Any] = {"color": BLUE, "marker": "o", "ms": 4}
    problems = table.groupby("problem")
    figure, axes = panels(3, len(problems), (WIDTH, 7), sharex="col", sharey="row")
    for column, (name, rows) in zip(axes.T, problems, strict=True):
        top, middle, bottom = column
        top.set_title(label(name))
        top.plot(rows.epsilon, rows.later, label=f"{longer} times as long", **red)
        top.plot(rows.epsilon, rows.within, label="the paper's budget", **blue)
        middle.plot(rows.epsilon, rows.divisor, label="selection's divisor", **red)
        middle.plot(rows.epsilon, rows.gain, label="crossover's gain", **blue)
        bottom.plot(rows.epsilon, rows.distance, label="distance to the optimum", **red)
        bottom.plot(rows.epsilon, rows.spread, label="spread of the population", **blue)
        bottom.set(xlabel="ε", yscale="log")

    row_labels = [
        "share of runs no worse\nthan the paper's worst",
        "factor on the variance,\nin one generation",
        "at the paper's last generation\n(a variable's range is 1)",
    ]
    for row, words in zip(axes, row_labels, strict=True):
        row[0].set_ylabel(words)
        row[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    figure.suptitle("Too small an ε collapses the population, and too large an ε slows it")
    return figure

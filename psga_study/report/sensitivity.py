"""How the result depends on ε, and on the gain."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from psga._moved import moved_names
from psga_study import likeness
from psga_study.params import Params
from psga_study.report.style import (
    BLUE,
    FOOT,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    TOP,
    WIDTH,
    label,
    legend,
    panels,
    powers,
    reading_name,
)

INKS = {"G1": GREY, "G2": PINK, "G3": "black", "G4": ORANGE, "G5": GREEN}  # of problems
LINES = {"uniform": "-", "normalised": "--"}  # of weights


def figure(
    table: pd.DataFrame, chosen: dict[str, dict[str, float]], params: Params, reading: str = ""
) -> Figure:
    """One reading's error against ε; by default ours."""
    reading, names = reading or params.ours, table.problem.unique()
    figure, axes = panels(1, len(names), (WIDTH, 3.6), sharex=True, sharey=True)
    for ax, name in zip(axes.flat, names, strict=True):
        line = table[(table.problem == name) & (table.method == f"psga-{reading}")]
        low, median, high = (line[f"{q}_error"].clip(FOOT, TOP) for q in ("low", "median", "high"))
        ax.axvspan(*params.sweep.within, color="0.94", label="the paper's range")
        ax.fill_between(line.epsilon, low, high, color=BLUE, alpha=0.25, lw=0)
        ax.plot(line.epsilon, median, color=BLUE, label="median, and 10–90%")
        worst = likeness.target(name).errors[-1]
        ax.axhline(worst, color="black", ls="--", lw=1, label="the paper's worst run")
        ax.plot(chosen[name][reading], FOOT / 3, "k^", ms=5, label="tuned ε")
        ax.set(title=label(name), xlabel="ε", xticks=range(2, 8))
    powers(axes[0, 0], FOOT)
    axes[0, 0].set_ylabel("error")
    figure.suptitle(f"Each problem has its own window of ε (with {reading_name(reading)})")
    legend(figure)
    return figure


def gain_figure(groups: dict[str, pd.DataFrame], levels: list[float]) -> Figure:
    """A row for each group of curves: their `share` against ε, and beside it against the gain."""
    figure, axes = panels(
        len(groups), 2, (WIDTH, 1.2 + 1.9 * len(groups)), sharex="col", sharey=True
    )
    for (by_epsilon, by_gain), (title, rows), level in zip(
        axes, groups.items(), levels, strict=True
    ):
        for (name, _, weights), line in rows.groupby(["problem", "method", "weights"]):
            look = {"color": INKS.get(name, BLUE), "ls": LINES.get(weights, ":"), "lw": 1.6}
            by_epsilon.plot(line.epsilon, line.share, **look)
            by_gain.plot(line.gain, line.share, **look)
        by_epsilon.set_title(title, loc="left", size=10)
        by_epsilon.axvspan(3, 6, color="0.94", zorder=0, label="the paper's range of ε")
        by_gain.set_title(
            f"The same runs, with a blue bar at a gain of {level:g}", loc="left", size=10
        )
        by_gain.axvline(level, color=BLUE, lw=6, alpha=0.2, zorder=0)
    by_epsilon.set_xlabel("ε: crossover widens the parents' simplex by 1 + ε")
    by_gain.set_xlabel("gain: crossover multiplies the variance by this")
    by_gain.set(xscale="log", xlim=(0.9, 6))
    by_gain.set_xticks([1, 1.5, 2, 3, 4, 6], ["1", "1.5", "2", "3", "4", "6"])
    by_gain.xaxis.set_minor_formatter(NullFormatter())
    shown = pd.concat(groups)
    for name in sorted(set(shown.problem)):
        axes[0, 0].plot([], [], color=INKS.get(name, BLUE), lw=4, label=name)
    for weights in sorted(set(shown.weights), reverse=True):
        axes[0, 0].plot([], [], color="0.3", ls=LINES.get(weights, ":"), label=f"{weights} weights")
    figure.supylabel("share of runs no worse than the paper's worst", size=10)
    figure.suptitle("Windows that are scattered in ε fall together in gain")
    legend(figure, 4)
    return figure


def edges_figure(table: pd.DataFrame, longer: int) -> Figure:
    """A column for each problem, from a table with a row for each problem and ε."""
    rows = {
        "share of runs no worse\nthan the paper's worst": {
            "later": f"{longer} times as long",
            "within": "the paper's budget",
        },
        "factor on the variance,\nin one generation": {
            "divisor": "selection's divisor",
            "gain": "crossover's gain",
        },
        "at the paper's last generation\n(a variable's range is 1)": {
            "distance": "distance to the optimum",
            "spread": "spread of the population",
        },
    }
    problems = table.groupby("problem")
    figure, axes = panels(len(rows), len(problems), (WIDTH, 7), sharex="col", sharey="row")
    for column, (name, line) in zip(axes.T, problems, strict=True):
        for ax, curves in zip(column, rows.values(), strict=True):
            for (key, words), ink, mark in zip(curves.items(), (RED, BLUE), "so", strict=True):
                ax.plot(line.epsilon, line[key], marker=mark, ms=4, color=ink, label=words)
        column[0].set_title(label(name))
        column[-1].set(xlabel="ε", yscale="log")
    for row, title in zip(axes, rows, strict=True):
        row[0].set_ylabel(title)
        row[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    figure.suptitle("Too small an ε collapses the population, and too large an ε slows it")
    return figure


__getattr__ = moved_names(__name__)

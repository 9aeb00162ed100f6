"""Figures of how runs converge."""

import pandas as pd
from matplotlib.figure import Figure

from psga import problems
from psga_study.report.style import BLUE, GREY, PINK, RED, WIDTH, label, legend, panels, powers

ADAPTIVE = "psga-adaptive"
FLOORS = {"error": 1e-13, "spread": 1e-12}
AXES = {"error": "|f − optimum|", "spread": "population's spread"}


def methods_figure(courses: pd.DataFrame) -> Figure:
    """Table 1's runs."""
    chosen = courses[(courses.choice == "chosen") & (courses.method != ADAPTIVE)]
    title = "The paper's method closes in at a steady rate"
    return _figure(chosen.assign(curve="Table 1's runs"), {"Table 1's runs": BLUE}, title, True)


def adaptive_figure(courses: pd.DataFrame) -> Figure:
    """The runs of our adaptive form."""
    mine = courses[courses.method == ADAPTIVE].assign(curve="our adaptive form")
    title = "Our adaptive form steers its spread, and restarts if there is time"
    return _figure(mine, {"our adaptive form": PINK}, title, violation=False)


def epsilon_figure(courses: pd.DataFrame) -> Figure:
    """One reading with ε too small, as tuned, and too large."""
    mine = courses[courses.method == courses.method[courses.choice == "too small"].iloc[0]]
    colours = {"ε too small": RED, "ε tuned": BLUE, "ε too large": GREY}
    title = "With ε too small a run collapses; too large, it hardly narrows"
    curves = mine.assign(curve="ε " + mine.choice.replace("chosen", "tuned"))
    return _figure(curves, colours, title, violation=False)


def _figure(courses: pd.DataFrame, colours: dict[str, str], title: str, violation: bool) -> Figure:
    names = courses.problem.unique()
    figure, axes = panels(2, len(names), (WIDTH, 4.8), sharex="col", sharey="row")
    for column, name in zip(axes.T, names, strict=True):
        mine = courses[courses.problem == name]
        for curve, line in mine.groupby("curve", sort=False):
            x = line.evaluations / 1000
            for ax, (quantity, floor) in zip(column, FLOORS.items(), strict=True):
                low, middle, high = (
                    line[f"{quantity}_{q}"].clip(floor) for q in ("low", "median", "high")
                )
                ax.fill_between(x, low, high, color=colours[curve], alpha=0.2, lw=0)
                ax.plot(x, middle, color=colours[curve], lw=2, label=curve)
            # Without equalities the best point is feasible almost at once.
            if violation and problems.get(name).equalities:
                y = line.violation_median.clip(FLOORS["error"])
                column[0].plot(x, y, ":", color="black", label="their violation")
        values = ", ".join(f"{epsilon:g}" for epsilon in sorted(mine.epsilon.dropna().unique()))
        column[0].set_title(label(name) + f"\nε = {values}" * bool(values))
    for ax, (quantity, text) in zip(axes[:, 0], AXES.items(), strict=True):
        powers(ax, FLOORS[quantity], 1e4 if quantity == "error" else 1)
        ax.set_ylabel(text)
    axes[-1, len(names) // 2].set_xlabel("evaluations (thousands)")
    figure.suptitle(f"{title} (median and 10–90% band)")
    legend(figure)
    return figure

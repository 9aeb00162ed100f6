"""Figures of how runs converge.

A course is the progress of a set of runs that differ only in their seeds. Each of its rows holds
quantiles of the error, the violation and the spread after some number of evaluations. The spread is
the population's standard deviation, as a share of the width of the bounds.

Each figure takes `courses`, the rows of data/runs/convergence. Their column `choice` says whether
ε was "chosen" by tuning, "too small" or "too large".
"""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psga import problems
from psga_study.report.style import BLUE, GREY, PINK, RED, WIDTH, label, legend, panels, powers

ADAPTIVE = "psga-adaptive"
# Values below these floors are mostly rounding error, so they are drawn at the floor.
FLOORS = {"error": 1e-13, "spread": 1e-12}
AXES = {"error": "|f − optimum|", "spread": "population's spread"}


def methods_figure(courses: pd.DataFrame) -> Figure:
    """Draw the runs of Table 1."""
    tuned = courses[(courses.choice == "chosen") & (courses.method != ADAPTIVE)]
    name = "Table 1's runs"
    title = "The paper's method closes in at a steady rate"
    return _figure(tuned.assign(curve=name), {name: BLUE}, title, with_violation=True)


def adaptive_figure(courses: pd.DataFrame) -> Figure:
    """Draw the runs of our adaptive form of the method, which adjusts ε during a run."""
    adaptive = courses[courses.method == ADAPTIVE]
    name = "our adaptive form"
    title = "Our adaptive form steers its spread, and restarts if there is time"
    return _figure(adaptive.assign(curve=name), {name: PINK}, title, with_violation=False)


def epsilon_figure(courses: pd.DataFrame) -> Figure:
    """Draw the same method three times: with ε too small, with ε tuned, and with ε too large."""
    # Only one method has runs with ε too small or too large, so those runs tell us which to draw.
    mistuned = courses[courses.choice == "too small"]
    method = mistuned.method.iloc[0]
    rows = courses[courses.method == method]
    names = "ε " + rows.choice.replace("chosen", "tuned")
    colours = {"ε too small": RED, "ε tuned": BLUE, "ε too large": GREY}
    title = "With ε too small a run collapses; too large, it hardly narrows"
    return _figure(rows.assign(curve=names), colours, title, with_violation=False)


def _figure(
    courses: pd.DataFrame, colours: dict[str, str], title: str, with_violation: bool
) -> Figure:
    """Draw two panels for each problem: the error on top, and the spread below.

    The rows that share a name in the column `curve` are drawn as one line. `colours` maps each such
    name to the colour of its line.
    """
    names = courses.problem.unique()
    figure, axes = panels(2, len(names), (WIDTH, 4.8), sharex="col", sharey="row")
    error_axes, spread_axes = axes
    for name, error_ax, spread_ax in zip(names, error_axes, spread_axes, strict=True):
        rows = courses[courses.problem == name]
        for curve, course in rows.groupby("curve", sort=False):
            _draw_band(error_ax, course, "error", colours[curve], curve)
            _draw_band(spread_ax, course, "spread", colours[curve], curve)
            # Without equalities the violation falls to 0 almost at once, so it is not drawn.
            if with_violation and problems.get(name).equalities > 0:
                _draw_violation(error_ax, course)
        error_ax.set_title(_heading(name, rows.epsilon))

    powers(error_axes[0], FLOORS["error"], top=1e4)
    error_axes[0].set_ylabel(AXES["error"])
    powers(spread_axes[0], FLOORS["spread"], top=1)
    spread_axes[0].set_ylabel(AXES["spread"])
    middle = len(names) // 2
    spread_axes[middle].set_xlabel("evaluations (thousands)")
    figure.suptitle(f"{title} (median and 10–90% band)")
    legend(figure)
    return figure


def _draw_band(ax: Axes, course: pd.DataFrame, quantity: str, colour: str, name: str) -> None:
    """Draw the median of the error or of the spread, in a band between its outer quantiles."""
    thousands = course.evaluations / 1000
    floor = FLOORS[quantity]
    low = course[f"{quantity}_low"].clip(lower=floor)
    median = course[f"{quantity}_median"].clip(lower=floor)
    high = course[f"{quantity}_high"].clip(lower=floor)
    ax.fill_between(thousands, low, high, color=colour, alpha=0.2, lw=0)
    ax.plot(thousands, median, color=colour, lw=2, label=name)


def _draw_violation(ax: Axes, course: pd.DataFrame) -> None:
    violation = course.violation_median.clip(lower=FLOORS["error"])
    ax.plot(course.evaluations / 1000, violation, ":", color="black", label="their violation")


def _heading(problem: str, epsilons: pd.Series) -> str:
    """Return the problem's name, above its values of ε. The adaptive form has no fixed ε."""
    values = [f"{epsilon:g}" for epsilon in sorted(epsilons.dropna().unique())]
    if not values:
        return label(problem)
    return f"{label(problem)}\nε = {', '.join(values)}"

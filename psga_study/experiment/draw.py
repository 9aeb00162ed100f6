"""An experiment's two plots, of convergence and of sensitivity to ε.

At each x, a plot shows the median of a method's runs, and shades from the best run to the worst.

`runs` holds the result of each run that the experiment's table reports. `tuning` holds the result
of each run that was made to choose ε, the expansion factor of crossover.
`courses` holds each run's course: the f and violation of its best point so far, at a series of
evaluation counts.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from psga_study.experiment.order import is_feasible
from psga_study.experiment.outline import Outline, ProblemFacts
from psga_study.experiment.scales import Scale, f_scale, violation_scale
from psga_study.report import style

COLOURS = (style.BLUE, style.PINK, style.RED, style.BLACK, style.GREEN, style.ORANGE, style.GREY)
# Matplotlib reads this as an offset, and then the lengths of a dash and a gap.
LONG_DASHES = (0, (7, 4))
DASHES = ("-", "--", ":", "-.", LONG_DASHES)
# A convergence curve is drawn through at most this many points.
STEPS = 150
# Curves start at this evaluation. Earlier ones are random points, and would fill much of a log
# axis.
FIRST_DRAWN = 20
# An axis spans at most this many powers of ten, or a huge value would flatten the rest.
DECADES = 20
# Each problem has a panel of f. It also gets a panel of the violation if, for some method, less
# than this share of the plotted points is feasible.
OFTEN_FEASIBLE = 0.4
# An x axis is logarithmic only if it spans more than this factor, or its ticks would overlap.
LOG_SPAN = 30
# Each row of panels is this many inches high.
PANEL_HEIGHT = 3.2
# About this many letters fit on a line of the legend.
LEGEND_LETTERS = 110
# The sample of a curve in the legend is as wide as this many letters.
HANDLE_LETTERS = 8


@dataclass(frozen=True)
class Panel:
    """What one pair of axes shows."""

    title: str
    # This is the vertical axis. It is None if there is nothing to draw.
    scale: Scale | None
    # There is a row for each run at each x, with its `method`, `x` and `value`.
    points: pd.DataFrame
    # Values that are inf or NaN are drawn above all others, at a tick that has this label.
    top_label: str = ""
    # This maps a method's label to the x at which it gets a vertical line.
    marks: dict[str, float] = field(default_factory=dict)


def convergence(
    outline: Outline, runs: pd.DataFrame, tuning: pd.DataFrame, courses: pd.DataFrame
) -> Figure:
    """The best point so far, against the evaluations."""
    panels = []
    for problem in outline.problems:
        points = _resampled(courses[courses.problem == problem.name])
        panels += _panels(problem, points, _ends(problem, runs, tuning), marks={})
    figure = _figure(panels, outline.labels, "evaluations")
    figure.suptitle(f"The best point so far, on {style.which_seeds(outline.seeds)}")
    return figure


def sensitivity(outline: Outline, runs: pd.DataFrame, tuning: pd.DataFrame) -> Figure:
    """The result of each tuning run against its ε. If ε was given, the table's runs are shown."""
    panels = []
    for problem in outline.problems:
        with_epsilon = runs[(runs.problem == problem.name) & runs.epsilon.notna()]
        tuning_runs = tuning[tuning.problem == problem.name]
        if tuning_runs.empty:
            shown = with_epsilon
            chosen = {}
        else:
            shown = tuning_runs
            chosen = with_epsilon.groupby("method").epsilon.first().to_dict()
        points = shown[["method", "f", "violation"]].assign(x=shown.epsilon)
        panels += _panels(problem, points, _ends(problem, runs, tuning), marks=chosen)
    figure = _figure(panels, outline.labels, "ε")
    if not tuning.empty:
        seeds = style.which_seeds(tuning.seed)
        figure.suptitle(f"The end of a tuning run, on {seeds}; a vertical line marks the ε chosen")
    elif runs.epsilon.notna().any():
        figure.suptitle(f"The end of a run at the given ε, on {style.which_seeds(outline.seeds)}")
    else:
        figure.suptitle("No method has an ε")
    return figure


def _ends(problem: ProblemFacts, runs: pd.DataFrame, tuning: pd.DataFrame) -> pd.DataFrame:
    """The final result of every run on a problem, including the tuning runs."""
    every = runs if tuning.empty else pd.concat([runs, tuning])
    return every[every.problem == problem.name]


def _resampled(courses: pd.DataFrame) -> pd.DataFrame:
    """Each run's f and violation at evaluation counts, x, that all runs of its method share.

    A run that ended early keeps its final values at every later x.
    """
    has_evaluated = [counts[-1] > 0 for counts in courses.evaluations]
    started = courses[has_evaluated]
    if started.empty:
        return pd.DataFrame(columns=["method", "x", "f", "violation"])
    last = max(counts[-1] for counts in started.evaluations)
    pieces = []
    for method, own in started.groupby("method", sort=False):
        # The curve starts where every run of the method has a value.
        first = max(counts[0] for counts in own.evaluations)
        # It also skips the earliest evaluations, unless the runs are too short for that.
        earliest_drawn = min(FIRST_DRAWN, last)
        first = max(first, earliest_drawn)
        x = np.unique(np.geomspace(first, last, STEPS).round())
        for course in own.itertuples():
            # For each x, this is the index of the course's last entry at or before that x.
            latest = np.searchsorted(course.evaluations, x, side="right") - 1
            piece = {"x": x, "f": course.f[latest], "violation": course.violation[latest]}
            pieces.append(pd.DataFrame(piece).assign(method=method))
    return pd.concat(pieces, ignore_index=True)


def _panels(
    problem: ProblemFacts, points: pd.DataFrame, ends: pd.DataFrame, marks: dict[str, float]
) -> list[Panel]:
    """A problem's panel of f, preceded by a panel of the violation if a method is seldom feasible.

    `ends` holds the runs' final results, which set the vertical axes. `marks` maps a method to its
    chosen ε, and is empty in the convergence plot.
    """
    if points.empty:
        return [Panel(problem.name, None, points)]
    feasible = is_feasible(points, problem)
    feasible_share = feasible.groupby(points.method).mean()
    shows_violation = feasible_share.min() < OFTEN_FEASIBLE
    panels = []
    if shows_violation:
        title = f"{problem.name}: the violation"
        violations = points.assign(value=points.violation.mask(feasible, 0.0))
        panels.append(Panel(title, violation_scale(ends, problem), violations, "undefined", marks))
    if feasible.any():
        values = points.assign(value=points.f.where(feasible, np.inf))
        # If the violation has a panel, f's panel starts at the least x at which a run is feasible.
        # The exception is a plot that marks the chosen ε, which keeps its whole range of x.
        if shows_violation and len(marks) == 0:
            values = values[values.x >= points.x[feasible].min()]
        panels.append(Panel(problem.name, f_scale(ends, problem), values, "infeasible", marks))
    return panels


def _figure(panels: list[Panel], labels: list[str], x_label: str) -> Figure:
    columns = min(len(panels), 2)
    rows = math.ceil(len(panels) / columns)
    figure, axes = style.panels(rows, columns, (style.WIDTH, 1 + PANEL_HEIGHT * rows))
    for ax in axes.flat[len(panels) :]:
        ax.remove()
    for ax, panel in zip(axes.flat, panels, strict=False):
        ax.set_title(_literal(panel.title), size=11)
        if panel.scale is None:
            ax.set_axis_off()
            continue
        ax.set(xlabel=x_label, ylabel=panel.scale.label)
        x = panel.points.x
        if x.min() > 0 and x.max() > LOG_SPAN * x.min():
            ax.set_xscale("log")
        else:
            ax.locator_params(axis="x", nbins=6)
        _draw_panel(ax, panel, panel.scale, labels)
    if any(panel.scale is not None for panel in panels):
        widest = max(map(len, labels)) + HANDLE_LETTERS
        style.legend(figure, columns=max(LEGEND_LETTERS // widest, 1))
    return figure


def _draw_panel(ax: Any, panel: Panel, scale: Scale, labels: list[str]) -> None:
    """Draw each method's curve, and the vertical axis, whose lowest level is called its foot.

    We plot log10 of the values on a linear axis, because Matplotlib's log axis overflows near the
    largest float.
    """
    heights = scale.heights(panel.points.value.to_numpy(float))
    foot = math.log10(scale.foot)
    on_scale = heights <= foot + DECADES
    # The axis spans at least two powers of ten.
    highest = heights[on_scale].max(initial=foot + 2)
    # Values that are off the scale are drawn this far above the highest of the others.
    gap = (highest - foot) / 8
    top = highest + gap

    points = panel.points.assign(height=np.where(on_scale, heights, top))
    for number, label in enumerate(labels):
        own = points[points.method == label]
        if own.empty:
            continue
        colour = COLOURS[number % len(COLOURS)]
        dashes = DASHES[number % len(DASHES)]
        _draw_method(ax, own, label, colour, dashes)
        if label in panel.marks:
            ax.axvline(panel.marks[label], color=colour, linestyle=dashes, linewidth=0.8)

    powers = MaxNLocator(nbins=6, integer=True).tick_values(foot, highest)
    ticks = {power: f"$10^{{{int(power)}}}$" for power in powers if foot <= power <= highest}
    if not on_scale.all():
        # A value is off the scale either because it is huge, or because it is inf or NaN.
        is_huge = np.isfinite(heights[~on_scale])
        ticks[top] = _top_label(panel.top_label, is_huge)
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(foot - gap / 2, top + gap / 2)
    ax.axhline(foot, color=style.GREY, linewidth=0.5, zorder=0)


def _top_label(label: str, is_huge: np.ndarray) -> str:
    """The label of the top tick, at which all values that are off the scale are drawn.

    `is_huge` is a mask over those values, and is true for the finite ones. The tick calls these
    "huge", and calls the others `label`.
    """
    if is_huge.all():
        return "huge"
    if is_huge.any():
        return f"huge, or\n{label}"
    return label


def _draw_method(ax: Any, points: pd.DataFrame, label: str, colour: str, dashes: Any) -> None:
    heights = points.groupby("x").height
    # With "higher", the median is always the height of a real run.
    median = heights.quantile(0.5, interpolation="higher")
    x = median.index.to_numpy(float)
    if len(x) == 1:
        ax.vlines(x, heights.min(), heights.max(), color=colour, alpha=0.3, linewidth=6)
        ax.plot(x, median, "o", color=colour, label=_literal(label))
    else:
        ax.fill_between(x, heights.min(), heights.max(), color=colour, alpha=0.12, linewidth=0)
        ax.plot(x, median, color=colour, linestyle=dashes, label=_literal(label))


def _literal(name: str) -> str:
    """A name, escaped so that Matplotlib shows it unchanged.

    A $ would start a formula, and a leading _ would hide the name from the legend.
    """
    text = name.replace("$", r"\$")
    return " " + text if text.startswith("_") else text

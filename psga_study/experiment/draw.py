"""An experiment's plots: of convergence, of sensitivity to ε, and of the targets reached."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga.core.jit import Floats
from psga_study.experiment.outline import Outline, ProblemFacts
from psga_study.experiment.scales import f_scale
from psga_study.judging.order import DIGITS
from psga_study.report import curves, style
from psga_study.running.one_run import TARGETS, hits

COLOURS = (style.BLUE, style.PINK, style.RED, style.BLACK, style.GREEN, style.ORANGE, style.GREY)
DASHES = ("-", "--", ":", "-.", (0, (7, 4)))
STEPS = 150  # A curve is drawn through at most this many points.
FIRST_DRAWN = 20  # Earlier evaluations are random points, and would fill much of a log axis.
# A problem also gets a panel of the violation if a method is feasible for less than this share.
OFTEN_FEASIBLE = 0.4
LOG_SPAN = 30  # An x axis is logarithmic if it spans more than this factor.
PAGE_HEIGHT = 10  # The panels take at most so many inches, at a width of nine.


class Samples(NamedTuple):
    """For each x, the f and the violation of each of a method's runs."""

    x: Floats
    f: list[Floats]
    violation: list[Floats]


def convergence(
    problems: list[ProblemFacts], outline: Outline, runs: pd.DataFrame, tuning: pd.DataFrame
) -> Figure:
    panels = []
    for problem in problems:
        own = runs[(runs.problem == problem.name) & (runs.evaluations > 0)]
        samples = {
            label: _along_courses(list(rows.course), own.evaluations.max())
            for label, rows in own.groupby("method", sort=False)
        }
        panels += _panels(problem, samples, _ends(problem, runs, tuning), marks={})
    title = f"The best point so far, on {style.which_seeds(outline.seeds)}"
    return _figure(panels, outline, "evaluations", title)


def sensitivity(
    problems: list[ProblemFacts], outline: Outline, runs: pd.DataFrame, tuning: pd.DataFrame
) -> Figure:
    """Each tuning run's result against its ε. Where ε was given, the table's runs are shown."""
    panels = []
    for problem in problems:
        reported = runs[(runs.problem == problem.name) & runs.epsilon.notna()]
        tuned = tuning[tuning.problem == problem.name]
        samples = {}
        for label, rows in reported.groupby("method", sort=False):
            its_tuning = tuned[tuned.method == label]
            samples[label] = _by_epsilon(rows if its_tuning.empty else its_tuning)
        chosen = reported[reported.method.isin(tuned.method)].groupby("method").epsilon.first()
        panels += _panels(problem, samples, _ends(problem, runs, tuning), chosen.to_dict())
    title = "No method has an ε"
    if not tuning.empty:
        title = "The end of a tuning run; a vertical line marks the ε chosen"
    elif runs.epsilon.notna().any():
        title = f"The end of a run at the given ε, on {style.which_seeds(outline.seeds)}"
    return _figure(panels, outline, "ε", title)


@style.plain
def targets(problems: list[ProblemFacts], outline: Outline, runs: pd.DataFrame) -> Figure:
    """The share of all targets, on all runs and problems, that each method has reached."""
    facts = {problem.name: problem for problem in problems}
    runs = runs[runs.problem.isin(facts)]
    last = max(runs.evaluations.max(), 2)
    budgets = np.geomspace(min(FIRST_DRAWN, last / 2), last, STEPS)
    figure, ((ax,),) = style.panels(1, 1, (style.WIDTH, 4.5))
    for label, (colour, dashes) in _looks(outline).items():
        first_hits = [
            hits(run.course, facts[run.problem].optimum or 0.0, facts[run.problem].tolerance)
            for run in runs[runs.method == label].itertuples()
        ]
        shares = curves.share_of_targets(np.array(first_hits), budgets)
        ax.plot(budgets, shares, color=colour, linestyle=dashes, label=style.literal(label))
    ax.set(xscale="log", xlabel="evaluations", ylabel="share of targets reached", ylim=(0, 1.02))
    lowest, highest = (curves.power_of_ten(np.log10(each)) for each in (min(TARGETS), max(TARGETS)))
    where = style.literal(problems[0].name) if len(facts) == 1 else f"{len(facts)} problems"
    figure.suptitle(f"Targets from {highest} to {lowest} above the optimum, on {where}")
    style.legend(figure)
    return figure


def _ends(problem: ProblemFacts, runs: pd.DataFrame, tuning: pd.DataFrame) -> pd.DataFrame:
    """The final result of every run on a problem, the tuning runs included."""
    own = [rows[rows.problem == problem.name] for rows in (runs, tuning)]
    return pd.concat([rows for rows in own if len(rows)] or own[:1])


def _along_courses(courses: list[Floats], last: int) -> Samples:
    """The runs at counts of evaluations that they share. One that has ended keeps its values."""
    first = max(min(FIRST_DRAWN, last), *(course[0, 0] for course in courses))
    x = np.unique(np.geomspace(first, last, STEPS).round())
    at_x = [course[1:, np.searchsorted(course[0], x, side="right") - 1] for course in courses]
    f, violation = np.transpose(at_x, (1, 2, 0))
    return Samples(x, list(f), list(violation))


def _by_epsilon(runs: pd.DataFrame) -> Samples:
    groups = [rows for _, rows in runs.groupby("epsilon")]
    x = np.array([rows.epsilon.iloc[0] for rows in groups])
    return Samples(
        x, [rows.f.to_numpy() for rows in groups], [rows.violation.to_numpy() for rows in groups]
    )


@np.errstate(over="ignore")
def _panels(
    problem: ProblemFacts, samples: dict[str, Samples], ends: pd.DataFrame, marks: dict[str, float]
) -> list[curves.Panel]:
    """A problem's panel of f, after a panel of the violation if a method is seldom feasible."""
    if not samples:
        return [curves.Panel(problem.name, "", 1, {})]
    feasible_ends = ends[ends.violation <= problem.tolerance]
    scale = None if feasible_ends.empty else f_scale(feasible_ends, problem)
    origin = scale.origin if scale else 0.0

    f_bands = {}
    violation_bands = {}
    least_share = 1.0
    for label, (x, f, violation) in samples.items():
        feasible = [each <= problem.tolerance for each in violation]
        least_share = min(least_share, np.concatenate(feasible).mean())
        above = [np.where(ok, each - origin, np.inf) for ok, each in zip(feasible, f, strict=True)]
        f_bands[label] = curves.band(x, above)
        violation_bands[label] = curves.band(x, violation)

    every_x = np.concatenate([each.x for each in samples.values()])
    log_x = bool(every_x.max() > LOG_SPAN * every_x.min() > 0)
    panels = []
    if least_share < OFTEN_FEASIBLE:
        title = f"{problem.name}: the violation"
        foot = problem.tolerance or DIGITS
        panels.append(
            curves.Panel(title, "violation", foot, violation_bands, "undefined", marks, log_x)
        )
    if scale:
        panels.append(
            curves.Panel(problem.name, scale.label, scale.foot, f_bands, marks=marks, log_x=log_x)
        )
    return panels


def _looks(outline: Outline) -> dict[str, curves.Look]:
    return {
        label: (COLOURS[number % len(COLOURS)], DASHES[number % len(DASHES)])
        for number, label in enumerate(outline.labels)
    }


@style.plain
def _figure(panels: list[curves.Panel], outline: Outline, x_label: str, title: str) -> Figure:
    columns = min(len(panels), 2) if len(panels) <= 6 else 3
    rows = [panels[k : k + columns] for k in range(0, len(panels), columns)]
    height = float(np.clip(PAGE_HEIGHT / len(rows), 2.2, 3.2))
    figure = curves.figure(rows, _looks(outline), x_label, title, height)
    style.legend(figure)
    return figure

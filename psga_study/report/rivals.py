"""Tables and figures of the contest between PSGA and its rivals."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psga_study.report.curves import share_of_targets
from psga_study.report.style import WIDTH, colour, heatmap, panels, plain, rival_name
from psga_study.running.contest import MORE, ONE, OWN, TIES
from psga_study.running.one_run import TARGETS

# These are positions on a colour map from red (0) to blue (1). The ends are too dark behind text.
SHADES = {"loss": 0.15, "draw": 0.5, "win": 0.85}
# The curves start at this many evaluations, because little happens earlier.
FIRST_BUDGET = 3000
# The curves' labels do not overlap if they are this far apart, in units of the y axis.
LABEL_GAP = 0.65


def same_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the contest's runs at PSGA's budget, each with its `task`, such as "G1 slack".

    The tasks with slack come last. Within a task, the methods keep the order that they came in.
    """
    runs = runs[~runs.method.str.endswith((OWN, MORE))]
    relaxed = runs.slack > 0
    task = runs.problem + np.where(relaxed, " slack", "")
    places = {method: place for place, method in enumerate(runs.method.unique())}
    runs = runs.assign(task=task, relaxed=relaxed, order=runs.method.map(places))
    return runs.sort_values(["relaxed", "problem", "order", "seed"], ignore_index=True)


def decoder_cost(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the mean evaluations of the runs that evaluate the constraints more often than f.

    KM does so, because its decoder tests the constraints to map each point to a feasible one.
    """
    costly = runs[runs.constraint_evaluations > runs.evaluations]
    headings = {"evaluations": "of f", "constraint_evaluations": "of the constraints"}
    means = costly.groupby(["method", "problem"])[list(headings)].mean()
    return means.rename(columns=headings).map("{:,.0f}".format)


@plain
def tests_figure(tests: pd.DataFrame) -> Figure:
    """Draw the verdicts of the rank tests against the rivals that were tuned for each task."""
    tests = tests[~tests.rival.str.endswith(ONE)]
    ours = tests.method.map(rival_name).replace("PSGA", "our reading")
    pairs = ours + " against\n" + tests.rival.map(rival_name)
    tasks = tests.task.str.replace(" slack", ", with\n|h| ≤ 1e-4")
    labelled = tests.assign(pair=pairs, task=tasks)
    verdicts = labelled.pivot(index="pair", columns="task", values="verdict")
    # Pivoting sorts the rows and columns, so we restore their order.
    verdicts = verdicts.loc[pairs.unique(), tasks.unique()]
    shades = verdicts.map(lambda verdict: SHADES.get(verdict, np.nan))
    words = verdicts.replace("not comparable", "not\ncomparable")

    figure, axes = panels(1, 1, (WIDTH, 1 + 0.45 * len(verdicts)))
    heatmap(axes[0, 0], shades, words, "RdBu")
    figure.suptitle("Does PSGA beat the rival? Rank tests, corrected for their number")
    return figure


@plain
def ecdf_figure(runs: pd.DataFrame) -> Figure:
    """Draw how many of the `TARGETS` the average run has reached, against its evaluations.

    The targets are 100, 10, 1 and so on down to 1e-8. A run reaches one when it has a feasible
    point whose f is at most that far above the optimum. `runs` comes from `same_budget`.

    The left panel has the paper's two rivals. The right has other rules for handling constraints.
    """
    runs = runs[~runs.relaxed]
    ours = "psga"
    ours_by_f = ours + TIES["f"]
    if ours_by_f not in set(runs.method):
        # There are no separate runs with ties by f if our reading already breaks ties that way.
        ours_by_f = ours
    against_rivals = runs[runs.method.isin([ours, "ry", "km"])]
    against_rules = runs[runs.method.isin([ours_by_f, "deb", "penalty" + ONE, "powell" + ONE])]
    budgets = np.geomspace(FIRST_BUDGET, runs.evaluations.max(), 200)

    figure, axes = panels(1, 2, (WIDTH, 4.4), sharey=True)
    left, right = axes.flat
    _draw_progress(left, against_rivals, budgets, "our reading, and the paper's rivals")
    _draw_progress(right, against_rules, budgets, "ties by f, and no weight tuned by problem")
    # A height of k means that k targets were reached, so it is labelled with the k-th target.
    exponents = [round(np.log10(target)) for target in TARGETS]
    left.set_yticks(range(1, len(TARGETS) + 1), [f"$10^{{{power}}}$" for power in exponents])
    left.set_ylabel("typical distance of f from the optimum\n(higher on the page is better)")
    figure.suptitle("How near the optimum does each method get, at the same budget?")
    return figure


def _draw_progress(ax: Axes, runs: pd.DataFrame, budgets: np.ndarray, title: str) -> None:
    """Draw a curve for each method, over the problems on which all the methods could start.

    KM needs a feasible point to start from. If it finds none, its run has no evaluations of f.
    """
    started = runs.groupby(["problem", "method"]).evaluations.max() > 0
    all_started = started.groupby("problem").all()
    shared = list(all_started.index[all_started])
    left_out = list(all_started.index[~all_started])

    final_heights = {}
    for method, its_runs in runs[runs.problem.isin(shared)].groupby("method", sort=False):
        hits = np.array([text.split() for text in its_runs.hits], dtype=int)
        reached = len(TARGETS) * share_of_targets(hits, budgets)
        width = 2.5 if "psga" in method else 1.5
        ax.plot(budgets, reached, color=colour(method), lw=width)
        final_heights[method] = reached[-1]
    _label_curves(ax, budgets[-1], final_heights)

    if left_out:
        ax.text(budgets[0], len(TARGETS), f"KM cannot start on {', '.join(left_out)}", va="top")
    ax.set(xscale="log", xlabel="evaluations of f spent so far", ylim=(0, 1.04 * len(TARGETS)))
    ax.set_title(f"{title}\non {', '.join(shared)}", size=11)


def _label_curves(ax: Axes, end: float, heights: dict[str, float]) -> None:
    """Name each curve at its end, and move a name down if it would touch the one above."""
    highest_free = np.inf
    top_down = sorted(heights, key=lambda method: heights[method], reverse=True)
    for method in top_down:
        height = min(heights[method], highest_free)
        ax.text(end, height, " " + _short_name(method), color=colour(method), va="center")
        highest_free = height - LABEL_GAP


def _short_name(method: str) -> str:
    if "psga" in method:
        return "PSGA"
    name = rival_name(method.removesuffix(ONE))
    return name.removeprefix("the dynamic ").removesuffix("'s rule")

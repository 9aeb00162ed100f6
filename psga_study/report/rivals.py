"""Tables and figures of the contest between PSGA and its rivals."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from psga._moved import moved_names
from psga_study.params import Params
from psga_study.report.style import WIDTH, colour, heatmap, panels, rival_name
from psga_study.running.one_run import MORE, ONE, OWN, TARGETS, TIES


def same_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs at PSGA's budget, with a `task`: the problem, and its slack if it has any."""
    runs = runs[~runs.method.str.endswith((OWN, MORE))]
    task = runs.problem + np.where(runs.slack > 0, " slack", "")
    order = {method: k for k, method in enumerate(runs.method.unique())}
    runs = runs.assign(task=task, relaxed=runs.slack > 0, order=runs.method.map(order))
    return runs.sort_values(["relaxed", "problem", "order", "seed"], ignore_index=True)


def decoder_cost(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean evaluations a run, for the methods that evaluate constraints beyond their budget."""
    extra = runs[runs.constraint_evaluations > runs.evaluations]
    means = extra.groupby(["method", "problem"])[["evaluations", "constraint_evaluations"]].mean()
    return means.map("{:,.0f}".format).set_axis(["of f", "of the constraints"], axis=1)


def our_method(runs: pd.DataFrame, params: Params) -> str:
    """Our reading, with ε tuned as a rival's is if such runs are there."""
    return "psga" if (runs.method == "psga").any() else params.headline


def tests_figure(tests: pd.DataFrame) -> Figure:
    words = tests.verdict.str.replace(" ", "\n")
    shade = tests.verdict.map({"loss": 0.15, "draw": 0.5, "win": 0.85})
    rival = tests.rival.map(rival_name).str.replace(ONE, ", one setting for all")
    rival = tests.method.map(rival_name) + " against\n" + rival
    task = tests.task.str.replace(" slack", ", with\n|h| ≤ 1e-4")
    marked = tests.assign(words=words, shade=shade, rival=rival, task=task)
    wide, order = marked.pivot(index="rival", columns="task"), marked.rival.unique()
    figure, axes = panels(1, 1, (WIDTH, 1 + 0.45 * len(order)))
    shown = [wide[column].loc[order, marked.task.unique()] for column in ("shade", "words")]
    heatmap(axes[0, 0], shown[0], shown[1], "RdBu")
    figure.suptitle("Does PSGA beat the rival? Rank tests, corrected for their number")
    return figure


def ecdf_figure(runs: pd.DataFrame, params: Params) -> Figure:
    """The mean number of `TARGETS` that a run has reached. They are a power of ten apart."""
    figure, axes = panels(1, 2, (WIDTH, 4.4), sharey=True)
    runs, ours = runs[~runs.relaxed], our_method(runs, params)
    by_f = ours + TIES["f"] if (runs.method == ours + TIES["f"]).any() else ours
    budgets = np.geomspace(3e3, runs.evaluations.max(), 200)
    for ax, title, methods in [
        (axes[0, 0], "our reading, and the paper's rivals", [ours, "ry", "km"]),
        (
            axes[0, 1],
            "ties by f, and no weight tuned by problem",
            [by_f, "deb", "penalty" + ONE, "powell" + ONE],
        ),
    ]:
        shown = runs[runs.method.isin(methods)]
        started = (
            shown.groupby(["problem", "method"]).evaluations.max().groupby("problem").min() > 0
        )
        ends = {}
        for method, group in shown[shown.problem.map(started)].groupby("method", sort=False):
            hits = np.array(" ".join(group.hits).split(), int)
            reached = ((hits > 0) & (hits <= budgets[:, None])).sum(axis=1) / len(group)
            ax.plot(budgets, reached, color=colour(method), lw=2.5 if "psga" in method else 1.5)
            ends[method] = reached[-1]
        above = np.inf
        for method in sorted(ends, key=ends.__getitem__, reverse=True):
            above = min(ends[method], above - 0.65)  # so that no two labels overlap
            name = "PSGA" if "psga" in method else rival_name(method.removesuffix(ONE))
            text = " " + name.removeprefix("the dynamic ").removesuffix("'s rule")
            ax.text(budgets[-1], above, text, color=colour(method), va="center")
        if left_out := ", ".join(started.index[~started]):
            ax.text(budgets[0], len(TARGETS), f"KM cannot start on {left_out}", va="top")
        title += f"\non {', '.join(started.index[started])}"
        ax.set(xscale="log", xlabel="evaluations of f spent so far", ylim=(0, 1.04 * len(TARGETS)))
        ax.set_title(title, size=11)
    ticks = {k + 1: f"$10^{{{np.log10(error):.0f}}}$" for k, error in enumerate(TARGETS)}
    axes[0, 0].set_yticks(list(ticks), list(ticks.values()))
    axes[0, 0].set_ylabel("typical distance of f from the optimum\n(higher on the page is better)")
    figure.suptitle("How near the optimum does each method get, at the same budget?")
    return figure


__getattr__ = moved_names(__name__)

"""Our runs of the rivals: against their published figures, and against PSGA."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from psga import problems
from psga_study import published
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report import cells
from psga_study.report.style import colour, heatmap, label, legend, panels
from psga_study.report.table1 import summarise
from psga_study.running.one_run import FLOOR, TARGETS
from psga_study.running.rival_runs import OWN

SIGNIFICANT = 0.05


def against_quoted(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """RY and KM with slack, at their own budgets if those were run, beside Table 1's figures.

    The verdict is on the mean: 20 runs say too little of another 20's best and worst. Its interval
    is Student's, for the mean of another 20 runs.
    """
    runs = runs[runs.slack == runs.groupby("problem").slack.transform("max")]
    has_own = (runs.method + OWN).isin(runs.method)
    own = runs[~has_own & runs.problem.isin(published.paper_problems())]
    paper, rows = published.table1(), []
    for row in summarise(own, params.judge.success).itertuples():
        method = row.method.removesuffix(OWN).upper()
        if method not in published.METHODS:
            continue
        quoted = [paper[row.problem, method, statistic] for statistic in STATISTICS]
        if quoted[1] is None:
            verdict = cells.BETTER if row.feasible else cells.SAME
        elif row.feasible < 2:
            verdict = cells.NOT_REPRODUCED
        else:
            t = stats.t.ppf((1 + params.resampling.level) / 2, row.feasible - 1)
            reach = t * row.std * math.sqrt(1 / row.feasible + 1 / cells.PAPER_RUNS)
            verdict = cells.verdict(quoted[1], row.mean - reach, row.mean, row.mean + reach)
        decimals = len(str(quoted[1]).partition(".")[2])
        ours = [f"{value:.{decimals}f}" for value in (row.best, row.mean, row.worst)]
        rows.append(
            {
                "method": method,
                "problem": label(row.problem),
                "budget": "its own" if row.method.endswith(OWN) else "PSGA's",
                "quoted best, mean, worst": ", ".join(map(str, quoted)) if quoted[1] else "–",
                "ours": ", ".join(ours) if row.feasible else "–",
                "feasible": f"{row.feasible}/{row.runs}",
                "verdict": verdict,
            }
        )
    return pd.DataFrame(rows).sort_values(["method", "problem"], ascending=[False, True])


def same_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs at PSGA's budget, with a `task`: the problem, and its slack if it has any."""
    runs = runs[~runs.method.str.endswith(OWN)]
    task = runs.problem + np.where(runs.slack > 0, " slack", "")
    order = {method: k for k, method in enumerate(runs.method.unique())}
    runs = runs.assign(task=task, relaxed=runs.slack > 0, order=runs.method.map(order))
    return runs.sort_values(["relaxed", "problem", "order", "seed"], ignore_index=True)


def successes(runs: pd.DataFrame, success: float) -> pd.DataFrame:
    """Successful runs, with the infeasible ones in brackets."""

    def cell(error: pd.Series) -> str:
        infeasible = (error == math.inf).sum()
        return f"{(error <= success).sum()}" + (f" ({infeasible})" if infeasible else "")

    return runs.pivot_table("error", "method", "task", aggfunc=cell, sort=False).rename_axis(
        columns=None
    )


def median_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """The median error, with an infeasible run as infinite, and the ε that tuning chose."""

    def cell(group: pd.DataFrame) -> str:
        error, epsilon = group.error.median(), group.epsilon.iloc[0]
        text = "infeasible" if error == math.inf else f"{error:.0e}" if error > FLOOR else "0"
        return text if math.isnan(epsilon) else f"{text} (ε {epsilon:g})"

    table = runs.groupby(["method", "task"], sort=False).apply(cell).unstack()
    return table.loc[runs.method.unique(), runs.task.unique()].rename_axis(columns=None)


def decoder_cost(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean evaluations a run, for the methods that evaluate constraints beyond their budget."""
    extra = runs[runs.constraint_evaluations > runs.evaluations]
    means = extra.groupby(["method", "problem"])[["evaluations", "constraint_evaluations"]].mean()
    return means.map("{:,.0f}".format).set_axis(["of f", "of the constraints"], axis=1)


def rank_tests(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """Mann–Whitney tests of each reading against each rival, corrected as one family.

    Feasible runs rank by error, level below 1e-8, and infeasible ones after them by violation.
    The effect is Vargha and Delaney's A: the chance that a run of PSGA beats a run of the rival.
    """
    rows = []
    for task, group in runs.groupby("task", sort=False):
        keys = zip(
            group.error.clip(FLOOR), group.violation.where(group.error == math.inf, 0), strict=True
        )
        rank = pd.Series(list(keys), group.index).rank(method="dense")
        for reading in params.table1.readings:
            for rival in params.rivals:
                ours, theirs = rank[group.method == f"psga-{reading}"], rank[group.method == rival]
                test = stats.mannwhitneyu(theirs, ours, method="asymptotic")
                effect = test.statistic / (len(ours) * len(theirs))
                p = 1.0 if math.isnan(test.pvalue) else test.pvalue  # every run is level
                rows.append((f"psga-{reading}", rival, task, effect, p))
    table = pd.DataFrame(rows, columns=["method", "rival", "task", "effect", "p"])
    adjusted = stats.false_discovery_control(table.p, method="by")  # allows for dependent tests
    outcome = np.where(adjusted >= SIGNIFICANT, "draw", np.where(table.effect > 0.5, "win", "loss"))
    rounded = {
        name: [float(f"{p:.3g}") for p in ps]
        for name, ps in [("p", table.p), ("p_adjusted", adjusted)]
    }
    return table.assign(**rounded, verdict=outcome)


def tests_figure(tests: pd.DataFrame) -> Figure:
    methods = tests.method.unique()
    figure, axes = panels(1, len(methods), (11.5, 3.4), sharey=True)
    text = tests.effect.map("{:.2f}".format) + np.where(tests.verdict == "draw", "", "*")
    marked = tests.assign(text=text, task=tests.task.str.replace(" ", "\n"))
    for ax, method in zip(axes.flat, methods, strict=True):
        wide = marked[marked.method == method].pivot(index="rival", columns="task")
        order = marked.rival.unique(), marked.task.unique()
        heatmap(ax, wide.effect.loc[order], wide.text.loc[order], "RdBu")
        ax.set_title(method)
    figure.suptitle(
        f"The chance that a run of PSGA beats a run of the rival (* corrected p < {SIGNIFICANT})"
    )
    return figure


def ecdf_figure(runs: pd.DataFrame, params: Params) -> Figure:
    """The share of (run, target) pairs reached against evaluations, as COCO draws it."""
    figure, axes = panels(1, 2, (11.5, 4.4), sharey=True)
    has_equalities = runs.problem.map(lambda name: problems.get(name).equalities > 0)
    budgets = np.geomspace(1e3, runs.evaluations.max(), 200)
    for ax, relaxed, title in [
        (axes[0, 0], False, f"the paper's tolerance: violation ≤ {params.judge.feasible:g}"),
        (axes[0, 1], True, f"with slack: |h| ≤ {params.judge.slack:g}"),
    ]:
        for method, group in runs[(runs.relaxed == relaxed) | ~has_equalities].groupby(
            "method", sort=False
        ):
            hits = np.array(" ".join(group.hits).split(), int)
            share = ((hits > 0) & (hits <= budgets[:, None])).mean(axis=1)
            ours = method.startswith("psga")
            ax.step(
                budgets,
                share,
                "-" if ours else "--",
                where="post",
                color=colour(method),
                lw=2 if ours else 1.4,
                label=method,
            )
        ax.set(xscale="log", xlabel="evaluations of f", title=title, ylim=(0, 1.02))
    axes[0, 0].set_ylabel(f"share of targets reached ({TARGETS[0]:g} to {TARGETS[-1]:g})")
    figure.suptitle("All problems, runs and targets for the error, at PSGA's budget")
    legend(figure, 5)
    return figure

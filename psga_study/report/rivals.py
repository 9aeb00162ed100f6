"""Our runs of the rivals: against their published figures, and against PSGA."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from psga_study import published
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report.style import WIDTH, colour, heatmap, panels, rival_name
from psga_study.running.many_runs import optimum
from psga_study.running.one_run import FLOOR, ONE, OWN, TARGETS

SIGNIFICANT = 0.05


def against_quoted(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """Our RY and KM, at their own budgets: each statistic's error over that of the quoted one."""
    paper, factor, rows = published.table1(), params.likeness.factor, []
    runs = runs[runs.method.str.endswith(OWN) & runs.problem.isin(published.paper_problems())]
    for (method, name), group in runs.groupby(["method", "problem"], sort=False):
        method, errors = method.removesuffix(OWN).upper(), group.error[group.error < math.inf]
        row = {"method": method, "problem": name, "feasible": len(errors)}
        if method not in published.METHODS or errors.empty or not paper[name, method, "best"]:
            rows.append(row | {"verdict": "not comparable"})
            continue
        quoted = [paper.number(name, method, statistic) for statistic in STATISTICS]
        unit = 10.0 ** int(quoted[0].as_tuple().exponent)
        theirs = (np.array(quoted, float) - optimum(name, relaxed=True)).clip(unit)
        ratios = errors.agg(["min", "mean", "max"]).to_numpy().clip(unit) / theirs
        near = ((1 / factor <= ratios) & (ratios <= factor)).all()
        row |= dict(zip(STATISTICS, ratios.round(3), strict=True))
        rows.append(row | {"verdict": "near" if near else "not near"})
    return pd.DataFrame(rows, columns=["method", "problem", "feasible", *STATISTICS, "verdict"])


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
    """Mann–Whitney tests of the headline reading against each rival, corrected as one family.

    Feasible runs rank by error, level below 1e-8, and infeasible ones after them by violation.
    The effect is Vargha and Delaney's A: the chance that a run of PSGA beats a run of the rival.
    """
    ours, rows = _ours(runs, params), []
    keys = zip(runs.error.clip(FLOOR), runs.violation * (runs.error == math.inf), strict=True)
    runs = runs.assign(rank=pd.Series(list(keys), runs.index).rank(method="dense"))
    rivals = runs[runs.method.str.removesuffix(ONE).isin(list(params.rivals))]
    for (rival, task), theirs in rivals.groupby(["method", "task"], sort=False):
        mine = runs[(runs.method == ours) & (runs.task == task)]
        test = stats.mannwhitneyu(theirs["rank"], mine["rank"], method="asymptotic")
        effect, p = test.statistic / (len(mine) * len(theirs)), np.nan_to_num(test.pvalue, nan=1)
        rows.append(
            (ours, rival, task, *((effect, p) if theirs.evaluations.any() else [np.nan] * 2))
        )
    table = pd.DataFrame(rows, columns=["method", "rival", "task", "effect", "p"])
    tested = table.p.notna()  # a method that could not start has lost no race
    table.loc[tested, "p_adjusted"] = stats.false_discovery_control(table.p[tested], method="by")
    outcomes = [~tested, table.p_adjusted >= SIGNIFICANT, table.effect > 0.5]
    return table.assign(verdict=np.select(outcomes, ["not comparable", "draw", "win"], "loss"))


def _ours(runs: pd.DataFrame, params: Params) -> str:
    """The headline reading, with ε tuned as a rival's is if such runs are there."""
    return "psga" if (runs.method == "psga").any() else params.headline


def tests_figure(tests: pd.DataFrame) -> Figure:
    words = tests.verdict.str.replace(" ", "\n")
    shade = tests.verdict.map({"loss": 0.15, "draw": 0.5, "win": 0.85})
    marked = tests.assign(words=words, shade=shade, rival=tests.rival.map(rival_name))
    wide, order = marked.pivot(index="rival", columns="task"), marked.rival.unique()
    figure, axes = panels(1, 1, (WIDTH, 1 + 0.4 * len(order)))
    shown = [wide[column].loc[order, marked.task.unique()] for column in ("shade", "words")]
    heatmap(axes[0, 0], shown[0], shown[1], "RdBu")
    figure.suptitle("Does PSGA beat the rival? Rank tests, corrected for their number")
    return figure


def ecdf_figure(runs: pd.DataFrame, params: Params) -> Figure:
    """The share of (run, target) pairs reached against evaluations, as COCO draws it."""
    figure, axes = panels(1, 2, (WIDTH, 4), sharey=True)
    runs, ours = runs[~runs.relaxed], _ours(runs, params)
    budgets = np.geomspace(3e3, runs.evaluations.max(), 200)
    for ax, title, methods in [
        (axes[0, 0], "the paper's rivals", [ours, "ry", "km"]),
        (axes[0, 1], "rules with one setting", [ours, "deb", "penalty" + ONE, "powell" + ONE]),
    ]:
        shown = runs[runs.method.isin(methods)]
        started = (
            shown.groupby(["problem", "method"]).evaluations.max().groupby("problem").min() > 0
        )
        ends = {}
        for method, group in shown[shown.problem.map(started)].groupby("method", sort=False):
            hits = np.array(" ".join(group.hits).split(), int)
            share = ((hits > 0) & (hits <= budgets[:, None])).mean(axis=1)
            ax.plot(budgets, share, color=colour(method), lw=2.5 if method == ours else 1.5)
            ends[method] = share[-1]
        above = 2.0
        for method in sorted(ends, key=ends.__getitem__, reverse=True):
            above = min(ends[method], above - 0.06)  # so that no two labels overlap
            name = "PSGA" if method == ours else rival_name(method.removesuffix(ONE))
            text = " " + name.removeprefix("the dynamic ").removesuffix("'s rule")
            ax.text(budgets[-1], above, text, color=colour(method), va="center")
        if left_out := ", ".join(started.index[~started]):
            ax.text(budgets[0], 0.97, f"{left_out}: not comparable,\nas KM cannot start", va="top")
        title += f", on {', '.join(started.index[started])}"
        ax.set(xscale="log", xlabel="evaluations of f", ylim=(0, 1.04))
        ax.set_title(title, size=11)
    axes[0, 0].set_ylabel(f"share of targets reached ({TARGETS[0]:g} to {TARGETS[-1]:g})")
    figure.suptitle("Progress at the same budget, with every method tuned")
    return figure

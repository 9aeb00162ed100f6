"""Which open points decide the result, and which readings reach the whole table."""

import pandas as pd
from matplotlib.figure import Figure

from psga_study.params import Params
from psga_study.report.style import heatmap, label, panels
from psga_study.running import reading_search


def summary(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """One row a reading and problem."""
    marked = runs.assign(
        solved=runs.error <= params.judge.success, feasible=runs.error < float("inf")
    )
    table = marked.groupby(["method", "problem"], sort=False).agg(
        epsilon=("epsilon", "first"),
        runs=("seed", "size"),
        feasible=("feasible", "sum"),
        successes=("solved", "sum"),
        median_error=("error", "median"),
    )
    return table.assign(within_paper=reading_search.share_within_paper(runs)).reset_index()


def _short(method: str) -> str:
    return method.partition(" ")[2] or f"{method}, unchanged"


def figure(table: pd.DataFrame, params: Params) -> Figure:
    """The successes of each single change, at its own best ε."""
    methods = [reading_search.method_name(params, c) for c in reading_search.one_at_a_time(params)]
    text = (
        table.successes.astype(str)
        + "/"
        + table.runs.astype(str)
        + "  ε "
        + table.epsilon.astype(str)
    )
    wide = table.assign(text=text, rate=table.successes / table.runs).pivot(
        index="method", columns="problem"
    )
    rate, text = (
        wide[c].loc[methods].rename(index=_short, columns=label) for c in ("rate", "text")
    )
    figure, axes = panels(1, 1, (9, 5.6))
    heatmap(axes[0, 0], rate, text, "Blues")
    figure.suptitle(
        f"One open point changed at a time: runs within {params.judge.success:g} of the optimum"
    )
    return figure


def funnel(table: pd.DataFrame, params: Params) -> tuple[pd.DataFrame, pd.DataFrame]:
    """How many combinations passed each problem, and the shares of those that passed the first."""
    order, needed = params.variants.order, params.variants.pass_share
    methods = dict.fromkeys(
        reading_search.method_name(params, c) for c in reading_search.combinations(params)
    )
    wide = table.pivot(index="method", columns="problem").loc[list(methods)]
    share = wide.within_paper[order].astype(float)
    passed = (share >= needed).cummin(axis=1)
    counts = pd.DataFrame(
        [[len(share), *passed.sum()]], columns=["tried", *(f"passed {p}" for p in order)]
    )
    text = share.map("{:.0%}".format) + " at ε " + wide.epsilon[order].map(str)
    text = text.where(passed.shift(1, axis=1, fill_value=True), "")
    ranking = pd.DataFrame({"passed": passed.sum(axis=1), "least": share.min(axis=1)})
    best = (
        ranking[ranking.passed > 0]
        .sort_values(["passed", "least"], ascending=False, kind="stable")
        .index
    )
    return counts, text.loc[best].rename(index=_short).rename_axis(index="reading", columns=None)

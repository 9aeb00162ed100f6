"""Reached through `report.rivals`."""

import math

import numpy as np
import pandas as pd
from scipy import stats

from psga_study import published
from psga_study.params import Params
from psga_study.published import STATISTICS
from psga_study.report.rivals import our_method
from psga_study.running.many_runs import optimum
from psga_study.running.one_run import FLOOR, ONE, OWN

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


def rank_tests(runs: pd.DataFrame, params: Params) -> pd.DataFrame:
    """Mann–Whitney tests of the headline reading against each rival, corrected as one family.

    Feasible runs rank by error, level below 1e-8, and infeasible ones after them by violation.
    The effect is Vargha and Delaney's A: the chance that a run of PSGA beats a run of the rival.
    """
    ours, rows = our_method(runs, params), []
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

"""The appendix's fit: how near some runs' 20-run tables are to the paper's, and at what ε."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from psga.core.jit import Floats
from psga_study import published
from psga_study.params import Params
from psga_study.published import PAPER_RUNS, STATISTICS
from psga_study.running.many_runs import optimum
from psga_study.running.one_run import FLOOR


@dataclass(frozen=True)
class Target:
    """The paper's errors on one problem."""

    errors: Floats  # of its best, mean and worst; none is below the floor
    floor: float  # a smaller error cannot be told from 0


def target(problem: str) -> Target:
    table = published.table1()
    if problem not in table.problems:  # then the aim is simply the optimum
        return Target(np.full(3, FLOOR), FLOOR)
    printed = [table.number(problem, "ZW", statistic) for statistic in STATISTICS]
    best, mean, worst = (float(value) - optimum(problem) for value in printed)
    floor = max(10.0 ** int(printed[0].as_tuple().exponent), -best)
    mean = max(mean, ((PAPER_RUNS - 1) * best + worst) / PAPER_RUNS)  # two printed means are less
    return Target(np.maximum([best, mean, worst], floor), floor)


def tables(values: Floats, count: int, seed: int) -> Floats:
    """The best, mean and worst of many tables of runs drawn with replacement, a row for each."""
    picks = np.random.default_rng(seed).random((count, PAPER_RUNS)) * len(values)
    drawn = np.asarray(values)[picks.astype(int)]
    return np.column_stack([drawn.min(axis=1), drawn.mean(axis=1), drawn.max(axis=1)])


def share(errors: Floats, paper: Target, params: Params) -> float:
    """The share of tables near the paper's in all three figures."""
    rule = params.likeness
    ours = tables(errors, rule.tables, params.resampling.seed)
    ratio = np.maximum(abs(ours), paper.floor) / paper.errors
    return float(((1 / rule.factor <= ratio) & (ratio <= rule.factor)).all(axis=1).mean())


def score(mean_shares: pd.DataFrame, params: Params) -> pd.Series:
    """Each row's geometric mean over its problems. Less than one table counts as one."""
    floored = mean_shares.clip(lower=1 / params.likeness.tables)
    return floored.prod(axis=1) ** (1 / floored.count(axis=1))


def pick(runs: pd.DataFrame, params: Params) -> float:
    """The fitted ε, from one method's sweep on one problem.

    The highest share wins, averaged with its neighbours' so that a lucky tenth does not. Then the
    most runs no worse than the paper's worst; then the middle of those still tied.
    """
    paper, groups = target(runs.problem.iloc[0]), runs.groupby("epsilon").error
    merits = pd.DataFrame(
        {
            "share": groups.agg(lambda errors: share(errors.to_numpy(), paper, params)),
            "good": groups.agg(lambda errors: (errors <= paper.errors[-1]).mean()),
        }
    )
    smooth = (merits.shift(1).fillna(0) + 2 * merits + merits.shift(-1).fillna(0)).round(9)
    tied = smooth.nlargest(1, ["share", "good"], keep="all").index.sort_values()
    return float(tied[len(tied) // 2])

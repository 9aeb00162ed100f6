"""The appendix's fit: how near a method's repeats are to the paper's results, and at what ε.

A repeat is a set of 20 runs. It is near if its best, mean and worst errors are each within a
factor of the paper's, on either side.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from psga._moved import moved_names
from psga.core.jit import Floats
from psga_study import published
from psga_study.params import Params
from psga_study.published import PAPER_RUNS, STATISTICS
from psga_study.running.many_runs import optimum
from psga_study.running.one_run import FLOOR

TIE_DECIMALS = 9  # Scores are rounded to this many decimals, so that rounding breaks no tie.


@dataclass(frozen=True)
class Target:
    """The paper's errors on one problem."""

    errors: Floats  # These are of its best, mean and worst. None of them is below the floor.
    floor: float  # The paper's digits cannot tell a smaller error than this from 0.

    @property
    def worst(self) -> float:
        return float(self.errors[STATISTICS.index("worst")])


def target(problem: str) -> Target:
    """Return the paper's errors on a problem. Where it has none, the aim is the optimum itself."""
    table = published.table1()
    if problem not in table.problems:
        return Target(np.full(len(STATISTICS), FLOOR), FLOOR)

    printed = {statistic: table.number(problem, "ZW", statistic) for statistic in STATISTICS}
    best, mean, worst = (float(value) - optimum(problem) for value in printed.values())

    # The printed best may lie below the optimum. It is then wrong by at least that much.
    last_digit = 10.0 ** int(printed["best"].as_tuple().exponent)
    floor = max(last_digit, -best)

    # Two printed means are smaller than any 20 runs with that best and that worst could give.
    least_possible_mean = ((PAPER_RUNS - 1) * best + worst) / PAPER_RUNS
    mean = max(mean, least_possible_mean)
    return Target(np.maximum([best, mean, worst], floor), floor)


def draw_repeats(values: Floats, count: int, seed: int) -> Floats:
    """Draw `count` repeats from some runs, with replacement.

    Return a row for each repeat, with its best, mean and worst value.
    """
    uniform = np.random.default_rng(seed).random((count, PAPER_RUNS))
    picks = (uniform * len(values)).astype(int)
    drawn = np.asarray(values)[picks]
    return np.column_stack([drawn.min(axis=1), drawn.mean(axis=1), drawn.max(axis=1)])


def share(errors: Floats, paper: Target, params: Params) -> float:
    """Return the share of repeats, drawn from runs with these errors, that are near the paper's."""
    factor = params.likeness.factor
    ours = draw_repeats(errors, params.likeness.tables, params.resampling.seed)
    ratio = np.maximum(abs(ours), paper.floor) / paper.errors
    within_factor = (1 / factor <= ratio) & (ratio <= factor)
    near = within_factor.all(axis=1)
    return float(near.mean())


def score(mean_shares: pd.DataFrame, params: Params) -> pd.Series:
    """Return the geometric mean of each row's shares, given a column for each problem."""
    # A share of 0 would hide all the others, so it counts as a single one of the repeats drawn.
    shares = mean_shares.clip(lower=1 / params.likeness.tables)
    problem_count = shares.count(axis=1)
    return shares.prod(axis=1) ** (1 / problem_count)


def pick(runs: pd.DataFrame, params: Params) -> float:
    """Return the fitted ε, from one method's sweep on one problem.

    The highest share of near repeats wins. A tie goes to the most runs that are no worse than the
    paper's worst, and then to the middle of the values that are still tied.
    """
    paper = target(runs.problem.iloc[0])
    by_epsilon = runs.groupby("epsilon").error
    near = by_epsilon.agg(lambda errors: share(errors.to_numpy(), paper, params))
    good = by_epsilon.agg(lambda errors: (errors <= paper.worst).mean())
    merits = pd.DataFrame({"near": near, "good": good})

    # Each ε counts twice and each of its neighbours once, so that one lucky ε does not win.
    below = merits.shift(1).fillna(0)
    above = merits.shift(-1).fillna(0)
    smoothed = (below + 2 * merits + above).round(TIE_DECIMALS)

    tied = smoothed.nlargest(1, ["near", "good"], keep="all").index.sort_values()
    return float(tied[len(tied) // 2])


__getattr__ = moved_names(__name__)

"""How closely a method's results resemble the paper's, and the ε at which they do so most.

A run's error is its f minus the optimum, and a repeat is a set of 20 runs. A repeat is "near" if
its best, mean and worst errors are each within a factor of the paper's, whether larger or smaller.
That factor is `likeness.factor` in params.yaml. The appendix notebook reports the results.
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

# Scores are rounded to this many decimals, so that floating-point noise cannot break a tie.
TIE_DECIMALS = 9


@dataclass(frozen=True)
class Target:
    """The paper's errors on one problem."""

    errors: Floats  # These are the best, mean and worst error, each raised to at least `floor`.
    floor: float  # The paper's digits cannot tell a smaller error than this from 0.

    @property
    def worst(self) -> float:
        return float(self.errors[STATISTICS.index("worst")])


def target(problem: str) -> Target:
    """Return the paper's errors on a problem.

    If the problem is not in the paper, each error is `FLOOR`, below which errors count as equal.
    """
    table = published.table1()
    if problem not in table.problems:
        return Target(np.full(len(STATISTICS), FLOOR), FLOOR)

    # "ZW" labels the paper's own method in its Table 1.
    printed = {statistic: table.number(problem, "ZW", statistic) for statistic in STATISTICS}
    best, mean, worst = (float(value) - optimum(problem) for value in printed.values())

    # The floor is the larger of two uncertainties in the printed best. One is a unit in its last
    # digit. The other is its shortfall below the optimum, which no feasible point can have. For a
    # best above the optimum, `shortfall` is negative and has no effect.
    last_digit = 10.0 ** int(printed["best"].as_tuple().exponent)
    shortfall = -best
    floor = max(last_digit, shortfall)

    # The least possible mean has 19 runs equal to the best and one equal to the worst. The paper's
    # means for G1 and G2 are smaller still, so they are raised to the least possible mean.
    least_possible_mean = ((PAPER_RUNS - 1) * best + worst) / PAPER_RUNS
    mean = max(mean, least_possible_mean)
    return Target(np.maximum([best, mean, worst], floor), floor)


def draw_repeats(values: Floats, count: int, seed: int) -> Floats:
    """Draw `count` repeats from some runs, with replacement.

    Return a row for each repeat, with its best, mean and worst value.
    """
    uniform = np.random.default_rng(seed).random((count, PAPER_RUNS))
    picks = (uniform * len(values)).astype(int)  # These are random indices into `values`.
    drawn = np.asarray(values)[picks]
    return np.column_stack([drawn.min(axis=1), drawn.mean(axis=1), drawn.max(axis=1)])


def share(errors: Floats, paper: Target, params: Params) -> float:
    """Draw repeats from runs with these errors, and return the share that are near the paper's."""
    factor = params.likeness.factor
    repeat_count = params.likeness.tables
    ours = draw_repeats(errors, repeat_count, params.resampling.seed)
    ratio = np.maximum(abs(ours), paper.floor) / paper.errors
    within_factor = (1 / factor <= ratio) & (ratio <= factor)
    near = within_factor.all(axis=1)
    return float(near.mean())


def score(mean_shares: pd.DataFrame, params: Params) -> pd.Series:
    """Return each method's geometric mean over the problems of its share of near repeats.

    `mean_shares` has a row for each method and a column for each problem. Each cell is the share of
    the method's repeats on the problem that are near the paper's, averaged over its values of ε.
    """
    # One share of 0 would make the whole product 0, so it is counted as one near repeat.
    repeat_count = params.likeness.tables
    shares = mean_shares.clip(lower=1 / repeat_count)
    problem_count = shares.count(axis=1)
    return shares.prod(axis=1) ** (1 / problem_count)


def pick(runs: pd.DataFrame, params: Params) -> float:
    """Return the ε at which a method looks most like the paper, given its runs on one problem.

    The ε with the highest share of near repeats wins. A tie goes to the ε with the highest share of
    runs that are no worse than the paper's worst. If several still tie, the middle one is taken.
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

    best_rows = smoothed.nlargest(1, ["near", "good"], keep="all")
    tied = best_rows.index.sort_values()
    return float(tied[len(tied) // 2])


# Names that have moved to other modules can still be imported from here, with a warning.
__getattr__ = moved_names(__name__)

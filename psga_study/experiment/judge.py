"""Could a difference be luck? Rank tests between the methods, and their summary over problems.

A run's place is its rank among the runs that are compared, from 1 for the best. A method that
requires settings other than the paper's has a control, which is the paper's method (PSGA) under
those same settings.

A split divides the runs of two methods into two groups, regardless of method. A test's p comes from
comparing the real split, by method, with all the possible ones.
"""

import math

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from psga_study.experiment.order import places
from psga_study.experiment.outline import Outline

# A test is significant if its p, corrected for the number of tests, is below this level.
LEVEL = 0.05
# With more runs of a method than this, it is too slow to count every way to split the runs in two.
EXACT_UP_TO = 100
# Beyond `EXACT_UP_TO` runs, p is estimated from this many random splits.
SHUFFLES = 100_000

BETTER = "better"
WORSE = "worse"
NO_DIFFERENCE = "no difference shown"
TOO_FEW = "too few runs"
COLUMNS = ["problem", "method", "against", "p", "effect", "verdict", "p_uncorrected"]


def pairs(outline: Outline) -> list[tuple[str, str]]:
    """Who is compared with whom: each method with its control, and then with the first method."""
    first = outline.labels[0]
    compared = []
    for label in outline.labels:
        if label in outline.controls:
            compared.append((label, outline.controls[label]))
        # If `first` has a control, the two lines above pair them. We skip that control here, or the
        # same pair would be tested again the other way round.
        is_control_of_first = label == outline.controls.get(first)
        if label != first and not is_control_of_first:
            compared.append((label, first))
    return compared


def rank_tests(runs: pd.DataFrame, outline: Outline) -> pd.DataFrame:
    """A two-sided Mann–Whitney test for each pair of methods on each problem.

    `effect` is the chance that a run of `method` beats one of `against`, where a tie counts half.
    `p` is corrected for the number of tests.
    """
    rows = []
    for problem in outline.problems:
        on_problem = runs[runs.problem == problem.name]
        for method, against in pairs(outline):
            both = on_problem[on_problem.method.isin([method, against])]
            place = places(both, problem)
            ours = place[both.method == method].to_numpy()
            theirs = place[both.method == against].to_numpy()
            rows.append(
                {
                    "problem": problem.name,
                    "method": method,
                    "against": against,
                    "effect": effect(ours, theirs),
                    "p_uncorrected": p_value(ours, theirs),
                }
            )
    tests = pd.DataFrame(rows, columns=COLUMNS)
    if tests.empty:
        return tests
    tests["p"] = corrected(tests.p_uncorrected.to_numpy())
    tests["verdict"] = [_verdict(tests, row, len(outline.seeds)) for row in tests.index]
    return tests


def corrected(p_values: np.ndarray) -> np.ndarray:
    """Benjamini and Yekutieli's correction for many tests, which holds for dependent tests too."""
    return false_discovery_control(p_values, method="by")


def _verdict(tests: pd.DataFrame, row: int, runs: int) -> str:
    """The verdict on the test in one row, where each method has made `runs` runs."""
    if tests.p[row] < LEVEL:
        return BETTER if tests.effect[row] > 0.5 else WORSE
    # Would this test be significant if each run of one method beat each run of the other?
    at_best = tests.p_uncorrected.to_numpy(copy=True)
    at_best[row] = _least_p(runs)
    if corrected(at_best)[row] >= LEVEL:
        return TOO_FEW
    return NO_DIFFERENCE


def _least_p(runs: int) -> float:
    """The least p that `p_value` can give for two samples of this size."""
    if runs > EXACT_UP_TO:
        return 1 / (SHUFFLES + 1)
    # Of all splits, two are the most uneven: either group may hold all the best places.
    return 2 / math.comb(2 * runs, runs)


def effect(our_places: np.ndarray, their_places: np.ndarray) -> float:
    """The chance that one of our runs comes before one of theirs, where a tie counts half."""
    our_count = len(our_places)
    their_count = len(their_places)
    # If all their runs came first, their places would be 1, 2, 3 and so on. Each pair in which our
    # run comes first adds 1 to the sum of their places. The excess is Mann and Whitney's U.
    least_sum = their_count * (their_count + 1) / 2
    wins = their_places.sum() - least_sum
    return float(wins / (our_count * their_count))


def p_value(our_places: np.ndarray, their_places: np.ndarray) -> float:
    """The two-sided p of the Mann–Whitney test, allowing for ties.

    Consider every way to split the runs into two groups of the given sizes. A split's unevenness
    is the distance between the first group's sum of places and the mean of that sum over all
    splits. p is the share of splits that are at least as uneven as the real one.

    SciPy's exact test allows no ties, and ties are common when many runs reach an optimum.
    """
    size = len(our_places)
    # Tied runs share a place that may end in a half, so we double the places to get integers.
    doubled = np.rint(2 * np.concatenate([our_places, their_places])).astype(int)
    # Among n runs, the mean place is (n + 1) / 2, so the mean doubled place is n + 1.
    mean_sum = size * (len(doubled) + 1)
    our_sum = doubled[:size].sum()
    distance = abs(our_sum - mean_sum)
    if size > EXACT_UP_TO:
        as_uneven = abs(_shuffled_sums(doubled, size) - mean_sum) >= distance
        return (np.count_nonzero(as_uneven) + 1) / (SHUFFLES + 1)  # The real split counts too.
    ways = _ways_to_sum(doubled, size)
    sums = np.arange(len(ways))
    as_uneven = abs(sums - mean_sum) >= distance
    return min(float(ways[as_uneven].sum() / ways.sum()), 1.0)


def _ways_to_sum(numbers: np.ndarray, size: int) -> np.ndarray:
    """For each sum from 0 upwards, the number of ways to get it from `size` of the numbers."""
    ascending = np.sort(numbers)
    largest_sum = ascending[-size:].sum()
    # ways[k, s] counts the ways to choose k of the numbers seen so far, such that their sum is s.
    ways = np.zeros((size + 1, largest_sum + 1))
    ways[0, 0] = 1
    for number in ascending:
        # Adding this number to an earlier choice raises k by 1 and s by the number.
        ways[1:, number:] += ways[:-1, :-number].copy()
    return ways[size]


def _shuffled_sums(numbers: np.ndarray, size: int) -> np.ndarray:
    """The sums of `SHUFFLES` random choices of `size` of the numbers. The seed is fixed."""
    values, counts = np.unique(numbers, return_counts=True)
    generator = np.random.default_rng(0)
    sums = np.zeros(SHUFFLES, int)
    to_take = np.full(SHUFFLES, size)
    larger = len(numbers)
    for value, count in zip(values, counts, strict=True):
        larger -= count
        # Each random choice still needs `to_take` numbers. They must come from the `count` copies
        # of this value and the `larger` numbers above it. Draw how many are copies of this value.
        taken = generator.hypergeometric(count, larger, to_take)
        sums += value * taken
        to_take -= taken
    return sums


def standings(tests: pd.DataFrame) -> pd.DataFrame:
    """For each pair of methods, the problems won, lost and drawn (no significant difference)."""
    outcomes = tests[["method", "against"]].assign(
        wins=tests.verdict == BETTER,
        draws=tests.verdict.isin([NO_DIFFERENCE, TOO_FEW]),
        losses=tests.verdict == WORSE,
    )
    return outcomes.groupby(["method", "against"], sort=False).sum()


def mean_ranks(runs: pd.DataFrame, outline: Outline) -> pd.Series:
    """Each method's rank, averaged over the problems.

    On each problem, the methods are ranked by the mean place of their runs, from 1 for the best.
    """
    ranks = []
    for problem in outline.problems:
        on_problem = runs[runs.problem == problem.name]
        mean_place = places(on_problem, problem).groupby(on_problem.method).mean()
        ranks.append(mean_place.rank())
    mean_rank = pd.concat(ranks, axis=1).mean(axis=1)
    return mean_rank[outline.labels].rename("mean rank")

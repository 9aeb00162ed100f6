"""Could a difference be luck? Rank tests between the methods, and their summary over problems."""

import math

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from psga_study.experiment.order import places
from psga_study.experiment.outline import Outline

LEVEL = 0.05  # of all the tests together
EXACT_UP_TO = 100  # runs of a method; with more, counting every split of the runs is too slow
SHUFFLES = 100_000  # random splits that then stand in for them all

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
        if label not in (first, outline.controls.get(first)):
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
    """Benjamini and Yekutieli's correction, as in chapter 9. It allows tests to share runs."""
    return false_discovery_control(p_values, method="by")


def _verdict(tests: pd.DataFrame, row: int, runs: int) -> str:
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
    return 2 / math.comb(2 * runs, runs)


def effect(our_places: np.ndarray, their_places: np.ndarray) -> float:
    """The chance that one of our runs comes before one of theirs, where a tie counts half."""
    ours = len(our_places)
    theirs = len(their_places)
    wins = their_places.sum() - theirs * (theirs + 1) / 2  # Mann and Whitney's U
    return float(wins / (ours * theirs))


def p_value(our_places: np.ndarray, their_places: np.ndarray) -> float:
    """The share of all splits of the runs into two such groups that are at least as uneven.

    A split is uneven by the distance of one group's sum of places from its mean. SciPy's exact
    test allows no ties, which are the rule where many runs reach an optimum.
    """
    size = len(our_places)
    # Shared places end in a half, so twice a place is a whole number.
    doubled = np.rint(2 * np.concatenate([our_places, their_places])).astype(int)
    mean_sum = size * (len(doubled) + 1)
    distance = abs(doubled[:size].sum() - mean_sum)
    if size > EXACT_UP_TO:
        as_uneven = abs(_shuffled_sums(doubled, size) - mean_sum) >= distance
        return (np.count_nonzero(as_uneven) + 1) / (SHUFFLES + 1)  # The real split counts too.
    ways = _ways_to_sum(doubled, size)
    as_uneven = abs(np.arange(len(ways)) - mean_sum) >= distance
    return min(float(ways[as_uneven].sum() / ways.sum()), 1.0)


def _ways_to_sum(numbers: np.ndarray, size: int) -> np.ndarray:
    """For each sum from 0 upwards, the number of ways to get it from `size` of the numbers."""
    ascending = np.sort(numbers)
    largest_sum = ascending[-size:].sum()
    ways = np.zeros((size + 1, largest_sum + 1))  # by how many are taken, and by their sum
    ways[0, 0] = 1
    for number in ascending:
        ways[1:, number:] += ways[:-1, :-number].copy()
    return ways[size]


def _shuffled_sums(numbers: np.ndarray, size: int) -> np.ndarray:
    """The sums of `SHUFFLES` random choices of `size` of the numbers. The seed is fixed."""
    values, counts = np.unique(numbers, return_counts=True)
    generator = np.random.default_rng(0)
    sums = np.zeros(SHUFFLES, int)
    to_take = np.full(SHUFFLES, size)
    left = len(numbers)
    for value, count in zip(values, counts, strict=True):
        left -= count
        taken = generator.hypergeometric(count, left, to_take)
        sums += value * taken
        to_take -= taken
    return sums


def standings(tests: pd.DataFrame) -> pd.DataFrame:
    """For each pair of methods, the problems won, drawn and lost. What is undecided is a draw."""
    outcomes = tests[["method", "against"]].assign(
        wins=tests.verdict == BETTER,
        draws=tests.verdict.isin([NO_DIFFERENCE, TOO_FEW]),
        losses=tests.verdict == WORSE,
    )
    return outcomes.groupby(["method", "against"], sort=False).sum()


def mean_ranks(runs: pd.DataFrame, outline: Outline) -> pd.Series:
    """Each method's rank by the mean place of its runs, averaged over the problems."""
    ranks = []
    for problem in outline.problems:
        on_problem = runs[runs.problem == problem.name]
        mean_place = places(on_problem, problem).groupby(on_problem.method).mean()
        ranks.append(mean_place.rank())
    return pd.concat(ranks, axis=1).mean(axis=1)[outline.labels].rename("mean rank")

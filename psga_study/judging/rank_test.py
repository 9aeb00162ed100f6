"""Could a difference be luck? Mann and Whitney's test, on the places of two methods' runs."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import false_discovery_control, hypergeom, mannwhitneyu

# Every split of the runs is counted if there are at most so many runs, or if at most so many lie
# outside the largest tie. Beyond both, the normal approximation is close, and far quicker.
EXACT_RUNS = 120
EXACT_UNTIED = 60


def compare(our_places: ArrayLike, their_places: ArrayLike) -> tuple[float, float]:
    """The effect, and the two-sided p. The places must be those among just these runs.

    The effect is the chance that one of our runs comes before one of theirs. A tie counts half.
    """
    ours, theirs = np.asarray(our_places), np.asarray(their_places)
    # If all their runs came first, their places would be 1, 2, 3 and so on. Each pair in which our
    # run comes first adds 1 to the sum of their places.
    wins = theirs.sum() - len(theirs) * (len(theirs) + 1) / 2
    return float(wins / (len(ours) * len(theirs))), _p_value(ours, theirs)


def corrected(p_values: ArrayLike) -> np.ndarray:
    """Benjamini and Yekutieli's correction for many tests, which holds for dependent tests too."""
    return false_discovery_control(p_values, method="by")


def least_p(runs: int) -> float:
    """The p of two samples of this size that do not overlap. Either may hold the best places."""
    return 2 / math.comb(2 * runs, runs)


def _p_value(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The share of all splits of the runs whose sum of places is as far from its mean as ours.

    SciPy's exact test allows no ties, and ties are common when many runs reach an optimum.
    """
    doubled = np.rint(2 * np.concatenate([ours, theirs])).astype(int)  # A place may end in a half.
    values, counts = np.unique(doubled, return_counts=True)
    # Measured from the commonest place, the runs of the largest tie add nothing to a sum.
    scores = doubled - values[counts.argmax()]
    untied = scores[scores != 0]
    if len(scores) > EXACT_RUNS and len(untied) > EXACT_UNTIED:
        return float(mannwhitneyu(ours, theirs, method="asymptotic").pvalue)

    size, total = len(ours), len(scores)
    sums, ways = _ways_to_sum(untied, most=min(size, len(untied)))
    chance_of_count = hypergeom.pmf(np.arange(len(ways)), total, len(untied), size)
    chance_of_sum = (chance_of_count / ways.sum(axis=1)) @ ways
    # The mean sum is size × scores.sum() / total. Times `total`, the distances are whole numbers.
    distances = abs(total * sums - size * scores.sum())
    our_distance = abs(total * scores[:size].sum() - size * scores.sum())
    return min(float(chance_of_sum[distances >= our_distance].sum()), 1.0)


def _ways_to_sum(numbers: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Every possible sum, and for each k up to `most`, the ways to get it from k of the numbers."""
    sums = np.arange(numbers[numbers < 0].sum(), numbers[numbers > 0].sum() + 1)
    ways = np.zeros((most + 1, len(sums)))
    start = -sums[0]  # The sums reached so far lie from `start` up to `stop`.
    stop = start + 1
    ways[0, start] = 1
    for seen, number in enumerate(sorted(numbers, key=abs), start=1):
        rows = min(seen, most)
        ways[1 : rows + 1, start + number : stop + number] += ways[:rows, start:stop].copy()
        start += min(number, 0)
        stop += max(number, 0)
    return sums, ways

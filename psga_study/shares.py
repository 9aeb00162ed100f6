"""A share (a proportion, such as 36 of 50), with its exact Clopper–Pearson confidence interval."""

import math

from scipy.stats import binomtest


def interval(count: int, total: int, level: float = 0.95) -> tuple[float, float]:
    """The lower and upper ends of the interval for a share of `count` in `total`."""
    low, high = binomtest(int(count), int(total)).proportion_ci(level)
    return float(low), float(high)


def counted(count: int, total: int, *ends: float) -> str:
    """A share and its interval as text, as in "36 of 50 (57–84%)". The ends are rounded outwards.

    By default this is the 95% interval. To print another, pass its lower and upper end as `ends`.
    """
    if not ends:
        ends = interval(count, total)
    low, high = ends
    low_percent = math.floor(100 * low)
    high_percent = math.ceil(100 * high)
    return f"{count} of {total} ({low_percent}–{high_percent}%)"

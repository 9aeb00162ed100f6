"""A share, with its exact (Clopper–Pearson) interval."""

import math

from scipy.stats import binomtest


def interval(count: int, total: int, level: float = 0.95) -> tuple[float, float]:
    low, high = binomtest(int(count), int(total)).proportion_ci(level)
    return float(low), float(high)


def counted(count: int, total: int, *ends: float) -> str:
    """As in "36 of 50 (57–84%)", with the 95% interval or other ends, rounded outwards."""
    low, high = ends or interval(count, total)
    return f"{count} of {total} ({math.floor(100 * low)}–{math.ceil(100 * high)}%)"

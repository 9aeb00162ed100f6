"""A share, such as 36 of 50, with its exact (Clopper–Pearson) 95% interval."""

import math

from scipy.special import betaincinv  # It loads far sooner than scipy.stats.

TAIL = 0.025


def interval(count: int, total: int) -> tuple[float, float]:
    low = betaincinv(count, total - count + 1, TAIL) if count > 0 else 0
    high = betaincinv(count + 1, total - count, 1 - TAIL) if count < total else 1
    return float(low), float(high)


def percentages(count: int, total: int) -> str:
    """The interval as in "57–84%", rounded outwards."""
    low, high = interval(count, total)
    return f"{math.floor(100 * low)}–{math.ceil(100 * high)}%"


def counted(count: int, total: int) -> str:
    """As in "36 of 50 (57–84%)"."""
    return f"{count} of {total} ({percentages(count, total)})"

"""A share and its 95% interval, in words.

The interval needs `scipy.stats`, which is slow to import. `make table1` imports `prose` and needs
no intervals, so these functions are kept out of `prose`.
"""

import math

from psga_study.shares import interval


def percentages(count: int, total: int) -> str:
    """Give the 95% interval of a share, rounded outwards, as in "51–66%"."""
    low, high = interval(count, total)
    return f"{math.floor(100 * low)}–{math.ceil(100 * high)}%"


def share(count: int, total: int, things: str) -> str:
    """Give a share with its interval, as in "117 of 200 repeats (95% interval 51–66%)"."""
    return f"{count} of {total} {things} (95% interval {percentages(count, total)})"

"""A share and its 95% interval, in words.

This is apart from `prose`, so that `make table1` need not wait for SciPy's statistics to load.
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

"""A table on which selection scores a whole brood at once, with no branch to mispredict."""

import numpy as np

from psga.core.jit import LANES, Floats, Ints, inline, kernel
from psga.core.lanes import gains, least, lesser, load, repeat, store, where

# The rows of a scorecard. The first four rank its points, least first; weakness is −strength.
WEAKNESS, VIOLATION, F, PLACE, OUT, SCORES = range(6)
LARGEST = float(np.finfo(float).max)


@kernel
def objectives(f: Floats, violation: Floats) -> Floats:
    """Both as rows, with spare lanes at the end.

    Inf and NaN become the largest number, and −0 becomes 0, so that no difference is NaN or −0.
    """
    rows = np.zeros((2, len(f) + LANES))
    for c in range(len(f)):
        rows[0, c] = (max(f[c], -LARGEST) if f[c] < LARGEST else LARGEST) + 0.0
        rows[1, c] = (max(violation[c], -LARGEST) if violation[c] < LARGEST else LARGEST) + 0.0
    return rows


@kernel
def scorecard(count: int) -> Floats:
    """A column for each of some points. The spare columns that fill the last lanes are out."""
    card = np.zeros((6, -(-count // LANES) * LANES))
    for c in range(card.shape[1]):
        card[PLACE, c], card[OUT, c] = c, c >= count
    return card


@inline
def enter(card: Floats, points: Floats, start: int, count: int) -> None:
    """Put some points on a scorecard, with no strength yet."""
    for c in range(0, count, LANES):
        store(card, F, c, load(points, 0, start + c))
        store(card, VIOLATION, c, load(points, 1, start + c))
        store(card, WEAKNESS, c, repeat(0.0))


@inline
def add_strength(card: Floats, others: Floats, columns: range | Ints) -> None:
    """Eq. 4: add to each point's strength the number of these others that it dominates."""
    for c in range(0, card.shape[1], LANES):
        f, violation, weakness = load(card, F, c), load(card, VIOLATION, c), load(card, WEAKNESS, c)
        for k in columns:
            j = np.uint64(k)
            # Definition 1: worse in neither objective, and better in one.
            dominant = gains(repeat(others[0, j]) - f, repeat(others[1, j]) - violation)
            weakness = where(dominant, weakness - repeat(1.0), weakness)
        store(card, WEAKNESS, c, weakness)


@inline
def winner(card: Floats, first_row: int, ties_by_f: bool) -> int:
    """The point that is least in one row. Each later row breaks the ties that are left."""
    last, best, out = OUT, 0.0, repeat(np.inf)
    for row in range(first_row, PLACE + 1):
        if row != F or ties_by_f:
            lowest = out
            for c in range(0, card.shape[1], LANES):
                scores = where(load(card, last, c) == repeat(best), load(card, row, c), out)
                store(card, SCORES, c, scores)
                lowest = lesser(lowest, scores)
            last, best = SCORES, least(lowest)
    return int(best)

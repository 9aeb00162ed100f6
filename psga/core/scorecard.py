"""Dominance and strength (§2), computed for many points at once with vector operations.

A point dominates another if it is worse in neither f nor violation, and better in at least one.
Its strength is the number of points that it dominates.

A scorecard is an array with a column for each point, and the rows named below. The loops take
LANES columns at a time, so the arrays are padded with spare columns.
"""

import numpy as np

from psga.core.jit import LANES, Floats, Ints, inline, kernel, whole_lanes
from psga.core.lanes import least, lesser, load, none_negative_one_positive, repeat, store, where

# Points are ranked by row 0, and rows 1 to 3 break ties in turn. In each, the least value is best.
WEAKNESS = 0  # This is minus the strength.
VIOLATION = 1
F = 2
PLACE = 3  # This is the point's own column, so that the first of equal points wins.
OUT = 4  # This is 1 for a column that may not win, and else 0.
SCORES = 5  # `winner` uses this row as workspace.
ROWS = 6

# A card is filled from a second array, which `objectives` makes. These are that array's rows.
F_ROW = 0
VIOLATION_ROW = 1

LARGEST = float(np.finfo(float).max)


@kernel
def objectives(f: Floats, violation: Floats) -> Floats:
    """f and the violation as the two rows of one array, padded with LANES spare columns."""
    rows = np.zeros((2, len(f) + LANES))
    for c in range(len(f)):
        rows[F_ROW, c] = _comparable(f[c])
        rows[VIOLATION_ROW, c] = _comparable(violation[c])
    return rows


@inline
def _comparable(value: float) -> float:
    """The value, changed so that no difference of two such values is NaN or −0.

    `add_strength` passes the differences to `none_negative_one_positive`, which cannot handle
    NaN or −0.
    """
    finite = max(value, -LARGEST) if value < LARGEST else LARGEST  # NaN too becomes the largest.
    return finite + 0.0  # This turns −0 into 0.


@kernel
def scorecard(count: int) -> Floats:
    """An empty card for `count` points. Its spare columns are marked OUT, so they cannot win."""
    card = np.zeros((ROWS, whole_lanes(count)))
    for c in range(card.shape[1]):
        card[PLACE, c] = c
        card[OUT, c] = 1 if c >= count else 0
    return card


@inline
def enter(card: Floats, points: Floats, start: int, count: int) -> None:
    """Put some columns of an array of `objectives` on a card, with no strength yet."""
    for c in range(0, count, LANES):
        store(card, F, c, load(points, F_ROW, start + c))
        store(card, VIOLATION, c, load(points, VIOLATION_ROW, start + c))
        store(card, WEAKNESS, c, repeat(0.0))


@inline
def add_strength(card: Floats, others: Floats, columns: range | Ints) -> None:
    """Eq. 4: add to each point's strength how many of `others[:, columns]` it dominates.

    The card holds minus the strength, so each dominated point subtracts 1 from the row WEAKNESS.
    `others` is an array made by `objectives`.
    """
    for c in range(0, card.shape[1], LANES):
        f = load(card, F, c)
        violation = load(card, VIOLATION, c)
        weakness = load(card, WEAKNESS, c)
        for column in columns:
            other = np.uint64(column)  # Numba need not test an unsigned index for being negative.
            lead_in_f = repeat(others[F_ROW, other]) - f
            lead_in_violation = repeat(others[VIOLATION_ROW, other]) - violation
            # Definition 1: worse in neither objective, and better in one.
            dominates = none_negative_one_positive(lead_in_f, lead_in_violation)
            weakness = where(dominates, weakness - repeat(1.0), weakness)
        store(card, WEAKNESS, c, weakness)


@inline
def winner(card: Floats, first_row: int, ties_by_f: bool) -> int:
    """The column that is least in `first_row`, among those that are not marked OUT.

    Each later row, up to PLACE, breaks the ties that are left. Row F is used only if `ties_by_f`.
    """
    # A point is still in the race if it has the value `lead` in the row `race_row`. At first that
    # means OUT = 0. Each pass copies one ranking row into SCORES, with infinity for the points that
    # have left the race. The points that tie for the least value in SCORES stay in.
    race_row = OUT
    lead = 0.0
    beaten = repeat(np.inf)
    for row in range(first_row, PLACE + 1):
        if row == F and not ties_by_f:
            continue
        lowest = beaten
        for c in range(0, card.shape[1], LANES):
            in_the_race = load(card, race_row, c) == repeat(lead)
            scores = where(in_the_race, load(card, row, c), beaten)
            store(card, SCORES, c, scores)
            lowest = lesser(lowest, scores)
        race_row = SCORES
        lead = least(lowest)
    return int(lead)  # The last row was PLACE, so the lead is a column.

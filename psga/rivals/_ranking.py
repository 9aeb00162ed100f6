"""Runarsson and Yao's stochastic ranking: a bubble sort in which each comparison tosses a coin.

It gives the order of the plain sort in tests/rivals/test_rivals.py, but runs many sweeps at once.
A sweep is one pass over the list. A coin is the random number that decides whether one comparison
is by f or by penalty. The penalty measures violation, and is 0 at a feasible point.
"""

import numpy as np

from psga.core.jit import LANES, Floats, Ints, kernel
from psga.core.lanes import load, repeat, store, where
from psga.core.random import Stream, ahead, skip

# Each point is packed into one integer, its key, so that a swap moves one number. A key holds the
# point's rank by f, its rank by penalty, and its index, in 16 bits each, from high bits to low.
# INDEX, BY_F and BY_PENALTY are masks, each of which picks out one of those fields.
F_SHIFT = 32
PENALTY_SHIFT = 16
INDEX = 0xFFFF
BY_F = INDEX << F_SHIFT
BY_PENALTY = INDEX << PENALTY_SHIFT

VECTOR = 8  # The widest register holds this many keys.


def stochastic_ranking(f: Floats, penalty: Floats, pf: float, stream: Stream) -> Ints:
    """The points' indices, best first.

    Two feasible neighbours are always compared by f. Any other pair is compared by f with the
    chance pf, and otherwise by penalty.

    There are as many sweeps as points, unless a sweep with no swap ends the sort.
    """
    size = len(f)
    keys = _keys(f, penalty)
    order, sweeps = _sort(keys, size, pf, stream[0])
    # `_sort` cannot stop early, but it says after how many sweeps it should have stopped.
    if sweeps < size:
        order, _ = _sort(keys, sweeps, pf, stream[0])
    skip(stream, sweeps * size)  # `_sort` read its coins without moving the stream.
    return order


@kernel
def _keys(f: Floats, penalty: Floats) -> Ints:
    size = len(f)
    by_f = _ranks(f)
    # Two feasible points must be compared by f, whatever the coin says. So each feasible point gets
    # a negative penalty that rises with its rank by f.
    signed_penalty = np.empty(size)
    for c in range(size):
        signed_penalty[c] = penalty[c] if penalty[c] != 0 else by_f[c] - size
    by_penalty = _ranks(signed_penalty)

    keys = np.empty(size, np.int64)
    for c in range(size):
        keys[c] = (by_f[c] << F_SHIFT) + (by_penalty[c] << PENALTY_SHIFT) + c
    return keys


@kernel
def _ranks(values: Floats) -> Ints:
    """How many of the values lie below each."""
    row = np.zeros((1, len(values) + LANES))  # It holds the values, and then their ranks.
    for c in range(len(values)):
        row[0, c] = values[c]
    for c in range(0, len(values), LANES):
        these = load(row, 0, c)
        ranks = repeat(0.0)
        for value in values:
            ranks = where(repeat(value) < these, ranks + repeat(1.0), ranks)
        store(row, 0, c, ranks)
    return row[0, : len(values)].astype(np.int64)


@kernel
def _sort(keys: Ints, sweeps: int, pf: float, state: np.uint64) -> tuple[Ints, int]:
    """The order after `sweeps` sweeps, and how many of those sweeps the plain sort would make.

    The plain sort stops after its first sweep without a swap, and that sweep is counted.

    All sweeps run at once here, each two places behind the one before. At step s, sweep k compares
    the keys at the places s − 2k and s − 2k + 1. Those pairs do not overlap, so their loop
    vectorises.
    """
    size = len(keys)
    # The even places are in row 0 and the odd in row 1, so that the left keys of all the pairs of
    # one step lie side by side in one row, and the right keys in the other.
    rows = np.zeros((2, size // 2 + 1 + VECTOR), np.int64)
    for place in range(size):
        rows[place % 2, place // 2] = keys[place]
    # This counts each sweep's swaps. The last sweep comes first, because its pair is furthest left.
    swaps = np.zeros(sweeps + VECTOR, np.int64)

    steps = size - 1 + 2 * (sweeps - 1)
    for step in range(steps):
        # Sweep 0 leads. Its left key is in the row `odd` (0 or 1), at the column `lead`. Sweep k
        # is k columns behind.
        lead, odd = divmod(step, 2)
        # This range of columns leaves out the sweeps that have ended or not yet begun.
        first_column = max(lead - sweeps + 1, 0)
        end_column = min(lead + 1, (size - odd) // 2)
        pairs = end_column - first_column
        left = rows[odd, first_column:]
        # An even place has its right neighbour in the same column, and an odd place in the next.
        right = rows[1 - odd, first_column + odd :]

        # The leftmost pair belongs to the latest sweep that has begun.
        sweep = lead - first_column
        place = 2 * first_column + odd
        swaps_of_pair = swaps[sweeps - 1 - sweep :]
        # `coin` is a position in the random stream, where each sweep has one number for each place.
        coin = sweep * size + place

        whole_vectors = (pairs + VECTOR - 1) // VECTOR * VECTOR
        for i in range(whole_vectors):
            by = BY_F if ahead(state, coin) < pf else BY_PENALTY
            a = left[i]
            b = right[i]
            swap = ((a & by) > (b & by)) & (i < pairs)  # The padding past `pairs` must not swap.
            left[i] = b if swap else a
            right[i] = a if swap else b
            swaps_of_pair[i] += 1 if swap else 0
            coin += 2 - size  # The next pair is two places on, in the sweep before.

    order = np.empty(size, np.int64)
    for place in range(size):
        order[place] = rows[place % 2, place // 2] & INDEX
    count = 1  # `swaps` is in reverse, so the count-th sweep is at `sweeps - count`.
    while count < sweeps and swaps[sweeps - count] > 0:
        count += 1
    return order, count

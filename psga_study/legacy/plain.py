"""Reached through `psga_study.plain` and `psga.core.selection`."""

import numpy as np

from psga.core.jit import Floats, Ints, inline


@inline
def best_of(
    strength: Ints, violation: Floats, f: Floats, count: int, ties_by_f: bool, taken: int
) -> int:
    """Step (4): the strongest but `taken`; among equals the least violating."""
    best, best_strength, best_violation, best_f = -1, -1, np.inf, np.inf
    for c in range(count):
        s, v = strength[c], violation[c]
        wins_tie = (v < best_violation) | ((v == best_violation) & ties_by_f & (f[c] < best_f))
        if ((s > best_strength) | ((s == best_strength) & wins_tie)) & (c != taken):
            best, best_strength, best_violation, best_f = c, s, v, f[c]
    return best

"""Dominance and strength (§2) in plain NumPy. The tests hold the optimiser's kernels to these."""

from typing import Any

import numpy as np

from psga.core.jit import Floats, Ints, inline


@inline
def dominates(f_a: Any, violation_a: Any, f_b: Any, violation_b: Any) -> Any:
    """Definition 1: a is no worse than b in both objectives, and better in one."""
    no_worse = (f_a <= f_b) & (violation_a <= violation_b)
    return no_worse & ((f_a < f_b) | (violation_a < violation_b))


def strength(f: Floats, violation: Floats) -> Ints:
    """Eq. 4: the strength of each point of a set within that set."""
    return dominates(f[:, None], violation[:, None], f, violation).sum(axis=1)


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

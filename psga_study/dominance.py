"""Dominance and strength (§2) in NumPy. The tests hold the optimiser's kernels to these."""

from typing import Any

from psga.core.jit import Floats, Ints, inline


@inline
def dominates(f_a: Any, violation_a: Any, f_b: Any, violation_b: Any) -> Any:
    """Definition 1: say whether a is no worse than b in both objectives, and better in one."""
    no_worse = (f_a <= f_b) & (violation_a <= violation_b)
    better_in_one = (f_a < f_b) | (violation_a < violation_b)
    return no_worse & better_in_one


def strength(f: Floats, violation: Floats) -> Ints:
    """Eq. 4: return for each point of a set how many points of that set it dominates."""
    row_dominates_column = dominates(f[:, None], violation[:, None], f, violation)
    return row_dominates_column.sum(axis=1)

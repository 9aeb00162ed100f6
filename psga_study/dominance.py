"""Pareto dominance and strength (§2 of the paper), in plain NumPy.

A point has two objectives, both to be minimised: f and its constraint violation. The tests compare
the optimiser's compiled code with these functions.
"""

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
    # Broadcasting compares every pair. Entry [i, j] says whether point i dominates point j.
    row_dominates_column = dominates(f[:, None], violation[:, None], f, violation)
    return row_dominates_column.sum(axis=1)

"""Dominance and strength (§2) in plain NumPy. The tests hold the optimiser's kernels to these."""

from typing import Any

from psga._moved import moved_names
from psga.core.jit import Floats, Ints, inline


@inline
def dominates(f_a: Any, violation_a: Any, f_b: Any, violation_b: Any) -> Any:
    """Definition 1: a is no worse than b in both objectives, and better in one."""
    no_worse = (f_a <= f_b) & (violation_a <= violation_b)
    return no_worse & ((f_a < f_b) | (violation_a < violation_b))


def strength(f: Floats, violation: Floats) -> Ints:
    """Eq. 4: the strength of each point of a set within that set."""
    return dominates(f[:, None], violation[:, None], f, violation).sum(axis=1)


__getattr__ = moved_names(__name__)

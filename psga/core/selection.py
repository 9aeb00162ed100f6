"""Dominance, strength (§2) and the two survivors of a brood (§3.2, step 4)."""

from typing import Any

import numpy as np

from psga.core.jit import LANES, Floats, Ints, inline, kernel

# Kernels take a reading as its position in these lists.
STRENGTH = ("brood", "population", "both", "parents", "family")
BROOD, POPULATION, BOTH, PARENTS, FAMILY = range(5)
TIES = ("f", "first")
SECOND = ("violation", "strength")


@inline
def dominates(f_a: Any, violation_a: Any, f_b: Any, violation_b: Any) -> Any:
    """Definition 1: a is no worse than b in both objectives, and better in one."""
    no_worse = (f_a <= f_b) & (violation_a <= violation_b)
    return no_worse & ((f_a < f_b) | (violation_a < violation_b))


@inline
def _add_strength(
    f: Floats, violation: Floats, other_f: float, other_violation: float, strength: Ints
) -> None:
    """One term of eq. 4: add 1 to the strength of each point that dominates some other point."""
    for c in range(len(strength)):
        strength[c] += dominates(f[c], violation[c], other_f, other_violation)


def strength(f: Floats, violation: Floats) -> Ints:
    """The strength of each point of a set within that set."""
    return dominates(f[:, None], violation[:, None], f, violation).sum(axis=1)


@kernel
def survivors(
    f: Floats,
    violation: Floats,
    population_f: Floats,
    population_violation: Floats,
    parents: Ints,
    brood: int,
    against: int,
    ties_by_f: bool,
    second_by_strength: bool,
    chosen: Ints,
) -> None:
    """Fill `chosen` with each brood's strongest offspring and the least violating of its rest."""
    width = -(-brood // LANES) * LANES
    own_f, own_violation, strength = np.zeros(width), np.zeros(width), np.zeros(width, np.int64)
    for mating in range(len(f) // brood):
        start = mating * brood
        for c in range(brood):
            own_f[c], own_violation[c] = f[np.uint64(start + c)], violation[np.uint64(start + c)]
        strength[:] = 0
        if against in (BROOD, BOTH, FAMILY):
            for j in range(brood):
                _add_strength(own_f, own_violation, own_f[j], own_violation[j], strength)
        if against != BROOD:
            everyone = against in (POPULATION, BOTH)
            for k in range(len(population_f) if everyone else parents.shape[1]):
                j = k if everyone else parents[mating, k]
                other_f, other_violation = population_f[j], population_violation[j]
                _add_strength(own_f, own_violation, other_f, other_violation, strength)

        first = best_of(strength, own_violation, own_f, brood, ties_by_f, -1)
        if not second_by_strength:
            strength[:] = 0
        second = best_of(strength, own_violation, own_f, brood, ties_by_f, first)
        chosen[2 * mating], chosen[2 * mating + 1] = start + first, start + second


@inline
def best_of(
    strength: Ints, violation: Floats, f: Floats, count: int, ties_by_f: bool, taken: int
) -> int:
    """The strongest but `taken`; among equals the least violating, then by the tie rule."""
    best, best_strength, best_violation, best_f = -1, -1, np.inf, np.inf
    for c in range(count):
        s, v = strength[c], violation[c]
        wins_tie = (v < best_violation) | ((v == best_violation) & ties_by_f & (f[c] < best_f))
        if ((s > best_strength) | ((s == best_strength) & wins_tie)) & (c != taken):
            best, best_strength, best_violation, best_f = c, s, v, f[c]
    return best

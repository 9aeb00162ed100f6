"""Dominance, strength (§2) and the two survivors of a brood (§3.2, step 4)."""

from typing import Any

import numpy as np

from psga.core.jit import Floats, Ints, inline, kernel
from psga.core.scorecard import (
    OUT,
    VIOLATION,
    WEAKNESS,
    add_strength,
    enter,
    objectives,
    scorecard,
    winner,
)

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
    offspring, card = objectives(f, violation), scorecard(brood)
    members = offspring if against == BROOD else objectives(population_f, population_violation)
    for mating in range(len(f) // brood):
        start = mating * brood
        enter(card, offspring, start, brood)
        if against in (BROOD, BOTH, FAMILY):
            add_strength(card, offspring, range(start, start + brood))
        if against in (POPULATION, BOTH):
            add_strength(card, members, range(len(population_f)))
        if against in (PARENTS, FAMILY):
            add_strength(card, members, parents[mating])

        first = winner(card, WEAKNESS, ties_by_f)
        card[OUT, first] = 1
        second = winner(card, WEAKNESS if second_by_strength else VIOLATION, ties_by_f)
        card[OUT, first] = 0
        chosen[2 * mating], chosen[2 * mating + 1] = start + first, start + second


@inline
def best_of(
    strength: Ints, violation: Floats, f: Floats, count: int, ties_by_f: bool, taken: int
) -> int:
    """`winner` on plain arrays: the strongest but `taken`; among equals the least violating."""
    best, best_strength, best_violation, best_f = -1, -1, np.inf, np.inf
    for c in range(count):
        s, v = strength[c], violation[c]
        wins_tie = (v < best_violation) | ((v == best_violation) & ties_by_f & (f[c] < best_f))
        if ((s > best_strength) | ((s == best_strength) & wins_tie)) & (c != taken):
            best, best_strength, best_violation, best_f = c, s, v, f[c]
    return best

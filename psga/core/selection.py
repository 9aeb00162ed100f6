"""Dominance, strength (§2) and the two survivors of a brood (§3.2, step 4)."""

from typing import Any

import numpy as np

from psga.core.jit import LANES, Floats, Ints, inline, kernel
from psga.core.lanes import gains, least, lesser, load, repeat, store, where

# Kernels take a reading as its position in these lists.
STRENGTH = ("brood", "population", "both", "parents", "family")
BROOD, POPULATION, BOTH, PARENTS, FAMILY = range(5)
TIES = ("f", "first")
SECOND = ("violation", "strength")

# The rows of a scorecard. The first four rank its points, least first; weakness is −strength.
WEAKNESS, VIOLATION, F, PLACE, OUT, SCORES = range(6)
LARGEST = float(np.finfo(float).max)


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


@kernel
def objectives(f: Floats, violation: Floats) -> Floats:
    """Both as rows, with spare lanes. Each is finite and not −0, so no difference is NaN or −0."""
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


@inline
def best_of(
    strength: Ints, violation: Floats, f: Floats, count: int, ties_by_f: bool, taken: int
) -> int:
    """`winner` on plain arrays: the strongest but `taken`, then the least violating, then by f."""
    best, best_strength, best_violation, best_f = -1, -1, np.inf, np.inf
    for c in range(count):
        s, v = strength[c], violation[c]
        wins_tie = (v < best_violation) | ((v == best_violation) & ties_by_f & (f[c] < best_f))
        if ((s > best_strength) | ((s == best_strength) & wins_tie)) & (c != taken):
            best, best_strength, best_violation, best_f = c, s, v, f[c]
    return best

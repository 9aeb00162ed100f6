"""The two survivors of a brood, which is the offspring of one mating (§3.2, step 4).

A point's strength is the number of points that it dominates (§2). `scorecard` computes it.
"""

from psga.core.jit import Floats, Ints, kernel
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

# The setting `strength` says which points an offspring is compared with. Compiled code takes the
# choice as its position in this tuple.
STRENGTH = ("brood", "population", "both", "parents", "family")
BROOD, POPULATION, BOTH, PARENTS, FAMILY = range(5)
TIES = ("f", "first")  # At equal strength and violation, the least f wins, or the first offspring.
SECOND = ("violation", "strength")  # One of these ranks the candidates for the second survivor.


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
    """Fill `chosen` with the indices of two offspring from each brood of `brood` points.

    The first is the strongest. The second is the least violating of the others or, with
    `second_by_strength`, the strongest of the others.

    `against` says which points an offspring is compared with, to count its strength. BOTH is the
    brood and the population, and FAMILY is the brood and its parents.
    """
    card = scorecard(brood)
    offspring = objectives(f, violation)
    members = offspring  # This is only a placeholder, because BROOD never reads `members`.
    if against != BROOD:
        members = objectives(population_f, population_violation)
    # `winner` picks the least value in a row of the card. The row WEAKNESS is minus the strength.
    second_ranked_by = WEAKNESS if second_by_strength else VIOLATION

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
        second = winner(card, second_ranked_by, ties_by_f)
        card[OUT, first] = 0  # The next brood uses the same card.
        chosen[2 * mating] = start + first
        chosen[2 * mating + 1] = start + second


@kernel
def scored(f: Floats, violation: Floats) -> Floats:
    """A scorecard of some points, with the strength of each among them."""
    points = objectives(f, violation)
    card = scorecard(len(f))
    enter(card, points, 0, len(f))
    add_strength(card, points, range(len(f)))
    return card


@kernel
def strongest(f: Floats, violation: Floats) -> int:
    """The index of the best point in §2's ranking: by strength, then violation, then f."""
    return winner(scored(f, violation), WEAKNESS, ties_by_f=True)

"""Simplex crossover (§3.3), and what becomes of offspring that leave the bounds.

A mating draws μ parents, and its λ offspring are called a brood. A helper that takes a column `c`
works on the LANES columns from c at once, with the vector operations of `lanes`.
"""

import numpy as np

from psga.core.jit import LANES, Floats, Ints, inline, kernel, whole_lanes
from psga.core.lanes import copy_blocks, greater, lesser, load, repeat, store
from psga.core.random import Stream, below, fill, uniform

# These are the choices for two settings. Compiled code takes a choice as its position in the tuple.
WEIGHTS = ("uniform", "normalised", "stick")
UNIFORM, NORMALISED, STICK = range(3)
BOUNDS = ("clip", "reflect", "redraw", "resample", "parent", "constrain", "midpoint")
CLIP, REFLECT, REDRAW, RESAMPLE, PARENT, CONSTRAIN, MIDPOINT = range(7)

# Under `resample`, an offspring outside the bounds is discarded and drawn again. After this many
# batches of candidates, the rest of the brood is accepted wherever it lies, and clipped.
RESAMPLE_ROUNDS = 10


@kernel
def breed(
    population: Floats,
    offspring: Floats,
    lower: Floats,
    upper: Floats,
    epsilon: float,
    parents: Ints,
    brood: int,
    weights: int,
    bounds: int,
    stream: Stream,
) -> None:
    """Steps (2) and (3) for every mating: fill `offspring` with one brood after another.

    `brood` is λ. `parents` is an output of shape (matings, μ): each row receives the indices in
    `population` of one mating's parents. `weights` and `bounds` are positions in WEIGHTS and
    BOUNDS.
    """
    n, size = population.shape
    matings, mu = parents.shape
    members = np.arange(size)  # Each mating shuffles its parents' indices into the first μ places.
    width = whole_lanes(brood)  # Candidates are made LANES at a time, so some may be spare.
    # The names y, k and z are the symbols of §3.3.
    centre = np.empty(n)  # the paper's o
    y = np.empty((n, mu))  # Each column is a vertex of the widened simplex, measured from o.
    k = np.empty((mu, width))  # Each column holds one candidate's weights.
    z = np.empty((n, width))  # Each column is a candidate.
    inside = np.empty(width, np.bool_)

    for mating in range(matings):
        for j in range(mu):
            other = j + below(stream, size - j)
            members[j], members[other] = members[other], members[j]
            parents[mating, j] = members[j]
        _widen(population, members, epsilon, centre, y)
        born = 0
        batches = 0
        while born < brood:  # Only `resample` needs more than one batch of candidates.
            _draw_weights(weights, stream, k)
            _combine(centre, y, k, z)
            batches += 1
            if bounds == PARENT:
                _inherit(z, lower, upper, population, members, mu, stream)
            elif bounds == MIDPOINT:
                _go_halfway(z, lower, upper, centre)
            count = brood - born
            if bounds == RESAMPLE and batches <= RESAMPLE_ROUNDS:
                count = min(count, _pack_inside(z, lower, upper, inside))
            copy_blocks(z, 0, offspring, mating * brood + born, count)
            born += count
    if bounds != CONSTRAIN:
        _repair(offspring, lower, upper, bounds, stream)


@inline
def _widen(population: Floats, members: Ints, epsilon: float, centre: Floats, y: Floats) -> None:
    """Fill `centre` with o, the mean of the first μ members, and y with yⱼ = (1 + ε)(xⱼ − o)."""
    n, mu = y.shape
    for i in range(n):
        total = 0.0
        for j in range(mu):
            y[i, j] = population[i, np.uint64(members[j])]
            total += y[i, j]
        o = total / mu
        centre[i] = o
        for j in range(mu):
            y[i, j] = (1 + epsilon) * (y[i, j] - o)


@inline
def _draw_weights(weights: int, stream: Stream, k: Floats) -> None:
    """Fill each column of k with μ weights that sum to 1."""
    mu, width = k.shape
    draws = mu if weights == NORMALISED else mu - 1  # Otherwise the last weight is what is left.
    fill(stream, k, draws)
    for c in range(0, width, LANES):
        if weights == NORMALISED:
            _normalise(k, c)
        elif weights == STICK:
            _break_stick(k, c)
        else:
            _take_gaps(k, c)


@inline
def _normalise(k: Floats, c: int) -> None:
    """Turn each column's uniform numbers into weights, by dividing them by their sum."""
    total = repeat(0.0)
    for j in range(len(k)):
        total = total + load(k, j, c)
    for j in range(len(k)):
        store(k, j, c, load(k, j, c) / total)


@inline
def _break_stick(k: Floats, c: int) -> None:
    """Start from a total of 1, and give each weight a uniform random share of what is left."""
    left = repeat(1.0)
    for j in range(len(k) - 1):
        weight = load(k, j, c) * left
        store(k, j, c, weight)
        left = left - weight
    store(k, len(k) - 1, c, left)


@inline
def _take_gaps(k: Floats, c: int) -> None:
    """Turn each column's μ − 1 uniform numbers into μ weights that are uniform on the simplex.

    The numbers cut [0, 1] into μ gaps, whose lengths are the weights. For example, 0.7 and 0.2
    give the weights 0.2, 0.5 and 0.3.

    The numbers are sorted in place, by a bubble sort without branches. Rows 0 to `end` hold the
    numbers still unsorted, and the later rows receive the weights. Each pass removes the largest
    unsorted number, and stores the gap above that number in row `end + 1`.
    """
    above = repeat(1.0)  # the upper end of the next gap
    for end in range(len(k) - 2, -1, -1):
        largest = load(k, 0, c)
        for j in range(end):
            other = load(k, j + 1, c)
            store(k, j, c, lesser(largest, other))
            largest = greater(largest, other)
        store(k, end + 1, c, above - largest)
        above = largest
    store(k, 0, c, above)  # The lowest gap runs from 0 to the smallest number.


@inline
def _combine(centre: Floats, y: Floats, k: Floats, z: Floats) -> None:
    """z = k₁y₁ + … + k_μ y_μ + o, summed in that order."""
    n, mu = y.shape
    for c in range(0, k.shape[1], LANES):
        for i in range(n):
            total = repeat(0.0)
            for j in range(mu):
                total = total + load(k, j, c) * repeat(y[i, j])
            store(z, i, c, total + repeat(centre[i]))


@inline
def _pack_inside(z: Floats, lower: Floats, upper: Floats, inside: np.ndarray) -> int:
    """Move the columns within the bounds to the front, and count them. `inside` is workspace."""
    n, width = z.shape
    for c in range(width):
        inside[c] = True
    for i in range(n):
        low, high = lower[i], upper[i]
        for c in range(width):
            inside[c] &= (low <= z[i, c]) & (z[i, c] <= high)
    count = 0
    for c in range(width):
        if inside[c]:
            if count < c:
                for i in range(n):
                    z[i, count] = z[i, c]
            count += 1
    return count


@inline
def _inherit(
    z: Floats,
    lower: Floats,
    upper: Floats,
    population: Floats,
    members: Ints,
    mu: int,
    stream: Stream,
) -> None:
    """Give each coordinate outside its bounds the value that a random parent has there."""
    for i in range(len(z)):
        low, high = lower[i], upper[i]
        any_outside = False
        for c in range(z.shape[1]):  # This quick look vectorises, and most rows need no more.
            any_outside |= (z[i, c] < low) | (z[i, c] > high)
        if not any_outside:
            continue
        for c in range(z.shape[1]):
            if not low <= z[i, c] <= high:
                parent = members[below(stream, mu)]
                z[i, c] = population[i, parent]


@inline
def _go_halfway(z: Floats, lower: Floats, upper: Floats, centre: Floats) -> None:
    """Put each coordinate outside its bounds halfway from the parents' centre to that bound."""
    n, width = z.shape
    for i in range(n):
        low, high, o = lower[i], upper[i], centre[i]
        for c in range(width):
            if z[i, c] < low:
                z[i, c] = (o + low) / 2
            elif z[i, c] > high:
                z[i, c] = (o + high) / 2


@inline
def _repair(x: Floats, lower: Floats, upper: Floats, bounds: int, stream: Stream) -> None:
    """Bring every coordinate within its bounds. One still outside after reflection is clipped."""
    n, m = x.shape
    for i in range(n):
        low, high = lower[i], upper[i]
        if bounds == REFLECT:
            for c in range(m):
                x[i, c] = _reflected(x[i, c], low, high)
        elif bounds == REDRAW:
            for c in range(m):
                if not low <= x[i, c] <= high:
                    x[i, c] = low + uniform(stream) * (high - low)
        for c in range(m):
            x[i, c] = min(max(x[i, c], low), high)


@inline
def _reflected(value: float, low: float, high: float) -> float:
    if value < low:
        return low + (low - value)
    if value > high:
        return high - (value - high)
    return value

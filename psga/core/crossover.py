"""Simplex crossover (§3.3), and what becomes of offspring that leave the bounds."""

import numpy as np

from psga.core.jit import LANES, Floats, Ints, copy_columns, inline, kernel
from psga.core.random import Stream, below, fill, uniform

# Kernels take a reading as its position in these lists.
WEIGHTS = ("uniform", "normalised", "stick")
UNIFORM, NORMALISED, STICK = range(3)
BOUNDS = ("clip", "reflect", "redraw", "resample", "parent", "constrain")
CLIP, REFLECT, REDRAW, RESAMPLE, PARENT, CONSTRAIN = range(6)

RESAMPLE_ROUNDS = 10  # after so many blocks of candidates, the offspring still missing are clipped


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

    Each row of `parents`, of shape (matings, μ), receives the members that one mating drew.
    """
    (n, size), (matings, mu) = population.shape, parents.shape
    width = -(-brood // LANES) * LANES
    members = np.arange(size)
    centre, y = np.empty(n), np.empty((n, mu))
    k, z, inside = np.empty((mu, width)), np.empty((n, width)), np.empty(width, np.bool_)

    for mating in range(matings):
        for j in range(mu):  # μ distinct members, shuffled to the front
            other = j + below(stream, size - j)
            members[j], members[other] = members[other], members[j]
            parents[mating, j] = members[j]
        _widen(population, members, epsilon, centre, y)
        born = rounds = 0
        while born < brood:
            _draw_weights(weights, stream, k)
            _combine(centre, y, k, z)
            rounds += 1
            if bounds == PARENT:
                _inherit(z, lower, upper, population, members, mu, stream)
            if bounds == RESAMPLE and rounds <= RESAMPLE_ROUNDS:
                count = min(_pack_inside(z, lower, upper, inside), brood - born)
            else:
                count = brood - born
            copy_columns(z, 0, offspring, mating * brood + born, count)
            born += count
    if bounds != CONSTRAIN:
        _repair(offspring, lower, upper, bounds, stream)


@inline
def _widen(population: Floats, members: Ints, epsilon: float, centre: Floats, y: Floats) -> None:
    """The parents' centre o, and the vertices yⱼ = (1 + ε)(xⱼ − o)."""
    n, mu = y.shape
    for i in range(n):
        total = 0.0
        for j in range(mu):
            y[i, j] = population[i, np.uint64(members[j])]
            total += y[i, j]
        o = centre[i] = total / mu
        for j in range(mu):
            y[i, j] = (1 + epsilon) * (y[i, j] - o)


@inline
def _draw_weights(weights: int, stream: Stream, k: Floats) -> None:
    """Fill each column of k with μ weights that sum to 1."""
    mu, width = k.shape
    last = np.uint64(mu - 1)
    fill(stream, k, mu if weights == NORMALISED else mu - 1)
    if weights == NORMALISED:  # uniform numbers divided by their sum
        for c in range(width):
            total = 0.0
            for j in range(mu):
                total += k[j, c]
            for j in range(mu):
                k[j, c] /= total
        return
    for c in range(width):
        k[last, c] = 1.0
    if weights == STICK:  # each weight takes a uniform share of what is left
        for j in range(mu - 1):
            for c in range(width):
                k[j, c] *= k[last, c]
                k[last, c] -= k[j, c]
        return
    # The gaps between sorted uniform numbers are uniform on the simplex. A bubble sort by min and
    # max has no branches, and sorts all the columns at once.
    for end in range(mu - 2, 0, -1):
        for j in range(end):
            for c in range(width):
                a, b = k[j, c], k[j + 1, c]
                k[j, c], k[j + 1, c] = min(a, b), max(a, b)
    for j in range(mu - 2, -1, -1):
        for c in range(width):
            k[np.uint64(j + 1), c] -= k[np.uint64(j), c]


@inline
def _combine(centre: Floats, y: Floats, k: Floats, z: Floats) -> None:
    """z = k₁y₁ + … + k_μ y_μ + o, summed in that order."""
    n, mu = y.shape
    width = k.shape[1]
    for i in range(n):
        for c in range(width):
            z[i, c] = 0.0
        for four in range(mu // 4):  # four terms a pass keep the sum in registers
            j = 4 * four
            y0, y1, y2, y3 = y[i, j], y[i, j + 1], y[i, j + 2], y[i, j + 3]
            for c in range(width):
                total = z[i, c] + k[j, c] * y0 + k[j + 1, c] * y1
                z[i, c] = total + k[j + 2, c] * y2 + k[j + 3, c] * y3
        for j in range(mu - mu % 4, mu):
            y0 = y[i, j]
            for c in range(width):
                z[i, c] += k[j, c] * y0
        o = centre[i]
        for c in range(width):
            z[i, c] += o


@inline
def _pack_inside(z: Floats, lower: Floats, upper: Floats, inside: np.ndarray) -> int:
    """Move the columns that lie within the bounds to the front, and count them."""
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
        low, high, outside = lower[i], upper[i], 0
        for c in range(z.shape[1]):
            outside += (z[i, c] < low) | (z[i, c] > high)
        for c in range(z.shape[1] if outside else 0):
            if not low <= z[i, c] <= high:
                z[i, c] = population[i, members[below(stream, mu)]]


@inline
def _repair(x: Floats, lower: Floats, upper: Floats, bounds: int, stream: Stream) -> None:
    """Bring every coordinate within its bounds. One still outside after reflection is clipped."""
    n, m = x.shape
    for i in range(n):
        low, high = lower[i], upper[i]
        if bounds == REFLECT:
            for c in range(m):
                v = x[i, c]
                x[i, c] = low + (low - v) if v < low else high - (v - high) if v > high else v
        elif bounds == REDRAW:
            for c in range(m):
                if not low <= x[i, c] <= high:
                    x[i, c] = low + uniform(stream) * (high - low)
        for c in range(m):
            x[i, c] = min(max(x[i, c], low), high)

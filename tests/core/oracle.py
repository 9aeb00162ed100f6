"""§3.2 and §3.3 transcribed literally, one point at a time, in plain Python.

It shares only the problems' formulas with the package. It takes its random numbers in the same
order as the kernels do (a block of 32 candidates at a time), so whole runs can be compared bit for
bit.
"""

import math
from collections import namedtuple

Point = namedtuple("Point", "x f s2")


class SplitMix64:
    def __init__(self, state):
        self.state = int(state)

    def bits(self):
        self.state = z = (self.state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    def uniform(self):
        return (self.bits() >> 11) / 2**53

    def columns(self, rows, columns):
        by_row = [[self.uniform() for _ in range(columns)] for _ in range(rows)]
        return [list(column) for column in zip(*by_row, strict=True)]


def add(terms):
    """Left to right. From Python 3.12, `sum` compensates for rounding."""
    total = 0.0
    for term in terms:
        total += term
    return total


def evaluate(problem, x, rule):
    f, *constraints = problem.evaluate(x).values[:, 0]
    g, h = constraints[: problem.inequalities], constraints[problem.inequalities :]
    terms = [max(0, value) for value in g] + [abs(value) for value in h]
    if rule == "constrain":
        box = zip(x, problem.lower, problem.upper, strict=True)
        terms += [max(0, low - v, v - high) for v, low, high in box]
    return Point(x, f, add(terms))


def dominates(a, b):  # Definition 1
    return a.f <= b.f and a.s2 <= b.s2 and (a.f < b.f or a.s2 < b.s2)


def strength(a, group):  # eq. 4
    return len([b for b in group if dominates(a, b)])


def strengths(f, s2):
    group = [Point(None, *objectives) for objectives in zip(f, s2, strict=True)]
    return [strength(a, group) for a in group]


def weights(u, kind):
    if kind == "normalised":
        return [v / add(u) for v in u]
    if kind == "stick":
        k, left = [], 1.0
        for v in u:
            k.append(v * left)
            left -= k[-1]
        return [*k, left]
    cuts = [0.0, *sorted(u), 1.0]
    return [cuts[j + 1] - cuts[j] for j in range(len(cuts) - 1)]


def crossover(problem, parents, settings, rng):  # §3.3
    n, mu, lower, upper = problem.n, len(parents), problem.lower, problem.upper
    o = [add(p.x[i] for p in parents) / mu for i in range(n)]
    y = [[(1 + settings.epsilon) * (p.x[i] - o[i]) for i in range(n)] for p in parents]
    brood, rounds = [], 0
    while len(brood) < settings.offspring:
        draws = mu if settings.weights == "normalised" else mu - 1
        block = []
        for u in rng.columns(draws, 32 * math.ceil(settings.offspring / 32)):
            k = weights(u, settings.weights)
            block.append([add(k[j] * y[j][i] for j in range(mu)) + o[i] for i in range(n)])
        rounds += 1
        if settings.bounds == "resample" and rounds <= 10:
            block = [z for z in block if all(lower[i] <= z[i] <= upper[i] for i in range(n))]
        if settings.bounds == "parent":
            for i in range(n):
                for z in block:
                    if not lower[i] <= z[i] <= upper[i]:
                        z[i] = parents[int(rng.uniform() * mu)].x[i]
        if settings.bounds == "midpoint":
            for i in range(n):
                for z in block:
                    if not lower[i] <= z[i] <= upper[i]:
                        bound = lower[i] if z[i] < lower[i] else upper[i]
                        z[i] = (o[i] + bound) / 2
        brood += block
    return brood[: settings.offspring]


def repair(problem, xs, rule, rng):
    for i, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        for x in xs:
            if rule == "constrain" or low <= x[i] <= high:
                continue
            if rule == "reflect":
                x[i] = low + (low - x[i]) if x[i] < low else high - (x[i] - high)
            if rule == "redraw":
                x[i] = low + rng.uniform() * (high - low)
            x[i] = min(max(x[i], low), high)


def two_survivors(brood, group, settings):  # step (4)
    def by_violation(a):
        return (a.s2, a.f if settings.ties == "f" else 0)

    def by_strength(a):
        return (-strength(a, group), *by_violation(a))

    first = min(brood, key=by_strength)
    rest = [a for a in brood if a is not first]
    return [first, min(rest, key=by_violation if settings.second == "violation" else by_strength)]


def run(problem, settings, state):
    """The last population, the reported point and the number of evaluations."""
    rng, size, mu = SplitMix64(state), settings.population, settings.parents or problem.n + 1
    lower, upper = problem.lower, problem.upper
    population = [  # (1)
        evaluate(problem, list(lower + u * (upper - lower)), settings.bounds)
        for u in rng.columns(problem.n, size)
    ]
    seen = list(population)
    for _ in range(settings.generations):  # (6)
        members, matings = list(population), []
        while 2 * len(matings) < size:  # (5)
            for j in range(mu):  # (2)
                other = j + int(rng.uniform() * (size - j))
                members[j], members[other] = members[other], members[j]
            matings.append((members[:mu], crossover(problem, members[:mu], settings, rng)))  # (3)
        repair(problem, [x for _, xs in matings for x in xs], settings.bounds, rng)
        chosen = []
        for parents, xs in matings:
            brood = [evaluate(problem, x, settings.bounds) for x in xs]
            groups = {
                "brood": brood,
                "population": population,
                "both": brood + population,
                "parents": parents,
                "family": brood + parents,
            }
            chosen += two_survivors(brood, groups[settings.strength], settings)  # (4)
            seen += brood
        population = chosen[:size]
    tolerance = max(1e-11, settings.admit) if problem.equalities else 0
    candidates = seen if settings.report == "best" else population
    if settings.report == "strongest":
        candidates = [min(population, key=lambda a: (-strength(a, population), a.s2, a.f))]
    return population, min(candidates, key=lambda a: (max(a.s2, tolerance), a.f)), len(seen)

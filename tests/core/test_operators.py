import math

import numba
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from psga.core import portable
from psga.core.crossover import BOUNDS, CONSTRAIN, WEIGHTS, breed
from psga.core.lanes import copy_blocks
from psga.core.random import new_stream
from psga.core.selection import BROOD, STRENGTH, survivors

# Few distinct values, so that ties are common.
value = st.sampled_from([0.0, -0.0, 5e-324, 1.0, 2.0, 1e308, -1e308, math.inf, -math.inf])
point = st.tuples(value, value)
cloud = st.lists(point, min_size=2, max_size=40)
copy_blocks_compiled = numba.njit(copy_blocks)


@given(cloud, st.booleans())
def test_survivors_and_their_ties(points, by_f):
    f, violation = np.array(points).T.copy()
    chosen, parents = np.zeros(2, np.int64), np.zeros((1, 2), np.int64)
    survivors(f, violation, f, violation, parents, len(f), BROOD, by_f, False, chosen)
    tie = f if by_f else np.zeros_like(f)
    first = np.lexsort((tie, violation, -np.array(oracle.strengths(f, violation))))[0]
    second = next(c for c in np.lexsort((tie, violation)) if c != first)
    assert chosen.tolist() == [first, second]


def test_an_objective_of_nan_counts_as_the_worst():
    f, chosen = np.array([np.nan, 2, np.nan]), np.zeros(2, np.int64)
    survivors(f, np.zeros(3), f, f, np.zeros((1, 2), np.int64), 3, BROOD, True, False, chosen)
    assert chosen.tolist() == [1, 0]


@pytest.mark.parametrize("against", range(len(STRENGTH)))
def test_compiled_selection_does_what_its_numpy_definitions_say(against):
    rng, made = np.random.default_rng(against), []
    objectives = *rng.integers(-3, 4, (2, 20 * 45)) / 2, *rng.integers(-3, 4, (2, 50)) / 2
    parents = rng.integers(50, size=(20, 5))
    for function in survivors, survivors.py_func:
        chosen = np.zeros(40, np.int64)
        function(*objectives, parents, 45, against, True, True, chosen)
        made.append(chosen.tolist())
    assert made[0] == made[1]


def offspring_of(parents, epsilon, count, seed, weights=0, bounds=CONSTRAIN):
    n, mu = parents.shape
    z, box, drawn = np.empty((n, count)), np.ones(n), np.zeros((1, mu), np.int64)
    breed(parents, z, -box, box, epsilon, drawn, count, weights, bounds, new_stream(seed))
    assert sorted(drawn[0]) == list(range(mu))
    return z


def barycentric(n, epsilon, count, seed, weights=0):
    """The weights of some offspring, recovered from their places in the widened simplex."""
    parents = np.random.default_rng(seed).uniform(-1, 1, (n, n + 1))
    centre = parents.mean(axis=1, keepdims=True)
    vertices = centre + (1 + epsilon) * (parents - centre)
    z = offspring_of(parents, epsilon, count, seed, weights)
    return np.linalg.solve(np.vstack([vertices, np.ones(n + 1)]), np.vstack([z, np.ones(count)]))


@given(st.integers(1, 12), st.floats(0, 8), st.integers(0, 999), st.integers(0, len(WEIGHTS) - 1))
def test_offspring_lie_in_the_widened_simplex(n, epsilon, seed, weights):
    assert barycentric(n, epsilon, 30, seed, weights).min() > -1e-9


@pytest.mark.parametrize("n", [2, 5, 10])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_only_the_uniform_weights_are_uniform_in_the_simplex(n, weights):
    k = barycentric(n, 4.0, 5000, 1, WEIGHTS.index(weights))
    # Each coordinate of a uniform point is Beta(1, n), and the sum of two is Beta(2, n − 1).
    p = [stats.kstest(row, stats.beta(1, n).cdf).pvalue for row in k]
    p.append(stats.kstest(k[0] + k[-1], stats.beta(2, n - 1).cdf).pvalue)
    assert (min(p) > 1e-3) == (weights == "uniform")


@given(st.floats(0, 100), st.integers(0, 999), st.sampled_from(range(CONSTRAIN)))
def test_offspring_stay_in_bounds(epsilon, seed, bounds):
    parents = np.random.default_rng(seed).uniform(-1, 1, (4, 5))
    assert abs(offspring_of(parents, epsilon, 30, seed, bounds=bounds)).max() <= 1, BOUNDS[bounds]


@pytest.mark.parametrize("weights", range(len(WEIGHTS)))
def test_compiled_lanes_do_what_their_numpy_definitions_say(weights):
    made = []
    for function in breed, breed.py_func:
        parents, z = np.random.default_rng(1).uniform(-1, 1, (4, 5)), np.empty((4, 90))
        box, drawn = np.ones(4), np.zeros((2, 5), np.int64)
        with np.errstate(over="ignore"):  # the generator's arithmetic wraps around
            function(parents, z, -box, box, 3.0, drawn, 45, weights, CONSTRAIN, new_stream(1))
        made.append(z.tobytes())
    assert made[0] == made[1]


@given(st.integers(0, 70), st.integers(0, 70))
def test_copying_in_blocks_stays_within_each_row(count, to):
    source, target = np.arange(192.0).reshape(2, 96), np.full((3, 140), -1.0)
    copy_blocks_compiled(source, 0, target[:2], to, count)
    assert (target[:2, to : to + count] == source[:, :count]).all()
    assert (target[:, :to] == -1).all() and (target[2] == -1).all()


def test_the_generator_is_splitmix64():
    """The oracle's generator, which the kernels match, gives the algorithm's known first output."""
    assert oracle.SplitMix64(0).bits() == 0xE220A8397B1DCDAF


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("sin", np.linspace(-1.5, 1.5, 3001)),
        ("sin", np.linspace(-1000, 1000, 3001)),
        ("exp", np.linspace(-700, 700, 3001)),
        ("log", np.geomspace(1e-300, 1e300, 3001)),
        ("log", np.linspace(0.5, 2, 3001)),
    ],
)
def test_portable_functions_are_accurate(name, x):
    np.testing.assert_array_max_ulp(getattr(portable, name)(x), getattr(np, name)(x), maxulp=4)

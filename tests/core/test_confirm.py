"""A batch or a compiled copy is held to the function itself, and a sound function passes."""

import errno

import numpy as np
import pytest
from numba.core.caching import FunctionCache
from scipy.integrate import solve_ivp
from scipy.optimize import NonlinearConstraint, rosen

import psga
from psga import Problem
from psga.core.jit import kernel

BOX, LIMIT = [(-3, 3)] * 2, 1.0
SHORT = psga.Settings(ties="first", epsilon=psga.epsilon_for(2), generations=60)


def by_solve(f, bounds, g=None):
    function = f if g is None else lambda x: (f(x), g(x))
    return psga.solve(Problem.from_function(function, bounds, vectorized=True), SHORT, 1)


def by_minimize(f, bounds, g=None):
    constraints = () if g is None else NonlinearConstraint(g, -np.inf, 0)
    return psga.minimize(f, bounds, constraints=constraints, vectorized=True, rng=1, maxfev=3000)


def bowl(x):
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2


def bump(x):
    """CEC's g02, whose product has lost its axis."""
    i = np.arange(1, len(x) + 1)[:, None]
    top = (np.cos(x) ** 4).sum(axis=0) - 2 * np.prod(np.cos(x) ** 2)
    return -abs(top) / np.sqrt((i * x**2).sum(axis=0))


either = pytest.mark.parametrize("way", [by_solve, by_minimize])


@either
@pytest.mark.parametrize(
    "problem",
    [
        (lambda x: 1e4 - x[0] - x[1] + np.mean(x**2), BOX),
        (lambda x: 1e9 - x[0] - x[1] + np.mean(x**2), BOX),
        (lambda x: 1e-20 * (bowl(x) + np.max(x)), BOX),
        (lambda x: rosen(x) + np.mean(x), BOX),
        (lambda x: bowl(x) + 1e-4 * np.sum(x**2), BOX),
        (bowl, BOX, lambda x: x[0] + np.mean(x) - 2),
        (bump, [(0.1, 10)] * 5, lambda x: 0.75 - x.prod(axis=0)),
    ],
)
def test_a_forgotten_axis_is_refused(way, problem):
    with pytest.raises(ValueError, match="axis=0"):
        way(*problem)


@either
@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("seed", range(5))
def test_a_constraint_that_is_what_is_left_of_larger_terms(way, kind, seed):
    p, t = np.random.default_rng(seed).uniform(1, 1000, (2, 6)).astype(kind)
    result = way(
        lambda x: -x.sum(axis=0), np.outer(t, [0.8, 1.2]), lambda x: p @ x.astype(kind) - p @ t
    )
    assert result.success and result.fun < -t.sum()


def decay(x):
    end = solve_ivp(lambda _, y: -x[0] * y, (0, 1), np.ones(x.shape[1])).y[:, -1]
    return (end - 0.3) ** 2


@either
@pytest.mark.parametrize(
    ("f", "best"),
    [
        (lambda x: ((x[0] - 2) ** 2).tolist(), 2),
        (lambda x: (x[0] - 2) ** 2 + np.random.normal(0, 1e-4, x.shape[1]), 2),  # noqa: NPY002
        (lambda x: np.where(x[0] > 2, np.nan, -x[0]), 2),
        (lambda x: (x.squeeze() - 2) ** 2, 2),
        (decay, -np.log(0.3)),
    ],
    ids=["a list", "noise", "no value beside it", "squeezed", "a solver that steps all points"],
)
def test_a_sound_function_passes(way, f, best):
    assert way(f, [(0, 3)]).x == pytest.approx([best], abs=0.05)


def test_confirming_takes_about_two_calls_a_variable():
    sizes = []
    by_solve(lambda x: sizes.append(x.shape[1]) or (x**2).sum(axis=0), [(-1, 1)] * 10)
    assert sizes.count(1) == 2 * 10 + 2


def test_a_limit_that_moves_after_compiling_is_seen_beside_the_answer(monkeypatch):
    problem = Problem.compile(lambda x: ((x[0] - 2) ** 2, (max(0.0, x[0] - LIMIT),), ()), BOX[:1])
    monkeypatch.setitem(globals(), "LIMIT", 2.5)
    with pytest.raises(ValueError, match="globals stay as they were"):
        psga.solve(problem, SHORT, 1)


def test_a_difference_in_the_ninth_digit_is_no_rounding():
    with pytest.raises(ValueError, match="Python gives"):
        Problem.compile(lambda x: (5 + x[0] / 9 + 4e-8 * 2 ** -len(x), (), ()), BOX)


def test_a_compiled_function_may_reshape_x():
    problem = Problem.compile(lambda x: (np.trace(x.reshape(2, 2)), (), ()), [(0, 1)] * 4)
    assert problem.evaluate(np.arange(8).reshape(4, 2)).f.tolist() == [6, 8]


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "ineq", "fun": lambda x: [x[1] - x[0] ** 2, x[0] + x[1] <= 2]},
        {"type": "eq", "fun": lambda x: np.array([x[0], bool(x[1] > 0)], object)},
        NonlinearConstraint(lambda x: (x[0], x[0] + x[1] <= 2), 0, np.inf),
    ],
)
def test_a_comparison_among_numbers_is_refused(constraint):
    with pytest.raises(ValueError, match=r"return x\[0\] - 1"):
        psga.minimize(bowl, BOX, constraints=constraint)


def test_a_comparison_that_its_limits_can_tell_is_taken():
    true = NonlinearConstraint(lambda x: x[0] <= 1, 1, 1)
    assert 0 < psga.minimize(bowl, BOX, constraints=true, rng=1, maxfev=3000).x[0] <= 1


def test_a_function_may_write_to_a_large_array_on_workers():
    work = np.zeros(200_000)
    assert psga.run_seeds(lambda s: work.fill(s) or work[0], [1, 2], workers=2, progress=False) == [
        1,
        2,
    ]


def test_a_full_disk_costs_only_the_cache(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    for name in "load_overload", "save_overload", "flush":
        monkeypatch.setattr(FunctionCache, name, full)
    assert kernel(lambda: 5)() == 5

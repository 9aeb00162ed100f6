"""A compiled copy is held to the function itself, and a user's function is read strictly."""

import errno

import numpy as np
import pytest
from numba.core.caching import FunctionCache
from scipy.optimize import NonlinearConstraint

import psga
from psga import Problem
from psga.core.jit import kernel

BOX = [(-3, 3)] * 2
LIMIT = 1.0
SHORT = psga.Settings(ties="first", epsilon=psga.epsilon_for(2), generations=60)


def bowl(x):
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2


@pytest.mark.parametrize("limit", [1.0, 2.99])  # No trial point lies beyond the second.
def test_a_limit_that_moves_after_compiling_is_an_error(monkeypatch, limit):
    monkeypatch.setitem(globals(), "LIMIT", limit)
    problem = Problem.compile(lambda x: (-x[0] + 50 * max(0.0, x[0] - LIMIT), (), ()), BOX[:1])
    monkeypatch.setitem(globals(), "LIMIT", 3.0)
    with pytest.raises(ValueError, match="globals stay as they were") as caught:
        psga.solve(problem, seed=1)
    assert not caught.value.result.success


def test_a_compiled_function_that_is_false_at_the_answer_leaves_its_run_in_the_error(monkeypatch):
    problem = Problem.compile(lambda x: ((x[0] - LIMIT) ** 2, (), ()), BOX[:1])
    monkeypatch.setitem(globals(), "LIMIT", 2.5)
    with pytest.raises(ValueError, match="globals stay as they were") as caught:
        psga.solve(problem, SHORT, 1)
    assert caught.value.result.x == pytest.approx([1]) and caught.value.result.nit == 60


def test_a_difference_in_the_ninth_digit_is_no_rounding():
    with pytest.raises(ValueError, match="itself gives"):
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

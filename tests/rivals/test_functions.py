"""A method that is a plain function of (problem, evaluations, seed)."""

import contextlib
import copy
import pickle
import re

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, differential_evolution

import psga


@pytest.fixture
def seen():
    return []


@pytest.fixture
def problem(seen):
    def function(x):
        seen.append(x.tolist())
        return (x[0] - 4) ** 2 + x[1] ** 2, 0.5 - x[1]

    problem = psga.Problem.from_function(function, [(-3, 3)] * 2)
    seen.clear()
    return problem


def for_ever(problem, evaluations, seed, *, batch=1):
    """A random search, in a box that is too wide, which ignores its budget and any error."""
    luck = np.random.default_rng(seed)
    while True:
        with contextlib.suppress(Exception):
            problem.evaluate(luck.uniform(-5, 5, (2, batch)))


@pytest.mark.parametrize("batch", [1, 7])
def test_it_is_stopped_at_the_budget_with_its_best_point_in_the_box(problem, seen, batch):
    result = psga.solve(problem, seed=1, method=for_ever, options={"batch": batch}, evaluations=500)
    allowed = [x for x in seen if max(map(abs, x)) <= 3 and x[1] >= 0.5]
    assert result.nfev == len(seen) - 1 == 500 and result.success
    assert result.x.tolist() == min(allowed, key=lambda x: (x[0] - 4) ** 2 + x[1] ** 2)
    assert result.history[-1].tolist()[:3] == (500, result.fun, 0)
    assert (np.diff(result.history["evaluations"]) >= 0).all() and len(result.history) > 3
    assert result.keys() == psga.solve(problem, evaluations=60).keys()


@pytest.mark.parametrize("updating", ["immediate", "deferred"])
def test_scipy_is_charged_once_for_f_and_the_constraints(problem, seen, updating):
    def evolution(problem, evaluations, seed):
        differential_evolution(
            lambda x: problem.evaluate(x).f[0],
            np.column_stack([problem.lower, problem.upper]),
            constraints=NonlinearConstraint(lambda x: problem.evaluate(x).constraints[0], -9, 0),
            updating=updating,
            rng=seed,
            tol=0,
        )

    result = psga.solve(problem, seed=1, method=evolution, evaluations=900)
    assert result.nfev == len(seen) - 1 == len({tuple(x) for x in seen}) == 900
    assert result.fun == pytest.approx(1.25, abs=0.02)


def test_a_method_that_asks_for_one_point_for_ever_is_stopped(problem):
    def stuck(problem, evaluations, seed):
        while True:
            problem.evaluate(np.ones((2, 1)))
            problem.evaluate(np.ones((2, 1000)))

    assert psga.solve(problem, method=stuck).nfev == 1


def test_what_it_returns_or_spoils_is_ignored(problem):
    def cheat(problem, evaluations, seed):
        copy.deepcopy(problem).evaluate([1, 1]).f[:] = -9
        problem.upper[:] = 5
        problem.evaluate([4, 0.5])
        return np.zeros(2)

    result = psga.solve(problem, method=cheat)
    assert (result.x.tolist(), result.fun, result.nfev) == ([1, 1], 10, 2)


def test_a_library_may_turn_the_stop_into_an_error_of_its_own(problem):
    def foreign(problem, evaluations, seed):
        try:
            for_ever(problem, evaluations, seed)
        except BaseException:
            raise RuntimeError("the callback failed") from None

    assert psga.solve(problem, method=foreign, evaluations=99).nfev == 99


@pytest.mark.parametrize(
    ("method", "error", "said"),
    [
        (lambda problem, *_: None, ValueError, "must evaluate a point within the bounds"),
        (lambda problem, *_: problem.evaluate([9, 9]), ValueError, "within the bounds"),
        (lambda problem, *_: pickle.dumps(problem), TypeError, "in its own process"),
        (lambda problem, *_: problem.evaluate([1, 1]).fun, AttributeError, "fun"),
    ],
)
def test_a_fault_of_the_method_is_an_error(problem, method, error, said):
    with pytest.raises(error, match=said):
        psga.solve(problem, method=method)


def test_the_example_in_the_docs(root, problem):
    blocks = re.findall(r"```python\n(.*?)```", (root / "docs/api.md").read_text(), re.DOTALL)
    (example,) = [code for code in blocks if "def random_search" in code]
    names = {"np": np, "psga": psga, "problem": problem}
    exec(example, names)
    assert names["guess"].nfev == 1000 and names["guess"].fun < 2

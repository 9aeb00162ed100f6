"""Calls as SciPy's users write them."""

import inspect
import math

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from psga import minimize

BOX = [(-5, 5)] * 2


def bowl(x):
    return ((x - 1) ** 2).sum(axis=0)


def test_the_signature_begins_with_scipys():
    def positional(function):
        parameters = inspect.signature(function).parameters.values()
        return [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]

    assert positional(minimize) == positional(optimize.differential_evolution)
    assert minimize(func=bowl, bounds=BOX, rng=1).fun == minimize(fun=bowl, bounds=BOX, rng=1).fun


def test_what_has_no_meaning_is_ignored_with_one_warning():
    with pytest.warns(UserWarning, match="ignores strategy, mutation, updating") as caught:
        result = minimize(bowl, BOX, (), "rand1exp", mutation=0.6, updating="immediate", rng=1)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.nfev == minimize(bowl, BOX, rng=1).nfev


@pytest.mark.parametrize("polish", [False, True])
@pytest.mark.parametrize("maxiter", [0, 1, 4])
def test_a_run_that_maxiter_cuts_short_is_no_success(maxiter, polish):
    result = minimize(bowl, BOX, maxiter=maxiter, polish=polish, rng=1)
    assert (result.nit, result.success, result.converged) == (maxiter, False, False)
    assert result.nfev <= 240 * (maxiter + 2) and (result.fun < 1e-12) == polish


@pytest.mark.parametrize("loose", [{"tol": 0.01}, {"atol": 0.01}])
def test_a_looser_tolerance_ends_sooner(loose):
    def run(**options):
        return minimize(
            lambda x: 1 + abs(x - 1).sum(0), BOX, polish=False, vectorized=True, rng=1, **options
        )

    result = run(**loose)
    assert result.converged and result.fun < 1.01 and result.nfev < run().nfev / 2


def test_init_is_the_first_population():
    seen, init = [], np.arange(12.0).reshape(6, 2)
    result = minimize(
        lambda x: seen.append(x) or bowl(x), BOX, init=init, x0=[0, 3], maxiter=0, polish=False
    )
    assert np.array(seen[:-1]).tolist() == [[0, 3], [2, 3], [4, 5], [5, 5], [5, 5], [5, 5]]
    assert result.population.shape == (6, 2)


def test_results_have_scipys_fields():
    constraints = [LinearConstraint([[1, 1], [1, 0]], ub=1), NonlinearConstraint(sum, -9, 9)]
    ours, theirs = [], []

    def run(optimiser, results):
        def callback(intermediate_result):
            results.append(intermediate_result)

        results.append(optimiser(bowl, BOX, constraints=constraints, callback=callback, rng=1))

    run(minimize, ours), run(optimize.differential_evolution, theirs)
    assert set(theirs[0]) <= set(ours[0]) and set(theirs[-1]) <= set(ours[-1])
    result = ours[-1]
    assert [c.tolist() for c in result.constr] == [[0, 0], [0]] and result.constr_violation == 0
    assert result.jac == pytest.approx([-1, -1], abs=1e-4)
    assert (result.population[0] == result.x).all() and result.population_energies[0] == result.fun


def test_constr_is_in_the_users_order():
    constraints = [LinearConstraint([1, 0], 7), NonlinearConstraint(lambda x: x, [0, 9], [5, 9])]
    result = minimize(bowl, [(1, 1), (2, 2)], constraints=constraints)
    assert [c.tolist() for c in result.constr] == [[6], [0, 7]] and "MAXCV = 7" in result.message


def test_a_polish_of_ones_own_gets_args_and_is_counted():
    calls = []

    def polish(func, x, **options):
        return optimize.minimize(func, x, method="L-BFGS-B", **options)

    def shifted(x, by):
        calls.append(x)
        return bowl(x - by)

    result = minimize(shifted, BOX, (2,), polish=polish, maxiter=1, rng=1)
    assert result.x == pytest.approx([3, 3]) and result.nfev == len(calls) - 1
    assert calls[-1].tolist() == result.x.tolist()  # The last call checks the answer.


def logarithm(x):
    return x[0] - math.log(x.item())


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([[1]], 0.1),
        [NonlinearConstraint(lambda x: math.sqrt(x[0]), 0, 2), Bounds(0.1, 9)],
    ],
)
def test_a_domain_error_at_an_infeasible_point_makes_it_worst(constraints):
    result = minimize(logarithm, [(-5, 5)], constraints=constraints, rng=1)
    assert result.success and (result.x[0], result.fun) == pytest.approx((1, 1), abs=1e-6)


def test_a_vectorised_function_that_raises_is_asked_point_by_point():
    def strict(x):
        with np.errstate(all="raise"):
            return x[0] - np.log(x[0])

    above = LinearConstraint([[1]], 0.1)
    assert minimize(
        strict, [(-5, 5)], constraints=above, vectorized=True, rng=1
    ).fun == pytest.approx(1)


@pytest.mark.parametrize(
    ("level", "options", "most"),
    [
        (1, {}, 200),
        (1, {"vectorized": True}, 400),
        (1, {"polish": False}, 3001),
        (1.5, {"integrality": True}, 200),  # no point is feasible
        (-1, {}, 3001),  # likewise
    ],
)
def test_an_objective_that_always_raises_shows_its_error(level, options, most):
    seen = []
    circle = NonlinearConstraint(lambda x: (x * x).sum(axis=0), level, level)
    with pytest.raises(ValueError, match="matmul"):
        minimize(
            lambda x: seen.append(x) or np.ones(4) @ x,
            [(-3, 3)] * 2,
            constraints=circle,
            rng=0,
            maxfev=3000,
            **options,
        )
    assert len(seen) <= most


def test_a_guard_that_no_point_passes_keeps_the_objective_uncalled():
    seen, nowhere = [], NonlinearConstraint(lambda x: x @ x, -2, -1, keep_feasible=True)
    result = minimize(lambda x: seen.append(x) or 0.0, BOX, constraints=nowhere, maxfev=300, rng=0)
    assert (seen, result.fun, result.success) == ([], np.inf, False)


def test_an_objective_that_raises_almost_everywhere_is_solved():
    ball = NonlinearConstraint(lambda x: x @ x, 0, 1)
    options = {"constraints": ball, "rng": 0, "maxfev": 1000}
    result = minimize(lambda x: -math.sqrt(4 - x @ x), [(-5, 5)] * 10, **options)
    assert result.success and result.fun == pytest.approx(-2)


def test_other_errors_reach_the_user():
    with pytest.raises(ValueError, match=r"domain|positive"):  # at a feasible point
        minimize(logarithm, [(-5, 5)], constraints=LinearConstraint([[1]], -3), rng=1)
    with pytest.raises(KeyError):  # of another kind
        minimize(lambda x: {}[1], BOX, constraints=LinearConstraint([1, 0], 9), rng=1)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("constraint", "met", "best"),
    [
        (LinearConstraint([1, 1], ub=-9, keep_feasible=True), lambda x: x[0] + x[1] <= -9, 60.5),
        (Bounds(-5, [0, 0.5], keep_feasible=[True, False]), lambda x: x[0] <= 0, 1.25),
        (NonlinearConstraint(bowl, 4, 9, keep_feasible=True), lambda x: bowl(x) >= 4, 4),
    ],
)
def test_keep_feasible_guards_the_objective(constraint, met, best, vectorized):
    def guarded(x):
        assert met(x).all() and x.size
        return bowl(x)

    result = minimize(
        guarded, BOX, constraints=constraint, vectorized=vectorized, rng=1, maxfev=4000
    )
    assert result.success and result.fun == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, a, b: bowl(x - a - b),
        lambda x, a: bowl(x - a[0] - a[1]),
        lambda x, *a: bowl(x - a[0] - a[1]),
        lambda x, a, b=0: bowl(x - a[0] - a[1] - b),
    ],
)
def test_an_array_of_args_goes_as_the_function_asks(function):
    args = np.array([1.0, 2.0])
    assert minimize(function, BOX, args, maxfev=200, rng=1).x == pytest.approx([4, 4])
    outside = {"type": "ineq", "fun": lambda x, a, b: x[0] - a - b, "args": args}
    assert minimize(bowl, BOX, constraints=outside, maxfev=200, rng=1).x == pytest.approx([3, 1])


def test_workers_may_write_to_large_args():
    def scribble(x, scratch):
        scratch[:2] = x
        return bowl(scratch[:2])

    options = {"args": (np.zeros(200_000),), "maxfev": 30, "rng": 1}
    assert (
        minimize(scribble, BOX, workers=2, **options).fun == minimize(scribble, BOX, **options).fun
    )


def test_callbacks_that_can_take_x_and_convergence_get_them():
    seen = []
    for callback in (
        lambda xk, conv=0: seen.append((xk, conv)),
        lambda *a: seen.append(a),
        lambda xk, *, convergence: seen.append((xk, convergence)),
    ):
        minimize(bowl, BOX, callback=callback, maxiter=1, rng=1)
    assert len(seen) == 3 and all(x.shape == (2,) and 0 < c < 1 for x, c in seen)


def test_numpys_older_random_states():
    def run(**options):
        return minimize(bowl, BOX, maxfev=10, **options).fun

    def seeded(seed):
        np.random.seed(seed)  # noqa: NPY002
        return run()

    assert seeded(0) == seeded(0) != seeded(1) != run()
    assert run(seed=np.random.RandomState(0)) == run(rng=np.random.RandomState(0)) == seeded(0)


def test_a_large_popsize():
    assert minimize(bowl, BOX, popsize=200, rng=1).population.shape == (400, 2)

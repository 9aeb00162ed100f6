import joblib
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen
from threadpoolctl import ThreadpoolController

import psga
from psga import minimize, problems

BOX = [(-3, 3), (-3, 3)]


def bowl(x):
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2


class Spy:
    def __init__(self, function):
        self.function, self.seen = function, []

    def __call__(self, x):
        self.seen.append(x.copy())
        return self.function(x)


def total(x):
    return x[0] + x[1]


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("constraints", "x"),
    [
        ((), (2, 1)),
        (NonlinearConstraint(total, -np.inf, 1), (1, 0)),
        (NonlinearConstraint(total, 4, 5), (2.5, 1.5)),
        (NonlinearConstraint(total, 1, 1), (1, 0)),
        (NonlinearConstraint(lambda x: [x[0], x[1]], [0, 2], [1, 2]), (1, 2)),
        (LinearConstraint([1, 1], ub=1), (1, 0)),
        (LinearConstraint(sparse.csr_array([[1, 1], [1, -1]]), [1, 0], [1, 0]), (0.5, 0.5)),
        (Bounds(-1, 0.5), (0.5, 0.5)),
        ({"type": "ineq", "fun": lambda x, c: c - total(x), "args": (1,)}, (1, 0)),
        ({"type": "eq", "fun": lambda x: total(x) - 5}, (3, 2)),
        (
            [LinearConstraint([1, 1], ub=2), {"type": "ineq", "fun": lambda x: x[1] - x[0] ** 2}],
            (1, 1),
        ),
    ],
)
def test_each_form_of_constraint(constraints, x, vectorized):
    result = minimize(bowl, BOX, constraints=constraints, rng=1, vectorized=vectorized)
    assert result.success and result.converged and result.maxcv <= 1e-6
    assert result.x == pytest.approx(x, abs=1e-5)


@pytest.mark.parametrize("name", ["G1", "G2", "G3", "G4", "G5"])
def test_the_papers_problems_with_nothing_tuned(name):
    problem = problems.get(name)

    def constraints(x):
        _, g, h = problem.formulas(x)
        return [*g, *h]

    lb = [-np.inf] * problem.inequalities + [0] * problem.equalities
    result = minimize(
        lambda x: problem.formulas(x)[0],
        Bounds(problem.lower, problem.upper),
        constraints=NonlinearConstraint(constraints, lb, 0),
        vectorized=True,
        rng=2,
    )
    assert result.success and result.fun < problem.paper_optimum + 1e-4


@pytest.mark.parametrize(
    ("fun", "bounds", "tolerance"),
    [
        (lambda x: abs(x - 0.3).max(axis=0), [(-5, 5)] * 5, 1e-8),
        (lambda x: np.sqrt(abs(x - 0.3)).sum(axis=0), [(-5, 5)] * 3, 1e-4),
        (lambda x: (np.floor(x + 0.5) ** 2).sum(axis=0), [(-100, 90)] * 5, 0),
        (lambda x: np.floor(1000 * abs(x - 0.3).sum(axis=0)), [(-5, 5)] * 4, 0),
        (lambda x: abs(x[0] * 1e7 - 3) + abs(x[1] / 1e7 - 4), [(0, 1e-6), (0, 1e9)], 1e-8),
        (lambda x: 1e-12 * abs(x - 0.3).sum(axis=0), [(-5, 5)] * 3, 1e-19),
        (lambda x: 1e12 * rosen(x), [(-5, 5)] * 3, 1e4),
        (lambda x: (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=0), [(-4, 6)] * 4, 1e-8),
        (lambda x: abs(x[0] - 0.3), [(-1, 1)], 1e-8),
    ],
    ids="corner cusp stepped terraced badly-scaled tiny huge multimodal one-variable".split(),  # noqa: SIM905
)
def test_awkward_functions_whose_minimum_is_zero(fun, bounds, tolerance):
    assert minimize(fun, bounds, vectorized=True, rng=1, maxfev=100_000).fun <= tolerance


def test_popsize_sets_the_population():
    spy = Spy(bowl)
    minimize(spy, BOX, vectorized=True, popsize=40, maxfev=5000, rng=1)
    assert spy.seen[0].shape == (2, 80)


@pytest.mark.parametrize(("factor", "offset"), [(1e-12, 0), (1, 1e8)])
@pytest.mark.parametrize("seed", range(3))
def test_different_local_optima_never_agree(factor, offset, seed):
    def rastrigin(x):
        return (10 + x * x - 10 * np.cos(2 * np.pi * x)).sum(axis=0)

    box = [(-5.12, 5.12)] * 10
    options = {"vectorized": True, "seed": seed, "maxfev": 150_000}
    result = minimize(lambda x: factor * rastrigin(x) + offset, box, **options)
    assert rastrigin(result.x) < 0.01


def test_very_wide_bounds():
    assert minimize(rosen, [(-1e6, 1e6)] * 3, vectorized=True, rng=1, maxfev=20_000).fun < 1e-6


@pytest.mark.parametrize("polish", [False, True])
@pytest.mark.parametrize("maxfev", [1, 2, 23, 24, 25, 170, 400, 5000])
def test_maxfev_and_the_bounds_are_never_exceeded(maxfev, polish):
    spy = Spy(lambda x: -x[0] + abs(x[1] - 0.4) ** 0.5)
    result = minimize(spy, [(0.1, 0.7), (0.3, 1.1)], maxfev=maxfev, polish=polish, rng=1)
    seen = np.array(spy.seen)
    # Two calls are held back to check the answer, and one is enough where it holds.
    unspent = 1 if maxfev > 1 else 0
    assert result.nfev == len(seen) + unspent <= maxfev
    assert (seen >= [0.1, 0.3]).all() and (seen <= [0.7, 1.1]).all()
    assert result.fun == min(map(spy.function, seen)) == spy.function(result.x)


def test_args_x0_and_rng():
    def run(rng, **options):
        return minimize(lambda x, a: bowl(x) + a, BOX, (5,), rng=rng, maxfev=200, **options)

    assert run(1, x0=[2, 1]).x.tolist() == [2, 1] and run(1, x0=[2, 1]).fun == 5
    assert run(3).x.tolist() == run(np.random.default_rng(3)).x.tolist() != run(4).x.tolist()


def test_equal_bounds_fix_a_variable():
    spy = Spy(bowl)
    result = minimize(spy, [(-3, 3), (0.1, 0.1)], constraints=LinearConstraint([1, 1], ub=1), rng=1)
    assert result.x == pytest.approx([0.9, 0.1]) and {x[1] for x in spy.seen} == {0.1}
    result = minimize(bowl, [(1, 1), (2, 2)])
    assert (result.x.tolist(), result.fun, result.nfev, result.success) == ([1, 2], 2, 1, True)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_an_objective_that_is_not_finite_is_worst(bad):
    result = minimize(lambda x: bowl(x) if x[0] < 1.5 else bad, BOX, rng=1, maxfev=20_000)
    assert result.success and result.x == pytest.approx([1.5, 1], abs=1e-3)
    result = minimize(lambda x: bad, BOX, rng=1, maxfev=2000)
    assert not result.success and "finite" in result.message


def test_nan_from_a_constraint_is_infeasible():
    constraint = {"type": "ineq", "fun": lambda x: np.where(x[0] < 1.5, 1, np.nan)}
    result = minimize(bowl, BOX, constraints=constraint, rng=1, vectorized=True)
    assert result.success and result.x == pytest.approx([1.5, 1], abs=1e-5)


def test_with_no_feasible_point_the_least_violating_is_returned():
    ring = NonlinearConstraint(lambda x: x[0] ** 2 + x[1] ** 2, -np.inf, -1)
    result = minimize(bowl, BOX, constraints=ring, rng=1, vectorized=True, maxfev=20_000)
    assert not result.success and "No feasible point" in result.message
    assert result.maxcv == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("eq_tol", [1e-2, 1e-9])
def test_the_tolerance_on_equalities(eq_tol):
    line = LinearConstraint([1, 1], 1, 1)
    result = minimize(bowl, BOX, constraints=line, eq_tol=eq_tol, rng=1, vectorized=True)
    assert result.success and result.maxcv <= eq_tol
    assert result.fun == pytest.approx((2 - eq_tol) ** 2 / 2, abs=1e-8)


@pytest.mark.parametrize("vectorized", [False, True])
def test_changing_x_in_place_does_no_harm(vectorized):
    def vandal(function):
        def wrapped(x):
            value = function(x)
            x[:] = 99
            return value

        return wrapped

    options = {"rng": 1, "maxfev": 3000, "vectorized": vectorized}
    clean = minimize(bowl, BOX, constraints=NonlinearConstraint(total, 0, 1), **options)
    dirty = minimize(
        vandal(bowl), BOX, constraints=NonlinearConstraint(vandal(total), 0, 1), **options
    )
    assert dirty.x.tolist() == clean.x.tolist()


@pytest.mark.parametrize("call", [1, 30, 110])  # the last is inside SLSQP
@pytest.mark.parametrize("kind", [ZeroDivisionError, ValueError, StopIteration, RuntimeError])
def test_the_users_exception_arrives_as_itself(kind, call):
    error = kind("mine")

    def fun(x):
        if len(spy.seen) == call:
            raise error
        return rosen(x)

    spy = Spy(fun)
    with pytest.raises(kind) as caught:
        minimize(spy, BOX, rng=1)
    assert caught.value is error


@pytest.mark.parametrize("call", [5, 30, 110])
def test_ctrl_c_keeps_the_best_point(call):
    def fun(x):
        if len(spy.seen) == call:
            raise KeyboardInterrupt
        return -float(len(spy.seen)) if len(spy.seen) == call - 1 else rosen(x)

    spy = Spy(fun)
    result = minimize(spy, BOX, rng=1)
    assert not result.success and "Interrupted" in result.message
    assert (result.x.tolist(), result.nfev) == (spy.seen[-2].tolist(), call - 1)


def stop_by_raising(intermediate_result):
    if intermediate_result.nit == 3:
        raise StopIteration


@pytest.mark.parametrize(
    "callback",
    [stop_by_raising, lambda result: result.nit == 3, lambda result, k=3: result.nit == k],
)
def test_a_callback_can_stop_the_run(callback):
    result = minimize(bowl, BOX, callback=callback, rng=1, maxfev=10_000)
    assert result.nit == 3 and not result.success and "callback" in result.message


def test_disp_shows_a_bar(capsys):
    minimize(bowl, BOX, rng=1, maxfev=500)
    assert capsys.readouterr() == ("", "")
    minimize(bowl, BOX, rng=1, maxfev=500, disp=True)
    assert "/500" in capsys.readouterr().err


def small_run(seed=1, **options):
    constraints = [LinearConstraint([0.3, 0.7], ub=1), {"type": "ineq", "fun": lambda x: 1 - x[0]}]
    result = minimize(
        lambda x: (x[0] - 2) * (x[0] - 2) + x[1] * x[1],
        BOX,
        constraints=constraints,
        rng=seed,
        maxfev=250,
        **options,
    )
    return result.x.tolist(), result.nfev


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("workers", [2, map])
def test_workers_change_nothing(workers, vectorized):
    assert small_run(workers=workers, vectorized=vectorized) == small_run()


def test_blas_threads_change_nothing_and_stay_with_the_user():
    blas, results = ThreadpoolController().select(user_api="blas"), []
    for threads in 1, 2:
        seen = set()

        def objective(x, seen=seen):
            seen.update(library.num_threads for library in blas.lib_controllers)
            return rosen(x)

        with blas.limit(limits=threads):
            ball = NonlinearConstraint(lambda x: (x**2).sum(axis=0), -np.inf, 4)
            options = {"constraints": ball, "vectorized": True, "maxfev": 10_000}
            results.append(minimize(objective, [(-3, 3)] * 8, rng=1, **options).x.tolist())
            objective(np.zeros(2))
        assert seen == {threads}
    assert results[0] == results[1]


def test_an_exception_in_a_worker_keeps_its_type():
    with pytest.raises(KeyError, match="mine"):
        minimize(lambda x: {}["mine"], BOX, workers=2)


def test_a_dask_cluster_gives_identical_results():
    distributed = pytest.importorskip("distributed")

    def solve(seed):
        return psga.solve(problems.G2, psga.Settings(generations=20), seed).x.tolist()

    def on_cluster(_):
        return distributed.get_worker() is not None

    expected = [solve(seed) for seed in range(4)], small_run()
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        assert all(psga.run_seeds(on_cluster, range(2), progress=False))
        assert (psga.run_seeds(solve, range(4), progress=False), small_run(workers=-1)) == expected


def never(x):
    raise AssertionError("the work began")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": [(0, 1), (0, np.inf)]}, r"x\[1\] must be finite"),
        ({"bounds": [(0, 1), (None, 1)]}, r"x\[1\] must be finite"),
        ({"bounds": Bounds([np.nan, 0], [1, 1])}, r"x\[0\] must be finite"),
        ({"bounds": [(0, 1), (2, 1)]}, r"x\[1\] are reversed"),
        ({"bounds": [0, 1]}, r"shape \(n, 2\), not \(2,\)"),
        ({"bounds": [(0, 1), (0,)]}, r"shape \(n, 2\)"),
        ({"bounds": [(0, 1)] * 251}, "at most 250 variables, not 251"),
        ({"x0": [0, 0, 0]}, r"x0 must have shape \(2,\)"),
        ({"x0": [0, 9]}, r"x0\[1\] = 9.0 lies outside"),
        ({"maxfev": 0}, "maxfev must be"),
        ({"popsize": 0.5}, "popsize must be"),
        ({"rng": 1, "seed": 1}, "not both"),
        ({"constraints": {"type": "ineq", "fun": lambda x: x[0] > 1}}, r"return x\[0\] - 1"),
        ({"func": total}, "func or fun, not both"),
        ({"rng": -1}, "rng must be"),
        ({"maxiter": 1.5}, "maxiter must be a whole number"),
        ({"maxtime": -1}, "maxtime must be"),
        ({"tol": np.nan}, "tol must be"),
        ({"atol": "0"}, "atol must be"),
        ({"strategy": "best3bin"}, "strategy must be"),
        ({"mutation": (0.5, 2)}, "mutation must be"),
        ({"recombination": 1.5}, "recombination must be"),
        ({"updating": "never"}, "updating must be"),
        ({"init": "grid"}, "init must be"),
        ({"init": np.zeros((9, 3))}, r"shape \(S, 2\)"),
        ({"eq_tol": -1}, "eq_tol must be"),
        ({"workers": 0}, "workers must be"),
        ({"callback": 3}, "callback must be callable"),
        ({"fun": 3}, "fun must be callable"),
        ({"constraints": total}, r"constraints\[0\] must be a NonlinearConstraint"),
        ({"constraints": {"type": "less", "fun": total}}, "'eq' or 'ineq'"),
        ({"constraints": LinearConstraint([1, 1, 1])}, r"shape \(k, 2\)"),
        ({"constraints": NonlinearConstraint(total, 2, 1)}, "no value lies between"),
        ({"constraints": NonlinearConstraint(total, [0, 0], 1)}, r"shape \(1,\)"),
        ({"fun": lambda x: x}, r"fun must return one number, not shape \(2,\)"),
        ({"fun": lambda x: None}, "fun must return real numbers, not None"),
        ({"fun": lambda x: 1j}, "fun must return real numbers"),
        ({"fun": np.sum, "vectorized": True}, r"must return shape \(24,\), not \(\)"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        minimize(**{"fun": never, "bounds": BOX} | options)

"""`integrality`, and problems with many variables or many equalities."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, milp

from psga import minimize

MIXED = {"bounds": [(-5.5, 5.5), (0, 1), (-5, 5)], "integrality": [True, True, False]}


def bowl(x):
    return (x[0] - 2.3) ** 2 + (x[1] - 0.8) ** 2 + (x[2] - x[0] / 4) ** 2


def watched(function, seen):
    return lambda x: seen.append(tuple(x)) or function(x)


@pytest.mark.parametrize("polish", [False, True])
def test_functions_and_results_see_only_whole_numbers(polish):
    seen = []
    below = NonlinearConstraint(watched(sum, seen), -np.inf, 3.25)
    result = minimize(
        watched(bowl, seen), constraints=below, polish=polish, maxfev=9000, rng=1, **MIXED
    )
    assert result.x == pytest.approx([2, 1, 0.25], abs=1e-2)
    integers = np.vstack([seen, result.population])[:, :2]
    assert set(integers[:, 0]) == set(range(-5, 6)) and set(integers[:, 1]) == {0, 1}


def test_the_pressure_vessel():
    def cost(x):
        shell, head, r, length = x[0] / 16, x[1] / 16, x[2], x[3]
        return (
            0.6224 * shell * r * length
            + 1.7781 * head * r**2
            + shell**2 * (3.1661 * length + 19.84 * r)
        )

    constraints = [
        LinearConstraint([[1 / 16, 0, -0.0193, 0], [0, 1 / 16, -0.00954, 0]], lb=0),
        NonlinearConstraint(lambda x: np.pi * x[2] ** 2 * (x[3] + 4 / 3 * x[2]), 1_296_000, np.inf),
    ]
    bounds = [(1, 99)] * 2 + [(10, 200)] * 2
    result = minimize(
        cost, bounds, constraints=constraints, integrality=[1, 1, 0, 0], maxfev=10_000, rng=1
    )
    assert result.fun == pytest.approx(6059.714, abs=1e-3)


def test_a_knapsack_agrees_with_milp():
    data = np.random.default_rng(0)
    profit, weights = data.integers(1, 100, 30), data.integers(1, 100, (5, 30))
    fits = NonlinearConstraint(lambda x: weights @ x, 0, 600)
    result = minimize(
        lambda x: -profit @ x, [(0, 1)] * 30, constraints=fits, integrality=True, maxfev=2000, rng=1
    )
    assert result.fun == pytest.approx(
        milp(-profit, integrality=1, bounds=(0, 1), constraints=(weights, 0, 600)).fun
    )


@pytest.mark.parametrize("polish", [False, True])
def test_exactly_one_of_each_with_a_quadratic_cost(polish):
    costs = np.random.default_rng(0).normal(size=(24, 24))
    choices = np.eye(3)[[*product(range(3), repeat=8)]].reshape(-1, 24).T

    def cost(x):
        return (x * (costs @ x)).sum(axis=0)

    one_each = LinearConstraint(np.kron(np.eye(8), np.ones(3)), 1, 1)
    options = {"integrality": True, "vectorized": True, "maxfev": 15_000, "polish": polish}
    result = minimize(cost, [(0, 1)] * 24, constraints=one_each, rng=1, **options)
    assert result.success and result.fun == pytest.approx(cost(choices).min())


def test_a_wide_range_is_crossed_in_long_strides():
    result = minimize(
        lambda x: abs(x - 123_456).sum(), [(0, 1e6)] * 2, integrality=True, maxfev=2000, rng=1
    )
    assert result.x.tolist() == [123_456] * 2


@pytest.mark.parametrize("n", [2, 3])
def test_a_slanting_valley_among_a_billion_integers(n):
    def valley(x):
        walls = (x[0] - 3 * x[1] - 17) ** 2 + ((x[2:] - 7 * x[1]) ** 2).sum(axis=0)
        return walls + 1e-3 * (x[1] - 123456) ** 2

    result = minimize(valley, [(0, 1e9)] * n, integrality=True, vectorized=True, rng=0)
    assert result.converged and result.fun == 0 and result.nfev <= 15_000


@pytest.mark.parametrize("polish", [False, True])
def test_no_point_is_evaluated_twice(polish):
    seen = []
    result = minimize(
        watched(bowl, seen), [(-20, 20)] * 3, integrality=True, polish=polish, maxfev=3000, rng=1
    )
    assert seen.pop() == tuple(result.x)  # The answer alone is evaluated again.
    assert len(seen) == len(set(seen)) <= result.nfev and result.x[:2].tolist() == [2, 1]


@pytest.mark.parametrize("polish", [False, True])
@pytest.mark.parametrize("side", [1, 2, 9])
def test_a_small_space_is_exhausted(side, polish):
    values, seen = np.random.default_rng(0).random((side,) * 3), []
    table = watched(lambda x: values[tuple(x.astype(int))], seen)
    result = minimize(table, [(0, side - 1)] * 3, integrality=True, polish=polish, rng=1)
    assert result.converged and result.fun == values.min()
    assert result.nfev == len(seen) - 1 == side**3


def test_a_fractional_x0_is_rounded_as_scipy_rounds_it():
    for x0, first in ([2.4, 1.4, 0.3], (2, 1, 0.3)), ([-5.4, 0.6, 0], (-5, 1, 0)):
        seen = []
        minimize(watched(bowl, seen), x0=x0, maxfev=1, **MIXED)
        assert seen == [first]


@pytest.mark.parametrize("integrality", [True, MIXED["integrality"]])
def test_workers_batches_callbacks_and_checkpoints_change_nothing(integrality, tmp_path):
    def run(**options):
        result = minimize(
            bowl, [(-30, 30)] * 3, integrality=integrality, maxfev=1500, rng=1, **options
        )
        return result.x.tolist(), result.nfev, result.nit

    assert run(checkpoint=tmp_path / "run", callback=lambda result: result.nit == 2)[2] == 2
    assert run() == run(vectorized=True) == run(workers=map) == run(checkpoint=tmp_path / "run")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"integrality": [True, False]}, "one for each of 3 variables"),
        ({"integrality": "yes"}, "integrality must be"),
        ({"bounds": [(0, 1), (0.2, 0.8), (0, 1)]}, r"x\[1\], \(0.2, 0.8\), hold no whole number"),
        ({"bounds": [(0, 1e20)] * 3}, r"integer x\[0\] must be within"),
        ({"x0": [0, 1.6, 0]}, r"x0\[1\] = 1.6 lies outside"),
    ],
)
def test_bad_input_is_named_before_any_work(options, message):
    with pytest.raises(ValueError, match=message):
        minimize(pytest.fail, **MIXED | options)


def test_250_variables():
    centre = np.linspace(-1, 1, 250)[:, None]
    result = minimize(
        lambda x: ((x - centre) ** 2).sum(0), [(-2, 2)] * 250, vectorized=True, maxfev=2500, rng=1
    )
    assert result.fun < 1e-8


def test_a_power_flow_with_sixty_equalities():
    """A ring of 31 buses with unknown voltages and angles, and one generator to set."""
    lines = np.roll(np.eye(31), 1, axis=0) - np.eye(31)
    admittance = lines @ lines.T / (0.01 + 0.02j)

    def power(x):
        voltage = np.insert(x[:30] * np.exp(1j * x[30:60]), 0, 1, axis=0)
        return voltage * (admittance @ voltage).conj()

    def mismatch(x):
        missing = power(x)[1:] + 0.02 + 0.01j
        missing[15] -= x[60]
        return np.vstack([missing.real, missing.imag])

    bounds = [(0.8, 1.2)] * 30 + [(-np.pi, np.pi)] * 30 + [(0, 1)]
    options = {"constraints": NonlinearConstraint(mismatch, 0, 0), "vectorized": True}
    result = minimize(lambda x: power(x).real.sum(0), bounds, maxfev=10_000, rng=1, **options)
    assert result.success and 0 < result.fun < 0.01

"""`converged` is earned: inputs on which all descents could agree on a wrong point."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.optimize import NonlinearConstraint, rosen

from psga import minimize


def bowl(x):
    return ((x - 1) ** 2).sum(axis=0)


def fit(model, truth, bounds, **options):
    """Least squares on exact data. The model takes each parameter as a column."""
    data = model(*truth)
    return minimize(
        lambda p: ((model(*p[:, :, None]) - data) ** 2).sum(axis=1),
        bounds,
        vectorized=True,
        rng=0,
        **options,
    )


@pytest.mark.parametrize("failure", [1e12, 1e6, np.nan])
def test_a_simulator_that_fails_at_random_is_not_noisy(failure):
    luck = np.random.default_rng(100)

    def simulator(x):
        return np.where(luck.random(x.shape[1]) < 0.2, failure, bowl(x))

    result = minimize(simulator, [(-5, 5)] * 5, vectorized=True, maxfev=10_000, rng=0)
    assert result.fun < 1e-12 and "noise" not in result.message


def test_a_ragged_function_is_not_noisy():
    t = np.arange(16) / 10
    result = fit(
        lambda rate, size: size * np.cos(t * np.exp(rate)),
        [np.log(5), 2],
        [(0, 60), (0, 5)],
        maxfev=15_000,
    )
    assert result.fun < 1e-12 and "within" not in result.message


@pytest.mark.parametrize("least", [1e-14, 0])
def test_a_fit_in_amperes(least):
    volts = np.linspace(0.1, 0.4, 12)
    result = fit(
        lambda current, ideality: current * np.expm1(volts / (ideality * 0.02585)),
        [2e-12, 1.6],
        [(least, 1e-6), (1, 2)],
    )
    assert result.converged and result.x == pytest.approx([2e-12, 1.6], rel=1e-6, abs=0)


@pytest.mark.parametrize("bounds", [(-1e20, 1e20), (0, 1e30), (-1e100, 1e100)])
def test_bounds_that_mean_none(bounds):
    result = minimize(lambda x: bowl(x - 2.3), [bounds] * 2, vectorized=True, rng=1)
    assert result.converged and result.x == pytest.approx([3.3, 3.3])


@pytest.mark.parametrize("integrality", [True, [True, False]])
def test_a_plateau_of_integers(integrality):
    options = {"integrality": integrality, "vectorized": True, "rng": 0}
    assert minimize(lambda x: np.minimum(bowl(x - 69), 9), [(-100, 100)] * 2, **options).fun < 1e-12


def test_variables_that_have_no_effect_over_most_of_the_box():
    s = np.linspace(0.1, 5, 10)
    bounds, truth = [(0, 10), (0, 1e5), (-1, 1)], [2.5, 0.7, 0.3]
    result = fit(lambda a, rate, c: a * np.exp(-rate * s) + c, truth, bounds, maxfev=10_000)
    assert result.x == pytest.approx(truth)


def test_a_narrow_peak_on_a_baseline():
    s = np.linspace(700, 710, 30)
    truth = [705, 0.3]
    result = fit(
        lambda at, c: np.exp(-((s - at) ** 2)) + c, truth, [(0, 5000), (-1, 1)], maxfev=50_000
    )
    assert result.converged and result.x == pytest.approx(truth)


def test_a_variable_that_has_no_effect_at_all_is_no_obstacle():
    result = minimize(lambda x: bowl(x[:2]), [(-5, 5)] * 3, vectorized=True, rng=0)
    assert result.converged and result.fun < 1e-20 and result.nfev < 6000


@pytest.mark.parametrize("value", [0, 1e300])
def test_a_constant_is_a_success_but_no_convergence(value):
    result = minimize(lambda x: 0 * x[0] + value, [(-5, 5)] * 2, vectorized=True, rng=0)
    assert (result.fun, result.success, result.converged) == (value, True, False)
    assert "plateau" in result.message and result.nfev < 100_000


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_value_is_no_value(vectorized):
    options = {"bounds": [(-1, 9)], "vectorized": vectorized, "maxfev": 500, "rng": 0}
    assert minimize(lambda p: 1 + (np.ma.log(p[0]) - 1) ** 2, **options).x == pytest.approx(np.e)
    logarithm = NonlinearConstraint(lambda p: [np.ma.log(p[0]), p[0]], [-1, -9], 9)
    result = minimize(lambda p: p[0], constraints=logarithm, **options)
    assert result.x == pytest.approx(1 / np.e)


def test_a_tiny_valley_in_a_sea_of_penalties():
    def simulator(x):
        return np.where(abs(x - 1).max(axis=0) > 1.5, 1e12, 1e-9 * rosen(x))

    result = minimize(simulator, [(-5, 5)] * 3, vectorized=True, rng=0)
    assert result.converged and result.nfev <= 50_000 and result.x == pytest.approx([1, 1, 1])


def test_a_shifted_box_costs_no_more():
    usual, shifted = (
        minimize(lambda x, by: rosen(x - by), [(by - 5, by + 5)] * 2, (by,), vectorized=True, rng=0)
        for by in (0, 1e4)
    )
    assert shifted.converged and shifted.fun < 1e-15 and shifted.nfev < 1.2 * usual.nfev


def two_wells(z):
    """Least at (1, 2), where it is 0, and with a shallower well near (−1, 0)."""
    return (z[0] ** 2 - 1) ** 2 + 0.1 * (z[0] - 1) ** 2 + (z[1] - z[0] - 1) ** 2


def powers(least, most):
    return st.integers(least, most).map(lambda power: 10.0**power)


@settings(max_examples=12, phases=[Phase.generate])
@given(
    f_unit=powers(-30, 30),
    f_offset=st.sampled_from([0, 1, -1e3, 1e6]),
    x_units=st.tuples(powers(-12, 12), powers(-12, 12)),
    x_offset=st.sampled_from([0, -7, 1e3]),
    reach=powers(1, 6),
    seed=st.integers(0, 99),
)
def test_the_answer_survives_units_offsets_and_a_wider_box(
    f_unit, f_offset, x_units, x_offset, reach, seed
):
    units = np.array(x_units)[:, None]
    result = minimize(
        lambda x: f_unit * (two_wells(x / units - x_offset) + f_offset),
        units * (x_offset + np.array([-reach, reach])),
        vectorized=True,
        maxfev=6000,
        rng=seed,
    )
    assert result.x / x_units - x_offset == pytest.approx([1, 2], abs=1e-3)

"""Output that is rounded, in single precision or noisy."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, rosen

from psga import minimize
from psga.core.problem import Problem
from psga.optimize.gauge import Gauge
from psga.optimize.space import Space

six = np.vectorize(lambda value: float(f"{value:.6g}"))


def noisy(deviation):
    luck = np.random.default_rng(100)
    return lambda values: values + luck.normal(0, deviation, np.shape(values))


@pytest.mark.parametrize(
    ("of_f", "of_g"),
    [(six, six), (np.float32, np.float32), (np.float64, noisy(1e-4))],
    ids=["six digits", "float32", "a noisy constraint"],
)
def test_a_weighted_bowl_within_a_ball(of_f, of_g):
    def weighted(x):
        return np.arange(1, 11) @ (x - 1) ** 2

    ball = NonlinearConstraint(lambda x: of_g((x * x).sum(axis=0)), -np.inf, 4)
    options = {"constraints": ball, "vectorized": True, "maxfev": 40_000, "rng": 0}
    result = minimize(lambda x: of_f(weighted(x)), [(-10, 10)] * 10, **options)
    assert result.nfev < 40_000 and weighted(result.x) == pytest.approx(5.9, rel=1e-3)
    assert result.converged == (of_f is of_g)  # Noise in a constraint refutes the answer.


def test_a_rounded_valley_ends_once_it_has_the_answer():
    result = minimize(lambda x: (rosen(x) + 3).round(4), [(-2, 2)] * 4, vectorized=True, rng=0)
    assert result.converged and "rounding" in result.message
    assert result.fun == 3 and result.nfev <= 30_000


def test_a_rounded_switch_is_no_plateau():
    constraints = [
        NonlinearConstraint(lambda x: x[0] - 2 * np.exp(-x[1]), 0, 0),
        NonlinearConstraint(lambda x: x[1] - x[0] + round(x[2]), -np.inf, 0),
    ]
    bounds = [(0.5, 1.4), (0.5, 1.4), (-0.51, 1.49)]
    options = {"constraints": constraints, "eq_tol": 1e-4, "rng": 1}
    result = minimize(lambda x: 2 * x[0] + x[1] - round(x[2]), bounds, **options)
    assert result.converged and result.nfev <= 7000 and result.fun == pytest.approx(2.557655)


def test_steps_in_x_are_seldom_taken_for_rounding_in_f():
    def evaluator(x, values):
        values[:] = (np.arange(50, 59)[:, None] / x.round() + x.round() / 7).sum(axis=0)

    problem = Problem("", np.full(9, 12.0), np.full(9, 60.0), 0, 0, evaluator)
    space = Space(problem.lower, problem.upper)
    points = map(problem.evaluate, space.sample(50, np.random.default_rng(0)).T)
    misread = sum(Gauge(problem, space, problem.evaluate).read(p).any() for p in points)
    assert misread <= 5  # a short line meets two steps by chance at about one point in thirty


@pytest.mark.parametrize(
    ("spoil", "deviation", "random"),
    [
        (np.float64, 0, False),
        (lambda values: values.round(3), 1e-3 / 12**0.5, False),
        (np.float32, 2**-21 / 12**0.5, False),
        (noisy(1e-5), 1e-5, True),
    ],
)
def test_the_gauge_reads_each_function_on_its_own(spoil, deviation, random):
    def evaluator(x, values):
        values[:] = [rosen(x), spoil(5 + np.sin(x).sum(axis=0))]

    problem = Problem("", np.full(3, -2.0), np.full(3, 2.0), 1, 0, evaluator)
    space = Space(problem.lower, problem.upper)
    gauge, here = Gauge(problem, space, problem.evaluate), problem.evaluate([0.3, -0.2, 0.7])
    noise = gauge.read(here)
    assert noise[0] == 0 and deviation / 2 <= noise[1] <= 2 * deviation
    assert gauge.random_rows(here).tolist() == [False, random]

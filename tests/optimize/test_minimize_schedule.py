"""Good answers come early, a run ends on evidence, and the search is still a global one."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from scipy.stats import ortho_group

from psga import minimize

BOX = [(-5, 5)] * 2


def bowl(x):
    return ((x - 1) ** 2).sum(axis=0)


@pytest.mark.parametrize("seed", range(3))
def test_an_easy_problem_ends_early(seed):
    result = minimize(bowl, BOX, rng=seed)
    assert result.converged and result.nfev <= 4000 and result.fun < 1e-20


def test_an_easy_problem_ends_well_within_its_budget_unpolished():
    result = minimize(bowl, [(-5, 5)] * 5, vectorized=True, polish=False, rng=1)
    assert result.converged and result.nfev <= 100_000 and result.fun < 1e-10


def test_the_first_answer_comes_within_a_few_hundred_evaluations():
    ball = NonlinearConstraint(lambda x: x @ x, 0, 2.5)
    assert minimize(bowl, BOX * 5, constraints=ball, maxfev=400, rng=1).fun == pytest.approx(2.5)


@pytest.mark.parametrize("seed", range(3))
def test_a_curve_fit_that_reaches_zero_converges(seed):
    t = np.linspace(0, 4, 50)

    def misfit(p):
        return ((p[0] * np.exp(-p[1] * t) + p[2] - 2.5 * np.exp(-1.3 * t) - 0.5) ** 2).sum()

    result = minimize(misfit, [(0, 10), (0, 5), (-5, 5)], rng=seed)
    assert result.converged and result.nfev <= 15_000
    assert result.x == pytest.approx([2.5, 1.3, 0.5])


@pytest.mark.parametrize("polish", [False, True])
def test_a_run_stops_at_the_noise(polish):
    noise = np.random.default_rng(0)
    result = minimize(lambda x: 1 + bowl(x) + noise.normal(0, 1e-3), BOX, rng=1, polish=polish)
    assert result.converged and "noise" in result.message
    assert result.nfev <= 20_000 and bowl(result.x) < 5e-3


@pytest.mark.parametrize("seed", range(3))
def test_a_narrow_well_beside_a_wide_bowl(seed):
    def well(x):
        return bowl(x) / 50 - 2 * np.exp(-10 * bowl(x + 4))

    assert minimize(well, BOX, vectorized=True, rng=seed).x == pytest.approx([-3, -3], abs=0.01)


def test_the_trend_finds_the_bottom_of_a_rotated_rippled_bowl():
    rotation = ortho_group.rvs(8, random_state=1)

    def rastrigin(x):
        z = rotation @ (x - 1)
        return (z * z + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=0)

    assert minimize(rastrigin, BOX * 4, vectorized=True, maxfev=30_000, rng=1).fun < 1e-8


def test_a_plateau_is_no_evidence():
    def pit(x):
        return np.minimum(bowl(x), 0.01)

    assert minimize(pit, BOX, vectorized=True, rng=1).fun < 1e-12

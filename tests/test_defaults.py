"""A call at its defaults gives the right answer, or is no success."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import psga
from benchmarks import defaults, fresh
from psga import Problem, Settings, problems

OPTIMA = {
    "G1": 5126.49810959527,
    "G2": 0.0539498477702720,
    "G3": 680.630057374402,
    "G4": 7049.24802052867,
    "G5": 24.3062090681798,
}


def vectorised(function, bounds):
    return Problem.from_function(function, bounds, vectorized=True)


def bowl(n):
    return vectorised(lambda x: (((x - 1) ** 2).sum(0), x.sum(0) - n / 2), [(-5, 5)] * n)


@pytest.mark.parametrize("name", OPTIMA)
def test_the_papers_problems_are_solved(name):
    result = psga.solve(problems.get(name), seed=1)
    assert result.success and result.fun == pytest.approx(OPTIMA[name], abs=1e-8)


def test_no_epsilon_means_the_adaptive_form_however_it_is_written():
    assert psga.adaptive_settings() == Settings()
    assert psga.adaptive_settings(1000) == Settings(generations=1000)
    result = psga.solve(problems.G5, Settings(generations=1000), seed=1)
    assert result.success and result.fun == pytest.approx(OPTIMA["G5"]) and result.nfev == 750_050


def test_an_epsilon_that_is_added_later_gives_the_papers_algorithm():
    assert replace(Settings(ties="first"), epsilon=2.7) == psga.table1_settings("G3")


@pytest.mark.parametrize("n", [15, 20, 30])
def test_a_bowl_with_an_active_constraint(n):
    result = psga.solve(bowl(n), seed=1)
    assert result.success and result.fun == pytest.approx(n / 4, abs=1e-8)


def test_a_bowl_without_one():
    result = psga.solve(vectorised(lambda x: ((x - 1) ** 2).sum(0), [(-5, 5)] * 20), seed=1)
    assert result.success and result.fun < 1e-12


@pytest.mark.parametrize("n", [1, 60, 250])
def test_any_size_runs_and_a_short_run_is_no_success(n):
    result = psga.solve(bowl(n), Settings(generations=3), seed=1)
    assert result.nit == 3 and not result.success and " Give it " in result.message


def test_a_population_that_is_made_to_close_in_early_is_no_success():
    result = psga.solve(bowl(30), Settings(generations=60), seed=1)
    assert result.fun > 7.5 + 1e-4 and result.feasible and not result.success


def test_rounds_that_end_at_different_values_are_no_success():
    valley = vectorised(
        lambda x: (1e6 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(0), [(-5, 5)] * 6
    )
    result = psga.solve(valley, seed=1)
    assert result.fun > 1e-4 and not result.success and "No two rounds" in result.message


def test_an_epsilon_too_large_to_close_in_is_no_success():
    result = psga.solve(problems.G4, Settings(epsilon=4.5), seed=1)
    assert result.feasible and not result.success
    assert "did not close in" in result.message and "a smaller ε" in result.message


def tank(x):
    r, length, wall, head = x
    steel = 2 * np.pi * r * length * wall + 4 * np.pi * r * r * head
    g = [2e6 * r / wall / 138e6 - 1, 1e6 * r / head / 138e6 - 1, length + 2 * r - 8]
    volume = np.pi * r * r * length + 4 / 3 * np.pi * r**3
    return 7850 * steel + 150 * length + 400 * r, g, [volume - 10]


def test_an_equality_that_must_hold_exactly():
    result = psga.solve(vectorised(tank, [(0.3, 1.2), (0.5, 8)] + [(0.003, 0.05)] * 2), seed=1)
    assert result.success and result.fun == pytest.approx(2435.195, abs=1e-3)


def perimeter(x):
    return 2 * (x[0] + x[1])


AREA = NonlinearConstraint(lambda x: x[0] * x[1], 4e-10, 4e-10)


@pytest.mark.parametrize("box", [(1e-6, 1e-4), (1e-6, 1), (0, 1)])
def test_an_equalitys_units_do_not_decide_the_answer(box):
    problem = vectorised(lambda x: (perimeter(x), [], x[0] * x[1] - 4e-10), [box] * 2)
    minimized = psga.minimize(perimeter, [box] * 2, constraints=AREA, rng=1)
    for result in psga.solve(problem, seed=1), minimized:
        assert result.success and result.fun == pytest.approx(8e-5, rel=2e-5)
        assert result.maxcv == pytest.approx(abs(result.x.prod() - 4e-10), rel=1e-6, abs=0)


def test_each_equality_of_minimize_has_its_own_tolerance():
    constraints = [LinearConstraint([1e-9, 0], 2e-9, 2e-9), LinearConstraint([0, 1e6], 3e6, 3e6)]
    result = psga.minimize(np.sum, [(0, 9)] * 2, constraints=constraints, rng=1)
    assert result.success and result.x == pytest.approx([2, 3], rel=1e-5)


def test_a_tolerance_that_the_user_gives_stays_and_so_does_a_checkpoints(tmp_path):
    call = {"bounds": [(1e-6, 1e-4)] * 2, "constraints": AREA, "rng": 1}
    loose, tight = tmp_path / "loose", tmp_path / "tight"
    for options, least in [
        ({"checkpoint": loose, "eq_tol": 1e-6}, 4e-6),
        ({"checkpoint": loose}, 4e-6),
        ({"checkpoint": tight}, 8e-5),
        ({"checkpoint": tight}, 8e-5),
    ]:
        assert psga.minimize(perimeter, **call, **options).fun == pytest.approx(least, rel=1e-5)


def test_an_equality_of_ordinary_size_keeps_the_papers_tolerance():
    assert Problem.from_function(lambda x: (0, [], x[0] - x[1]), [(0, 1)] * 2).tolerance == 1e-11


def test_bounds_given_as_two_corners_get_a_word_on_zip():
    with pytest.warns(UserWarning, match=r"zip\(lower, upper\)"):
        Problem.from_function(np.sum, ([-5, -5], [10, 10]))
    with pytest.raises(ValueError, match=r"zip\(lower, upper\)"):
        psga.minimize(np.sum, ([-5, -5, -5], [10, 10, 10]))
    problem = Problem.from_function(np.sum, zip([-5, -5], [10, 10], strict=True))
    assert problem.upper.tolist() == [10, 10]


def test_the_benchmarks_reference_meets_a_constraint_that_is_huge_in_most_of_the_box(monkeypatch):
    monkeypatch.setattr(defaults, "SLSQP_STARTS", 10)
    (problem,) = [each for each in fresh.SMOOTH if each.name == "sum_with_a_fixed_product"]
    by_the_inequality_of_means = 7 * (50 * math.factorial(7)) ** (1 / 7)
    assert defaults.by_slsqp(problem) == pytest.approx(by_the_inequality_of_means, rel=1e-9)

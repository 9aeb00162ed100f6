import numpy as np
import pytest
from pymoo.problems import get_problem

from psga import problems

each_problem = pytest.mark.parametrize("problem", problems.ALL.values(), ids=problems.ALL)


@each_problem
def test_the_papers_point_gives_the_papers_optimum(problem):
    point = problem.evaluate(problem.paper_x)
    assert point.f.item() == pytest.approx(problem.paper_optimum, rel=2e-6)
    assert point.violation.item() < 1e-3  # the point is printed to seven digits


@each_problem
def test_against_pymoo(problem):
    theirs = get_problem(f"g{int(problem.cec_name[1:])}")
    assert (problem.lower.tolist(), problem.upper.tolist()) == (list(theirs.xl), list(theirs.xu))
    x = np.random.default_rng(1).uniform(problem.lower, problem.upper, (200, problem.n))
    f, g, h = theirs.evaluate(x, return_values_of=["F", "G", "H"])
    ours = problem.evaluate(x.T)
    np.testing.assert_allclose(ours.f, f[:, 0], rtol=1e-12)
    # Sorted, because pymoo lists some constraints in another order.
    ours_g, ours_h = np.split(ours.constraints.T, [problem.inequalities], axis=1)
    np.testing.assert_allclose(np.sort(ours_g), np.sort(g), rtol=1e-10, atol=1e-10)
    np.testing.assert_allclose(ours_h, h, rtol=1e-10, atol=1e-10)
    np.testing.assert_allclose(ours.violation, g.clip(0).sum(1) + abs(h).sum(1), rtol=1e-10)


@each_problem
def test_the_formulas_also_take_a_numpy_batch(problem):
    x = np.random.default_rng(2).uniform(problem.lower, problem.upper, (5, problem.n)).T
    f, g, h = problem.formulas(x)
    np.testing.assert_allclose([f, *g, *h], problem.evaluate(x).values, rtol=1e-12)


def test_both_numberings():
    assert problems.get("G5") is problems.get("g5") is problems.get("g07") is problems.G5
    assert problems.get("g05") is problems.G1
    assert "G5 (g07)" in repr(problems.G5)
    with pytest.raises(ValueError, match=r"unknown problem 'G9'.*G1 \(g05\)"):
        problems.get("G9")


def test_slack_on_equalities():
    exact, relaxed = problems.G2, problems.G2.relaxed(1e-4)
    assert (exact.tolerance, relaxed.tolerance, problems.G3.tolerance) == (1e-11, 0, 0)
    assert exact.evaluate(exact.paper_x).violation > 1e-7
    assert relaxed.evaluate(exact.paper_x).violation == 0


def test_a_wrong_shape_names_the_right_one():
    with pytest.raises(ValueError, match=r"\(4,\) or \(4, m\), not \(3,\)"):
        problems.G1.evaluate([1, 2, 3])

import numpy as np
import pytest
from pymoo.problems import get_problem

import psga
from psga import problems

PAPER = ["G1", "G2", "G3", "G4", "G5"]
each_of_the_paper = pytest.mark.parametrize("problem", [*map(problems.get, PAPER)], ids=PAPER)


@each_of_the_paper
def test_the_papers_point_gives_the_papers_optimum(problem):
    point = problem.evaluate(problem.paper_x)
    assert point.f.item() == pytest.approx(problem.paper_optimum, rel=2e-6)
    assert point.violation.item() < 1e-3  # the point is printed to seven digits


@each_of_the_paper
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


@each_of_the_paper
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


@pytest.fixture
def add(monkeypatch):
    """Add a sixth problem, with only what one that is in no paper needs."""
    monkeypatch.setattr(problems, "ALL", dict(problems.ALL))
    return problems._benchmark("G6", bounds=[(0, 4)], paper_x=(1.0,))


def test_a_problem_that_is_in_no_paper(add):
    add(lambda x: (problems.exp(x[0]), (1 - x[0], 0), ()))
    problem = problems.get("g6")
    assert (problem.label, problem.cec_name) == ("G6", "") and np.isnan(problem.paper_optimum)
    assert psga.solve(problem, psga.Settings(epsilon=2), 1).fun == pytest.approx(np.e)
    for name in "", None:
        with pytest.raises(ValueError, match=r"G5 \(g07\), G6"):
            problems.get(name)


def test_an_added_problem_is_checked_as_a_users_is(add):
    add(lambda x: (2 ** -len(x) * x[0], (), ()))
    with pytest.raises(ValueError, match="itself gives"):
        problems.get("G6").evaluate([1.0])
    table = np.ones(4)
    add(lambda x: (table[int(x[0])], (), ()))
    with pytest.raises(IndexError):
        problems.get("G6").evaluate([4.0])


def test_slack_on_equalities():
    exact, relaxed = problems.G2, problems.G2.relaxed(1e-4)
    assert (exact.tolerance, relaxed.tolerance, problems.G3.tolerance) == (1e-11, 0, 0)
    assert exact.evaluate(exact.paper_x).violation > 1e-7
    assert relaxed.evaluate(exact.paper_x).violation == 0


def test_a_wrong_shape_names_the_right_one():
    with pytest.raises(ValueError, match=r"\(4,\) or \(4, m\), not \(3,\)"):
        problems.G1.evaluate([1, 2, 3])

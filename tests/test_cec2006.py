"""The suite's formulas against pymoo's, which are wrong in the ways named here."""

import numpy as np
import pytest
from pymoo.problems import get_problem

import psga
from psga import cec2006, problems

# pymoo has these constraints in another order than the report's.
ORDER = {"g04": [1, 0, 3, 2, 5, 4]}
# pymoo moves these lower bounds off 0.
LOWER = {"g02": 1e-16, "g08": 1e-5, "g14": 1e-6}


def pymoo_values(name, x):
    theirs = get_problem(f"g{int(name[1:])}")
    # g11's equality is among pymoo's inequalities, which leaves the rows as they are.
    f, g, h = (part.T for part in theirs.evaluate(x.T, return_values_of=["F", "G", "H"]))
    if name == "g17":  # pymoo prices x₁ and x₂, and the official code x₁ + h₁ and x₂ + h₂.
        f += (30 + (x[0] >= 300)) * h[0] + (28 + (x[1] >= 100) + (x[1] >= 200)) * h[1]
    return theirs, np.vstack([f, g[ORDER.get(name, slice(None))], h])


@pytest.mark.parametrize("name", cec2006.ALL)
def test_a_problem_is_pymoos_both_compiled_and_in_python(name):
    ours = cec2006.get(name)
    x = np.random.default_rng(1).uniform(ours.lower, ours.upper, (70, ours.n)).T
    theirs, expected = pymoo_values(name, x)
    assert ours.evaluate(x).values == pytest.approx(expected, rel=1e-10, abs=1e-10)
    f, g, h = ours.evaluator.formulas(x[:, 0])
    assert [f, *g, *h] == pytest.approx(expected[:, 0], rel=1e-10, abs=1e-10)
    assert ours.upper.tolist() == theirs.xu.tolist()
    assert (ours.lower + LOWER.get(name, 0)).tolist() == theirs.xl.tolist()
    assert ours.equalities == theirs.n_eq_constr + (name == "g11")


@pytest.mark.parametrize("name", sorted(set(cec2006.ALL) - {"g02", "g20", "g22"}))
def test_the_defaults_reach_the_best_known_value_and_go_no_lower(name):
    problem = cec2006.get(name)
    result = psga.solve(problem, seed=1, evaluations=cec2006.EVALUATIONS)
    assert result.feasible and -1e-8 < result.fun - problem.optimum <= cec2006.SUCCESS


def test_names():
    assert list(cec2006.ALL) == [f"g{number:02}" for number in range(1, 25)]
    assert cec2006.get(" G07 ").slack == 1e-4 and problems.get("g05").slack == 0
    with pytest.raises(ValueError, match="g01 to g24"):
        cec2006.get("G5")


@pytest.mark.parametrize(("name", "f"), [("g14", 10 * -22.179), ("g21", 0), ("g08", np.inf)])
def test_a_point_on_the_lower_bounds_has_a_value_or_is_the_worst(name, f):
    problem = cec2006.get(name)
    x = np.append(problem.lower[:-1], problem.upper[-1])
    assert problem.evaluate(x).f.item() == pytest.approx(f)

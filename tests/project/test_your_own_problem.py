"""The notebook `your_own_problem`, with a reader's problem in the place of the beam."""

from functools import partial

import joblib
import matplotlib.pyplot as plt
import nbformat
import pytest
import scipy.optimize

BOWL = """
def cost(x):
    return 1 + (x[0] - 2) ** 2 + (x[1] - 1) ** 2
bounds = [(-3, 3), (-3, 3)]
"""
NONE = "constraints = []"
AREA = """
def cost(x):
    return 2 * (x[0] + x[1])
bounds = [(1e-6, 1e-4)] * 2
constraints = NonlinearConstraint(lambda x: x[0] * x[1], 4e-10, 4e-10)
"""
TINY = """
def cost(x):
    return 1 + (x[0] / 1e-5 - 2) ** 2 + (x[1] / 1e-5 - 3) ** 2
bounds = [(0, 1e-4), (0, 1e-4)]
constraints = [LinearConstraint([1, 0], ub=1.5e-5), LinearConstraint([0, 1], ub=3.05e-5)]
"""


@pytest.fixture
def printed(root, capsys, monkeypatch):
    """Give a function that runs the notebook on a problem, and returns the lines that it prints."""
    monkeypatch.setattr("IPython.display.display", lambda *_, **__: None)
    # On an equality, SciPy would spend all of its 1,000 generations.
    shorter = partial(scipy.optimize.differential_evolution, maxiter=60)
    monkeypatch.setattr(scipy.optimize, "differential_evolution", shorter)
    notebook = nbformat.read(root / "notebooks/optimiser/your_own_problem.ipynb", 4)
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]

    def run(problem):
        names = {}
        with joblib.parallel_config("sequential"), plt.rc_context():
            for cell in cells:
                exec(problem if "def cost(" in cell else cell, names)
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return run


def test_tiny_variables_keep_their_digits(printed):
    lines = printed(TINY)
    assert "x: 1.5e-05, 3e-05" in lines
    assert "-inf ≤ 1.5e-05 ≤ 1.5e-05 met, and reached" in lines
    assert [line for line in lines if line.endswith("≤ 3.05e-05 met")]


def test_with_an_equality_it_says_which_answer_to_trust(printed):
    lines = printed(BOWL + "constraints = [NonlinearConstraint(lambda x: x @ x, 1, 1)]")
    assert "1 ≤ 1 ≤ 1 met, and reached" in lines
    assert lines[-1].endswith("so trust ours.")


@pytest.mark.parametrize("constraints", ["LinearConstraint([1, 1], ub=1)", "[]"])
def test_one_constraint_needs_no_list_and_a_list_may_be_empty(printed, constraints):
    lines = printed(BOWL + f"constraints = {constraints}")
    assert lines[-1] == "The two agree."


def test_an_equality_in_small_units_is_judged_in_those_units(printed):
    lines = printed(AREA)
    (check,) = (line for line in lines if line.startswith("4e-10 ≤"))
    assert float(check.split()[2]) == pytest.approx(4e-10, rel=1e-5, abs=0) and "reached" in check
    assert "x: 2e-05, 2e-05" in lines


def test_a_dict_is_checked_as_any_constraint_is(printed):
    lines = printed(BOWL + "constraints = {'type': 'ineq', 'fun': lambda x: 1 - x[0]}")
    assert "0 ≤ 0 ≤ inf met, and reached" in lines and lines[-1] == "The two agree."


def test_a_tiny_cost_still_spans_the_plot(printed, monkeypatch):
    spans = []
    monkeypatch.setattr("IPython.display.display", lambda *_, **__: spans.append(plt.ylim()))
    printed(BOWL.replace("return 1 +", "return 1e-15 + 1e-15 * (").replace("2\nb", "2)\nb") + NONE)
    ((lowest, highest),) = spans
    assert highest < 1e-12 and highest / lowest > 1e6


def test_no_prose_speaks_of_the_beam(root):
    cells = nbformat.read(root / "notebooks/optimiser/your_own_problem.ipynb", 4).cells
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert "beam" not in prose and "weld" not in prose

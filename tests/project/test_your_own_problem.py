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
TINY = """
def cost(x):
    return 1 + (x[0] / 1e-5 - 2) ** 2 + (x[1] / 1e-5 - 3) ** 2
bounds = [(0, 1e-4), (0, 1e-4)]
constraints = [LinearConstraint([1, 0], ub=1.5e-5), LinearConstraint([0, 1], ub=3.05e-5)]
"""


@pytest.fixture
def printed(root, capsys, monkeypatch):
    """Give a function that runs the notebook on a problem, and returns the lines that it prints."""
    monkeypatch.setattr(plt, "show", plt.close)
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


def test_no_prose_after_the_problem_speaks_of_the_beam(root):
    cells = nbformat.read(root / "notebooks/optimiser/your_own_problem.ipynb", 4).cells
    problem = next(place for place, cell in enumerate(cells) if "def cost(" in cell.source)
    assert not [cell.source for cell in cells[problem + 1 :] if "beam" in cell.source]

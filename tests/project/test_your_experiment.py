"""The two notebooks for a problem of one's own, on problems that are not their examples."""

import contextlib

import joblib
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import psga
from psga_study.files import read

MINE = """
import psga
problem = psga.Problem.from_function(lambda x: -5 - x[0], [(0, 1)], vectorized=True)
class Wider(psga.Evolution):
    def initialise(self):
        self.epsilon *= 1.1
        super().initialise()
"""


@pytest.fixture
def run(root, tmp_path, capsys, monkeypatch):
    """Run a notebook in an empty folder, with some names set after the cell that has `mark`."""
    monkeypatch.setattr(plt, "show", plt.close)
    plt.switch_backend("agg")

    def run(notebook="your_experiment", mark="first_seed = 1", **given):
        names = {}
        with contextlib.chdir(tmp_path), joblib.parallel_config("sequential"):
            for cell in nbformat.read(root / f"notebooks/{notebook}.ipynb", 4).cells:
                if cell.cell_type == "code":
                    exec(cell.source, names)
                    names |= given if mark in cell.source else {}
        return capsys.readouterr().out

    return run


def table(folder):
    assert all((folder / f"{name}.png").stat().st_size for name in ("convergence", "sensitivity"))
    found = pd.read_csv(folder / "table.csv")
    assert list(found) == ["method", "best", "mean", "worst", "feasible"]
    return found.set_index("method")


def test_it_is_the_papers_experiment(run, tmp_path):
    said = run(problem="G3", epsilon=2.7, methods="psga", output="here")
    ours = read("data/results/table1.csv").query("problem == 'G3'").iloc[0]
    row = table(tmp_path / "here").loc["psga"]
    assert row.tolist() == pytest.approx(ours[row.index].tolist(), rel=1e-15)
    assert "psga: not tuned" in said


def test_a_problem_and_a_variant_from_a_file_and_no_win_by_rounding(run, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    said = run(problem="mine.py:problem", methods="psga,deb mine.py:Wider", runs=6, generations=10)
    assert table(tmp_path / "experiment").to_numpy().tolist() == [[-6, -6, -6, 6]] * 3
    assert said.count("tuned on seeds 7–11") == 3 and said.count("no more than their scatter") == 2


def test_a_clear_loss_is_called_one(run):
    said = run(problem="G3", epsilon=2.7, runs=6, generations=200, methods=["psga", "ry"])
    assert "ry does worse than psga" in said


def test_no_feasible_point_and_nan_on_part_of_the_box(run, tmp_path):
    def nowhere(x):
        return np.where(x[0] < 0, np.nan, x[0]), 1 + x[1] ** 2

    said = run(
        problem=psga.Problem.from_function(nowhere, [(-1, 1)] * 2, True), runs=2, generations=9
    )
    found = table(tmp_path / "experiment")
    assert list(found.index) == ["psga", "adaptive", "ry", "deb"] and not found.feasible.any()
    assert found[["best", "mean", "worst"]].isna().all(axis=None)
    assert "No run found a feasible point. The least violation was 1." in said


def test_the_instruction_of_your_own_problem_works(run):
    constraints = [LinearConstraint([1, 1], ub=1), NonlinearConstraint(lambda x: x[0], -9, 9)]
    mine = {
        "cost": lambda x: (x - 1) @ (x - 1),
        "bounds": [(-3, 3)] * 2,
        "constraints": constraints,
    }
    said = run("optimiser/your_own_problem", "def cost", **mine)
    assert "cost: 0.5," in said and said.count(" met\n") == 2

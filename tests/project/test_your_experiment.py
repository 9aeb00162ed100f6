"""The notebook, as a reader would edit it or call it. tests/experiment has the rest."""

import contextlib
import re

import joblib
import nbformat
import pandas as pd
import papermill
import pytest

from psga_study.experiment import read_experiment

QUICK = {"runs": 2, "generations": 3, "epsilon": 2, "methods": "psga"}


@pytest.fixture
def notebook(root):
    return root / "notebooks/your_experiment.ipynb"


@pytest.fixture
def run_cells(notebook, tmp_path):
    """Run the code in an empty folder, with another first cell and other parameters."""

    def run(first_cell=None, names=None, **parameters):
        names = {} if names is None else names
        cells = [cell for cell in nbformat.read(notebook, 4).cells if cell.cell_type == "code"]
        cells[0].source = first_cell or cells[0].source
        with contextlib.chdir(tmp_path), joblib.parallel_config("sequential"):
            for cell in cells:
                exec(cell.source, names)
                if "parameters" in cell.metadata.get("tags", []):
                    names |= QUICK | parameters
        return pd.read_csv(tmp_path / "experiment/table.csv")

    return run


def test_a_pasted_problem_replaces_the_one_before_and_keeps_its_constants(run_cells):
    constants = ["load", "floor", "table", "plan", "results", "experiment", "seeds", "best"]
    pasted = "import psga\n" + "".join(f"{name} = 1\n" for name in constants)
    pasted += f"problem = psga.Problem.from_function(lambda x: {' + '.join(constants)}, [(0, 1)])"
    kernel = {}
    assert run_cells(names=kernel, problem=None).problem.tolist() == ["spring"]
    for names in kernel, {}:
        table = run_cells(pasted, names)
        assert table.problem.tolist() == ["your problem"]
        assert table.best.tolist() == [len(constants)]


def test_it_keeps_its_parameters(notebook):
    promised = {"problem", "methods", "runs", "first_seed", "generations", "epsilon", "optimum"}
    new = {"evaluations", "resume"}
    assert set(papermill.inspect_notebook(str(notebook))) == {*promised, "output", *new}


def test_its_prose_does_not_describe_the_example(notebook):
    cells = nbformat.read(notebook, 4).cells
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert not re.search(r"spring|\bDeb\b|\bRY\b|window", prose)


def test_a_copy_runs_under_papermill_and_saves_no_progress_bars(notebook, tmp_path):
    given = QUICK | {"problem": "G3 G5", "methods": "['psga', 'deb']", "resume": "false"}
    done = papermill.execute_notebook(notebook, None, given, cwd=tmp_path, progress_bar=False)
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    text = "".join(output.get("text") or output.data["text/plain"] for output in outputs)
    assert "To come: 12 runs" in text
    assert re.search(r"should take about \d+ second", text) and "to go" not in text
    assert len(read_experiment(tmp_path / "experiment").table) == 6

import joblib
import pytest

from psga_study.experiment import plan_experiment, run_experiment
from psga_study.experiment.results import Results
from psga_study.experiment.store import Store


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)  # so that the test's changes to sys.path are undone


@pytest.fixture
def run(monkeypatch):
    """Run a small experiment. Unless asked, it uses one process and skips the slow report."""

    def run(problem, methods="psga", *, resume=False, report=False, workers=1, **given):
        small = {"runs": 2, "epsilon": 2}
        if "evaluations" not in given:
            small["generations"] = 3
        output = given.pop("output", "experiment")
        plan = plan_experiment(problem, methods, **small | given)
        with monkeypatch.context() as patch, joblib.parallel_config("loky"):
            if not report:
                patch.setattr(Results, "report", lambda self: {})
            return run_experiment(plan, output, resume=resume, workers=workers)

    return run


@pytest.fixture
def made(monkeypatch):
    """A list that gains the problem and method of each run that is made and stored."""
    names = []
    add = Store.add

    def counting(store, file, row):
        if file != "courses.csv":
            names.append((row["problem"], row["method"]))
        add(store, file, row)

    monkeypatch.setattr(Store, "add", counting)
    return names

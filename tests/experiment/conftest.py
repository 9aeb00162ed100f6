import joblib
import pytest

from psga_study.experiment import plan_experiment, run_experiment
from psga_study.experiment.results import Results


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
        plan = plan_experiment(problem, methods, **small | given)
        with monkeypatch.context() as patch, joblib.parallel_config("loky"):
            if not report:
                patch.setattr(Results, "save", lambda self: None)
            return run_experiment(plan, resume=resume, workers=workers)

    return run

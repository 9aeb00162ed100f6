"""What goes into an experiment: problems, methods, budgets, and files of the user's."""

import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import psga
from psga_study.experiment import Method, plan_experiment, problems

VARIANT = "import psga\nclass Search(psga.Evolution):\n    pass\n"
WITH_HELPER = """
import psga
from helper import level
problem = psga.Problem.from_function(lambda x: level(), [(0, 1)])
"""


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)


def test_the_runs_on_g4_are_those_of_table_1(run, root):
    results = run("G4", epsilon=3, generations=None, runs=20)
    files = sorted((root / "data/runs/table1").glob("*.csv"))
    study = pd.concat(map(pd.read_csv, files)).query("problem == 'G4' and method == 'psga-first'")
    ours = pd.read_csv("experiment/runs.csv").drop(columns="method")
    assert ours.to_dict("list") == study[ours.columns].to_dict("list")
    assert results.outline.problems[0].optimum == problems.OPTIMA["G4"]


def test_the_known_optima_are_those_that_the_study_derives(root):
    derived = pd.read_csv(root / "data/results/optima.csv", dtype=str).set_index("problem")
    assert {name: float(derived.optimum[name]) for name in problems.OPTIMA} == problems.OPTIMA


def test_only_the_papers_problems_get_its_budget_and_optimum():
    namesake = psga.Problem.from_function(lambda x: x[0], [(0, 1)], name="G4")
    plan = plan_experiment(["G5", "G3", psga.problems.G1.relaxed(1e-4), namesake], "psga")
    assert [case.evaluations for case in plan.cases] == [750_050, 375_050, 375_050, 375_050]
    assert plan.optima == [problems.OPTIMA["G5"], problems.OPTIMA["G3"], None, None]
    given = plan_experiment("G4 G5", "psga", generations=2, optimum="7000 None", epsilon=[3, 4])
    assert [(case.evaluations, case.epsilon) for case in given.cases] == [(1550, 3), (1550, 4)]
    assert given.optima == [7000, problems.OPTIMA["G5"]]


def test_every_method_gets_the_budget_and_the_generations_that_fit_it(run):
    class Large(psga.Evolution):
        requires = {"population": 100}  # noqa: RUF012

    def endless(problem, evaluations, seed):
        generator = np.random.default_rng(seed)
        while True:
            problem.evaluate(generator.uniform(problem.lower, problem.upper, (100, problem.n)).T)

    methods = ["psga", "adaptive", "ry", Large, endless]
    results = run("G3", methods, evaluations=4e3)
    assert results.table.evaluations.tolist() == [4000] * 6
    whole_generations = run("G3", methods, generations=5).table.evaluations
    assert whole_generations.tolist() == [3800, 3800, 3800, 3100, 3800, 3100]
    assert results.table.epsilon.isna().tolist() == [False, True, True, False, True, False]


def test_a_problem_of_many_variables_gets_a_larger_population(run):
    bowl = psga.Problem.from_function(lambda x: (x * x).sum(axis=0), [(-1, 1)] * 60, True)
    assert run(bowl, "psga adaptive", generations=1).table.evaluations.tolist() == [1920, 1920]


def test_each_method_has_its_own_options_and_label(run):
    def stops(problem, evaluations, seed, at=0.5):
        problem.evaluate([at])

    line = psga.Problem.from_function(lambda x: x[0], [(0, 1)])
    methods = [stops, Method(stops, {"at": 0.25}), Method(stops, {"at": 1}, label="mine")]
    table = run(line, methods).table
    assert dict(zip(table.method, table.best, strict=True)) == {
        "stops": 0.5,
        "stops (at=0.25)": 0.25,
        "mine": 1,
    }


def test_two_classes_of_one_name_get_a_row_each():
    for name in "v1.py", "v2.py", "old/v2.py":
        write(name, VARIANT)
    plan = plan_experiment("G3", "v1.py:Search v2.py:Search old/v2.py:Search v1.py:Search")
    assert plan.labels == ["v1.Search", "v2.Search", "v2.Search (2)"]


@pytest.mark.parametrize(
    "methods",
    [
        "psga my files/a, b.py:Search ry",
        "psga,'my files/a, b.py:Search',ry",
        '["psga", "my files/a, b.py:Search", "ry"]',
        ["psga", "my files/a, b.py:Search", "ry"],
    ],
)
def test_a_path_may_hold_spaces(methods):
    write("my files/a, b.py", VARIANT + "problem = psga.problems.G1")
    plan = plan_experiment("G3 my files/a, b.py", methods)
    assert plan.labels == ["psga", "Search", "ry"]
    assert [problem.name for problem in plan.problems] == ["G3", "G1"]


def test_running_workers_get_each_folders_own_helper_even_under_lru_cache(run, capsys):
    for level in 1, 2:
        cached = f"from functools import lru_cache\n@lru_cache\ndef level():\n    return {level}\n"
        write(f"folder{level}/helper.py", cached)
        write(f"folder{level}/mine.py", WITH_HELPER)
        assert run(f"folder{level}/mine.py", workers=2).table.best.tolist() == [level]
    write("folder3/late.py", "LEVEL = 3")
    late = "def level():\n    import late\n    return late.LEVEL"
    write("folder3/mine.py", WITH_HELPER.replace("from helper import level", late))
    assert run("folder3/mine.py", workers=2).table.best.tolist() == [3]
    assert "one core runs it" not in capsys.readouterr().out


def test_a_problem_that_cannot_be_pickled_runs_on_one_core(run, capsys):
    lock = threading.Lock()

    def guarded(x):
        with lock:
            return 7.0

    assert run(psga.Problem.from_function(guarded, [(0, 1)]), workers=2).table.best.tolist() == [7]
    assert "one core runs it" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("seconds", "estimate"),
    [  # Each is for 79 runs of 375,050 evaluations.
        (0.0006, "They should take about 5 hours on 1 idle core."),
        (1, "They alone take about 27 minutes, and the whole experiment about 343 days."),
    ],
)
def test_a_long_experiment_is_announced_first(run, capsys, monkeypatch, seconds, estimate):
    clock = [0.0]

    def slow(x):
        clock[0] += seconds
        if Path("experiment/runs.csv").exists():
            raise KeyboardInterrupt
        return x[0]

    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    with pytest.raises(KeyboardInterrupt):
        run(psga.Problem.from_function(slow, [(0, 1)]), runs=20, generations=None, epsilon=None)
    said = capsys.readouterr().out
    assert "To come: 79 runs, 59 to tune ε and 20 for the table." in said
    assert estimate in said
    assert "`evaluations`" in said and "`epsilon`" in said


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"problem": "G9"}, "unknown problem 'G9'"),
        ({"problem": ""}, "there is no problem"),
        ({"problem": len}, "must come from psga.Problem.from_function"),
        ({"problem": "absent.py:problem"}, "there is no file"),
        ({"problem": "mine.py:absent"}, "mine.py defines no 'absent'"),
        ({"methods": "psga dbe"}, "unknown method 'dbe'"),
        ({"methods": []}, "there is no method"),
        ({"methods": [3]}, "a method must be"),
        ({"runs": 0}, "runs must be"),
        ({"runs": 2.5}, "runs must be"),
        ({"runs": 10**9}, "runs must be"),
        ({"first_seed": -1}, "first_seed must be"),
        ({"generations": 5, "evaluations": 5000}, "not as both"),
        ({"evaluations": 0}, "evaluations must be"),
        ({"epsilon": -1}, "epsilon must be"),
        ({"epsilon": "wide"}, "epsilon must be"),
        ({"problem": "G3 G5", "optimum": 1}, "optimum needs a number or None for each of G3, G5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(given, message):
    write("mine.py", VARIANT)
    with pytest.raises((ValueError, TypeError, FileNotFoundError), match=re.escape(message)):
        plan_experiment(**{"problem": "G3"} | given)


def test_it_needs_no_clone_and_no_package_of_the_study(root):
    script = """
import sys
for name in "pydantic", "ruamel", "jinja2", "IPython", "tabulate", "mpmath", "pymoo", "papermill":
    sys.modules[name] = None
import psga_study.experiment.workers
assert "pandas" not in sys.modules, "workers would load it"
import matplotlib
matplotlib.rcParams["font.size"] = 23
from psga_study.experiment import plan_experiment, run_experiment
assert matplotlib.rcParams["font.size"] == 23
plan = plan_experiment("G3", "psga ry", runs=2, generations=2, epsilon=3)
print(run_experiment(plan, workers=1).verdicts())
"""
    script = f"import sys; sys.path.insert(0, {str(root)!r})" + script
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "ry against psga: too few runs" in done.stdout, done.stderr


def test_the_manuals_examples(root):
    examples = re.findall(r"```python\n(.*?)```", (root / "docs/experiment.md").read_text(), re.S)
    names = {}
    exec("\n".join(examples), names)
    table = names["results"].table.set_index(["problem", "method"])
    assert table.best["disc"].tolist() == pytest.approx([-2] * 3, abs=0.02)
    assert table.evaluations["G3", "SciPy's DE"] == 1600
    assert Path("convergence.svg").exists()


def test_the_suite_comes_with_its_slack_its_best_known_values_and_its_budget():
    plan = plan_experiment("cec2006 g05", "ry")
    assert [problem.name for problem in plan.problems] == list(psga.cec2006.ALL)
    assert {case.evaluations for case in plan.cases} == {500_000}
    assert (plan.problems[4].slack, plan.optima[4]) == (1e-4, pytest.approx(5126.4967140071))


@pytest.mark.parametrize("name", ["psga", "deb", psga.Evolution])
def test_any_setting_is_an_option_of_a_method_in_our_loop(run, name):
    given = {"epsilon": 1.5, "population": 100, "bounds": "reflect"}
    row = run("G3", Method(name, given), evaluations=3100, epsilon=None).runs.iloc[0]
    settings = psga.Settings(ties="first", generations=2, **given)
    assert row.x.tolist() == psga.solve(psga.problems.G3, settings, 1, method=name).x.tolist()


def test_the_report_does_not_say_that_a_method_with_options_keeps_its_defaults(run):
    assert "defaults" not in run("G3", Method("ry", {"pf": 0.4})).epsilons()


def test_minimize_is_a_method(run):
    assert run("G1 g06", "minimize", evaluations=3000).table.successes.tolist() == [2, 2]

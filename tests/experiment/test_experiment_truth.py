"""A stored or reported run is what the user's code gives now, within its budget."""

import importlib
import multiprocessing
import pickle
import sys
import time
from contextlib import suppress
from copy import deepcopy
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import psga
from psga_study.experiment import read_experiment

MODEL = "TARGET = 0\ndef f(x):\n    return (x[0] - TARGET) ** 2\n"
NOISY = """
import numpy as np, psga
generator = np.random.default_rng()
problem = psga.Problem.from_function(lambda x: x[0] + generator.random() + 0, [(0, 1)])
"""
IGNORES_ITS_SEED = """
import numpy as np
generator = np.random.default_rng(0)
def method(problem, evaluations, seed):
    problem.evaluate(generator.random((1, 5)))
"""
LINE = psga.Problem.from_function(lambda x: x[0], [(0, 1)], name="line")


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("model.py").write_text(MODEL)
    yield importlib.import_module("model")
    del sys.modules["model"]


def test_workers_get_a_module_as_it_is_now(run, model):
    def best_x():
        problem = psga.Problem.from_function(model.f, [(-3, 3)])
        return run(problem, workers=2, epsilon=1, generations=8).runs.x[0][0]

    assert best_x() == pytest.approx(0, abs=0.01)
    model.TARGET = 2
    assert best_x() == pytest.approx(2, abs=0.01)
    Path("model.py").write_text(MODEL.replace("= 0", "= -1.0"))
    importlib.reload(model)
    assert best_x() == pytest.approx(-1, abs=0.01)


def disc(limit):
    return psga.Problem.from_function(
        lambda x: (x[0] + x[1], limit - x[0]), [(0, 2)] * 2, vectorized=True, name="disc"
    )


def variant(from_generation):
    class Variant(psga.Evolution):
        def breed(self):
            self.epsilon = 0.1 if self.generation >= from_generation else 2
            super().breed()

    return Variant


def stops_at(tol):
    def method(problem, evaluations, seed):
        x = np.full(2, 1 + seed / 100)
        while x[1] > tol and problem.evaluate(x):
            x[1] /= 2

    return method


@pytest.mark.parametrize(
    ("before", "after", "remade"),
    [
        ({"problem": disc(0.25)}, {"problem": disc(1.0)}, {"psga", "ry"}),
        ({"methods": ["ry", variant(5)]}, {"methods": ["ry", variant(99)]}, {"Variant"}),
        ({"methods": ["ry", stops_at(1e-3)]}, {"methods": ["ry", stops_at(1e-6)]}, {"method"}),
        ({"epsilon": 2}, {"epsilon": 3}, {"psga"}),
        ({"generations": 8}, {"generations": 9}, {"psga", "ry"}),
    ],
    ids=["constraint", "subclass", "function", "epsilon", "budget"],
)
def test_a_resume_makes_anew_just_what_has_changed(run, made, capsys, before, after, remade):
    given = {"problem": disc(0.25), "methods": "psga ry", "generations": 8}
    old = run(**given | before)
    made.clear()
    resumed = run(**given | after, resume=True)
    assert {method for _, method in made} == remade
    assert capsys.readouterr().out.count("is made anew") == len(remade)
    assert resumed.table.equals(run(**given | after, output="fresh").table)
    kept = pd.read_csv("experiment/earlier-1/runs.csv")
    assert kept.f.tolist() == old.runs.f[old.runs.method.isin(remade)].tolist()


def test_an_edit_that_shows_on_one_problem_remakes_the_method_on_all(run, made):
    code = "def method(problem, evaluations, seed):\n    problem.evaluate([{}] * problem.n)"
    for value in "1 / (seed + 1)", "1 / (seed + 1) if problem.n == 1 and seed == 1 else 0.25":
        Path("mine.py").write_text(code.format(value))
        made.clear()
        results = run([LINE, disc(0.25)], "psga mine.py", resume=True)
    assert sorted(made) == [("disc", "method")] * 2 + [("line", "method")] * 2
    assert results.runs.query("method == 'method' and problem == 'line'").f.tolist() == [0.5, 0.25]


def test_noisy_runs_are_reused_only_while_their_source_is_unchanged(run):
    Path("noisy.py").write_text(NOISY)
    first = run("noisy.py")
    second = run("noisy.py", resume=True, optimum=0, runs=3)
    assert second.runs.f[:2].tolist() == first.runs.f.tolist()
    Path("noisy.py").write_text(NOISY.replace("+ 0", "+ 100"))
    assert run("noisy.py", resume=True, runs=4).runs.f.min() > 100


@pytest.mark.parametrize("workers", [1, 2])
def test_a_method_that_ignores_its_seed_gets_no_verdict_without_a_word(run, workers):
    Path("mine.py").write_text(IGNORES_ITS_SEED)
    results = run(LINE, "psga mine.py", runs=6, workers=workers)
    assert "Beware of method: " in results.verdicts() and "its seed" in results.tests.caution[0]


def in_children(problem, evaluations, seed):
    problem.evaluate([0.5])
    child = multiprocessing.get_context("fork").Process(target=problem.evaluate, args=([0.1],))
    child.start()
    child.join()


def swallows_the_refusal(problem, evaluations, seed):
    problem.evaluate([0.5])
    with suppress(Exception):
        pickle.dumps(problem)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", [in_children, swallows_the_refusal])
def test_a_method_that_evaluates_in_another_process_is_refused(run, method):
    with pytest.raises(TypeError, match="must evaluate in its own process"):
        run(LINE, ["psga", method])


@pytest.mark.parametrize("threads", [2, 8])
def test_threads_are_held_to_the_budget_without_a_hang(threads):
    calls = []

    def slow(x):
        time.sleep(1e-4)
        calls.append(x)
        return x[0]

    def pooled(problem, evaluations, seed):
        calls.clear()
        with ThreadPool(threads) as pool:
            try:
                pool.map_async(problem.evaluate, np.linspace(0, 1, 200)[:, None], 1).get(timeout=20)
            finally:
                spent.append(len(calls))

    spent = []
    problem = psga.Problem.from_function(slow, [(0, 1)])
    result = psga.solve(problem, seed=1, method=pooled, evaluations=60)
    assert [result.nfev] == spent == [60]


def test_a_library_that_copies_the_problem_shares_its_count_and_its_memory(run):
    def copies(problem, evaluations, seed):
        assert deepcopy(problem).evaluator is problem.evaluator
        for x in 0.1, 0.2, 0.1:
            deepcopy(problem).evaluate([x])

    assert run(LINE, [copies]).table.evaluations.tolist() == [2]


def test_a_word_on_a_function_that_depends_on_its_batch_outlasts_a_resume(run):
    def forgets_the_axis(x):
        return (x[0] - 2) ** 2 + (x[1] - 1) ** 2 + 100 * np.any(x > 1)

    problem = psga.Problem.from_function(forgets_the_axis, [(-3, 3)] * 2, vectorized=True)
    with pytest.warns(psga.BatchWarning) as caught:
        results = run(problem, runs=3, generations=20)
    assert len(caught) == 1
    assert results.runs.f.tolist() == [forgets_the_axis(x) for x in results.runs.x]
    for later in run(problem, runs=3, generations=20, resume=True), read_experiment():
        assert "depend on the batch" in later.verdicts()


def test_success_performance_is_exact_to_the_evaluation(run):
    def counts_down(problem, evaluations, seed):
        for step in range(1, 1500):
            problem.evaluate([0 if step == 1000 + seed and seed != 4 else 1 - step / 2000])

    row = run(LINE, [counts_down], runs=4, evaluations=1200, optimum=0).table.iloc[0]
    assert (row.successes, row.success_performance) == (3, 1002 * 4 / 3)


def test_an_equality_in_small_units_gives_no_f_below_the_optimum(run):
    def perimeter(x):
        return 2 * (x[0] + x[1]), [], [x[0] * x[1] - 4e-10]

    problem = psga.Problem.from_function(perimeter, [(1e-6, 1e-4)] * 2, vectorized=True)
    row = run(problem, "adaptive", generations=None).table.iloc[0]
    assert [row.best, row.worst] == pytest.approx([8e-5] * 2, rel=1e-5)

"""An experiment stops, goes on and grows, and ends with the files of one made in a single go."""

import itertools
import os
import shutil
import time
from pathlib import Path

import distributed
import joblib
import pandas as pd
import pytest

import psga
from psga_study.experiment import Method, plan_experiment, read_experiment, run_experiment, workers
from psga_study.experiment.progress import Progress
from psga_study.experiment.results import Results
from psga_study.experiment.store import Store

FOLDER = Path("experiment")
LINE = psga.Problem.from_function(lambda x: x[0], [(0, 1)], name="line")


def contents(folder=FOLDER):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.*")}


def by_seed(problem, evaluations, seed):
    problem.evaluate([1 / (seed + 1)])


@pytest.mark.parametrize("stop_after", [0, 20, 47, 61])  # of 59 tuning runs and 6 others
def test_a_stopped_experiment_goes_on_to_the_same_files(run, made, monkeypatch, stop_after):
    given = {"problem": "G3", "methods": "psga ry", "runs": 3, "epsilon": None}
    run(**given, output="whole")
    made.clear()
    attempt = workers.attempt
    calls = itertools.count()

    def stopping(job):
        if next(calls) == stop_after:
            raise KeyboardInterrupt
        return attempt(job)

    monkeypatch.setattr(workers, "attempt", stopping)
    with pytest.raises(KeyboardInterrupt):
        run(**given)
    assert len(made) == stop_after
    with pytest.raises(ValueError, match="run it again with resume"):
        read_experiment(FOLDER)
    with (FOLDER / "runs.csv").open("a") as file:
        file.write("G3,psga,2.5,3,2300,68")  # as if the power had failed in the middle of a line
    run(**given, resume="true")
    assert contents() == contents("whole")
    assert len(made) == 65


def test_runs_that_end_behind_a_hanging_one_are_stored_and_their_order_does_not_matter(
    run, monkeypatch
):
    log = Path("log").resolve()

    def hangs_once(problem, evaluations, seed):
        if seed == 1 and not log.with_name("mended").exists():
            time.sleep(60)
        if seed < 100:
            with log.open("a") as file:
                file.write(f"{seed} ")
        by_seed(problem, evaluations, seed)

    def interrupt_when_the_others_are_done(progress, name):
        progress.runs_done += 1
        if progress.runs_done == 29:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Progress, "advance", interrupt_when_the_others_are_done)
        run(LINE, [hangs_once], runs=30, workers=2)
    assert len(pd.read_csv(FOLDER / "runs.csv")) == 29

    Path("mended").touch()
    run(LINE, [hangs_once], runs=30, resume=True)
    assert len(log.read_text().split()) == 30 + 1  # One stored run was made again, as evidence.
    run(LINE, [hangs_once], runs=30, output="whole")
    assert contents() == contents("whole")


@pytest.mark.parametrize(
    ("change", "missing"),
    [
        ({"runs": 5}, 3 + 3),
        ({"methods": "psga km ry"}, 2),
        ({"problem": "G5 G3"}, 59 + 2 + 2),
        ({"first_seed": 2}, 1 + 1),
    ],
)
def test_growth_costs_only_the_missing_runs(run, made, change, missing):
    given = {"problem": "G3", "methods": "psga ry", "epsilon": None}
    run(**given)
    made.clear()
    run(**given | change, resume=True)
    assert len(made) == missing
    run(**given | change, output="whole")
    assert contents() == contents("whole")


def test_leaving_some_out_loses_nothing(run, made):
    given = {"problem": "G3 G5", "methods": "psga ry", "runs": 3, "epsilon": None}
    run(**given)
    whole = contents()
    made.clear()
    run("G5", "ry", resume=True)
    assert len(read_experiment(FOLDER).runs) == 2
    run(**given, resume=True)
    assert (made, contents()) == ([], whole)


def test_a_folder_of_version_2_opens_and_grows_at_its_own_epsilon(run, made, root):
    shutil.copytree(root / "tests/formats/experiment-2", FOLDER)
    before = pd.read_csv(FOLDER / "table.csv")
    old = read_experiment(FOLDER)
    assert old.table[before.columns].equals(before.astype(old.table[before.columns].dtypes))
    assert len(old.tuning) == 44

    grown = run("G3", "psga ry", runs=3, epsilon=None, resume=True, report=True)
    assert made == [("G3", "psga"), ("G3", "ry")]
    assert grown.table.epsilon[0] == before.epsilon[0]
    assert set(old.runs.f) < set(grown.runs.f) and len(grown.tuning) == 44


def test_a_second_experiment_in_the_folder_is_refused_at_once_and_the_first_ends_well(run):
    refusals = []

    def meddles(problem, evaluations, seed):
        by_seed(problem, evaluations, seed)
        with pytest.raises(Exception, match="another experiment is writing to experiment") as error:
            run_experiment(plan_experiment("G3", "psga"), resume=seed == 1)
        refusals.append(error)

    assert len(run(LINE, [meddles]).runs) == 2 <= len(refusals)
    assert len(run(LINE, [meddles], resume=True, runs=3).runs) == 3


@pytest.mark.parametrize("how", ["raises", "dies"])
def test_a_failed_run_is_named_and_counted_and_a_resume_tries_it_again(run, made, capsys, how):
    mended = Path("mended").resolve()

    def fragile(problem, evaluations, seed):
        if seed == 2 and not mended.exists():
            if how == "dies":
                os._exit(1)
            raise ArithmeticError("round-off")
        by_seed(problem, evaluations, seed)

    results = run(LINE, [by_seed, fragile], runs=4, workers=2, report=how == "raises")
    assert "fragile on line failed, with seed 2" in capsys.readouterr().out
    assert results.table[["runs", "feasible", "failed"]].to_numpy().tolist() == [
        [4, 4, 0],
        [4, 3, 1],
    ]
    assert "1 of its runs failed" in results.verdicts()

    mended.touch()
    made.clear()
    assert run(LINE, [by_seed, fragile], runs=4, resume=True).table.failed.sum() == 0
    assert made == [("line", "fragile")]


def test_a_file_that_has_lost_its_last_newline_loses_no_run(run, made):
    run("G3")
    whole = contents()
    (FOLDER / "courses.csv").write_bytes(whole["courses.csv"].rstrip())
    assert len(read_experiment(FOLDER).runs) == 2
    run("G3", resume=True)
    assert (len(made), contents()) == (2, whole)


class Option:
    at = 0.5


@pytest.mark.parametrize("option", [Option, lambda: {(0, 1): 2}])
def test_any_object_may_be_an_option(run, made, option):
    def method(problem, evaluations, seed, option):
        by_seed(problem, evaluations, seed)

    for resume in False, True:
        run(LINE, Method(method, {"option": option()}), resume=resume)
    assert len(made) == 2


def test_an_edited_file_of_the_report_is_kept(run):
    run(LINE, [by_seed], report=True)
    ours = (FOLDER / "table.tex").read_text()
    (FOLDER / "table.tex").write_text("my words")
    run(LINE, [by_seed], resume=True, report=True)
    assert contents(FOLDER / "earlier-1") == {"table.tex": b"my words"}
    assert (FOLDER / "table.tex").read_text() == ours


def test_old_results_do_not_write_over_a_newer_experiment(run):
    old = run("G3")
    run("G5")
    with pytest.raises(ValueError, match="now holds another experiment"):
        old.save()
    assert Store(FOLDER).has_experiment()


def test_a_dask_cluster_gives_the_same_files(run, monkeypatch):
    run("G3", "psga ry", runs=3, output="here")
    monkeypatch.setattr(Results, "report", lambda self: {})
    plan = plan_experiment("G3", "psga ry", runs=3, generations=3, epsilon=2)
    cluster = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(**cluster, host="127.0.0.1") as client, joblib.parallel_config("dask"):
        run_experiment(plan)
        assert any(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert contents() == contents("here")

"""The rules by which runs are tuned, stopped and given up, on small made-up runs."""

from dataclasses import replace
from math import inf

import joblib
import numpy as np
import pandas as pd
import pytest

import psga
from psga.core.loop import Evolution
from psga.rivals import deb
from psga_study.files import read
from psga_study.judging.order import places
from psga_study.params import load_params
from psga_study.report import rivals
from psga_study.running import contest, one_run, tuning
from psga_study.running.cases import reading_case
from psga_study.running.one_run import Job, identity, measured

params = load_params()


def tuned(f_of_gain, generations=500):
    """The gain that the tuner picks, if a run's f depends on that alone, and the runs it made."""
    case = reading_case(params, "G3").with_settings(generations=generations)
    made = set()

    def make(jobs):
        made.update((job.case.epsilon, job.seed) for job in jobs)
        f = [f_of_gain(gain(job.case.epsilon)) for job in jobs]
        return pd.DataFrame(map(identity, jobs)).assign(f=f, violation=0.0)

    (best,) = tuning.tune([case], range(5), make, lambda _, runs: places(runs, 0))
    return gain(best.epsilon), len(made)


def gain(epsilon):
    return 1 / 8 + (1 + epsilon) ** 2 * 7 / 72


def test_tuning_takes_the_middle_of_a_good_range_and_not_a_lucky_value():
    chosen, runs = tuned(lambda gain: 0 if 1.05 < gain < 1.1 else 1 if 2 < gain < 3 else 9)
    assert 2.25 < chosen < 2.75
    assert runs == tuning.count_runs(range(5)) == 59


def test_a_short_run_is_swept_at_lower_gains():
    assert tuned(lambda gain: gain)[0] == pytest.approx(1, abs=0.01)
    assert tuned(lambda gain: gain, generations=20)[0] == pytest.approx(0.7, abs=0.01)


def test_stopping_early_changes_no_outcome():
    for epsilon in 1.0, 4.5:
        case = reading_case(params, "G3", "brood").with_settings(epsilon=epsilon)
        full = measured(Job(case, 1))
        short = measured(Job(replace(case, stop_at=1e-4), 1))
        assert short["evaluations"] < full["evaluations"]
        assert max(short["error"], 1e-4) == pytest.approx(max(full["error"], 1e-4))
    hits = dict(zip(one_run.TARGETS, full["hits"].split(), strict=True))
    assert int(hits[1e-4]) == short["evaluations"]


def test_only_a_hopeless_run_is_stopped_for_being_stuck():
    case = reading_case(params, "G3", "normalised").with_settings(epsilon=3.0)

    def run(hopeless):
        return measured(Job(replace(case, hopeless=hopeless, stop_at=1e-9), 1))

    full = run(hopeless=inf)
    stuck = run(hopeless=1e-6)
    assert stuck["evaluations"] < full["evaluations"] / 2
    assert stuck["error"] == pytest.approx(full["error"], rel=0.01)
    assert run(hopeless=1e3) == full


@pytest.mark.parametrize(("errors", "kept"), [([9, 9, 0, 0], 2), ([9, 0, 9, 9], 4), ([inf] * 4, 2)])
def test_a_setting_is_given_up_only_if_all_its_first_runs_are_hopeless(monkeypatch, errors, kept):
    monkeypatch.setattr(one_run, "measured", lambda job: {"error": errors[job.seed]})
    assert len(one_run.unless_hopeless(None, range(4), give_up=2, limit=1)) == kept
    assert len(one_run.unless_hopeless(None, range(4), give_up=None, limit=1)) == 4


def test_an_added_method_that_overrides_nothing_gives_psgas_runs(monkeypatch):
    class Search(Evolution):
        pass

    monkeypatch.setattr(deb, "Search", Search)  # in the place of a rival
    small = params.but(generations={"G3": 20, "G1": 20}, table1=params.table1.but(runs=2))
    with joblib.parallel_config("sequential"):
        _, added = contest.contest(small, "deb")
        _, both_entries = contest.contest(small, "psga")
    points = both_entries.groupby("method").x.agg(list)
    assert added.x.tolist() == points["psga"]
    assert added.x.tolist() != points["psga (ties by f)"]


def test_the_one_setting_is_chosen_on_the_papers_own_tasks(monkeypatch):
    # r=2 solves more runs in all, but r=1 solves more of those without slack.
    errors = {(0, 1): [0, 0], (0, 2): [0, 1], (1e-4, 1): [1, 1], (1e-4, 2): [0, 0]}

    def made_up(jobs):
        rows = [
            identity(job)
            | {"slack": slack, "error": errors[slack, job.case.options["r"]][job.seed % 2]}
            for job in jobs
            for slack in [job.case.problem.slack]
        ]
        return pd.DataFrame(rows).assign(evaluations=1, violation=0.0)

    monkeypatch.setattr(contest, "_tuned", lambda params, cases, tuning: cases)
    small = params.but(contest=params.contest.but(runs=2, options={"powell": {"r": [1, 2]}}))
    exact = reading_case(params, "G1")
    tasks = [exact, contest.relaxed(params, exact)]
    for_each_task, for_all = contest._rival_entries(small, "powell", tasks, made_up).values()
    assert [case.label for case in for_each_task] == ["powell r=1", "powell r=2"]
    assert [case.label for case in for_all] == ["powell r=1", "powell r=1"]


def test_the_contests_curves_count_only_errors_that_a_run_reached():
    runs = rivals.same_budget(read("data/runs/rivals")).assign(hits="5000" + " 0" * 10)
    heights = rivals.ecdf_figure(runs).axes[0].lines[0].get_ydata()
    assert (heights[0], heights[-1]) == (0, pytest.approx(1))


def test_a_target_is_hit_at_the_first_feasible_point_within_it():
    course = np.array([[10, 20, 30], [-5, 0.5, 0.05], [1, 0, 0]])
    assert one_run.hits(course, 0, 0, np.array([1, 0.1, 0.01])).tolist() == [20, 30, 0]
    assert psga.cec2006.SUCCESS in one_run.TARGETS

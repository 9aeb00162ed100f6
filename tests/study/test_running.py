"""The rules by which the experiments tune, stop and give up, on small made-up runs."""

from dataclasses import replace
from math import inf

import joblib
import numpy as np
import pandas as pd
import pytest
from made_up import runs_of

from psga import Evolution, problems
from psga.rivals import deb
from psga_study import likeness
from psga_study.files import read
from psga_study.params import load_params
from psga_study.report import cec, rivals
from psga_study.running import funnel, one_run, rival_runs, tuning
from psga_study.running.many_runs import BRIEF, optimum, reading_case, run_cases, with_epsilon

params = load_params()


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ({3.0: [0, 1], 4.0: [0, 0], 5.0: [1, 1]}, 4.0),
        ({3.0: [0, 0], 3.1: [0, 0], 4.0: [1e-5, 1e-5], 5.0: [0, 0]}, 4.0),  # the plateau's middle
        ({3.0: [9, 9], 4.0: [2, 2], 5.0: [inf, inf]}, 4.0),
        ({2.5: [0, 0], 3.0: [0, 1], 6.5: [0, 0]}, 3.0),  # only within the range
        ({3.0: [0], 4.0: [0, 1]}, 4.0),  # only with every run
        ({3.0: [inf, inf], 4.0: [1, inf]}, 4.0),
    ],
)
def test_the_rule_for_epsilon(errors, expected):
    runs = pd.concat(
        [runs_of(e, epsilon=epsilon) for epsilon, e in errors.items()], ignore_index=True
    )
    assert tuning.choose(runs, params.sweep.but(runs=2), 1e-4) == expected


def made_up_run(job, best_rate):
    """Return a run that succeeds at `best_rate` at ε = 4.2, and less often further from it."""
    case, seed, _ = job
    epsilon = case.settings.epsilon
    generator = np.random.default_rng([seed, round(10 * epsilon), int(case.method)])
    luck, size = generator.random(2)
    if luck < best_rate - abs(epsilon - 4.2) / 2:
        outcome = {"error": -size * 1e-3, "violation": 0.0}
    elif size < 0.6:
        outcome = {"error": size, "violation": 0.0}
    else:
        outcome = {"error": inf, "violation": size}
    row = {"problem": case.problem.name, "method": case.method, "epsilon": epsilon, "seed": seed}
    return dict.fromkeys(BRIEF, 0) | row | outcome


@pytest.mark.parametrize("best_rate", [0.0, 0.5, 0.9, 1.5])
@pytest.mark.parametrize(("runs", "first_runs"), [(2, 2), (4, 1), (9, 2)])
def test_tuning_skips_only_runs_that_cannot_change_its_choice(
    monkeypatch, best_rate, runs, first_runs
):
    def run_made_up(_run, jobs, progress):
        return [made_up_run(job, best_rate) for job in jobs]

    monkeypatch.setattr("psga_study.running.many_runs.run_seeds", run_made_up)
    brood = reading_case(params, "G3", "brood")
    cases = [replace(brood, method=str(number)) for number in range(8)]
    plan = params.sweep.but(runs=runs, first_runs=first_runs)

    # Without the race, every promising ε would get all its runs.
    tables = []
    for case, scouted in tuning._scout(cases, plan, 1e-4, progress=False):
        promising = [with_epsilon(case, each) for each in tuning._promising(scouted, plan, 1e-4)]
        tables += [scouted, run_cases(promising, plan.seeds[first_runs:])]
    whole = tuning._ordered(tables)

    needed, chosen = tuning.tune(cases, plan, 1e-4)
    assert chosen == tuning.tuned(cases, whole, plan, 1e-4)
    assert len(needed.merge(whole)) == len(needed)
    can_skip_runs = runs > first_runs and best_rate > 0
    assert (len(needed) < len(whole)) == can_skip_runs


def test_stopping_early_changes_no_outcome():
    for epsilon in 1.0, 4.5:
        case = with_epsilon(reading_case(params, "G3", "brood"), epsilon)
        full = one_run.run((case, 1, None))
        short = one_run.run((case, 1, 1e-4))
        assert short["evaluations"] < full["evaluations"]
        assert max(short["error"], 1e-4) == pytest.approx(max(full["error"], 1e-4))
    hits = dict(zip(one_run.TARGETS, full["hits"].split(), strict=True))
    assert int(hits[1e-4]) == short["evaluations"]


def test_only_a_hopeless_run_is_stopped_for_being_stuck():
    case = with_epsilon(reading_case(params, "G3", "normalised"), 3.0)

    def run(hopeless):
        return one_run.run((replace(case, hopeless=hopeless), 1, 1e-9))

    full = run(hopeless=inf)
    stuck = run(hopeless=1e-6)
    assert stuck["evaluations"] < full["evaluations"] / 2
    assert stuck["error"] == pytest.approx(full["error"], rel=0.01)
    assert run(hopeless=1e3) == full


def shares_of(errors):
    """The share of near repeats on each problem, for the same errors on all."""
    targets = map(likeness.target, problems.ALL)
    return [likeness.share(np.array(errors), paper, params) for paper in targets]


@pytest.mark.parametrize(("errors", "kept"), [([9, 9, 0, 0], 2), ([9, 0, 9, 9], 4), ([inf] * 4, 2)])
def test_a_setting_is_given_up_only_if_all_its_first_runs_are_hopeless(monkeypatch, errors, kept):
    monkeypatch.setattr(one_run, "run", lambda job: {"error": errors[job[1]]})
    assert len(one_run.run_unless_hopeless(None, range(4), 0, give_up=2, limit=1)) == kept
    assert len(one_run.run_unless_hopeless(None, range(4), 0, give_up=None, limit=1)) == 4


def test_the_papers_errors_are_those_that_its_table_allows():
    # The mean that the paper prints for G1 is impossible, so the least possible one stands in.
    assert likeness.target("G1").errors == pytest.approx([1e-5, 0.0329, 0.658], rel=0.01)
    # Its best on G2 lies below the optimum by this much.
    assert likeness.target("G2").floor == pytest.approx(1.68e-8, rel=0.01)


def test_runs_like_the_papers_are_near_it():
    assert shares_of([0.0] * 18 + [0.66] * 2)[0] == pytest.approx(1 - 0.9**20, abs=0.04)


def test_the_exact_optimum_is_not_near():
    assert shares_of([0.0] * 200) == [0, 0, 1, 0, 0]  # on G3 the paper's runs are exact too


def test_an_often_infeasible_stub_is_not_near():
    errors = [0.0] * 170 + [inf] * 30
    assert max(shares_of(errors)) < 0.1


@pytest.mark.parametrize("rival", ["ry", "km"])
def test_a_rival_does_not_match(rival):
    runs = read(f"data/runs/rivals/{rival}.csv").query(f"method == '{rival} (own budget)'")
    for name, group in runs.groupby("problem"):
        errors = (group.f - optimum(name)).where(group.error < inf, inf)
        assert likeness.share(errors, likeness.target(name), params) < 0.1
    assert runs.problem.nunique() == 5


def test_a_wide_fit_beats_a_lucky_tenth():
    fits = [0.0] * 18 + [0.66] * 2
    nearly = [0.0] * 19 + [0.66]
    exact = [0.0] * 20
    lost = [inf] * 20
    sweep = [exact, lost, fits, lost, exact, nearly, nearly, nearly, exact]
    runs = pd.concat(runs_of(e, "G1", epsilon=3 + k / 10) for k, e in enumerate(sweep))
    assert likeness.pick(runs, params) == 3.6


def test_an_added_method_that_overrides_nothing_gives_psgas_runs(monkeypatch):
    class Search(Evolution):
        pass

    monkeypatch.setattr(deb, "Search", Search)  # in the place of a rival
    small = params.but(
        generations={"G3": 40, "G1": 40},
        table1=params.table1.but(runs=2),
        contest=params.contest.but(runs=2, span=(2.5, 3)),
    )
    with joblib.parallel_config("sequential"):
        _, added = rival_runs.rival_runs(small, "deb")
        _, both_entries = rival_runs.psga_runs(small)
    points = both_entries.groupby("method").x.agg(list)
    assert added.x.tolist() == points["psga"]
    assert added.x.tolist() != points["psga (ties by f)"]


def test_the_funnel_drops_weak_readings():
    plan = params.search.but(
        cross={"weights": ["stick", "normalised"], "ties": ["first"]},
        keep={"G1": 1, "G3": 1},
        step=1.5,
        reports=[{"admit": 1e-6}],
    )
    rows = funnel.run_funnel(params.but(search=plan))
    assert set(rows.query("part == 'funnel' and problem == 'G3'").method) == {"normalised first"}
    assert set(rows.query("part == 'reports'").method) == {"normalised first + admit=1e-06"}


def test_the_one_setting_is_chosen_on_the_papers_own_tasks():
    # r=2 solves more runs in all, but r=1 solves more of those without slack.
    outcomes = [
        (False, "powell r=1", [0, 0]),
        (False, "powell r=2", [0, 1]),
        (True, "powell r=1", [1, 1]),
        (True, "powell r=2", [0, 0]),
    ]
    cases = []
    tables = []
    for relaxed, method, errors in outcomes:
        case = replace(reading_case(params, "G1", "brood", relaxed), method=method)
        cases.append(case)
        runs = runs_of(errors, "G1", method, case.settings.epsilon)
        tables.append(runs.assign(slack=case.problem.slack, evaluations=1))
    for_each_task, for_all_tasks = rival_runs._best_options(cases, pd.concat(tables), 1e-4)
    assert [case.method for case in for_each_task] == ["powell r=1", "powell r=2"]
    assert [case.method for case in for_all_tasks] == ["powell r=1", "powell r=1"]


def test_the_contests_curves_count_only_errors_that_a_run_reached():
    runs = rivals.same_budget(read("data/runs/rivals")).assign(hits="5000" + " 0" * 10)
    heights = rivals.ecdf_figure(runs, params).axes[0].lines[0].get_ydata()
    assert (heights[0], heights[-1]) == (0, 1)


def test_geometric_means_cover_the_same_problems():
    solved = runs_of([0], problem="g01", evaluations=[100])
    failed = runs_of([1], problem="g02", evaluations=[999])
    ours, winner = cec.totals(cec.summary(pd.concat([solved, failed]))).to_dict("records")
    assert ours["εDE's on the same problems"] == "59,308"
    assert winner["εDE's on the same problems"] != "59,308"


def test_success_performance():
    runs = runs_of([0, 0, 1, inf], problem="g01", evaluations=[100, 300, 999, 999])
    ours, winner = cec.summary(runs).itertuples()
    assert (ours.feasible_rate, ours.success_rate, ours.performance) == (0.75, 0.5, 400)
    assert winner.performance == 59308

"""The rules that turn runs into choices and verdicts, on small made-up runs."""

from dataclasses import replace
from decimal import Decimal
from math import inf

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from psga_study.params import load_params
from psga_study.report import cec, cells, claims, rivals, sensitivity, table1
from psga_study.running import one_run, tuning
from psga_study.running.many_runs import BRIEF, optimum, reading_case

params = load_params()


def runs_of(errors, problem="G3", method="psga-brood", epsilon=4.0, **columns):
    errors = np.array(errors, float)
    feasible = errors < inf
    table = {"f": optimum("G3") + np.where(feasible, errors, -5), "violation": 1.0 * ~feasible}
    keys = {"problem": problem, "method": method, "epsilon": epsilon, "seed": range(len(errors))}
    return pd.DataFrame(keys | table | {"error": errors} | columns)


def test_infeasible_runs_are_counted_but_not_averaged():
    runs = pd.concat([runs_of([0, 1, 5, inf]), runs_of([inf, inf], method="psga-population")])
    summary = table1.summarise(runs, 1e-4)
    assert (summary.iloc[0][["best", "mean", "worst"]] - optimum("G3")).tolist() == pytest.approx(
        [0, 2, 5]
    )
    table = table1.layout(summary, 1e-4)["G3 (g09)"]
    assert table["feasible"].tolist() == ["3/4", "0/2"]
    assert table["mean", "psga-population"] == "–" and table["best", "RY"] == "680.630"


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


@pytest.mark.parametrize("best_rate", [0.0, 0.5, 0.9, 1.5])
@pytest.mark.parametrize(("runs", "first_runs"), [(2, 2), (4, 1), (9, 2)])
def test_tuning_skips_only_runs_that_cannot_change_its_choice(
    monkeypatch, best_rate, runs, first_runs
):
    def made_up(task):
        case, seed, _ = task
        epsilon = case.settings.epsilon
        luck, size = np.random.default_rng([seed, round(10 * epsilon), int(case.method)]).random(2)
        solved = luck < best_rate - abs(epsilon - 4.2) / 2
        error = -size * 1e-3 if solved else size if size < 0.6 else inf
        row = [case.problem.name, case.method, epsilon, seed, 1, 0, size * (error == inf), 0, error]
        return dict(zip(BRIEF, row, strict=True))

    monkeypatch.setattr(
        "psga_study.running.many_runs.run_seeds", lambda _, jobs, **__: list(map(made_up, jobs))
    )
    cases = [replace(reading_case(params, "G3", "brood"), method=str(k)) for k in range(8)]
    plan = params.sweep.but(runs=runs, first_runs=first_runs)
    whole = tuning.sweep(cases, plan, 1e-4, 1e-4)
    needed, chosen = tuning.tune(cases, plan, 1e-4)
    assert chosen == tuning.tuned(cases, whole, plan, 1e-4)
    assert len(needed.merge(whole)) == len(needed)
    assert (len(needed) < len(whole)) == (runs > first_runs and best_rate > 0)


def test_stopping_early_changes_no_outcome():
    for epsilon in 1.0, 4.5:
        case = tuning.with_epsilon(reading_case(params, "G3", "brood"), epsilon)
        full, short = one_run.run((case, 1, None)), one_run.run((case, 1, 1e-4))
        assert short["evaluations"] < full["evaluations"]
        assert max(short["error"], 1e-4) == pytest.approx(max(full["error"], 1e-4))
    assert int(full["hits"].split()[one_run.TARGETS.index(1e-4)]) == short["evaluations"]


@pytest.mark.parametrize(
    ("interval", "expected"),
    [
        ((1.0, 1.236, 2.0), "same"),
        ((1.0, 1.1, 1.3), "consistent"),
        ((1.0, 1.1, 1.22), "ours better"),
        ((1.241, 1.3, inf), "not reproduced"),
    ],
)
def test_the_rule_for_a_cell(interval, expected):
    assert cells.verdict(Decimal("1.23"), *interval) == expected


def test_resampling_follows_the_binomial_law():
    worst = cells.resample(np.array([0.0] * 95 + [1.0] * 5), 10_000, 1)["worst"]
    assert (worst == 0).mean() == pytest.approx(0.95**20, abs=0.02)


def test_infeasible_runs_count_against_a_cell():
    verdicts = cells.judge(runs_of([0] * 100 + [inf] * 100), params).verdict
    assert verdicts.tolist() == ["same", "not reproduced", "not reproduced"]


def test_a_claim_fails_on_runs_that_contradict_it():
    assert claims.hit_count("G3", runs_of([0] * 200, method="psga-first"), params)[1] == "holds"
    assert claims.hit_count("G3", runs_of([0] * 200), params)[1] == "holds in part"
    assert claims.hit_count("G3", runs_of([0] * 100 + [1] * 100), params)[1] == "does not hold"


@pytest.mark.parametrize("successes", [0, 7, 20])
def test_the_interval_on_a_success_rate(successes):
    row = sensitivity.rates(runs_of([0] * successes + [1] * (20 - successes)), 1e-4).iloc[0]
    expected = stats.binomtest(successes, 20).proportion_ci()
    assert (row.success_low, row.success_high) == pytest.approx(expected, abs=1e-4)


def test_rank_tests_put_infeasible_runs_last_and_level_tiny_errors():
    errors = {
        "psga-brood": [1e-9] * 20,
        "ry": [inf] * 20,
        "km": [1e-12] * 20,
        "deb": [1] * 10 + [0] * 10,
    }
    runs = pd.concat(
        [runs_of(e, method=m, task="G3") for m, e in errors.items()], ignore_index=True
    )
    small = params.but(
        table1=params.table1.but(readings=["brood"]), rivals=dict.fromkeys(["ry", "km", "deb"])
    )
    tests = rivals.rank_tests(runs, small)
    assert tests.effect.tolist() == [1, 0.5, 0.75]
    assert tests.verdict.tolist() == ["win", "draw", "win"]
    assert (tests.p_adjusted > tests.p).tolist() == [True, False, True]


def test_geometric_means_cover_the_same_problems():
    solved = runs_of([0], problem="g01", evaluations=[100])
    failed = runs_of([1], problem="g02", evaluations=[999])
    ours, winner = cec.totals(cec.summary(pd.concat([solved, failed]))).to_dict("records")
    assert ours["εDE's on the same problems"] == "59,308" != winner["εDE's on the same problems"]


def test_success_performance():
    runs = runs_of([0, 0, 1, inf], problem="g01", evaluations=[100, 300, 999, 999])
    ours, winner = cec.summary(runs).itertuples()
    assert (ours.feasible_rate, ours.success_rate, ours.performance) == (0.75, 0.5, 400)
    assert winner.performance == 59308

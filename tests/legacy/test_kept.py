"""The code that is kept for old callers still gives right answers."""

from decimal import Decimal
from math import inf

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from scipy import stats

from psga_study.files import read
from psga_study.legacy import audit, cells, plain, rivals, sensitivity
from psga_study.legacy import table1 as kept_table1
from psga_study.params import load_params, root
from psga_study.report import table1
from psga_study.running.many_runs import optimum

params = load_params()


def test_infeasible_runs_are_counted_but_not_averaged():
    runs = pd.concat([runs_of([0, 1, 5, inf]), runs_of([inf, inf], method="psga-population")])
    summary = kept_table1.summarise(runs, 1e-4)
    assert (summary.iloc[0][["best", "mean", "worst"]] - optimum("G3")).tolist() == pytest.approx(
        [0, 2, 5]
    )
    table = table1.layout(summary, 1e-4)["G3 (g09)"]
    assert table["feasible"].tolist() == ["3/4", "0/2"]
    assert table["mean", "psga-population"] == "–" and table["best", "RY"] == "680.630"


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


@pytest.mark.parametrize("successes", [0, 7, 20])
def test_the_interval_on_a_success_rate(successes):
    row = sensitivity.rates(runs_of([0] * successes + [1] * (20 - successes)), 1e-4).iloc[0]
    expected = stats.binomtest(successes, 20).proportion_ci()
    assert (row.success_low, row.success_high) == pytest.approx(expected, abs=1e-4)


def test_rank_tests_put_infeasible_runs_last_level_tiny_errors_and_give_no_walkover():
    errors = {"psga": [1e-9] * 20, "ry": [inf] * 20, "mgg": [1e-12] * 20, "km": [inf] * 20}
    errors["deb"] = [1] * 10 + [0] * 10
    runs = [runs_of(e, method=m, task="G3", evaluations=int(m != "km")) for m, e in errors.items()]
    tests = rivals.rank_tests(pd.concat(runs, ignore_index=True), params)
    assert tests.effect.dropna().tolist() == [1, 0.5, 0.75]
    assert tests.verdict.tolist() == ["win", "draw", "not comparable", "win"]
    assert (tests.p_adjusted > tests.p).tolist() == [True, False, False, True]


def test_the_audit_finds_the_papers_slips():
    means = audit.impossible_means()
    assert means["least possible mean"].map(str).tolist() == [
        "5126.53102",
        "0.053950954",
        "0.062104",
        "0.079",
    ]
    assert all(str(v) in (root() / "data/results/audit.md").read_text() for v in means.iloc[:, 4])
    below = audit.below_optimum(read("data/results/optima.csv").astype(str))
    assert below[["problem", "cell"]].to_numpy().tolist() == [
        ["G1 (g05)", "RY best"],
        ["G2 (g13)", "ZW best"],
    ]


def test_best_of_breaks_ties_by_violation_and_then_f():
    strength, violation, f = np.array([[2, 2, 2, 1], [1, 0, 0, 0], [0, 5, 4, 0]])
    choices = [(False, -1), (True, -1), (True, 2)]
    assert [plain.best_of(strength, violation, f, 4, *choice) for choice in choices] == [1, 2, 1]

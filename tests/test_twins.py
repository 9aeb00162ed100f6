"""The chapters do their sums in view. Where a helper does the same sum, the two agree."""

import pytest

from psga_study import likeness
from psga_study.files import read
from psga_study.params import load_params, root
from psga_study.report import cells, rivals, sensitivity, table1

params = load_params()


def assert_stored(table, name, rtol=1e-12):
    stored = read(f"data/results/{name}.csv")[: len(table)]
    assert set(stored) == set(table) and len(table)
    for column in table:
        if stored[column].dtype == float:
            expected = pytest.approx(stored[column].tolist(), rtol, abs=1e-11, nan_ok=True)
            assert table[column].astype(float).tolist() == expected, column
        else:
            assert table[column].tolist() == stored[column].tolist(), column


def test_table1():
    runs = read("data/runs/table1")
    runs = runs.sort_values("method", key=lambda method: method != params.headline, kind="stable")
    assert_stored(table1.summarise(runs, params.judge.success), "table1")


def test_cells():
    assert_stored(cells.judge(read("data/runs/reference"), params), "cells")


def test_likeness():
    many = params.but(likeness=params.likeness.but(tables=params.resampling.tables))
    groups = read("data/runs/reference").groupby(["method", "problem"]).error
    for row in read("data/results/likeness.csv").itertuples():
        errors, paper = groups.get_group((row.method, row.problem)), likeness.target(row.problem)
        assert len(errors) >= 200
        assert [likeness.share(errors, paper, many, good) for good in (False, True)] == [
            row.near,
            row.as_good,
        ]


def test_the_finalists_scores():
    runs = read("data/runs/sweep.csv")
    runs = runs[runs.epsilon.between(*params.sweep.within)]
    papers = {name: likeness.target(name) for name in set(runs.problem)}
    groups = runs.groupby(["method", "problem", "epsilon"]).error
    shares = groups.apply(lambda errors: likeness.share(errors, papers[errors.name[1]], params))
    scores = likeness.score(shares.groupby(["method", "problem"]).mean().unstack(), params)
    stored = read("data/results/finalists.csv").set_index("method").score
    assert scores.to_dict() == pytest.approx(stored.to_dict(), abs=1e-6)


def test_the_fitted_epsilon():
    stored = (root() / "data/results/epsilon.md").read_text().replace("*", "").splitlines()[2:]
    for _, method, *values, _ in (map(str.strip, line.split("|")) for line in stored):
        fitted = [
            by_reading[method.removeprefix("psga-")] for by_reading in params.epsilon.values()
        ]
        assert list(map(float, values)) == fitted
    assert len(stored) == len(params.readings)


def test_sensitivity():
    rates = sensitivity.rates(read("data/runs/sweep.csv"), params.judge.success)
    assert_stored(rates, "sensitivity")
    stored = (root() / "data/results/windows.md").read_text().replace(" ", "")
    for method, *windows in sensitivity.windows(rates).itertuples():
        assert f"|0.0001|{method}|{'|'.join(windows)}|" in stored


def test_rivals():
    runs = read(*(f"data/runs/rivals/{name}.csv" for name in ["psga", *params.rivals]))
    assert_stored(rivals.against_quoted(runs, params), "rivals_quoted")
    assert_stored(rivals.rank_tests(rivals.same_budget(runs), params), "rank_tests", rtol=6e-3)

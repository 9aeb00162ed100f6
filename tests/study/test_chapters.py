"""The chapters' own functions, on small cases with known answers."""

import ast
from decimal import Decimal
from math import inf

import nbformat
import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from scipy import stats

import psga
from psga_study import published, shares
from psga_study.params import load_params, root
from psga_study.running.many_runs import optimum

params = load_params()


def chapter(number, **names):
    """A chapter's imports and functions, with `names` in the place of what its cells compute."""
    (path,) = root().glob(f"notebooks/{number:02}_*.ipynb")
    code = "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")
    tree, wanted = ast.parse(code), ast.Import | ast.ImportFrom | ast.FunctionDef
    tree.body = [node for node in tree.body if isinstance(node, wanted)]
    names["params"] = params
    exec(compile(tree, path.name, "exec"), names)
    return names


def test_the_survivors_are_the_strongest_and_the_least_violating_of_the_rest():
    f, violation = np.array([[5, 1, 2, 3, 9], [0, 1, 2, 3, 0]])
    assert chapter(1)["strength"](f, violation).tolist() == [1, 2, 1, 0, 0]
    assert chapter(1)["survivors"](f, violation) == [1, 0]


@pytest.mark.parametrize(
    ("printed", "error"), [("1.50", 0.275), ("1.23", 0.005), ("1.24", 0.015), ("1.20", 0.01)]
)
def test_only_a_figure_below_the_optimum_is_excused(printed, error):
    assert chapter(2)["largest_error"](Decimal(printed), Decimal("1.235")) == error


@pytest.mark.parametrize(
    ("worst", "best", "epsilon"),
    [
        ([0, 20, 0, 15, 16, 15, 0], [0] * 7, 5),  # not the lucky tenth
        ([0, 20, 20, 20, 20, 20, 0], [0] * 7, 4),  # the middle
        ([0, 20, 20, 20, 20, 20, 0], [0, 0, 0, 0, 9, 5, 0], 5),  # the most at the paper's best
    ],
)
def test_the_rule_for_epsilon(worst, best, epsilon):
    counts = pd.DataFrame({"worst": worst, "best": best}, pd.Index(range(1, 8), name="epsilon"))
    assert chapter(3)["tune"](counts).epsilon == epsilon


def test_table1_counts_infeasible_runs_but_does_not_average_them():
    (row,) = chapter(4)["summarise"](runs_of([0, 1, 5, inf]), {"G3": 1}).itertuples()
    assert np.array([row.best, row.mean, row.worst]) - optimum("G3") == pytest.approx([0, 2, 5])
    assert (row.runs, row.feasible, row.within, row.successes) == (4, 3, 2, 1)


def test_a_table_is_as_good_only_in_all_three_figures():
    tables = [[0] * 19 + [9], [1] * 20, [0] + [3] * 19, [0] * 19 + [11], [0] * 19 + [inf], [0] * 7]
    passed = chapter(6)["as_good"](np.concatenate(tables), [0.5, 2, 10])
    assert passed.tolist() == [True, False, False, False, False]


@pytest.mark.parametrize(
    ("errors", "said"),
    [
        ([0] * 40, "yes"),  # two tables of two: 15–100%
        ([0] * 20, "unclear"),  # one of one: 2–100%
        ([0] * 19 + [9], "unclear"),  # none of one, by a single run
        ([0] * 10 + [9] * 10, "no"),  # none of one, by half of its runs
        ([0.9] * 200, "unclear"),  # none of ten, by their means
        ([0.9] * 1000, "no"),  # none of fifty
    ],
)
def test_a_verdict_claims_no_more_than_its_interval(errors, said):
    allowed = pd.Series({"best": 0.1, "mean": 0.5, "worst": 1})
    assert chapter(6)["judge"](pd.Series(errors), allowed)["verdict"] == said


def test_an_interval_is_exact_and_rounded_outwards():
    assert shares.interval(20, 20) == pytest.approx((0.025 ** (1 / 20), 1))
    assert shares.counted(999, 1000) == "999 of 1000 (99–100%)"
    assert shares.counted(0, 10) == "0 of 10 (0–31%)"


def test_the_gain_is_what_breeding_gives_and_what_epsilon_for_inverts():
    names = chapter(8, rng=np.random.default_rng(0))
    assert names["gain"](psga.epsilon_for(12, 2.5), 12) == pytest.approx(2.5)
    assert names["gain"](0, 1, "normalised") == pytest.approx(2 - 2 * np.log(2), abs=2e-3)
    assert names["bred"](3, 4, "uniform") == pytest.approx(1 / 5 + 16 * 4 / 30, rel=0.03)


@pytest.mark.parametrize(
    ("theirs", "effect"), [([inf] * 20, 1), ([1e-12] * 20, 0.5), ([1] * 10 + [0] * 10, 0.75)]
)
def test_rank_tests_put_infeasible_runs_last_and_level_tiny_errors(theirs, effect):
    result = chapter(9)["compare"](runs_of([1e-9] * 20), runs_of(theirs))
    assert result["effect"] == effect and (result["p"] == 1) == (effect == 0.5)


@pytest.mark.parametrize(
    ("errors", "verdict"), [([1, 10], "like"), ([1, 500], "unlike"), ([], "not comparable")]
)
def test_our_rival_is_like_the_quoted_one_within_a_factor_of_ten(errors, verdict):
    printed = {
        ("G3", "KM", s): Decimal(v) for s, v in zip(published.STATISTICS, "259", strict=True)
    }
    compare = chapter(9, printed=printed, optimum={"G3": 0})["against_quoted"]
    assert compare("KM", "G3", pd.Series(errors, dtype=float))["verdict"] == verdict


def test_a_count_is_borne_out_unless_it_is_too_high_for_our_rate():
    bears_out = chapter(10, level=0.05)["bears_out"]
    assert stats.binom.sf(17, 20, 0.7) < 0.05 < stats.binom.sf(17, 20, 0.75)
    assert [bears_out(np.arange(100) < k, 18, 20) for k in (70, 75, 100)] == [False, True, True]


def test_a_near_table_misses_as_the_paper_does_and_no_less():
    tables = [[0] * 18 + [0.5] * 2, [0] * 20, [0.5] * 20, [0] * 19 + [inf]]
    near = chapter(11)["near"](np.concatenate(tables), [1e-5, 0.03, 0.66], 1e-5)
    assert near.tolist() == [True, False, False, False]

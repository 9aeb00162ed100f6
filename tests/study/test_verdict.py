"""The statistics of chapters 4, 6 and 10."""

from decimal import Decimal
from math import inf

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from scipy import stats
from stages import chapter

from psga_study import published
from psga_study.judging.repeats import summarise_repeats
from psga_study.running.cases import optimum


def test_table1_counts_infeasible_runs_but_does_not_average_them():
    summary = chapter(4)["summarise"](runs_of([0, 1, 5, inf]), {"G3": 1})
    (row,) = summary.itertuples()
    assert np.array([row.best, row.mean, row.worst]) - optimum("G3") == pytest.approx([0, 2, 5])
    assert (row.runs, row.feasible, row.within, row.successes) == (4, 3, 2, 1)


@pytest.mark.parametrize(
    ("errors", "behind"),
    [([1, 1], "best"), ([0, 5], "mean"), ([0] * 9 + [11], "worst"), ([0, 4], "–")],
)
def test_table1_names_the_statistics_in_which_we_fall_short(errors, behind):
    allowed = pd.Series({"best": 0.5, "mean": 2, "worst": 10})
    assert chapter(4)["shortfalls"](pd.Series(errors), allowed) == behind


def test_runs_are_cut_into_repeats_in_their_order():
    repeats = summarise_repeats(range(47))
    assert repeats.to_dict("list") == {"best": [0, 20], "mean": [9.5, 29.5], "worst": [19, 39]}


@pytest.mark.parametrize(
    ("repeat", "passes"),
    [
        ([0] * 19 + [9], True),
        ([0.5] * 17 + [10] * 2 + [3], True),  # its best and worst are just those allowed
        ([1] * 20, False),  # by its best
        ([0] * 15 + [9] * 5, False),  # by its mean, though its median is 0
        ([0] * 9 + [3] * 11, True),  # by its mean, though its median is 3
        ([0] * 19 + [11], False),  # by its worst
        ([0] * 19 + [inf], False),
    ],
)
def test_a_repeat_is_as_good_only_in_all_three_statistics(repeat, passes):
    left_over = [0] * 7
    assert chapter(6)["as_good"](np.array(repeat + left_over), [0.5, 2, 10]).tolist() == [passes]


@pytest.mark.parametrize(
    ("good", "said"), [(33, "yes"), (32, "unclear"), (18, "unclear"), (17, "no")]
)
def test_a_verdict_needs_its_whole_interval_on_one_side_of_a_half(good, said):
    good_repeat = [0] * 20
    spoilt_repeat = [0] * 19 + [9]
    errors = good_repeat * good + spoilt_repeat * (50 - good)
    allowed = pd.Series({"best": 0.1, "mean": 0.5, "worst": 1})
    row = chapter(6)["judge"](pd.Series(errors), allowed)
    assert (row["as_good"], row["within"], row["verdict"]) == (good, 950 + good, said)


def test_problems_are_as_good_at_once_only_in_the_same_repeat():
    paper = pd.DataFrame(0.5, ["G1", "G2"], published.STATISTICS)
    error_of_each_repeat = {("m", "G1"): [0, 0, 1], ("m", "G2"): [1, 0, 0, 0]}
    errors = {key: pd.Series(each).repeat(20) for key, each in error_of_each_repeat.items()}
    together = chapter(6, paper=paper, errors=errors)["all_at_once"]("m")
    assert together == {"as_good": 1, "repeats": 3}


def test_a_count_is_borne_out_unless_it_is_too_high_for_our_rate():
    bears_out = chapter(10, level=0.05)["bears_out"]
    assert stats.binom.sf(17, 20, 0.7) < 0.05 < stats.binom.sf(17, 20, 0.75)
    assert [bears_out(np.arange(100) < k, 18, 20) for k in (70, 75, 100)] == [False, True, True]


def test_fishers_test_is_corrected_for_the_number_of_problems():
    more_often = chapter(10, level=0.05)["more_often"]
    assert [more_often((5, 20), (0, 20), tests) for tests in (1, 5)] == [True, False]  # p = 0.024


def test_a_repeat_is_behind_a_quoted_number_only_in_its_digits():
    f = np.array([1.004] * 20 + [1.006] * 20 + [1] * 19 + [inf])
    assert chapter(10)["behind"](f, "mean", Decimal("1.00")).tolist() == [False, True, True]


def test_a_bad_run_on_g2_is_sorted_by_where_it_ended():
    paper = pd.DataFrame({"worst": [2e-5]}, ["G2"])
    errors = pd.Series([0, 2e-5, 3e-5, 0.385, 0.385, 0.9, inf])
    counts = chapter(6, paper=paper)["failures_on_g2"](errors)
    assert counts == {"runs": 7, "bad": 5, "near 0.44": 2, "near misses": 1, "infeasible": 1}

"""The statistics of chapters 4, 6 and 10, and the words in which they are reported."""

from decimal import Decimal
from math import inf

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from scipy import stats
from test_chapters import chapter

from psga_study import published
from psga_study.files import read
from psga_study.params import load_params
from psga_study.repeats import summarise_repeats
from psga_study.report import answer, claims, table1, table1_text
from psga_study.running.many_runs import optimum

params = load_params()


def test_table1_counts_infeasible_runs_but_does_not_average_them():
    summary = chapter(4)["summarise"](runs_of([0, 1, 5, inf]), {"G3": 1})
    (row,) = summary.itertuples()
    assert np.array([row.best, row.mean, row.worst]) - optimum("G3") == pytest.approx([0, 2, 5])
    assert (row.runs, row.feasible, row.within, row.successes) == (4, 3, 2, 1)


@pytest.mark.parametrize(
    ("errors", "behind"),
    [([1, 1], ["best"]), ([0, 5], ["mean"]), ([0] * 9 + [11], ["worst"]), ([0, 4], [])],
)
def test_table1_names_the_statistics_in_which_we_fall_short(errors, behind):
    allowed = pd.Series({"best": 0.5, "mean": 2, "worst": 10})
    assert chapter(4)["shortfalls"](pd.Series(errors), allowed) == behind


@pytest.mark.parametrize(
    ("errors", "note"),
    [
        ([0, 0, 30], "in the mean and worst, because 1 of our 3 runs missed the optimum."),
        ([1, 1, 30], "in the best, mean and worst, and 1 of our 3 runs did worse"),
        ([30, 30, 30], "in the best, mean and worst, and 3 of our 3 runs did worse"),
        ([1, 1, 1], "behind ZW in the best."),
        ([0, 0, 0], "as good as ZW's on every problem."),
    ],
)
def test_bad_runs_are_blamed_only_if_the_others_are_as_good(errors, note):
    names = chapter(4)
    runs = runs_of(errors, evaluations=1000)
    allowed = pd.Series({"best": 0.5, "mean": 2, "worst": 10})
    comparison = pd.DataFrame([names["compare"](runs.error, allowed)], index=["G3"])
    table = table1.layout(names["summarise"](runs, {"G3": allowed.worst}), success=1e-4)
    text = " ".join(table1_text.in_short(table, runs, comparison).split())
    assert note in text
    assert "Each run evaluates 1,000 points on G3." in text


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
    assert together == {"as_good": 1, "tables": 3}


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


@pytest.mark.parametrize(
    ("outcomes", "grade"),
    [
        (["win", "draw"], "holds"),
        (["win", "win", "loss"], "holds in part"),
        (["win", "loss"], "does not hold"),
        (["draw", "draw"], "does not hold"),
    ],
)
def test_beating_a_rival_needs_a_win_and_no_loss(outcomes, grade):
    tests = pd.DataFrame({"method": "psga", "rival": "ry", "task": "G1", "verdict": outcomes})
    ((_, verdict, _),) = claims.beats_rivals(tests)
    assert verdict == grade


def sample_with(verdicts):
    """Our reading's stored rows of chapter 6's test, with these verdicts in place of its own."""
    cells = read("data/results/cells.csv").set_index("problem")
    return cells[cells.method == params.headline].assign(verdict=verdicts)


@pytest.mark.parametrize(
    ("verdicts", "opening"),
    [
        ("yes", "**Yes: they can be reached on all five problems.**"),
        (
            ["yes", "unclear", "yes", "no", "yes"],
            "**In part: they can be reached on G1, G3 and G5.**",
        ),
        ("no", "**No: they can be reached on none of the five problems.**"),
    ],
)
def test_the_answer_follows_the_verdicts(verdicts, opening):
    assert answer.in_short(sample_with(verdicts)).startswith(opening)


def test_the_answers_qualifications_follow_their_own_samples():
    passes = sample_with("yes")
    fails_g4 = sample_with(["yes", "yes", "yes", "no", "yes"])

    def text(unseen=passes, second=passes, by_equation_4=passes):
        return " ".join(answer.in_full(passes, unseen, second, by_equation_4, params).split())

    assert "the verdict changes" not in text()
    assert "the verdict changes on G4" in text(unseen=fails_g4)
    assert "It reaches the paper's results on G1, G2, G3 and G5" in text(second=fails_g4)
    assert "equation 4" not in text()
    assert "the method fails on G4" in text(by_equation_4=fails_g4)

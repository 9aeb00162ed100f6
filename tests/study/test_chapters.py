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
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga_study import published, shares
from psga_study.files import read
from psga_study.params import load_params
from psga_study.report.contents import every_notebook
from psga_study.running.many_runs import optimum

params = load_params()


def chapter(number, **names):
    """A chapter's imports and functions, with `names` in the place of what its cells compute."""
    (path,) = (p for p in every_notebook() if p.match(f"notebooks/{number:0>2}*.ipynb"))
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


def test_equal_strength_goes_to_the_smaller_violation():
    assert chapter(1)["survivors"](np.array([1, 2, 3]), np.array([3, 2, 1])) == [2, 1]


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
        ([0, 20, 0, 0, 9, 9, 9], [0] * 7, 2),  # a count weighs as much as both its neighbours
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


@pytest.mark.parametrize(
    ("errors", "behind"),
    [([1, 1], ["best"]), ([0, 5], ["mean"]), ([0] * 9 + [11], ["worst"]), ([0, 4], [])],
)
def test_table1_names_the_figures_in_which_we_fall_short(errors, behind):
    allowed = pd.Series({"best": 0.5, "mean": 2, "worst": 10})
    assert chapter(4)["shortfalls"](pd.Series(errors), allowed) == behind


@pytest.mark.parametrize(
    ("table", "passes"),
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
def test_a_table_is_as_good_only_in_all_three_figures(table, passes):
    left_over = [0] * 7
    assert chapter(6)["as_good"](np.array(table + left_over), [0.5, 2, 10]).tolist() == [passes]


@pytest.mark.parametrize(
    ("good", "said"), [(33, "yes"), (32, "unclear"), (18, "unclear"), (17, "no")]
)
def test_a_verdict_needs_its_whole_interval_on_one_side_of_a_half(good, said):
    errors = [0] * 20 * good + ([0] * 19 + [9]) * (50 - good)
    allowed = pd.Series({"best": 0.1, "mean": 0.5, "worst": 1})
    row = chapter(6)["judge"](pd.Series(errors), allowed)
    assert (row["as_good"], row["within"], row["verdict"]) == (good, 950 + good, said)


def test_problems_are_as_good_at_once_only_in_the_same_repeat():
    paper = pd.DataFrame(0.5, ["G1", "G2"], published.STATISTICS)
    errors = {("m", "G1"): [0, 0, 1], ("m", "G2"): [1, 0, 0, 0]}
    errors = {key: pd.Series(tables).repeat(20) for key, tables in errors.items()}
    together = chapter(6, paper=paper, errors=errors)["all_at_once"]("m")
    assert together == {"as_good": 1, "tables": 3}


def test_an_interval_is_exact_and_rounded_outwards():
    assert shares.interval(20, 20) == pytest.approx((0.025 ** (1 / 20), 1))
    assert shares.counted(999, 1000) == "999 of 1000 (99–100%)"
    assert shares.counted(0, 10) == "0 of 10 (0–31%)"


def test_the_gain_is_what_breeding_gives_and_what_epsilon_for_inverts():
    names = chapter(8, rng=np.random.default_rng(0))
    assert names["gain"](psga.epsilon_for(12, 2.5), 12) == pytest.approx(2.5)
    assert names["gain"](0, 1, "normalised") == pytest.approx(2 - 2 * np.log(2), abs=2e-3)
    assert names["bred"](3, 4, "uniform") == pytest.approx(1 / 5 + 16 * 4 / 30, rel=0.03)


def test_the_measured_gain_is_the_formulas_and_selection_takes_the_rest():
    def run():
        return Evolution(psga.problems.G3, psga.table1_settings("G3"), new_stream(1))

    seen = chapter("runs/edges")["gain_and_divisor"](run(), 31, 150)
    assert seen["gain"] == pytest.approx(chapter(8)["gain"](2.7, 7), rel=0.03)
    watched = run()
    variances = [watched.population.x.var(axis=1) for _ in watched]
    narrowed = stats.gmean(variances[150] / variances[30]) ** (1 / 120)
    assert seen["gain"] / seen["divisor"] == pytest.approx(narrowed)


def test_a_window_takes_in_a_share_that_is_just_enough():
    rates = pd.DataFrame({"epsilon": [1, 2, 3, 4], "share": [0.75, 0.8, 1, 0.75]})
    rates = rates.assign(method=params.headline, problem="G3")
    names = chapter(8, rates=rates, works=0.8, paper=pd.DataFrame(index=["G3", "G4"]))
    assert names["windows"]("epsilon").iloc[0].tolist() == ["2–3", "none"]


def test_a_run_at_an_edge_is_noted_at_the_budget_and_again_at_its_end():
    optima = read("data/results/optima.csv").set_index("problem")
    settings = [psga.Settings(generations=count) for count in (20, 60)]
    outcome = chapter("runs/edges", optima=optima, worst={"G3": 0})["outcome"]
    seen = outcome(Evolution(psga.problems.G3, settings[1], new_stream(1)), budget=20)
    short, long = (psga.solve(psga.problems.G3, each, 1) for each in settings)
    assert [seen["error"], seen["later_error"]] == [r.fun - optimum("G3") for r in (short, long)]
    assert seen["spread"] == short.history["spread"][-1]


def test_a_population_has_collapsed_only_if_the_optimum_is_far_outside_it():
    failed = pd.DataFrame({"distance": [11, 9, 1], "spread": [1, 1, 20], "later": [0, 1, 1]})
    assert [text[:6] for text in chapter(8)["fates"](failed).values()] == ["1 of 3", "2 of 3"]


def test_the_papers_range_gets_its_best_value_and_half_the_runs_are_not_most():
    errors = {("g01", 3): [0, 1], ("g01", 6): [1, 1], ("g04", 3): [1, 1], ("g04", 6): [0, 1e-4]}
    runs = pd.DataFrame(
        {"problem": problem, "method": "ties=f paper's range", "epsilon": epsilon, "error": error}
        for (problem, epsilon), each in errors.items()
        for error in each
    )
    names = chapter(8)
    names["read"] = lambda _: runs
    best = names["solved"]("any")[["epsilon", "solved", "mostly"]]
    assert best.to_numpy().tolist() == [[3, 1, False], [6, 2, True]]


def test_a_rank_test_finds_a_loss_as_readily_as_a_win():
    better, worse = runs_of([1, 2, 3, 4, 6] * 4), runs_of([5, 7, 8, 9, 10] * 4)
    win, loss = chapter(9)["compare"](better, worse), chapter(9)["compare"](worse, better)
    both_sides = stats.mannwhitneyu(better.error, worse.error, alternative="two-sided").pvalue
    assert win["p"] == loss["p"] == pytest.approx(both_sides)
    assert (win["effect"], loss["effect"]) == (0.96, 0.04)


def test_infeasible_runs_are_ranked_by_their_violation():
    near, far = (runs_of([inf] * 20).assign(violation=violation) for violation in (1, 2))
    assert chapter(9)["compare"](near, far)["effect"] == 1


def test_a_rival_far_better_than_the_quoted_one_is_unlike_it():
    printed = {("G3", "KM", s): Decimal("9.000") for s in published.STATISTICS}
    compare = chapter(9, printed=printed, optimum={"G3": 0})["against_quoted"]
    assert compare("KM", "G3", pd.Series([0.5, 0.6]))["verdict"] == "unlike"


def test_a_win_or_a_loss_must_survive_the_correction():
    tests = pd.DataFrame({"p": [0.001, 0.001, 0.03, np.nan], "effect": [0.9, 0.1, 0.9, np.nan]})
    verdicts = chapter(9)["decide"](tests, 0.05).verdict
    assert verdicts.tolist() == ["win", "loss", "draw", "not comparable"]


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


def test_fishers_test_is_corrected_for_the_number_of_problems():
    more_often = chapter(10, level=0.05)["more_often"]
    assert [more_often((5, 20), (0, 20), tests) for tests in (1, 5)] == [True, False]  # p = 0.024


def test_a_table_is_behind_a_quoted_figure_only_in_its_digits():
    f = np.array([1.004] * 20 + [1.006] * 20 + [1] * 19 + [inf])
    assert chapter(10)["behind"](f, "mean", Decimal("1.00")).tolist() == [False, True, True]


def test_a_near_table_misses_as_the_paper_does_and_no_less():
    tables = [[0] * 18 + [0.5] * 2, [0] * 20, [0.5] * 20, [0] * 19 + [inf]]
    near = chapter(11)["near"](np.concatenate(tables), [1e-5, 0.03, 0.66], 1e-5)
    assert near.tolist() == [True, False, False, False]

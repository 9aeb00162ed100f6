"""The chapters' own functions, on small cases with known answers."""

from decimal import Decimal
from math import inf

import numpy as np
import pandas as pd
import pytest
from made_up import runs_of
from scipy import stats
from stages import chapter, run_chapter

import psga
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga_study import published
from psga_study.files import InputError
from psga_study.judging import shares
from psga_study.params import load_params
from psga_study.report import style
from psga_study.running.cases import optimum

params = load_params()


def test_the_survivors_are_the_strongest_and_the_least_violating_of_the_rest():
    f, violation = np.array([[5, 1, 2, 3, 9], [0, 1, 2, 3, 0]])
    assert chapter(1)["strength"](f, violation).tolist() == [1, 2, 1, 0, 0]
    assert chapter(1)["survivors"](f, violation) == [1, 0]


def test_equal_strength_goes_to_the_smaller_violation():
    assert chapter(1)["survivors"](np.array([1, 2, 3]), np.array([3, 2, 1])) == [2, 1]


def test_the_first_chapters_crossover_rounds_as_plain_arithmetic_does():
    """A matrix product does not, on a CPU that multiplies and adds in one step."""
    parents = np.random.default_rng(0).normal(size=(3, 2))
    offspring = chapter(1)["crossover"](parents, 30, 100, np.random.default_rng(1))
    weights = np.random.default_rng(1).dirichlet(np.ones(3), 100)
    centre = parents.mean(axis=0)
    a, b, c = 31 * (parents - centre)
    expected = [centre + (k1 * a + k2 * b + k3 * c) for k1, k2, k3 in weights]
    np.testing.assert_array_equal(offspring, expected)


@pytest.mark.parametrize(
    ("printed", "error"), [("1.50", 0.275), ("1.23", 0.005), ("1.24", 0.015), ("1.20", 0.01)]
)
def test_only_a_number_below_the_optimum_is_excused(printed, error):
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


def test_a_seed_that_is_not_stored_is_run_and_does_not_stop_the_readers_table(capsys):
    names = run_chapter(5, seed=42, problem="G3", runs=2)
    expected = psga.solve(psga.problems.G4, psga.table1_settings("G4"), 42)
    assert names["x"] == expected.x.tolist()
    assert "seed 42 is a new run" in capsys.readouterr().out
    assert names["yours"]["worst"] == pytest.approx(optimum("G3"))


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

    seen = chapter("runs/courses")["gain_and_divisor"](run(), 31, 150)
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
    known = {"optimal_f": {"G3": optimum("G3")}, "optimal_x": {"G3": np.zeros(7)}}
    outcome = chapter("runs/courses", **known, papers_worst={"G3": 0})["outcome"]
    run = Evolution(psga.problems.G3, psga.Settings(epsilon=4.5, generations=60), new_stream(1))
    seen = outcome(run, budget=20)

    short = psga.solve(psga.problems.G3, psga.Settings(epsilon=4.5, generations=20), seed=1)
    long = psga.solve(psga.problems.G3, psga.Settings(epsilon=4.5, generations=60), seed=1)
    assert seen["error"] == short.fun - optimum("G3")
    assert seen["later_error"] == long.fun - optimum("G3")
    assert seen["spread"] == short.history["spread"][-1]


def test_a_population_has_collapsed_only_if_the_optimum_is_far_outside_it():
    failed = pd.DataFrame({"distance": [11, 9, 1], "spread": [1, 1, 20], "later": [0, 1, 1]})
    collapsed, saved = chapter(8)["fates"](failed)
    assert collapsed.startswith("1 of 3")
    assert saved.startswith("2 of 3")


def test_the_papers_range_gets_its_best_value_and_half_the_runs_are_not_most():
    errors = {("g01", 3): [0, 1], ("g01", 6): [1, 1], ("g04", 3): [1, 1], ("g04", 6): [0, 1e-4]}
    runs = pd.DataFrame(
        {"problem": problem, "method": "ties=f paper's range", "epsilon": epsilon, "error": error}
        for (problem, epsilon), each in errors.items()
        for error in each
    )
    best = chapter(8)["count_solved"](runs)[["epsilon", "solved", "mostly"]]
    assert best.to_numpy().tolist() == [[3, 1, False], [6, 2, True]]


def test_a_rank_test_finds_a_loss_as_readily_as_a_win():
    better = runs_of([1, 2, 3, 4, 6] * 4)
    worse = runs_of([5, 7, 8, 9, 10] * 4)
    compare = chapter(9)["compare"]
    win, loss = compare(better, worse), compare(worse, better)
    assert (win["effect"], loss["effect"]) == (0.96, 0.04)
    assert win["p"] == pytest.approx(loss["p"]) and win["p"] < 1e-6


@pytest.mark.parametrize(
    ("rival", "opponent"),
    [("ry", "psga"), ("deb", "psga (ties by f)"), ("penalty (one setting)", "psga (ties by f)")],
)
def test_a_rival_meets_psga_under_its_own_rule_for_ties(rival, opponent):
    assert chapter(9)["opponent"](rival) == opponent


def test_infeasible_runs_are_ranked_by_their_violation():
    near = runs_of([inf] * 20).assign(violation=1)
    far = runs_of([inf] * 20).assign(violation=2)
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
    assert result["effect"] == effect
    if effect == 0.5:
        assert result["p"] == pytest.approx(1)
    else:
        assert result["p"] < 1


@pytest.mark.parametrize(
    ("errors", "verdict"), [([1, 10], "like"), ([1, 500], "unlike"), ([], "not comparable")]
)
def test_our_rival_is_like_the_quoted_one_within_a_factor_of_ten(errors, verdict):
    quoted = {"best": 2, "mean": 5, "worst": 9}
    printed = {("G3", "KM", statistic): Decimal(value) for statistic, value in quoted.items()}
    compare = chapter(9, printed=printed, optimum={"G3": 0})["against_quoted"]
    assert compare("KM", "G3", pd.Series(errors, dtype=float))["verdict"] == verdict


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(style, "png", lambda figure: b"\x89PNG\r\n\x1a\n")


@pytest.mark.parametrize("problems", ["G3, G4", "g3 g10", "['G3', 'G4']", ["G3", "G4"]])
def test_chapter_7_draws_each_problem_that_it_is_given(undrawn, problems):
    assert set(run_chapter(7, problems=problems)["courses"].problem) == {"G3", "G4"}


@pytest.mark.parametrize("number", [4, 5, 6, 8])
def test_an_unknown_reading_is_refused_with_the_choices(number):
    with pytest.raises(InputError, match="unknown reading 'random'; allowed: first, brood"):
        run_chapter(number, reading="random")


def test_a_readings_letter_case_is_free():
    assert run_chapter(6, reading="Brood")["chosen"] == "psga-brood"

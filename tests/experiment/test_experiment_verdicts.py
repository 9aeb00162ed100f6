"""What an experiment says: the order of runs, the tests, and their sentences."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import psga
from psga_study.experiment import judge, plan_experiment
from psga_study.experiment.outline import CaseFacts, Outline, ProblemFacts
from psga_study.experiment.results import Results
from psga_study.experiment.store import Store
from psga_study.judging import rank_test
from psga_study.judging.order import places

INFEASIBLE = None


def made_up(variation=None, **values_by_method):
    """The results of runs that ended at the given values of f, on one problem."""
    return made_up_problems({"P": values_by_method}, variation)


def made_up_problems(values_by_problem, variation=None):
    store = Store(Path())
    for problem, values_by_method in values_by_problem.items():
        for method, values in values_by_method.items():
            store.cases[problem, method] = CaseFacts(problem, method, 1, None)
            for seed, f in enumerate(values):
                run = {"problem": problem, "method": method, "epsilon": np.nan, "seed": seed}
                end = {"evaluations": 1, "f": f or 0.0, "violation": float(f is INFEASIBLE)}
                key = problem, method, seed
                store.rows["runs.csv"][key] = run | end | {"x": str(seed)}
                store.rows["courses.csv"][key] = {name: str(value) for name, value in end.items()}
    problems = [ProblemFacts(name, 0.0, None, variation) for name in values_by_problem]
    store.outline = Outline(problems, list(values_by_method), {}, list(range(len(values))))
    return Results(store)


class OnlyTies(psga.Evolution):
    requires = {"ties": "f"}  # noqa: RUF012


class AsksForNothingNew(psga.Evolution):
    requires = {"ties": "first"}  # noqa: RUF012


def test_a_variant_that_only_asks_for_other_ties_shows_no_difference_from_its_control(run):
    results = run("G5", ["psga", OnlyTies], runs=8, generations=100, epsilon=3.4)
    verdicts = results.tests.set_index(["method", "against"]).verdict
    assert verdicts["OnlyTies", "psga (ties=f)"] == "no difference shown"
    assert verdicts["OnlyTies", "psga"] == verdicts["psga (ties=f)", "psga"] != judge.NO_DIFFERENCE
    first_sentence = results.verdicts().splitlines()[1]
    assert "OnlyTies against its control, psga (ties=f): no difference shown" in first_sentence


def test_a_control_gets_the_same_tuning(run):
    results = run("G3", [OnlyTies, "psga"], epsilon=None, runs=3)
    assert results.tests.against.tolist() == ["psga (ties=f)", "OnlyTies"]
    tuning = results.tuning.set_index("method")[["epsilon", "seed", "f"]]
    assert (
        tuning.loc["OnlyTies"].to_numpy().tolist()
        == tuning.loc["psga (ties=f)"].to_numpy().tolist()
    )
    assert set(tuning.seed) == set(range(10**9 + 1, 10**9 + 6))


@pytest.mark.parametrize(
    ("methods", "controls"),
    [
        ("psga adaptive ry", []),
        ("deb", []),
        (["psga", AsksForNothingNew], []),
        ("psga deb penalty", ["psga (ties=f)"]),
    ],
)
def test_a_control_has_a_row_only_where_it_is_needed(methods, controls):
    labels = plan_experiment("G3", methods).labels
    assert [label for label in labels if label.startswith("psga (")] == controls


@pytest.mark.parametrize("runs", [1, 3, 4])
def test_a_clean_sweep_of_a_few_runs_is_too_few(runs):
    low = np.arange(runs) + 1.0
    results = made_up(a=low, b=low + 10, c=low + 20, d=low + 30)
    assert set(results.tests.verdict) == {"too few runs"}
    assert "too few runs" in results.verdicts()


def test_three_tied_runs_against_three_are_too_few():
    test = made_up(a=[0, 0, 0], b=[1, 1, 1]).tests.iloc[0]
    assert (test.p, test.effect, test.verdict) == (pytest.approx(0.1), 0, "too few runs")


def test_enough_runs_give_each_other_verdict():
    middle = np.arange(10) + 20.0
    results = made_up(a=middle, b=middle - 15, c=middle + 15, d=middle)
    assert results.tests.verdict.tolist() == ["better", "worse", "no difference shown"]
    assert results.tests.effect.tolist() == [1, 0, 0.5]
    assert "b does better than a (p = 3e-05; effect 1.00; median f 9.5 against 24.5)." in (
        results.verdicts()
    )


@pytest.mark.parametrize("minimum", [1.0, 0.0, -7000.0, 1e9])
def test_rounding_decides_nothing_at_a_local_minimum(minimum):
    noise = 5e-13 * max(abs(minimum), 1)
    first = [minimum + noise] * 20
    second = [minimum] * 17 + [minimum - 1] * 3
    test = made_up(variation=10.0, a=first, b=second).tests.iloc[0]
    assert (test.verdict, test.effect) == ("no difference shown", 0.575)


@pytest.mark.parametrize(("scale", "offset"), [(1e-15, 0), (1, 1e9)])
def test_a_tiny_f_or_a_large_constant_hides_no_real_difference(run, scale, offset):
    def stops_at(x):
        return lambda problem, evaluations, seed: problem.evaluate([x])

    line = psga.Problem.from_function(lambda x: offset + scale * x[0], [(0, 1)])
    results = run(line, [stops_at(0.2), stops_at(0.1)], runs=5)
    assert results.tests.verdict.tolist() == ["better"]


def test_a_sentence_gives_both_counts_of_feasible_runs_if_they_differ():
    results = made_up(a=[2.0] * 20, b=[1.0] * 16 + [INFEASIBLE] * 4)
    assert "b does better than a" in results.verdicts()
    assert "16 of 20 runs feasible against 20" in results.verdicts()
    assert "feasible" not in made_up(a=[2.0] * 20, b=[1.0] * 20).verdicts()


def test_infeasible_runs_come_last_by_their_violation():
    runs = pd.DataFrame(
        {"f": [5, -9, -9, np.inf, np.nan, 4], "violation": [0, 2, 1, np.inf, np.nan, 1e-12]}
    )
    assert places(runs, 1e-11).tolist() == [2, 4, 3, 5.5, 5.5, 1]


@pytest.mark.parametrize("seed", range(12))
def test_p_and_the_effect_are_those_of_a_count_of_every_split(seed):
    generator = np.random.default_rng(seed)
    size = generator.integers(1, 7)
    values = generator.integers(0, generator.choice([2, 4, 1000]), 2 * size)

    def wins(chosen):
        ours = values[list(chosen)]
        theirs = np.delete(values, list(chosen))
        return np.sum(ours[:, None] < theirs) + np.sum(ours[:, None] == theirs) / 2

    splits = np.array([wins(chosen) for chosen in itertools.combinations(range(2 * size), size)])
    observed = wins(range(size))
    middle = size * size / 2
    test = made_up(a=values[size:], b=values[:size]).tests.iloc[0]
    assert test.p == pytest.approx(np.mean(abs(splits - middle) >= abs(observed - middle)))
    assert test.effect == pytest.approx(observed / size**2)


@pytest.mark.parametrize(("runs", "error"), [(40, 1e-9), (150, 0.1)])
def test_p_with_two_values_is_that_of_fishers_exact_test(runs, error):
    results = made_up(a=[0] * (runs - 3) + [1] * 3, b=[0] * (runs - 10) + [1] * 10)
    fisher = stats.fisher_exact([[runs - 3, 3], [runs - 10, 10]]).pvalue
    assert results.tests.p[0] == pytest.approx(fisher, rel=error)


def test_several_problems_give_standings_and_mean_ranks_and_share_the_correction():
    low = np.arange(8) + 1.0
    results = made_up_problems(
        {
            "P": {"a": low + 10, "b": low},
            "Q": {"a": low + 10, "b": low},
            "R": {"a": low, "b": low},
            "S": {"a": low, "b": low + 10},
        }
    )
    assert results.standings.loc["b", "a"].tolist() == [2, 1, 1]
    assert results.mean_ranks.to_dict() == {"a": 6.5 / 4, "b": 5.5 / 4}
    assert "b against a: wins 2, draws 1, losses 1" in results.verdicts()
    harmonic = 1 + 1 / 2 + 1 / 3 + 1 / 4
    assert results.tests.p[0] == pytest.approx(2 / 12870 * 4 / 3 * harmonic)


def test_a_method_against_itself_is_called_different_no_more_often_than_the_level_allows():
    """The control of the verdict. A second check shows that it could have found a difference."""
    experiments = 200
    runs = 8

    def ends(epsilon, seeds):
        settings = psga.Settings(ties="first", epsilon=epsilon, generations=4)
        return [psga.solve(psga.problems.G3, settings, seed, history=False).fun for seed in seeds]

    samples = np.reshape(ends(2.7, range(2 * runs * experiments)), (experiments, 2, runs))
    places = stats.rankdata(samples.reshape(experiments, -1), axis=1)
    p = np.array([rank_test.compare(each[:runs], each[runs:])[1] for each in places])
    false_alarms = (p < judge.LEVEL).sum()
    assert false_alarms <= stats.binom.ppf(0.99, experiments, judge.LEVEL)
    assert made_up(a=samples[0, 0], b=ends(30, range(runs))).tests.verdict[0] == "worse"

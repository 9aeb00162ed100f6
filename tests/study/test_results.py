"""The committed results, against the code and against each other."""

import numpy as np
import pytest

from psga import cec2006, paper, paper_settings, problems, table1_settings
from psga_study import published
from psga_study.files import read
from psga_study.optima import exact_values, mp, solve_kkt
from psga_study.params import load_params
from psga_study.running.cases import optimum

params = load_params()


@pytest.mark.parametrize("folder", ["table1", "reference", "retest", "rivals"])
def test_every_stored_run_gives_its_figures_again_from_its_x(folder):
    runs = read(f"data/runs/{folder}")
    assert len(runs) >= 100
    for (name, slack), group in runs.groupby(["problem", "slack"]):
        problem = params.problem(name).relaxed(slack)
        x = np.array([text.split() for text in group.x], float)
        assert (problem.lower <= x).all() and (x <= problem.upper).all()
        points = problem.evaluate(x.T)
        assert points.f.tolist() == group.f.tolist()
        assert points.violation.tolist() == group.violation.tolist()
        best = optimum(name, slack > 0)
        error = np.where(group.violation <= problem.tolerance, group.f - best, np.inf)
        assert group.error.tolist() == error.tolist()


def test_params_holds_the_reading_and_the_epsilon_that_the_rule_picks():
    tuned = read("data/results/epsilon.csv").set_index(["problem", "method"]).epsilon
    picks = {p: {r: tuned[p, f"psga-{r}"] for r in params.readings} for p in problems.ALL}
    assert params.epsilon == picks
    assert params.ours == read("data/results/readings.csv").reading[0]


def test_every_method_is_tuned_on_the_same_grid_and_judged_on_other_seeds():
    tuning = read(
        *(f"data/runs/{f}.csv" for f in ("sweep", "tuning/readings", "tuning/open_points"))
    )
    counts = tuning.groupby(["problem", "method", "epsilon"]).size()
    assert set(counts) == {params.sweep.give_up, params.sweep.runs}
    assert len(counts) == len(problems.ALL) * tuning.method.nunique() * tuning.epsilon.nunique()
    files = ["table1", "reference", "readings.csv", "controls.csv", "edges.csv"]
    files.append("open_points.csv")
    judged = set(read(*(f"data/runs/{file}" for file in files)).seed)
    assert not set(tuning.seed) & judged
    retest = read("data/runs/retest").seed
    assert retest.tolist() == list(params.retest.seeds) and not set(retest) & judged


def test_psga_offers_the_settings_that_the_study_found():
    fitted = {name: paper_settings(name).epsilon for name in published.paper_problems()}
    for name in published.paper_problems():
        assert table1_settings(name) == params.settings(name)
        assert paper_settings(name) == params.settings(name, "normalised", epsilon=fitted[name])
    rates = read("data/results/sensitivity.csv").set_index(["method", "problem", "epsilon"])
    gains = [
        rates.gain[params.headline, p, params.epsilon[p][params.ours]] for p in ("G3", "G4", "G5")
    ]
    assert round(np.mean(gains), 1) == paper.GAIN


def test_the_test_of_table1_rejects_its_controls():
    verdicts = read("data/results/cells.csv").groupby("method").verdict.agg(set)
    assert verdicts[params.headline] == {"yes"}
    for control in "deb", "second=strength", "ε − 0.5", "ε + 0.5":
        assert "no" in verdicts[control]


@pytest.mark.parametrize("problem", [*map(problems.get, published.paper_problems())], ids=repr)
def test_the_optima_are_the_best_known(problem):
    """CEC 2006 gives ten decimals, and allows slack."""
    best_known = cec2006.get(problem.cec_name).optimum
    assert optimum(problem.name, relaxed=True) == pytest.approx(best_known, abs=2e-10)


def test_the_optima_hold_to_thirty_digits():
    found = solve_kkt(problems.G4)
    f, violation = exact_values(problems.G4, [mp.nstr(value, 60) for value in found.x])
    assert abs(f - found.f) < 1e-40 and violation < 1e-40
    # By hand, in decimals: the constants are not read as binary floats.
    assert mp.nstr(exact_values(problems.G1, [1, 3, 0, 0])[0], 40) == "9.000019"


@pytest.mark.parametrize(
    ("name", "near", "message"),
    [  # a wide `near` takes in inactive inequalities, and a negative one leaves out the active
        ("G1", 0.03, r"\['g1'\] have the wrong sign"),
        ("G1", 0.6, "more than n = 4"),
        ("G2", 0.6, "no KKT point was found"),
        ("G4", -1, "do not fix one point"),
        ("G5", -1, "the KKT point breaks"),
    ],
)
def test_a_wrong_active_set_is_refused(name, near, message):
    with pytest.raises(ArithmeticError, match=message):
        solve_kkt(problems.get(name), near=near)


def test_an_optimum_with_no_active_constraint():
    def bowl(x):
        return (x[0] - 0.1) ** 2 + 3, (x[0] - 1,), ()

    known = {"cec_name": "", "paper_optimum": 3, "paper_x": (0.100001,)}
    found = solve_kkt(problems.Benchmark.compile(bowl, [(-2, 2)], formulas=bowl, **known))
    assert (mp.nstr(found.f, 30), mp.nstr(found.x[0], 30), found.multipliers) == ("3.0", "0.1", {})

"""The committed results, against the code and against each other."""

import numpy as np
import pytest
from pymoo.problems import get_problem

from psga import adaptive_settings, paper, paper_settings, problems, table1_settings
from psga_study import published
from psga_study.files import read
from psga_study.optima import exact_values, mp, solve_kkt
from psga_study.params import load_params
from psga_study.running import cec
from psga_study.running.many_runs import optimum

params = load_params()


@pytest.mark.parametrize("folder", ["table1", "reference", "retest", "rivals", "cec2006.csv"])
def test_every_stored_run_gives_its_figures_again_from_its_x(folder):
    runs, exact = read(f"data/runs/{folder}"), folder != "cec2006.csv"
    assert len(runs) >= 100
    for (name, slack), group in runs.groupby(["problem", "slack"]):
        problem = params.problem(name).relaxed(slack) if exact else cec.problem(name)
        x = np.array([text.split() for text in group.x], float)
        assert (problem.lower <= x).all() and (x <= problem.upper).all()
        points = problem.evaluate(x.T)
        if exact:
            assert points.f.tolist() == group.f.tolist()
            assert points.violation.tolist() == group.violation.tolist()
        else:  # pymoo's formulas use NumPy's sin, exp and log
            np.testing.assert_allclose(points.f, group.f, rtol=1e-12)
            np.testing.assert_allclose(points.violation, group.violation, rtol=1e-9, atol=1e-7)
        best = optimum(name, slack > 0) if exact else float(published.cec2006()[name, "best_known"])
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
    files = ["table1", "reference", "readings.csv", "controls.csv", "fits.csv", "edges.csv"]
    files.append("open_points.csv")
    judged = set(read(*(f"data/runs/{file}" for file in files)).seed)
    assert not set(tuning.seed) & judged
    retest = read("data/runs/retest").seed
    assert retest.tolist() == list(params.retest.seeds) and not set(retest) & judged


def test_psga_offers_the_settings_that_the_study_found():
    fits = read("data/runs/fits.csv").groupby(["method", "problem"]).epsilon.first()
    for name in published.paper_problems():
        assert table1_settings(name) == params.reading(name, params.ours)
        assert adaptive_settings(params.generations[name]) == params.settings(
            name, **params.adaptive
        )
        fit = params.readings["normalised"] | {"epsilon": fits["psga-normalised", name]}
        assert paper_settings(name) == params.settings(name, **fit)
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
    best_known = published.cec2006().number(problem.cec_name, "best_known")
    assert optimum(problem.name, relaxed=True) == pytest.approx(float(best_known), abs=2e-10)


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


def test_g17_is_the_function_that_its_best_known_value_belongs_to():
    x = [201.78446721452366, 99.9999999999999, 383.07103485277327, 420]
    x += [-10.907658451429265, 0.07314823120842871]  # from the competition's report
    best_known = float(published.cec2006()["g17", "best_known"])
    assert cec.problem("g17").evaluate(x).f == pytest.approx(best_known, abs=1e-8)


def test_the_cec_adapter():
    g11 = cec.problem("g11")
    assert (g11.inequalities, g11.equalities) == (0, 1)
    assert g11.evaluate([0.0, 1.0]).violation == g11.evaluate([0.0, -1.0]).violation == 1 - 1e-4
    x = problems.G5.paper_x
    assert cec.problem("g07").evaluate(x).f == pytest.approx(problems.G5.evaluate(x).f)


def test_g02_is_pymoos_but_for_rounding():
    x = np.random.default_rng(0).uniform(0, 4, (500, 20))
    ours, (f, g) = cec.problem("g02").evaluate(x.T), get_problem("g2").evaluate(x)
    np.testing.assert_allclose(ours.values, np.hstack([f, g]).T, rtol=1e-12)


def test_g12_is_pymoos_to_the_bit():
    x = np.random.default_rng(0).uniform(0, 10, (500, 3))
    ours, (f, g) = cec.problem("g12").evaluate(x.T), get_problem("g12").evaluate(x)
    assert ours.values.tolist() == np.hstack([f, g]).T.tolist()

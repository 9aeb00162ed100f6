"""The committed results, against the code and against each other."""

import numpy as np
import pytest

from psga import paper_settings, problems
from psga_study import likeness, published
from psga_study.files import read
from psga_study.optima import exact_values, mp, solve_kkt
from psga_study.params import load_params, root
from psga_study.report import audit
from psga_study.running import cec
from psga_study.running.many_runs import optimum, run_cases, table1_cases
from psga_study.running.tuning import chosen_epsilon

params = load_params()


@pytest.mark.parametrize("folder", ["table1", "reference", "rivals", "cec2006.csv"])
def test_every_stored_run_gives_its_figures_again_from_its_x(folder):
    runs, exact = read(f"data/runs/{folder}"), folder != "cec2006.csv"
    assert len(runs) >= 400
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


@pytest.mark.parametrize("name", problems.ALL)
def test_table1_holds_every_run_and_they_recur(name):
    stored, cases = read(f"data/runs/table1/{name}.csv"), table1_cases(params, name)
    assert stored.seed.tolist() == list(params.table1.seeds) * len(cases)
    assert stored.evaluations.max() == 50 + 750 * params.generations[name]
    again = run_cases(cases, params.table1.seeds[-1:])
    assert again.x.tolist() == stored.x[stored.seed == params.table1.seeds[-1]].tolist()


def test_epsilon_follows_from_the_sweep_by_one_rule():
    runs = read("data/runs/sweep.csv")
    assert params.epsilon == chosen_epsilon(params, runs)
    assert set(params.free_epsilon) == set(params.readings)
    headline = runs[runs.method == params.headline].groupby("problem")
    assert params.tuned_epsilon == {p: likeness.pick(g, params, as_good=True) for p, g in headline}
    counts = runs.groupby(["problem", "method", "epsilon"]).size()
    assert set(counts) == {20} and len(counts) == 5 * len(params.readings) * runs.epsilon.nunique()
    assert not set(runs.seed) & {*params.table1.seeds, *params.reference.seeds}


def test_the_headline_is_the_winner_and_psga_offers_it():
    assert params.headline == read("data/results/finalists.csv").method[0]
    assert params.headline == f"psga-{params.variants.base}"
    for name in problems.ALL:
        assert paper_settings(name) == params.reading(name, params.table1.readings[0])
    assert paper_settings(problems.G4) == paper_settings("g10")
    with pytest.raises(ValueError, match="unknown problem"):
        paper_settings("G9")


@pytest.mark.parametrize("problem", problems.ALL.values(), ids=problems.ALL)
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

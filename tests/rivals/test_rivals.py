from functools import partial

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.sres import SRES
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy import stats

from psga import Settings, problems
from psga.core.problem import Problem
from psga.core.random import ahead, new_stream
from psga.rivals import _mapping, deb, km, mgg, penalty, powell, ry

seeds = st.integers(0, 999)


def finish(search):
    *_, record = search
    return record


def cloud(seed, size=25):
    rng = np.random.default_rng(seed)
    return rng.integers(0, 15, size).astype(float), rng.integers(-4, 6, size).clip(0).astype(float)


@given(seeds)
def test_ry_ranking_at_the_extremes_of_pf(seed):
    f, missed = cloud(seed)
    by_feasibility = np.lexsort((np.where(missed == 0, f, 0), missed))
    assert ry.stochastic_ranking(f, missed, 0.0, new_stream(seed)).tolist() == list(by_feasibility)
    by_f = np.argsort(f, kind="stable")
    assert ry.stochastic_ranking(f, missed, 1.0, new_stream(seed)).tolist() == list(by_f)


@given(seeds, st.sampled_from([2, 3, 4, 7, 24, 25, 101]))
def test_ry_ranking_is_the_literal_bubble_sort(seed, size):
    (f, missed), rng = cloud(seed, size), oracle.SplitMix64(new_stream(seed)[0])
    order = list(range(len(f)))
    for _ in order:
        before, coins = list(order), [rng.uniform() for _ in order]
        for j in range(len(order) - 1):
            a, b = order[j], order[j + 1]
            key = f if missed[a] == missed[b] == 0 or coins[j] < 0.45 else missed
            if key[a] > key[b]:
                order[j], order[j + 1] = b, a
        if order == before:
            break
    stream = new_stream(seed)
    assert ry.stochastic_ranking(f, missed, 0.45, stream).tolist() == order
    with np.errstate(over="ignore"):
        assert ahead(stream[0], 0) == rng.uniform()  # it used up as many random numbers


def test_ry_mutation_has_the_stated_distribution():
    n, size = 4, 4000
    x, steps, box = np.zeros((n, size)), np.full((n, size), 1e-3), np.ones(n)
    ry.mutate(x, steps, np.arange(30), -box, box, box, new_stream(1))
    assert stats.kstest((x / steps).ravel(), "norm").pvalue > 1e-3
    expected = 1 / (2 * n) + np.eye(n) / (2 * np.sqrt(n))  # τ′² + τ² I
    np.testing.assert_allclose(np.cov(np.log(steps)), expected, atol=0.03)


class SquaredG9(type(get_problem("g9"))):
    """pymoo sums the violations, and RY their squares."""

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out, *args, **kwargs)
        out["G"] = out["G"].clip(0) ** 2


@pytest.mark.releases  # it is slow, and test_replay.py holds RY to its committed bits
def test_ry_progresses_like_pymoos_sres_without_differential_variation():
    generations = 50

    def ours(**options):
        options["generations"] = generations
        return [
            finish(ry.Search(problems.G3, Settings(epsilon=4.5), new_stream(s), **options)).f
            for s in range(60)
        ]

    def theirs(seed):
        algorithm = SRES(n_offsprings=200, pop_size=30, gamma=None, PF=0.45)
        # SRES does not hand its seed on to its ranking.
        ranking = algorithm.survival
        ranking.do = partial(ranking.do, random_state=np.random.default_rng([seed, 1]))
        return minimize(SquaredG9(), algorithm, ("n_gen", generations), seed=seed).F[0]

    sample = [theirs(seed) for seed in range(12)]
    assert theirs(0) == sample[0]
    assert stats.mannwhitneyu(ours(), sample).pvalue > 0.01
    assert stats.mannwhitneyu(ours(parents=100), sample).pvalue < 0.01  # the test can tell


@pytest.mark.parametrize("name", ["G3", "G4", "G5"])
@pytest.mark.parametrize("subintervals", [2, 20])
def test_km_decodes_only_feasible_points(name, subintervals):
    problem = problems.get(name)
    search = km.Search(problem, Settings(epsilon=4.5), new_stream(1), subintervals=subintervals)
    reference = search.find_reference().x
    y = np.random.default_rng(1).uniform(-1, 1, (problem.n, 2000))
    y[:, 0], x, before = 0, np.empty_like(y), search.probes
    search.decode(y, reference, x)
    assert not problem.evaluate(x).violation.any()
    assert (problem.lower <= x.T).all() and (problem.upper >= x.T).all()
    assert x[:, 0] == pytest.approx(reference) and len(np.unique(x[0])) > 1900
    assert search.probes - before > 2000 * subintervals


def gapped(x):
    return x[0], (0.2 - abs(x[0] - 0.42),), ()  # infeasible from 0.22 to 0.62


def test_km_joins_the_feasible_stretches():
    search = km.Search(Problem.compile(gapped, [(-1, 1)]), Settings(epsilon=4.5), new_stream(1))
    y, x = np.array([[0.25, 0.5, 1.0, -0.5]]), np.empty((1, 4))
    search.decode(y, np.zeros(1), x)  # to the right, 0.22 + 0.38 is feasible
    assert x[0] == pytest.approx([0.15, 0.7, 1.0, -0.5], abs=1e-5)


def test_km_measures_its_way_along_three_stretches():
    ends = np.array([0, 0.1, 0.3, 0.4, 0.8, 1.0])  # 0.4 in all
    assert _mapping._along(ends, 5, 0.75) == pytest.approx((0.8, 0.9))


def test_km_without_a_reference_point_reports_failure():
    search = km.Search(problems.G1, Settings(epsilon=4.5), new_stream(1), reference_tries=5000)
    record = finish(search)
    assert (record.feasible, record.evaluations, search.probes) == (False, 0, 5000)


def test_km_reads_gray_code():
    values = np.array([[0, 1, 2, 12345678, 2**km.BITS - 1]])
    y = np.empty(values.shape)
    km.to_cube(values ^ values >> 1, y)
    assert y == pytest.approx(2 * values / (2**km.BITS - 1) - 1, abs=1e-15)


def test_km_mutates_at_its_rate_and_crosses_at_one_point():
    flipped = km.next_generation(np.zeros((8, 1000), int), np.zeros(1000), 0.9, 0.01, new_stream(1))
    assert np.bitwise_count(flipped).sum() == pytest.approx(8 * 1000 * km.BITS * 0.01, rel=0.1)
    genes = np.tile([0, 2**km.BITS - 1], (3, 100))
    children = km.next_generation(genes, np.zeros(200), 1.0, 0.0, new_stream(1))
    strings = ["".join(f"{gene:025b}" for gene in child) for child in children.T]
    assert {bits.count("01") + bits.count("10") for bits in strings} == {0, 1}


def eq1(run, f, terms):
    return f + (0.5 * run.generation) ** 2 * (terms**2).sum(axis=0)


def eq2(run, f, terms):
    penalised, feasible = f + 1e4 * terms.sum(axis=0), ~terms.any(axis=0)
    theta = max(0, f[feasible].max() - penalised[~feasible].min()) + 1
    return penalised + theta * ~feasible


def eq3(run, f, terms):
    feasible = ~terms.any(axis=0)
    return np.where(feasible, f, f[feasible].max() + terms.sum(axis=0))


@pytest.mark.parametrize(("module", "fitness"), [(penalty, eq1), (powell, eq2), (deb, eq3)])
def test_each_rule_keeps_the_two_fittest_of_a_brood(module, fitness):
    run = module.Search(problems.G3, Settings(epsilon=4.5, generations=6), new_stream(1))
    finish(run)
    born = run.offspring
    assert 0 < (born.violation == 0).mean() < 1
    values = fitness(run, born.f, born.constraints.clip(0)).reshape(25, 30)
    expected = values.argsort(axis=1)[:, :2] + 30 * np.arange(25)[:, None]
    assert run.chosen.tolist() == expected.ravel().tolist()


def test_mgg_takes_the_strongest_and_one_by_roulette():
    f, violation = np.array([3.0, 0, 1, 2]), np.zeros(4)
    stream, chosen, counts = new_stream(1), np.zeros(2, np.int64), np.zeros(4)
    for _ in range(3000):
        mgg.choose(f, violation, stream, chosen)
        assert chosen[0] == np.argmax(oracle.strengths(f, violation))
        counts[chosen[1]] += 1
    assert counts / 3000 == pytest.approx([1 / 6, 0, 3 / 6, 2 / 6], abs=0.03) and counts[1] == 0


@given(seeds)
def test_mgg_replaces_two_members(seed):
    population = np.zeros((1, 5))
    mgg.insert(np.array([[1.0, 2.0, 3.0]]), np.array([2, 0]), new_stream(seed), population)
    assert sorted(population[0]) == [0, 0, 0, 1, 3]

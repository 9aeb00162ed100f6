import oracle
import pytest

from psga import Settings, problems, solve
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga.core.settings import CHOICES

SMALL = {"population": 14, "offspring": 12, "generations": 8}


def assert_same_run(problem, settings):
    population, best, evaluations = oracle.run(problem, settings, new_stream(7)[0])
    run = Evolution(problem, settings, new_stream(7))
    *_, record = run
    assert run.population.x.T.tolist() == [point.x for point in population]
    assert (record.x.tolist(), record.f, record.violation) == best
    assert record.evaluations == evaluations == settings.evaluations


@pytest.mark.parametrize("name", problems.ALL)
def test_the_papers_settings(name):
    assert_same_run(problems.get(name), Settings(epsilon=4.5, generations=4))


@pytest.mark.parametrize("name", ["G2", "G3"])
@pytest.mark.parametrize(("key", "value"), [(k, v) for k in CHOICES for v in CHOICES[k][1:]])
def test_every_reading(name, key, value):
    assert_same_run(problems.get(name), Settings(**SMALL, epsilon=3, **{key: value}))


@pytest.mark.parametrize(
    "change",
    [
        {"population": 11},
        {"offspring": 2},
        {"offspring": 45},
        {"offspring": 64, "weights": "stick"},
        {"offspring": 65, "weights": "normalised"},
        {"offspring": 70, "epsilon": 6, "bounds": "resample"},
        {"parents": 2},
        {"generations": 0},
        {"epsilon": 0},
        {"epsilon": 60, "bounds": "resample"},
    ],
    ids=str,
)
def test_unusual_sizes(change):
    assert_same_run(problems.G3, Settings(**SMALL | {"epsilon": 4.5} | change))


def test_a_reported_point_may_be_admitted_a_violation_only_where_there_are_equalities():
    def reported(problem, admit):
        settings = Settings(population=20, generations=40, epsilon=2.5, admit=admit)
        assert_same_run(problem, settings)
        return solve(problem, settings, 7)

    strict, lax = reported(problems.G2, 0), reported(problems.G2, 0.5)
    assert lax.feasible and strict.violation < lax.violation <= 0.5 and lax.fun < strict.fun
    assert reported(problems.G3, 0.5).violation == 0

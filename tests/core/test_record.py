"""What a run makes of the values that it is given, and what it reports."""

import math

import numpy as np
import pytest

import psga
from psga import Problem, Settings, problems
from psga.core.adaptive import Adaptation
from psga.core.loop import Evolution
from psga.core.random import new_stream
from psga.core.record import Record

# A point is its own f, g and h.
MIRROR = Problem.from_function(lambda x: (x[0], x[1], x[2]), [(-9, 9)] * 3)


def result(point, problem=MIRROR):
    record = Record(problem)
    record.add(problem.evaluate(point))
    return record.result("")


@pytest.mark.parametrize(("h", "feasible"), [(1e-11, True), (-1e-11, True), (1.01e-11, False)])
def test_feasibility_ends_at_the_papers_tolerance(h, feasible):
    assert result([0, -1, h]).success is feasible


def test_maxcv_counts_an_equality_on_both_sides_and_without_its_slack():
    assert result([0, -5, -2]).maxcv == 2 and result([0, 3, -2]).maxcv == 3
    relaxed = result([0, -1, 0.25], MIRROR.relaxed(0.5))
    assert (relaxed.maxcv, relaxed.violation, relaxed.success) == (0.25, 0, True)


@pytest.mark.parametrize("f", [math.nan, math.inf, -math.inf])
def test_a_point_without_a_finite_f_is_the_worst(f):
    points = MIRROR.evaluate([f, -1, 0])
    assert (points.f.item(), points.violation.item()) == (math.inf, math.inf)


@pytest.mark.parametrize("slack", [-1e-9, math.inf, math.nan])
def test_a_slack_must_be_a_distance(slack):
    with pytest.raises(ValueError, match="must be 0 or more"):
        MIRROR.relaxed(slack)


def test_a_point_taken_from_the_record_stays_as_it_was():
    record = Record(MIRROR)
    record.add(MIRROR.evaluate([1, 0, 0]))
    x = record.x
    record.add(MIRROR.evaluate([-1, 0, 0]))
    assert (x[0], record.x[0]) == (1, -1)


def test_a_given_point_joins_the_first_population():
    (record,) = Evolution(MIRROR, Settings(generations=0), new_stream(1), np.array([2.0, -1, 0]))
    assert record.x.tolist() == [2, -1, 0]


def test_the_history_holds_the_epsilon_that_was_steered():
    settings = Settings(steer=True, generations=5)
    run = Evolution(problems.G3, settings, new_stream(1))
    used = [run.epsilon for _ in run]
    assert psga.solve(problems.G3, settings, 1).history["epsilon"].tolist()[1:] == used[1:]
    assert len(set(used)) > 2


def test_each_round_is_steered_as_the_first_was():
    steering = Adaptation(MIRROR, Settings(generations=400).for_size(3))
    epsilon = []
    for generation in range(1, 401):
        steering.begin(generation, MIRROR.points(2))
        epsilon.append(steering.epsilon(0.3))
    assert steering.rounds == 2 and epsilon[:200] == epsilon[200:]


def test_scaling_leaves_a_met_inequality_met():
    points = MIRROR.evaluate([[0, 0], [-1, -5], [-1, 3]])
    assert Adaptation(MIRROR, Settings(epsilon=3, scale=True)).violation(
        points, points
    ).tolist() == [0.5, 1.5]


def test_a_violation_is_admitted_only_where_there_are_equalities():
    for problem in MIRROR, Problem.from_function(lambda x: (x[0], x[1]), [(-9, 9)] * 3):
        record = Record(problem, admit=0.1)
        record.add(problem.evaluate([0, 0.05, 0]))
        assert record.feasible == bool(problem.equalities)

"""What counts as evidence, how much is enough, and when two values are the same."""

import numpy as np
import pytest
from scipy.optimize import rosen

from psga.core.problem import Problem
from psga.optimize.ending import CONVERGED, Ending
from psga.optimize.evaluations import Budget
from psga.optimize.evidence import Evidence
from psga.optimize.progress import Progress
from psga.optimize.schedule import Schedule
from psga.optimize.space import Space
from psga.optimize.tolerance import Tolerance


def schedule_at(x, f, bounds):
    """A search that has seen some random points and x, and has measured f at the best of them."""
    lower, upper = np.array(bounds, float).T
    problem = Problem("", lower, upper, 0, 0, lambda x, values: np.copyto(values, f(x)))
    progress = Progress(problem, Space(lower, upper), 240, lambda _: None)
    schedule = Schedule(progress, Budget(10**6, np.inf, 0), Tolerance(), 1, polishing=True)
    progress.population = progress.evaluate(progress.space.sample(24, schedule.random))
    schedule.gauge.see_sample(progress.population.values)
    progress.evaluate(np.array(x, float)[:, None])
    schedule.measure()
    return schedule


def ripples(x):
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=0)


def test_each_new_optimum_asks_for_more_descents():
    assert Evidence(descents=[1.0] * 20).verdict(1.0)
    assert not Evidence(descents=[1.0] * 19).verdict(1.0)
    assert not Evidence(descents=[1.0] * 19 + [2.0]).verdict(1.0)
    assert not Evidence(descents=[2.0] * 99 + [1.0]).verdict(1.0)
    assert not Evidence(descents=[np.inf] * 99, restarts=[np.inf] * 9).verdict(np.inf)


def test_three_restarts_must_agree():
    assert not Evidence(restarts=[1.0]).verdict(1.0)
    assert not Evidence(restarts=[1.0, 1.0, 1.001, 2.0]).verdict(1.0)
    assert Evidence(restarts=[1.0, 2.0, 1.0, 1.0]).verdict(1.0) is Ending.RESTARTS


def test_the_best_of_many_optima_must_draw_two_thirds_of_the_descents():
    others = [2.0, 3.0, 4.0, 5.0, 6.0, 7.0]
    assert Evidence(descents=[1.0] * 30 + others * 2).verdict(1.0) is Ending.DESCENTS
    assert not Evidence(descents=[1.0] * 30 + others * 3).verdict(1.0)


def test_noise_excuses_ten_deviations_and_rounding_a_thousandth_of_f_at_most():
    assert Tolerance(noise=0.5).agreement(100) == 5
    assert Tolerance(rounding=0.001).agreement(100) == pytest.approx(0.01)
    assert Tolerance(rounding=0.5).agreement(100) == pytest.approx(0.1)


def test_a_short_restart_has_no_vote_of_its_own():
    schedule = schedule_at([1, 2], rosen, [(-5, 5)] * 2)
    for generations, votes in (15, 0), (16, 1):
        schedule.restart(
            schedule.progress.evaluate(schedule.space.sample(24, schedule.random)), generations
        )
        assert len(schedule.evidence.restarts) == votes


def test_a_descent_without_a_slope_is_no_evidence():
    schedule = schedule_at([1, 1], lambda x: np.minimum((x * x).sum(axis=0), 4), [(-5, 5)] * 2)
    for start in [4.0, 4.0], [1.0, 1.0]:
        schedule.descend(np.array(start), independent=True)
    assert schedule.evidence.descents == pytest.approx([0])


def test_a_plateau_or_a_spent_budget_is_no_convergence():
    assert {ending.name for ending in CONVERGED} == {"FIXED", "ENUMERATED", "RESTARTS", "DESCENTS"}


def test_only_descents_from_random_starts_are_evidence():
    schedule = schedule_at([1, 1, 2], ripples, [(-5, 5)] * 3)
    schedule.evidence.descents += [5.0, 9.0, 13.0]  # so many optima that it hops
    schedule.explore(2000)
    assert set(schedule.moves.costs) >= {"trend", "redraw", "exchange", "shake", "random"}
    assert len(schedule.evidence.descents) == 3 + schedule.moves.random_starts


@pytest.mark.parametrize("floor", [3.0, 1e-3])
def test_a_small_value_keeps_its_digits_where_the_rest_of_the_box_is_astronomical(floor):
    def ageing(p):
        return floor + (p[0] * np.exp(p[1]) - 1) ** 2 + (p[1] - 19) ** 2

    schedule = schedule_at([np.exp(-19), 19], ageing, [(1e-10, 1e-4), (1, 150)])
    assert schedule.evidence.tolerance.agreement(floor) == pytest.approx(1e-7 * floor)


def test_values_agree_at_a_true_zero():
    evidence = schedule_at([1 + 1e-10, 1], rosen, [(-5, 5)] * 2).evidence
    assert evidence.agreeing([1e-20, 1e-15, 1e-12, 1e-6], 1e-20) == 3


def test_a_descent_that_runs_out_of_passes_in_a_long_valley_is_resumed():
    def valley(x):
        return 1 + 1e7 * (x[1] - x[0] ** 2) ** 2 + (x[0] - 1) ** 2

    schedule = schedule_at([-1.5, 2.25], valley, [(-5, 5)] * 2)
    schedule.descend(schedule.progress.record.x, finish_ties=True)
    assert schedule.unfinished and schedule.progress.value > 1.1
    schedule.moves.costs["random"] = 10**6  # so that no random start takes a turn
    for _ in range(30):
        if schedule.unfinished:
            schedule.explore(1)
    assert (
        schedule.progress.value == pytest.approx(1, abs=1e-7) and not schedule.moves.random_starts
    )


def test_a_relative_tolerance_holds_for_a_negative_f_too():
    assert Tolerance(tol=0.01).agreement(-200) == Tolerance(tol=0.01).agreement(200) == 2

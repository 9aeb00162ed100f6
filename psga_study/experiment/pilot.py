"""Short runs before the experiment: does each method work on each problem, and how fast?

These short runs are called pilots. A case is one method on one problem.
"""

import time
import warnings
from dataclasses import dataclass, replace

import numpy as np

from psga import Problem
from psga_study.experiment.one_run import Case, cost_of_generation

SEED = 1  # Some libraries take a seed of 0 to mean a random one.
# A pilot of fewer seconds than this is mostly overhead, so a longer one is timed instead.
QUICK = 0.02
# A function is timed on this many points, which is enough to tell a slow one from a quick one.
TIMED_POINTS = 16
# The longer pilot has this many times the evaluations of the first.
LONGER = 20


@dataclass(frozen=True)
class Pilot:
    """What the short runs of one case showed."""

    # This is the estimated time of a whole run.
    seconds: float
    # The fingerprint is the result of a run of one generation, so a change in the user's code is
    # likely to move it. It is empty if two runs on the same seed disagreed, as with a noisy f.
    fingerprint: list[float]


def run_pilot(case: Case) -> Pilot:
    """Make the same short run twice. The second is timed, because the first may have to compile."""
    short = _one_generation(case)
    _, first_fingerprint = _timed_run(short)
    seconds, fingerprint = _timed_run(short)
    if fingerprint != first_fingerprint:
        fingerprint = []
    if seconds < QUICK:
        short = _cut_to(case, LONGER * short.evaluations)
        seconds, _ = _timed_run(short)
    return Pilot(seconds * case.evaluations / short.evaluations, fingerprint)


def pilot_evaluations(case: Case) -> int:
    """The evaluations in the two short runs that `run_pilot` always makes.

    Its third, longer run is not counted, because that run is made only if the short ones are quick.
    """
    return 2 * _one_generation(case).evaluations


def seconds_per_evaluation(problem: Problem) -> float:
    """The time that a problem's function takes for one point. It needs no pilot to measure."""
    generator = np.random.default_rng(0)
    points = generator.uniform(problem.lower, problem.upper, (TIMED_POINTS, problem.n))
    problem.evaluate(points[0])  # The first call may have to compile.
    start = time.perf_counter()
    problem.evaluate(points.T)
    return (time.perf_counter() - start) / TIMED_POINTS


def _one_generation(case: Case) -> Case:
    settings = case.settings()
    return _cut_to(case, settings.population + cost_of_generation(settings))


def _cut_to(case: Case, evaluations: int) -> Case:
    return replace(case, evaluations=min(case.evaluations, evaluations))


def _timed_run(case: Case) -> tuple[float, list[float]]:
    """The seconds that a run takes, and its fingerprint.

    The fingerprint lists the best point's f, violation and x, and then the population's final
    spread. Any number that is not finite is left out.
    """
    start = time.perf_counter()
    # A warning that also applies to the full runs will be raised again by them.
    with warnings.catch_warnings(action="ignore"):
        result = case.solve(SEED)
    seconds = time.perf_counter() - start
    last_spread = result.history["spread"][-1:]
    numbers = np.array([result.fun, result.violation, *result.x, *last_spread])
    return seconds, numbers[np.isfinite(numbers)].tolist()

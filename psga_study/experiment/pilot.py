"""Short runs before the experiment: does each method work on each problem, and how fast?"""

import time
import warnings
from dataclasses import dataclass, replace

import numpy as np

from psga import Problem
from psga_study.experiment.one_run import Case, cost_of_generation

SEED = 1  # Some libraries take a seed of 0 to mean a random one.
QUICK = 0.02  # seconds; a pilot as quick as this is mostly overhead, so a longer one is timed
TIMED_POINTS = 16  # enough to tell a slow function from a quick one
LONGER = 20  # the longer pilot has so many times the evaluations


@dataclass(frozen=True)
class Pilot:
    """What the short runs of one case showed."""

    seconds: float  # the estimated time of a whole run
    # Numbers from a run of one generation, by which a change in the user's code is noticed. There
    # are none if the same seed gave other numbers the second time, as with a noisy function.
    fingerprint: list[float]


def run_pilot(case: Case) -> Pilot:
    """Run one generation twice. Only the second is timed, as the first may have to compile."""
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
    """The evaluations that `run_pilot` spends on a slow function."""
    return 2 * _one_generation(case).evaluations


def seconds_per_evaluation(problem: Problem) -> float:
    """The time of a problem's function alone, which is known long before a slow pilot ends."""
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
    """The seconds that a run takes, and the finite ones among the numbers that it ends with."""
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # Those that hold for whole runs come again.
        result = case.solve(SEED)
    seconds = time.perf_counter() - start
    last_spread = result.history["spread"][-1:]
    numbers = np.array([result.fun, result.violation, *result.x, *last_spread])
    return seconds, numbers[np.isfinite(numbers)].tolist()

"""Short runs before the experiment: does each case work, does it repeat, and how fast is it?"""

import time
import warnings
from dataclasses import dataclass, replace

import numpy as np

from psga.parallel import enclosing
from psga_study.experiment.plan import TUNING_SEEDS
from psga_study.running.one_run import Case, Job, Run, run

QUICK = 0.02  # A pilot of fewer seconds than this is mostly overhead, so a longer one is timed.
LONGER = 20
TIMED_POINTS = 16  # So many tell a slow function from a quick one.


@dataclass(frozen=True)
class Pilot:
    seconds: float  # This is the estimated time of a whole run.
    repeats: bool  # Two runs on one seed were the same.


def run_pilot(case: Case, first_seed: int) -> Pilot:
    """A method may fail on some seeds. Only one that fails on three stops the experiment."""
    for seed in *TUNING_SEEDS[:2], first_seed:
        try:
            return _pilot_on(case, seed)
        except Exception as error:
            error.add_note(f"This was a short run of {case.label} on {case.problem.name}.")
            last_error = error
    raise last_error


def seconds_per_evaluation(case: Case) -> float:
    """The time that a problem's function takes for one point. It needs no pilot to measure."""
    problem = case.problem
    points = np.random.default_rng(0).uniform(
        problem.lower, problem.upper, (TIMED_POINTS, problem.n)
    )
    problem.evaluate(points[0])  # The first call may have to compile.
    start = time.perf_counter()
    problem.evaluate(points.T)
    return (time.perf_counter() - start) / TIMED_POINTS


def short_budget(case: Case) -> int:
    """The evaluations of a first population and one generation."""
    return min(replace(case.settings, generations=1).evaluations, case.budget)


def _pilot_on(case: Case, seed: int) -> Pilot:
    """Make the same short run twice. The second is timed, because the first may have to compile."""
    budget = short_budget(case)
    _, first = _timed(case, budget, seed)
    seconds, second = _timed(case, budget, seed)
    repeats = (
        first.row["x"] == second.row["x"] and first.course.tobytes() == second.course.tobytes()
    )
    if seconds < QUICK:
        budget = min(LONGER * budget, case.budget)
        seconds, _ = _timed(case, budget, seed)
    return Pilot(seconds * case.budget / budget, repeats)


def _timed(case: Case, budget: int, seed: int) -> tuple[float, Run]:
    start = time.perf_counter()
    with enclosing(), warnings.catch_warnings(action="ignore"):  # The full runs will warn again.
        made = run(Job(replace(case, evaluations=budget), seed))
    return time.perf_counter() - start, made

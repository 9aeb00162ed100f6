"""One run on one of COCO's problems, as COCO's own observer logs it.

A target is a distance above the optimum. A budget is a number of calls for each variable, where a
call of f and a call of the constraints count as one each.
"""

import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import blackbox
from benchmarks.stored import OURS
from psga.core.jit import Floats

TARGETS = {"bbob-constrained": np.logspace(2, -6, 41), "bbob-mixint": np.logspace(2, -8, 51)}
BUDGETS = (30, 100, 300, 1_000, 3_000, 10_000)
# With at least this many variables, the other optimisers get only the short budgets. That saves
# half an hour.
MANY_VARIABLES = 20
SHORT_BUDGETS = (30, 100, 300, 1_000)
# A run stops once COCO's log shows that the smallest target was hit. The run makes this many calls
# per variable between two readings of that log.
CALLS_BETWEEN_CHECKS = 100


def run(suite: str, method: str, n: int, function: int, instance: int) -> dict[str, int]:
    """How many targets the run has hit within each budget."""
    import cocoex

    cocoex.log_level("error")
    problems = cocoex.Suite(suite, f"instances: {instance}", f"dimensions: {n}")
    problem = problems.get_problem_by_function_dimension_instance(function, n, instance)
    budgets = BUDGETS if method == OURS or n < MANY_VARIABLES else SHORT_BUDGETS
    targets = TARGETS[suite]
    box = _black_box(problem, most_calls=max(budgets) * n, last_target=targets.min())

    # The observer writes its log under the working directory, where `_read_log` looks for it.
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        problem.observe_with(cocoex.Observer("bbob", "result_folder: run"))
        blackbox.run(method, box, seed=1000 * instance + function)
        problem.free()  # This closes the log.
        calls, gaps = _read_log()

    hits = {}
    for budget in budgets:
        within_budget = calls <= budget * n
        least_gap = gaps[within_budget].min(initial=np.inf)
        hits[str(budget)] = int(np.count_nonzero(least_gap <= targets))
    return hits


def _black_box(problem: Any, most_calls: int, last_target: float) -> blackbox.BlackBox:
    """COCO's problem, with functions that raise `Done` when the run is to end."""
    n = problem.dimension
    calls = 0

    def counted(function: Callable[[Floats], Any]) -> Callable[[Floats], Any]:
        def call(x: Floats) -> Any:
            nonlocal calls
            calls += 1
            if calls > most_calls:
                raise blackbox.Done
            if calls % (CALLS_BETWEEN_CHECKS * n) == 0:
                _, gaps = _read_log()
                if (gaps <= last_target).any():
                    raise blackbox.Done
            return function(x)

        return call

    box = blackbox.BlackBox(
        f=counted(problem),
        lower=problem.lower_bounds,
        upper=problem.upper_bounds,
        points=most_calls,
        x0=problem.initial_solution,
    )
    if problem.number_of_constraints > 0:
        box.g = counted(problem.constraint)
        box.points = most_calls // 2  # A point costs one call of f and one of the constraints.
    if problem.number_of_integer_variables > 0:
        # COCO puts the integer variables first.
        box.integers = np.arange(n) < problem.number_of_integer_variables
    return box


def _read_log() -> tuple[Floats, Floats]:
    """For each logged improvement, the calls so far and the distance above the optimum."""
    calls = []
    gaps = []
    for path in Path().rglob("*.dat"):
        for line in path.read_text().splitlines():
            if line.startswith("%"):  # That is a heading.
                continue
            f_calls, constraint_calls, gap, *_ = line.split()
            calls.append(float(f_calls) + float(constraint_calls))
            gaps.append(float(gap))
    return np.array(calls), np.array(gaps)

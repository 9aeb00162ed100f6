"""COCO's suites: the share of their targets that each optimiser reaches within a budget."""

import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import blackbox
from psga.core.jit import Floats

BUDGETS = 30, 100, 300, 1_000, 3_000, 10_000  # calls of f and of the constraints, for each variable
TARGETS = {"bbob-constrained": np.logspace(2, -6, 41), "bbob-mixint": np.logspace(2, -8, 51)}


def run(suite: str, method: str, n: int, function: int, instance: int) -> dict[str, Any]:
    """The targets that one run has hit at each budget, by the log of COCO's own observer."""
    import cocoex

    cocoex.log_level("error")
    problems = cocoex.Suite(suite, f"instances: {instance}", f"dimensions: {n}")
    problem = problems.get_problem_by_function_dimension_instance(function, n, instance)
    budget, targets, calls = BUDGETS[-1] * n, TARGETS[suite], 0

    def log() -> Floats:
        """The calls so far and the distance from the optimum, at each improvement."""
        lines = [line for path in Path().rglob("*.dat") for line in path.read_text().splitlines()]
        rows = [[float(word) for word in line.split()[:3]] for line in lines if line[0] != "%"]
        return np.array([(f + g, gap) for f, g, gap in rows]).reshape(-1, 2)

    def counted(function: Callable[[Floats], Any]) -> Callable[[Floats], Any]:
        def call(x: Floats) -> Any:
            nonlocal calls
            calls += 1
            if calls > budget or (calls % (100 * n) == 0 and (log()[:, 1] <= targets[-1]).any()):
                raise blackbox.Done
            return function(x)

        return call

    box = problem.lower_bounds, problem.upper_bounds
    task = blackbox.Task(counted(problem), *box, budget, problem.initial_solution)
    if problem.number_of_constraints:
        task.g, task.points = counted(problem.constraint), budget // 2
    if problem.number_of_integer_variables:
        task.integers = np.arange(n) < problem.number_of_integer_variables
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        problem.observe_with(cocoex.Observer("bbob", "result_folder: run"))
        blackbox.run(method, task, seed=1000 * instance + function)
        problem.free()
        spent, gap = log().T
    hits = {str(b): int((gap[spent <= b * n].min(initial=np.inf) <= targets).sum()) for b in BUDGETS}
    return {"suite": suite, "method": method, "n": n, "function": function, "instance": instance} | hits

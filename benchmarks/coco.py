"""COCO's suites: the share of their targets that each optimiser reaches within a budget."""

import tempfile
from collections.abc import Callable
from contextlib import chdir
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import blackbox
from benchmarks.stored import Store
from psga.core.jit import Floats
from psga_study.files import read
from psga_study.report import style

BUDGETS = 30, 100, 300, 1_000, 3_000, 10_000  # calls of f and of the constraints, for each variable
TARGETS = {"bbob-constrained": np.logspace(2, -6, 41), "bbob-mixint": np.logspace(2, -8, 51)}
OURS = "psga.minimize"
COLOURS = {OURS: "#332288", "COBYLA": style.GREEN, "pycma": style.ORANGE, "SciPy DE": style.PINK}
# The instances for each number of variables. Those below 6 were used for tuning.
INSTANCES = {5: range(6, 8), 10: range(6, 11), 20: range(6, 7)}
# The peers take ten times as long, so they get a third of the functions, on the first instance:
# each of the nine objectives with few constraints and with many.
THIRD = [6 * k + k % 3 + many for k in range(9) for many in (1, 4)]


def constrained(store: Store) -> pd.DataFrame:
    """The share of bbob-constrained's targets that is reached, by calls for each variable."""
    jobs = [(OURS, n, f, i) for n in INSTANCES for f, i in product(range(1, 55), INSTANCES[n])]
    jobs += product([*COLOURS][1:], INSTANCES, THIRD, [6])
    runs = _shares(store, "bbob-constrained", jobs)
    third = runs[runs.function.isin(THIRD) & (runs.instance == 6)]
    store.save.image(style.png(_figure(third)), "constrained.png")
    groups = {
        "all 54": [runs[runs.method == OURS], _published("bbob-constrained")],
        "the same 18": [third],
    }
    return style.grouped(pd.concat({k: _table(v) for k, v in groups.items()}, names=["functions"]))


def _shares(store: Store, suite: str, jobs: list[Any]) -> pd.DataFrame:
    keys = "method", "n", "function", "instance"
    named = [dict(zip(keys, job, strict=True)) for job in jobs]
    runs = store.runs(f"{suite}.csv", lambda **job: run(suite, **job), named)
    runs = runs.melt(keys, var_name="budget", value_name="share").dropna()
    return runs.assign(budget=runs.budget.astype(int), share=runs.share / len(TARGETS[suite]))


def _published(suite: str) -> pd.DataFrame:
    figures = read("benchmarks/published.csv")
    return figures[figures.suite == suite].assign(method=figures.method + " (published)")


def _table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    runs = pd.concat(parts).query("budget in (1_000, 10_000)")
    table = runs.pivot_table("share", "method", ["n", "budget"], sort=False).sort_index(axis=1)
    table.columns = [f"n = {n}: {budget:,}" for n, budget in table.columns]
    return table.map("{:.2f}".format).replace("nan", "–")


def _figure(runs: pd.DataFrame) -> Any:
    figure, axes = style.panels(1, len(INSTANCES), (10.5, 3.8), sharey=True)
    for ax, (n, of_size) in zip(axes[0], runs.groupby("n"), strict=True):
        for (method, colour), marker in zip(COLOURS.items(), "os^v", strict=True):
            share = of_size[of_size.method == method].groupby("budget").share
            mean, error = share.mean(), share.sem()
            ax.plot(mean, marker=marker, ms=4, color=colour, label=method)
            ax.fill_between(mean.index, mean - error, mean + error, color=colour, alpha=0.12, lw=0)
        ax.set(title=f"{n} variables", xscale="log", xlabel="calls for each variable", ylim=(0, 1))
    axes[0, 0].set_ylabel("share of targets reached")
    figure.suptitle("bbob-constrained: the mean of the same 18 functions, ± its standard error")
    style.legend(figure)
    return figure


def run(suite: str, method: str, n: int, function: int, instance: int) -> dict[str, Any]:
    """The targets that one run has hit at each budget, by the log of COCO's own observer."""
    import cocoex

    cocoex.log_level("error")
    problems = cocoex.Suite(suite, f"instances: {instance}", f"dimensions: {n}")
    problem = problems.get_problem_by_function_dimension_instance(function, n, instance)
    budgets = BUDGETS if method == OURS or n < 20 else BUDGETS[:4]  # to spare the peers' half hour
    budget, targets, calls = budgets[-1] * n, TARGETS[suite], 0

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
    return {
        str(b): int((gap[spent <= b * n].min(initial=np.inf) <= targets).sum()) for b in budgets
    }

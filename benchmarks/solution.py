"""The time to reach the optimum, which depends on both the cost and the number of evaluations."""

import statistics
import time
from functools import partial
from typing import NamedTuple

import pandas as pd

from benchmarks import peers
from psga.problems import ALL, Benchmark
from psga_study.params import load_params
from psga_study.running.cases import optimum

SEEDS = range(1, 6)
WARM_UP_BUDGET = 2_000
# Each optimiser has a budget of evaluations. The slow optimisers get smaller budgets, which still
# let them run many times as long as psga does.
OPTIMISERS: dict[str, tuple[peers.Peer, int]] = {
    "psga.solve, tuned ε": (peers.solve, 750_050),
    "psga.minimize": (peers.minimize, 500_000),
    "psga.minimize, popsize=15": (partial(peers.minimize, popsize=15), 500_000),
    "psga.minimize, popsize=15, polish=False": (
        partial(peers.minimize, popsize=15, polish=False),
        500_000,
    ),
    "pygmo de": (peers.pygmo_de, 2_000_000),
    "SLSQP, random starts": (peers.slsqp, 50_000),
    "NLopt ISRES": (peers.nlopt_isres, 150_000),
    "SciPy differential_evolution": (peers.scipy_de, 75_000),
    "pymoo SRES": (peers.pymoo_sres, 40_000),
}


class TimedRun(NamedTuple):
    solved: bool
    milliseconds: float


def time_to_solution() -> pd.DataFrame:
    """Median milliseconds of the runs that came within 1e-4 of the optimum, and how many did."""
    success = load_params().judge.success
    columns = {"budget": {name: f"{budget:,}" for name, (_, budget) in OPTIMISERS.items()}}
    for problem in ALL.values():
        # Every optimiser may miss an equality slightly, so we use the optimum that allows for that.
        target = optimum(problem.name, relaxed=True) + success
        runs = _timed_runs(problem, target)
        columns[problem.label] = {name: _cell(runs[name]) for name in OPTIMISERS}
    return pd.DataFrame(columns).rename_axis("ms (successes)")


def _timed_runs(problem: Benchmark, target: float) -> dict[str, list[TimedRun]]:
    """Each optimiser's runs. They take turns, so that a drift in speed affects all alike."""
    for optimiser, _ in OPTIMISERS.values():  # A short, untimed run warms each optimiser up.
        optimiser(problem, 0, WARM_UP_BUDGET, peers.NO_TARGET)
    runs: dict[str, list[TimedRun]] = {name: [] for name in OPTIMISERS}
    for seed in SEEDS:
        for name, (optimiser, budget) in OPTIMISERS.items():
            start = time.perf_counter()
            outcome = optimiser(problem, seed, budget, target)
            milliseconds = 1000 * (time.perf_counter() - start)
            runs[name].append(TimedRun(outcome.f <= target, milliseconds))
    return runs


def _cell(runs: list[TimedRun]) -> str:
    """The successful runs' median time and count. If every run failed, the median of all runs."""
    successes = [run.milliseconds for run in runs if run.solved]
    if not successes:
        in_vain = statistics.median(run.milliseconds for run in runs)
        return f"none in {in_vain:,.0f}"
    return f"{statistics.median(successes):,.0f} ({len(successes)}/{len(runs)})"

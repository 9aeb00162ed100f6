"""The time to an answer, which a cheap evaluation does not guarantee."""

import math
import statistics
import time
from functools import partial

import pandas as pd

from benchmarks import peers
from psga.problems import ALL
from psga_study.running.many_runs import optimum

RUNS = 5
# The slow peers get fewer evaluations, but still many times psga's wall time.
PEERS: dict[str, tuple[peers.Peer, int]] = {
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


def time_to_solution() -> pd.DataFrame:
    """Median milliseconds of the runs that came within 1e-4 of the optimum, and how many did."""
    columns = {"budget": {name: f"{budget:,}" for name, (_, budget) in PEERS.items()}}
    for problem in ALL.values():
        target = optimum(problem.name, relaxed=True) + peers.PARAMS.judge.success
        runs: dict[str, list[tuple[bool, float]]] = {name: [] for name in PEERS}
        for peer, _ in PEERS.values():
            peer(problem, 0, 2_000, -math.inf)  # to warm up
        for seed in range(1, RUNS + 1):
            for name, (peer, budget) in PEERS.items():
                start = time.perf_counter()
                _, f = peer(problem, seed, budget, target)
                runs[name].append((f <= target, 1000 * (time.perf_counter() - start)))
        columns[problem.label] = {name: _cell(outcomes) for name, outcomes in runs.items()}
    return pd.DataFrame(columns).rename_axis("ms (successes)")


def _cell(outcomes: list[tuple[bool, float]]) -> str:
    solved = [milliseconds for success, milliseconds in outcomes if success]
    if not solved:
        return f"none in {statistics.median(ms for _, ms in outcomes):,.0f}"
    return f"{statistics.median(solved):,.0f} ({len(solved)}/{len(outcomes)})"

"""The time that one evaluation takes, optimiser included."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import psga
from benchmarks import peers
from benchmarks.timing import interleaved
from psga.core.crossover import CLIP, UNIFORM, breed
from psga.core.jit import LANES, Floats, kernel
from psga.core.loop import Evolution
from psga.core.problem import sum_violation
from psga.core.random import Stream, fill, new_stream
from psga.problems import ALL, Benchmark
from psga_study.report.style import grouped

BUDGET = 500_000
# The options of `minimize`, and of `peers.scipy_de`, which has popsize=15 and no polish.
SETUPS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "popsize=15, polish=False": ({"popsize": 15, "polish": False}, {}),
    "polish=False": ({"polish": False}, {}),
    "the defaults": ({}, {"polish": True, "tol": 0.01, "maxiter": 1000}),
}


def _spend(peer: peers.Peer, problem: Benchmark, budget: int) -> Callable[[int], float]:
    return lambda seed: peer(problem, seed, budget, -math.inf)[0]


def _solve(problem: Benchmark) -> Callable[[int], float]:
    settings = psga.table1_settings(problem)
    return lambda seed: psga.solve(problem, settings, seed).nfev


@kernel
def _draw(stream: Stream, n: int, blocks: int) -> float:
    block, total = np.empty((n, LANES)), 0.0
    for _ in range(blocks):
        fill(stream, block, n)
        total += block[0, 0]
    return total


def _parts(problem: Benchmark) -> dict[str, Callable[[int], float]]:
    """Each step of a generation alone, on a population in mid-run."""
    run = Evolution(problem, psga.Settings(generations=50), new_stream(1))
    *_, record = run
    born, box = run.offspring, (problem.lower, problem.upper)
    steps: dict[str, Callable[[], object]] = {
        "random numbers": partial(_draw, run.stream, problem.n, 25),
        "formulas": partial(problem.evaluator, born.x, born.values),
        "breeding, random numbers included": partial(
            breed, run.population.x, born.x, *box, 4.5, run.parents, 30, UNIFORM, CLIP, run.stream
        ),
        "violation": partial(sum_violation, born.values, problem.inequalities, 0.0, born.violation),
        "keeping the best": partial(record.add, born),
        "selection": run.select,
        "replacement": run.replace,
    }

    def repeated(step: Callable[[], object], _: int) -> float:
        for _ in range(300):
            step()
        return 300 * len(born.f)

    return {name: partial(repeated, step) for name, step in steps.items()}


def compiled() -> pd.DataFrame:
    """Nanoseconds an evaluation, optimiser included."""
    columns = {}
    for problem in ALL.values():
        parts = _parts(problem)
        times = interleaved(
            {
                "psga.solve": _solve(problem),
                "pygmo de": _spend(peers.pygmo_de, problem, 200_000),
                "NLopt ISRES": _spend(peers.nlopt_isres, problem, 10_000),
                "pymoo SRES": _spend(peers.pymoo_sres, problem, 2_000),
                "floor: random numbers": parts["random numbers"],
                "floor: formulas": parts["formulas"],
            }
        )
        columns[problem.label] = _nanoseconds(times) | _ratio(times, "pygmo de", "psga.solve")
    return pd.DataFrame(columns).rename_axis("ns an evaluation")


def profile() -> pd.DataFrame:
    """Where psga's nanoseconds go."""
    columns = {
        p.label: _nanoseconds(interleaved(_parts(p) | {"whole run": _solve(p)}))
        for p in ALL.values()
    }
    return pd.DataFrame(columns).rename_axis("ns an evaluation").drop("random numbers")


def _functions_alone(problem: Benchmark, **options: Any) -> Callable[[int], float]:
    """The user's functions with no optimiser, on the very batches of one run of `minimize`."""
    user, batches = peers.NumpyProblem(problem), []

    def objective(x: Floats) -> Floats:
        batches.append(x)
        return user.objective(x)

    psga.minimize(objective, rng=1, maxfev=BUDGET, **options, **user.arguments)

    def run(_: int) -> float:
        for x in batches:
            user.objective(x), user.constraints(x)
        return sum(x.shape[1] for x in batches)

    return run


def vectorised() -> pd.DataFrame:
    """Nanoseconds an evaluation, with the user's own vectorised NumPy functions."""
    columns: dict[str, dict[tuple[str, str], str]] = {p.label: {} for p in ALL.values()}
    for problem, (setup, (ours, theirs)) in product(ALL.values(), SETUPS.items()):
        times = interleaved(
            {
                "SciPy": _spend(partial(peers.scipy_de, **theirs), problem, 30_000),
                "minimize": _spend(partial(peers.minimize, **ours), problem, BUDGET),
                "floor": _functions_alone(problem, **ours),
            }
        )
        cells = _nanoseconds(times) | _ratio(times, "SciPy", "minimize")
        cells["SciPy / floor"] = f"{times['SciPy'] / times['floor']:.1f}×"
        columns[problem.label] |= {(setup, row): cell for row, cell in cells.items()}
    return grouped(pd.DataFrame(columns).rename_axis(["arguments", "ns an evaluation"]))


def _nanoseconds(times: dict[str, float]) -> dict[str, str]:
    return {name: f"{seconds * 1e9:,.0f}" for name, seconds in times.items()}


def _ratio(times: dict[str, float], theirs: str, ours: str) -> dict[str, str]:
    return {f"**{theirs.split()[0]} / {ours}**": f"**{times[theirs] / times[ours]:.1f}×**"}

"""The time that one evaluation takes, optimiser included.

A floor is the time of some work that no optimiser could avoid, such as the user's own functions.
A task is a function that takes a seed, does the work to be timed, and returns the number of points
that the work covered.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import psga
from benchmarks import peers
from benchmarks.numpy_problem import NumpyProblem
from benchmarks.timing import Task, interleaved, nanoseconds, repeating
from psga.core.crossover import CLIP, UNIFORM, breed
from psga.core.jit import LANES, Floats, kernel
from psga.core.loop import Evolution
from psga.core.problem import sum_violation
from psga.core.random import Stream, fill, new_stream
from psga.problems import ALL, Benchmark
from psga_study.report.style import grouped

# These are the evaluations in one timed run. The slower an optimiser is, the fewer it gets.
MINIMIZE_BUDGET = 500_000
PYGMO_BUDGET = 200_000
SCIPY_BUDGET = 30_000
NLOPT_BUDGET = 10_000
PYMOO_BUDGET = 2_000

# A step of a generation, such as selection, is too short to time once, so we time this many calls.
CALLS_OF_A_STEP = 300
WARM_GENERATIONS = 50  # The steps are timed on a population after this many generations.
TYPICAL_EPSILON = 4.5  # Breeding is timed at this ε, which is the crossover's width.

# Each setup is a pair: the options for `minimize`, and the options for `peers.scipy_de`. With no
# options, `peers.scipy_de` has popsize=15 and no polish.
SETUPS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "popsize=15, polish=False": ({"popsize": 15, "polish": False}, {}),
    "polish=False": ({"polish": False}, {}),
    "the defaults": ({}, {"polish": True, "tol": 0.01, "maxiter": 1000}),
}


def compiled() -> pd.DataFrame:
    """Nanoseconds an evaluation, optimiser included."""
    columns = {}
    for problem in ALL.values():
        steps = _steps(problem)
        times = interleaved(
            {
                "psga.solve": _solving(problem, psga.table1_settings(problem)),
                "pygmo de": _spending(peers.pygmo_de, problem, PYGMO_BUDGET),
                "NLopt ISRES": _spending(peers.nlopt_isres, problem, NLOPT_BUDGET),
                "pymoo SRES": _spending(peers.pymoo_sres, problem, PYMOO_BUDGET),
                "floor: random numbers": steps["random numbers"],
                "floor: formulas": steps["formulas"],
            }
        )
        cells = nanoseconds(times)
        cells["**pygmo / psga.solve**"] = f"**{times['pygmo de'] / times['psga.solve']:.1f}×**"
        columns[problem.label] = cells
    return pd.DataFrame(columns).rename_axis("ns an evaluation")


def suite() -> pd.DataFrame:
    """Nanoseconds an evaluation on CEC 2006, optimiser included."""
    rows = {}
    for name, problem in psga.cec2006.ALL.items():
        fixed = psga.Settings(ties="first", epsilon=psga.epsilon_for(problem.n))
        times = interleaved(
            {
                "fixed ε": _solving(problem, fixed),
                "adaptive": _solving(problem, psga.Settings(generations=500)),
                "pygmo de": _spending(peers.pygmo_de, problem, PYGMO_BUDGET),
            }
        )
        rows[name] = nanoseconds(times)
        rows[name]["pygmo / fixed ε"] = f"{times['pygmo de'] / times['fixed ε']:.1f}×"
    return pd.DataFrame(rows).T.rename_axis("ns an evaluation")


def profile() -> pd.DataFrame:
    """Where psga's nanoseconds go."""
    columns = {}
    for problem in ALL.values():
        tasks = _steps(problem)
        del tasks["random numbers"]  # The time of breeding already includes the random numbers.
        tasks["whole run"] = _solving(problem, psga.table1_settings(problem))
        columns[problem.label] = nanoseconds(interleaved(tasks))
    return pd.DataFrame(columns).rename_axis("ns an evaluation")


def vectorised() -> pd.DataFrame:
    """Nanoseconds an evaluation, with the user's own vectorised NumPy functions."""
    columns = {}
    for problem in ALL.values():
        column = {}
        for setup, (our_options, scipy_options) in SETUPS.items():
            for row, cell in _against_scipy(problem, our_options, scipy_options).items():
                column[setup, row] = cell
        columns[problem.label] = column
    return grouped(pd.DataFrame(columns).rename_axis(["arguments", "ns an evaluation"]))


def _against_scipy(
    problem: Benchmark, our_options: dict[str, Any], scipy_options: dict[str, Any]
) -> dict[str, str]:
    """The cells for one problem and one setup."""
    times = interleaved(
        {
            "SciPy": _spending(partial(peers.scipy_de, **scipy_options), problem, SCIPY_BUDGET),
            "minimize": _spending(partial(peers.minimize, **our_options), problem, MINIMIZE_BUDGET),
            "floor": _functions_alone(problem, our_options),
        }
    )
    cells = nanoseconds(times)
    cells["**SciPy / minimize**"] = f"**{times['SciPy'] / times['minimize']:.1f}×**"
    cells["SciPy / floor"] = f"{times['SciPy'] / times['floor']:.1f}×"
    return cells


def _spending(peer: peers.Peer, problem: Any, budget: int) -> Task:
    """A task in which an optimiser runs with no target to stop it."""
    return lambda seed: peer(problem, seed, budget, peers.NO_TARGET).evaluations


def _solving(problem: psga.Problem, settings: psga.Settings) -> Task:
    return lambda seed: psga.solve(problem, settings, seed).nfev


def _steps(problem: Benchmark) -> dict[str, Task]:
    """A task for each step of a generation alone, on a population in mid-run."""
    run = Evolution(
        problem, psga.Settings(epsilon=TYPICAL_EPSILON, generations=WARM_GENERATIONS), new_stream(1)
    )
    for _ in run:  # Iterating runs the generations.
        pass
    offspring = run.offspring
    breeding = partial(
        breed,
        run.population.x,
        offspring.x,
        problem.lower,
        problem.upper,
        TYPICAL_EPSILON,
        run.parents,
        run.brood,
        UNIFORM,
        CLIP,
        run.stream,
    )
    steps: dict[str, Callable[[], object]] = {
        "random numbers": partial(_draw_numbers, run.stream, problem.n, len(run.parents)),
        "formulas": partial(problem.evaluator, offspring.x, offspring.values),
        "breeding, random numbers included": breeding,
        "violation": partial(
            sum_violation, offspring.values, problem.inequalities, 0.0, offspring.violation
        ),
        "keeping the best": partial(run.record.add, offspring),
        "selection": run.select,
        "replacement": run.replace,
    }
    points = len(offspring.f)
    return {name: repeating(step, CALLS_OF_A_STEP, points) for name, step in steps.items()}


@kernel
def _draw_numbers(stream: Stream, n: int, matings: int) -> float:
    """Draw the random numbers that breeding needs: one block for each mating.

    Breeding works on `LANES` offspring at once, and draws n numbers for each of them.
    """
    block = np.empty((n, LANES))
    total = 0.0  # The numbers must be used, or the compiler could leave the work out.
    for _ in range(matings):
        fill(stream, block, n)
        total += block[0, 0]
    return total


def _functions_alone(problem: Benchmark, options: dict[str, Any]) -> Task:
    """A task that calls the user's functions with no optimiser.

    We first record the batches of points in one run of `minimize`. The task replays those batches.
    """
    user = NumpyProblem(problem)
    batches = []

    def recording_objective(x: Floats) -> Floats:
        batches.append(x)
        return user.objective(x)

    psga.minimize(
        recording_objective,
        user.bounds,
        constraints=user.constraint,
        vectorized=True,
        rng=1,
        maxfev=MINIMIZE_BUDGET,
        **options,
    )

    def task(seed: int) -> float:
        for x in batches:
            user.objective(x)
            user.constraint_values(x)
        return sum(x.shape[1] for x in batches)  # Each column of a batch is one point.

    return task
